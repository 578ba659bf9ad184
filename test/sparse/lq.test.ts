import { shhEigenvalues, sparseLqEigenvalues as solve } from 'symplect';
import { describe, expect, it } from 'vitest';
import {
  add,
  adjoint,
  blocks,
  dense,
  diagonal,
  identity,
  inverse,
  multiply,
  scale,
  subtract,
  zeros,
} from '../support/algebra';
import { expectFailure } from '../support/checks';
import { seeded } from '../support/random';
import { backwardError } from './family.mjs';
import {
  expectNearest,
  expectSymmetric,
  laplacian,
  laplacianSpectrum,
  randomSparse,
  sparseDiagonal,
} from './support';

/** The pencil λS − H, with the input eliminated. */
function pencil(problem) {
  const [A, B] = [dense(problem.A), dense(problem.B)];
  const n = A.rows;
  const { C = zeros(0, n), Q = zeros(n), E = identity(n) } = problem;
  const { R = identity(B.cols), S = zeros(n, B.cols) } = problem;
  const through = (left, right) => multiply(left, inverse(R), adjoint(right));
  const F = subtract(A, through(B, S));
  const weight = subtract(add(multiply(adjoint(C), C), Q), through(S, S));
  return {
    S: blocks([
      [E, zeros(n)],
      [zeros(n), adjoint(dense(E))],
    ]),
    H: blocks([
      [F, scale(-1, through(B, B))],
      [scale(-1, weight), scale(-1, adjoint(F))],
    ]),
  };
}

describe('sparseLqEigenvalues', () => {
  const n = 50;
  const random = seeded(1);
  const A = randomSparse(random, n, 0, random.normal);
  const plain = { A, B: random.matrix(n, 2), C: random.matrix(3, n) };
  const weights = {
    Q: randomSparse(random, n, 1, () => 3),
    R: random.positiveDefinite(2),
    S: scale(0.1, random.matrix(n, 2)),
  };

  it.each([
    ['A, B and C', plain],
    ['a descriptor matrix', { ...plain, E: randomSparse(random, n, 0, () => 3) }],
    ['a singular descriptor matrix', { ...plain, E: sparseDiagonal(n, (k) => +(k % 5 > 0)) }],
    ['all the weights', { ...plain, ...weights }],
    ['a singular A', { ...plain, A: laplacian([5, 10], { free: true, factor: -1 }) }],
    ['no inputs', { ...plain, B: zeros(n, 0) }],
  ])('matches the dense solver with %s', (_, problem) => {
    const { S, H } = pencil(problem);
    const all = shhEigenvalues({ S, H }).eigenvalues.filter(({ re }) => re < Infinity);
    for (const [target, transform] of [
      [0, 'auto'],
      [{ re: 0, im: 0.4 }, 'auto'],
      [{ re: -0.4, im: 0.2 }, 'auto'],
      [0.5, 'cayley'],
    ]) {
      const result = solve(problem, { target, transform, count: 10, vectors: true });
      expectNearest(result, all, target, 10, 1e-10);
      expectSymmetric(result.eigenvalues);
      expect(backwardError([H, scale(-1, S)], result)).toBeLessThan(1e-10);
      expect(result.warnings).toEqual([]);
    }
  });

  it('matches the dense solver on a complex problem', () => {
    const [A, B, C] = [
      random.matrix(12, 12, true),
      random.matrix(12, 2, true),
      random.matrix(1, 12),
    ];
    const all = shhEigenvalues(pencil({ A, B, C })).eigenvalues;
    expectNearest(solve({ A, B, C }, { target: 1, count: 8 }), all, 1, 8, 1e-10);
  });

  it('does not mind how the gain is shared between B and C', () => {
    const all = shhEigenvalues(pencil(plain)).eigenvalues;
    const result = solve({ A, B: scale(1e9, plain.B), C: scale(1e-9, plain.C) });
    expectNearest(result, all, 0, 6, 1e-10);
  });

  it('finds the poles ±√(a² + q) of a heat equation that is controlled everywhere', () => {
    const sides = [50, 50];
    const A = laplacian(sides, { factor: -1 });
    const problem = { A, B: sparseDiagonal(2500), Q: sparseDiagonal(2500, () => 1e-4) };
    const poles = laplacianSpectrum(sides).map((a) => Math.hypot(a, 1e-2));
    const all = poles.flatMap((re) => [re, -re].map((x) => ({ re: x, im: 0 })));
    expectNearest(solve(problem, { count: 12 }), all, 0, 12, 1e-13);
  });

  it('keeps its digits under cheap control, where forming BR⁻¹Bᵀ would lose them', () => {
    // G(s) = (s + 0.02)/((s + 1)(s + 2)), and the poles solve R + G(−s)G(s) = 0.
    const [R, zero] = [1e-12, 0.02];
    const problem = { A: diagonal([-1, -2]), B: [1, 1], C: [zero - 1, 2 - zero], R };
    const square = zero ** 2 + R * (1 - zero ** 2) * (4 - zero ** 2);
    const { eigenvalues } = solve(problem, { count: 2 });
    expect(Math.abs(eigenvalues[0].re)).toBeCloseTo(Math.sqrt(square), 14);
  });

  it('says what is wrong', () => {
    expectFailure(() => solve({ A, B: plain.B }), 'INVALID_INPUT', /C and Q are both missing/);
    expectFailure(() => solve({ ...plain, B: zeros(3, 1) }), 'INVALID_INPUT', /^B is 3×1/);
    expectFailure(() => solve({ ...plain, Q: A }), 'NOT_STRUCTURED', /^Q is not symmetric/);
    const singular = { A: diagonal([1, 0]), E: diagonal([1, 0]), B: [1, 0], C: [1, 0] };
    expectFailure(() => solve(singular, { count: 2 }), 'SINGULAR_PENCIL');
    const algebraic = { ...singular, A: identity(2) };
    expectFailure(() => solve(algebraic, { count: 4 }), 'NO_CONVERGENCE', /finite/);
  });
});
