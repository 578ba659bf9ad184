import { sparse } from 'mathjs';
import { matrix, sparseGyroscopicEigenvalues as solve } from 'symplect';
import * as promises from 'symplect/promises';
import { describe, expect, it } from 'vitest';
import { expectFailure } from '../support/checks';
import { tensorFamily } from './family.mjs';
import { laplacian, sparseDiagonal, triplets } from './support';

const K = [
  [2, -1, 0],
  [-1, 2, 0],
  [0, 0, 5],
];
const G = triplets(3, [
  [0, 2, 1],
  [2, 0, -1],
]);
const problem = { M: sparseDiagonal(3), G, K };
const compressed = {
  rows: 3,
  cols: 3,
  columnStarts: Int32Array.of(0, 2, 4, 6),
  rowIndices: Uint32Array.of(1, 0, 0, 1, 2, 2),
  values: Float32Array.of(-1, 2, -1, 2, 1, 4),
};
const arrays = {
  rows: 3,
  cols: 3,
  rowIndices: [2, 1, 0, 1, 0],
  columnIndices: [2, 0, 0, 1, 1],
  values: [5, -1, 2, 2, -1],
};
const failing = (changes, options) => () => solve({ ...problem, ...changes }, options);

describe('sparse input', () => {
  const repeated = [0, 1].flatMap(() =>
    arrays.values.map((x, k) => [arrays.rowIndices[k], arrays.columnIndices[k], x / 2]),
  );

  it.each([
    ['a Matrix', matrix(K)],
    ['triplets that add up', triplets(3, repeated)],
    ['compressed columns', compressed],
    ['arrays of triplets', arrays],
    ['a sparse matrix of mathjs', sparse(K)],
  ])('may be %s', (_, form) => {
    expect(solve({ ...problem, K: form })).toEqual(solve(problem));
  });

  it('is never made dense', () => {
    const n = 30000;
    const chain = { M: sparseDiagonal(n), G: triplets(n, []), K: laplacian([n]) };
    const [first] = solve(chain, { count: 2, maxMemory: 2 ** 26 }).eigenvalues;
    expect(first.im / (2 * Math.sin(Math.PI / 2 / (n + 1)))).toBeCloseTo(1, 8);
  });

  it('may be a little off its structure', () => {
    const near = K.map((row, i) => row.map((x, j) => (i < j ? x + 1e-12 : x)));
    const [first] = solve({ ...problem, K: near }).eigenvalues;
    expect(first.im).toBeCloseTo(solve(problem).eigenvalues[0].im, 11);
  });
});

describe('bad input', () => {
  it.each([
    [triplets(3, [[3, 0, 1]]), /K.entries\[0\] is at \(3, 0\), outside a 3×3 matrix/],
    [{ ...compressed, rowIndices: [0, 1, 0, 3, 2, 2] }, /K.rowIndices\[3\] is 3, outside/],
    [{ ...arrays, columnIndices: [0, 0, -1, 0, 0] }, /K.columnIndices\[2\] is -1, outside/],
    [{ ...arrays, columnIndices: [0] }, /K.columnIndices has 1 entries, but it must have 5/],
    [{ ...compressed, columnStarts: [1, 3, 5, 7] }, /K.columnStarts\[0\] is 1/],
    [{ ...compressed, columnStarts: [0, 4, 2, 6] }, /K.columnStarts\[2\] is 2/],
    [{ ...compressed, columnStarts: [0, 2, 4, 5] }, /K.columnStarts\[3\] is 5/],
    [{ ...arrays, values: [1, NaN, 1, 1, 1] }, /K.values\[1\] is NaN/],
    [{ ...compressed, values: [0, 0, 0, 0, 1e308, 1e308] }, /K\[2\]\[2\] add up/],
    [{ rows: 3, cols: 3, indptr: [] }, /columnStarts, rowIndices, values/],
    [sparseDiagonal(4), /K is 4×4, but it must be 3×3/],
  ])('is named (%#)', (value, message) => {
    expectFailure(failing({ K: value }), 'INVALID_INPUT', message);
  });

  it('includes a matrix without its symmetry', () => {
    const upper = triplets(3, [[0, 1, 2]]);
    const message = /K is not symmetric: K\[0\]\[1\] = 2 should equal K\[1\]\[0\] = 0/;
    expectFailure(failing({ K: upper }), 'NOT_STRUCTURED', message);
    expectFailure(failing({ G: problem.M }), 'NOT_STRUCTURED', /G\[0\]\[0\] = 1 should be 0/);
    expectFailure(failing({ K: { re: K, im: K } }), 'NOT_STRUCTURED', /^K.im is not skew/);
  });

  it('includes a singular M', () => {
    const massless = sparseDiagonal(3, (i) => +(i !== 1));
    expectFailure(failing({ M: massless }), 'INVALID_INPUT', /M is singular: its column 1 is zero/);
    const M = laplacian([12, 13], { free: true, factor: 0.3 });
    const dependent = () => solve({ M, G: triplets(156, []), K: sparseDiagonal(156) });
    expectFailure(dependent, 'INVALID_INPUT', /M is singular/);
  });

  it('includes options that cannot be met', () => {
    expectFailure(failing({}, { count: 7 }), 'INVALID_INPUT', /has 6 eigenvalues/);
    expectFailure(failing({}, { target: { re: 1 } }), 'INVALID_INPUT', /option target/);
    expectFailure(failing({}, { target: 1e300 }), 'INVALID_INPUT', /far beyond/);
    expectFailure(failing({}, { transform: 'cayley' }), 'INVALID_INPUT', /imaginary axis/);
    expectFailure(failing({ M: sparseDiagonal(3, () => 1e-99) }), 'INVALID_INPUT', /too wide/);
  });
});

describe('a large problem', () => {
  const K = laplacian([20, 20, 20]);
  const cube = { M: sparseDiagonal(K.rows), G: triplets(K.rows, []), K };

  it('is refused if its fill passes maxMemory', () => {
    expectFailure(() => solve(cube, { maxMemory: 14e6 }), 'TOO_LARGE', /fill in to \d+ entries/);
  });

  it('says how many eigenvalues converged when the restarts run out', () => {
    const options = { count: 24, maxRestarts: 0 };
    expectFailure(() => solve(tensorFamily(10), options), 'NO_CONVERGENCE', /only \d+ of the 24/);
  });

  it('gives the same bits when promised', async () => {
    const options = { target: { re: 0.3, im: 0.8 }, vectors: true };
    const result = await promises.sparseGyroscopicEigenvalues(tensorFamily(10), options);
    expect(result).toEqual(solve(tensorFamily(10), options));
  });

  // The factorization has the progress from 0.1 to 0.34.
  it('reports progress, and can be cancelled, during the factorization', async () => {
    const large = laplacian([32, 32, 32]);
    const controller = new AbortController();
    const heard = [];
    const onProgress = (fraction) => {
      heard.push(fraction);
      if (fraction > 0.1) controller.abort(new Error('enough'));
    };
    const solving = promises.sparseGyroscopicEigenvalues(
      { M: sparseDiagonal(large.rows), G: triplets(large.rows, []), K: large },
      { target: { re: 0, im: 0.1 }, signal: controller.signal, onProgress },
    );
    await expect(solving).rejects.toThrow('enough');
    expect(heard.at(-1)).toBeLessThan(0.34);
  });
});
