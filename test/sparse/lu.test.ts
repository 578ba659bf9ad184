import { describe, expect, it } from 'vitest';
import { complex, dense, multiply, norm, subtract, transpose, zeros } from '../support/algebra';
import { expectFailure } from '../support/checks';
import { callNative } from '../support/native';
import { seeded } from '../support/random';
import { laplacian, randomSparse, sparseDiagonal, triplets } from './support';

const columns = ({ entries }) => [0, 1, 2].map((k) => Float64Array.from(entries, (e) => e[k]));

const solve = (re, im, b, transposed = false, settings = {}) =>
  callNative(
    'sparseLuSolve',
    [transposed, b, ...columns(re), ...(im ? columns(im) : [undefined])],
    (reply) => ({
      x: reply.matrix(),
      singular: reply.flag(),
      entries: reply.number(),
      delays: reply.number(),
    }),
    settings,
  );

/** Solves with A and Aᵀ, real and complex, and returns what the real factorization reports. */
function expectStable(re, random) {
  const im = triplets(
    re.rows,
    re.entries.map(([i, j, x]) => [i, j, x * random.normal()]),
  );
  const reports = [undefined, im].flatMap((part) =>
    [false, true].map((transposed) => {
      const a = part ? complex(dense(re), dense(part)) : dense(re);
      const b = random.matrix(re.rows, 2, transposed);
      const report = solve(re, part, b, transposed);
      const residual = subtract(multiply(transposed ? transpose(a) : a, report.x), b);
      expect(report.singular).toBe(false);
      expect(norm(residual)).toBeLessThanOrEqual(2e-15 * norm(a) * norm(report.x));
      return report;
    }),
  );
  return reports[0];
}

describe('the sparse LU factorization', () => {
  it.each([0, 1, 2, 7, 40, 300])('solves unsymmetric systems of order %i', (n) => {
    const random = seeded(n);
    expectStable(randomSparse(random, n, 0, random.normal), random);
  });

  it('delays the pivots of a zero diagonal', () => {
    const grid = laplacian([20, 21]);
    grid.entries = grid.entries.filter(([i, j]) => i !== j);
    const random = seeded(1);
    grid.entries.forEach((entry) => (entry[2] = random.normal()));
    expect(expectStable(grid, random).delays).toBeGreaterThan(0);
  });

  it('refuses tiny pivots', () => {
    const random = seeded(2);
    const a = randomSparse(random, 200, 0, () => 1e-13);
    for (let i = 0; i < 200; i++) a.entries.push([i, (i + 77) % 200, 1]);
    expect(expectStable(a, random).delays).toBeGreaterThan(0);
  });

  it('orders the point of an arrow last', () => {
    const n = 2000;
    const arrow = sparseDiagonal(n, () => 2);
    for (let i = 1; i < n; i++) arrow.entries.push([0, i, 1], [i, 0, 1]);
    const { entries, delays } = solve(arrow, undefined, zeros(n, 1));
    expect(entries).toBeLessThan(3.1 * n);
    expect(delays).toBe(0);
  });

  // The bands of these grids hold 2,000,000 and 6,400,000 entries.
  it.each([
    [[100, 100], 500000],
    [[20, 20, 20], 1900000],
  ])('keeps the fill of the grid %j low', (sides, most) => {
    const a = laplacian(sides);
    expect(solve(a, undefined, zeros(a.rows, 1)).entries).toBeLessThan(most);
  });

  it('tells that a matrix is singular', () => {
    const a = sparseDiagonal(5, (i) => +(i !== 2));
    expect(solve(a, undefined, zeros(5, 1)).singular).toBe(true);
  });

  it('checks the indices itself', () => {
    const outside = () => solve(triplets(2, [[2, 0, 1]]), undefined, zeros(2, 1));
    expectFailure(outside, 'INVALID_INPUT', /\(2, 0\), outside a 2×2/);
  });
});
