import { gyroscopicEigenvalues, matrix, sparseGyroscopicEigenvalues as solve } from 'symplect';
import { describe, expect, it } from 'vitest';
import { add, block, complex, dense, multiply, norm, scale, zeros } from '../support/algebra';
import { spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { backwardError, EXAMPLE, nearest, smallestOfFamily, tensorFamily } from './family.mjs';
import {
  denseSpectrum,
  expectNearest,
  expectSymmetric,
  laplacian,
  laplacianSpectrum,
  randomSparse,
  sparseDiagonal,
  triplets,
} from './support';

const i = (im) => ({ re: 0, im });
const pairs = (frequencies) => frequencies.flatMap((w) => [i(w), i(-w)]);

/** Solves with vectors, and checks all that can be checked without knowing the answer. */
function checked(problem, options) {
  const result = solve(problem, { ...options, vectors: true });
  const coefficients = [problem.K, problem.G, problem.M].map((a) =>
    a.entries
      ? {
          rowIndices: a.entries.map((e) => e[0]),
          columnIndices: a.entries.map((e) => e[1]),
          values: a.entries.map((e) => e[2]),
        }
      : a,
  );
  expect(result.warnings).toEqual([]);
  expect(backwardError(coefficients, result)).toBeLessThanOrEqual(1e-10);
  expect(result.residual).toBeLessThanOrEqual(1e-10);
  expect(result.invariance).toBeLessThanOrEqual(1e-6);
  expect(norm(result.vectors) ** 2).toBeCloseTo(result.eigenvalues.length, 10);
  expectSymmetric(result.eigenvalues);
  return result;
}

const wave = (sides, options) => {
  const K = laplacian(sides, options);
  return { M: sparseDiagonal(K.rows), G: triplets(K.rows, []), K };
};

describe('Example 7 of Mehrmann and Watkins', () => {
  const exact = [
    [0.281653136679, 0.8724654056129],
    [0.7392397827335, 0.8812506922646],
    [0.7664597095262, 0.8093879924858],
  ].flatMap(([a, b]) => [a, -a].flatMap((re) => [b, -b].map((im) => ({ re, im }))));

  it.each([
    [i(0.1), 'auto'],
    [i(1), 'auto'],
    [i(5), 'auto'],
    [i(1), 'fourShifts'],
    [{ re: -0.5, im: 0.8 }, 'auto'],
    [{ re: 0.5, im: -0.8 }, 'cayley'],
  ])('holds at the target %j with the transform %s', (target, transform) => {
    const result = checked(tensorFamily(10), { target, transform, count: 12 });
    expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-12);
    expect(result.shift).toEqual(target);
    expect(result.factorizations).toBe(1);
  });

  it('does not split a quadruple', () => {
    expect(checked(tensorFamily(10), { target: i(1), count: 5 }).eigenvalues).toHaveLength(8);
  });

  it('moves a target that is an eigenvalue', () => {
    const result = checked(tensorFamily(10), { target: exact[0], count: 12 });
    expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-12);
    expect(result.shift).not.toEqual(exact[0]);
  });
});

describe('Example 8 of Mehrmann and Watkins', () => {
  const problem = tensorFamily(5, [EXAMPLE[0], [0.1, 1.1], EXAMPLE[2]]);
  const positive = [0.6726432397672, 0.9866442639296, 1.0689101679903];
  const exact = positive.flatMap((x) => [x, -x]);
  const merging = Math.hypot(positive[0], positive[1]) / Math.SQRT2;

  it.each([
    [0, 'auto'],
    [i(1), 'auto'],
    [0.5, 'auto'],
    [0.5, 'cayley'],
    [merging, 'auto'],
    [positive[0], 'auto'],
  ])('holds at the target %j with the transform %s', (target, transform) => {
    const { eigenvalues } = checked(problem, { target, transform, count: 6 });
    expect(spectrumError(eigenvalues, exact)).toBeLessThan(1e-12);
    expect(eigenvalues.every(({ im }) => im === 0)).toBe(true);
  });

  it('moves the target at which four shifts merge two eigenvalues', () => {
    const result = checked(problem, { target: merging, transform: 'fourShifts', count: 6 });
    expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-12);
    expect(result.shift.re).not.toBe(merging);
  });
});

describe('the tensor-product family', () => {
  it.each([
    [EXAMPLE, i(0.1), 24],
    [[EXAMPLE[0], [0.1, 1.1], EXAMPLE[2]], 0.05, 12],
  ])('matches its closed form at order 10,000 (%#)', (coefficients, target, count) => {
    const { eigenvalues } = checked(tensorFamily(100, coefficients), { target, count });
    const exact = nearest(smallestOfFamily(100, 8, coefficients), target, count);
    expect(spectrumError(eigenvalues, exact)).toBeLessThan(1e-11);
  });

  it('warns where it is too far from normal', () => {
    const problem = tensorFamily(60, [EXAMPLE[0], [0.1, 1.1], EXAMPLE[2]]);
    const { warnings } = solve(problem, { target: 0.33, count: 12 });
    expect(warnings.map(({ code }) => code)).toContain('ILL_CONDITIONED');
  });
});

describe('small problems', () => {
  const randomProblem = (random, n, stiffness) => ({
    M: randomSparse(random, n, 1, () => 4),
    G: randomSparse(random, n, -1),
    K: randomSparse(random, n, 1, stiffness),
  });

  it.each([1, 2, 5, 30, 70])('of order %i match the dense solver', (n) => {
    const random = seeded(n);
    for (const stiffness of [random.normal, () => 4, () => -3]) {
      const problem = randomProblem(random, n, stiffness);
      const all = gyroscopicEigenvalues(problem).eigenvalues;
      const { re, im } = random.pick(all);
      const near = { re: re + 0.01, im: im - 0.01 };
      for (const target of [0, re || 0.3, i(im || 0.3), near, { re, im }]) {
        const count = Math.min(2 * n, random.pick([2, 7, 12]));
        expectNearest(checked(problem, { target, count }), all, target, count, 1e-10);
      }
    }
  });

  it('give all their eigenvalues on request', () => {
    const random = seeded(3);
    const problem = randomProblem(random, 25, random.normal);
    expectNearest(checked(problem, { count: 50 }), denseSpectrum(problem), 0, 50, 1e-10);
  });

  it('have imaginary eigenvalues exactly, if M and K are positive definite', () => {
    const problem = randomProblem(seeded(4), 60, () => 4);
    const { eigenvalues } = checked(problem, { target: { re: 0.01, im: 1 }, count: 20 });
    expect(eigenvalues.every(({ re }) => re === 0)).toBe(true);
  });

  it('do not depend on their units', () => {
    const random = seeded(5);
    const problem = randomProblem(random, 40, random.normal);
    const units = Array.from({ length: 40 }, () => 10 ** random.integer(-6, 6));
    const inUnits = ({ entries }, factor) =>
      triplets(
        40,
        entries.map(([p, q, x]) => [p, q, x * (units[p] * units[q]) * factor]),
      );
    const { M, G, K } = problem;
    const scaled = { M: inUnits(M, 1e-150), G: inUnits(G, 1e-50), K: inUnits(K, 1e50) };
    const found = solve(scaled, { count: 12 }).eigenvalues;
    const eigenvalues = found.map(({ re, im }) => ({ re: re / 1e100, im: im / 1e100 }));
    expectNearest({ eigenvalues }, denseSpectrum(problem), 0, 12, 1e-10);
  });

  it('keep the digits of small eigenvalues beside far larger ones', () => {
    const squares = [1, 1.1, 1.3, 2, 1e10, 2e10];
    const problem = { M: sparseDiagonal(6), G: zeros(6), K: sparseDiagonal(6, (k) => squares[k]) };
    const { eigenvalues } = checked(problem, { count: 12 });
    expect(spectrumError(eigenvalues, pairs(squares.map(Math.sqrt)))).toBeLessThan(1e-12);
  });

  it('give their largest eigenvalues for a target far beyond them', () => {
    const problem = randomProblem(seeded(6), 50, () => 4);
    const result = checked(problem, { target: i(1e7), count: 4 });
    expectNearest(result, denseSpectrum(problem), i(100), 4, 1e-10);
  });

  it.each([2e3, 2e5, 1e9])('are told apart, with their copies, from the target %d', (target) => {
    const squares = (k) => 0.3 + 0.01 * (k >> 1);
    const problem = { M: sparseDiagonal(80), G: zeros(80), K: sparseDiagonal(80, squares) };
    const { eigenvalues } = checked(problem, { target, count: 6 });
    expect(spectrumError(eigenvalues, pairs([0.3, 0.3, 0.31].map(Math.sqrt)))).toBeLessThan(1e-12);
  });

  it('give the same from a far target by the Cayley transform', () => {
    const problem = randomProblem(seeded(7), 30, () => -3);
    const result = checked(problem, { target: 5e6, transform: 'cayley', count: 4 });
    expectNearest(result, denseSpectrum(problem), 5e6, 4, 1e-8);
  });

  it.each([
    [i(1e6), 'fourShifts'],
    [{ re: 1e4, im: 7e4 }, 'auto'],
  ])('come with a warning from the far target %j with the transform %s', (target, transform) => {
    const G = triplets(2, [
      [0, 1, 1],
      [1, 0, -1],
    ]);
    const problem = { M: sparseDiagonal(2), G, K: zeros(2) };
    const { warnings } = solve(problem, { target, transform, count: 2 });
    expect(warnings.map(({ code }) => code)).toContain('TARGET_FAR');
  });

  it('do not give 0 for a small eigenvalue, though K = 0 makes any vector fit it', () => {
    const rates = Array.from({ length: 15 }, (_, k) => (k === 0 ? 1e-4 : 0.1 * k));
    const entries = rates.flatMap((w, k) => [
      [k, k + 15, w],
      [k + 15, k, -w],
    ]);
    const problem = { M: sparseDiagonal(30), G: triplets(30, entries), K: zeros(30) };
    for (const count of [16, 18]) {
      const result = solve(problem, { target: i(0.41), count });
      expectNearest(result, pairs([...rates, ...rates.map(() => 0)]), i(0.41), count, 1e-7);
    }
  });

  it('are never silently blurred by a target at the far end of a wide spectrum', () => {
    const squares = [0.3, 0.5, 1.1, 1.4, 1e10];
    const problem = { M: sparseDiagonal(5), G: zeros(5), K: sparseDiagonal(5, (k) => squares[k]) };
    for (const target of [1e5, 3e5, 1e6, 3e6]) {
      let result;
      try {
        result = solve(problem, { target, count: 10 });
      } catch (error) {
        expect(error.code).toBe('NO_CONVERGENCE');
        continue;
      }
      const error = spectrumError(result.eigenvalues, pairs(squares.map(Math.sqrt)));
      expect(error < 1e-8 || result.warnings.length > 0).toBe(true);
    }
  });

  it('may be empty', () => {
    const result = solve({ M: [], G: [], K: [] }, { vectors: true });
    expect([result.eigenvalues, result.vectors.cols]).toEqual([[], 0]);
    expect(solve({ M: 1, G: 0, K: 4 }, { count: 0 }).eigenvalues).toEqual([]);
  });
});

describe('multiple eigenvalues', () => {
  it.each([
    [[30, 30], 0],
    [[30, 30], i(1)],
    [[9, 9, 9], 0],
  ])('of the grid %j near %j all come, with independent vectors', (sides, target) => {
    const result = checked(wave(sides), { target, count: 20 });
    expectNearest(result, pairs(laplacianSpectrum(sides).map(Math.sqrt)), target, 20, 1e-12);
    expect(result.eigenvalues.every(({ re }) => re === 0)).toBe(true);
    const [x, y] = [2, 4].map((j) => block(result.vectors.re, 0, j, result.vectors.rows, 1).data);
    expect(Math.abs(x.reduce((sum, entry, k) => sum + entry * y[k], 0))).toBeLessThan(0.9999);
  });

  it('may be all there is, and the target too', () => {
    const problem = { M: sparseDiagonal(500), G: triplets(500, []), K: sparseDiagonal(500) };
    const { eigenvalues } = checked(problem, { target: i(1), count: 8 });
    expect(spectrumError(eigenvalues, pairs([1, 1, 1, 1]))).toBeLessThan(1e-14);
  });

  it('may be a rigid-body mode at the target', () => {
    const result = checked(wave([20, 23], { free: true }), { count: 10 });
    const all = pairs(laplacianSpectrum([20, 23], { free: true }).map(Math.sqrt));
    expectNearest(result, all, 0, 10, 1e-7);
    expectNearest({ eigenvalues: result.eigenvalues.slice(2) }, all.slice(2), 0, 8, 1e-12);
  });
});

describe('complex problems', () => {
  it.each([
    ['definite', () => 4, 1],
    ['indefinite', () => -1, 1],
    ['real in truth', () => -1, 0],
  ])('that are %s match the dense solver', (_, stiffness, weight) => {
    const random = seeded(7);
    const n = 24;
    const both = (sign, diagonal) =>
      complex(
        dense(randomSparse(random, n, sign, diagonal)),
        scale(weight, randomSparse(random, n, -sign)),
      );
    const problem = { M: both(1, () => 5), G: both(-1), K: both(1, stiffness) };
    const all = denseSpectrum(problem);
    for (const [target, count] of [
      [0, 2 * n],
      [i(0.8), 7],
      [0.4, 6],
    ]) {
      const result = solve(problem, { target, count, vectors: true });
      expectNearest(result, all, target, count, 1e-10);
      result.eigenvalues.forEach((z, j) => {
        const P = add(scale(z, add(scale(z, problem.M), problem.G)), problem.K);
        const x = block(result.vectors, 0, j, n, 1);
        expect(norm(x)).toBeCloseTo(1, 12);
        expect(norm(multiply(P, x))).toBeLessThan(1e-10 * norm(matrix(problem.M)));
      });
    }
  });
});
