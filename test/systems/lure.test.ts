import { care, lure } from 'symplect';
import { expect, test } from 'vitest';
import {
  add,
  adjoint,
  blocks,
  build,
  dense,
  diagonal,
  identity,
  inverse,
  multiply,
  scale,
  subtract,
  transpose,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import { hasReferenceData, referenceCases } from '../support/reference';
import { randomScaling } from '../support/systems';

/** The residual of Poloni and Reis. */
function residual({ A, B, Q, R, S }, { X, K, L }) {
  const [XA, cross] = [multiply(X, A), add(multiply(X, B), S ?? zeros(X.rows, L.cols))];
  const factor = blocks([[K, L]]);
  const exact = blocks([
    [add(XA, adjoint(XA), Q), cross],
    [adjoint(cross), R],
  ]);
  return relativeError(multiply(adjoint(factor), factor), exact);
}

/** Their problem P1: an indefinite cost, and an R of rank one. */
function firstProblem(random, n, m) {
  const [V, W, B] = [random.matrix(n), random.matrix(n), build(n, m, random.uniform)];
  const A = subtract(subtract(transpose(W), W), multiply(V, transpose(V)));
  return { A, B, S: B, Q: zeros(n), R: build(m, m, () => 1) };
}

/** X is maximal, as L + K(sI − A)⁻¹B is a passive system under a feedback. */
function planted(random, n, m, rank, complex) {
  const [B, X, F] = [
    random.matrix(n, m, complex),
    random.hermitian(n, complex),
    random.matrix(m, n, complex),
  ];
  const root = random.matrix(rank, m, complex);
  const L = multiply(adjoint(root), root);
  const A = add(
    subtract(random.skew(n, complex), random.positiveDefinite(n, complex)),
    multiply(B, F),
  );
  const [K, XA] = [add(adjoint(B), multiply(L, F)), multiply(X, A)];
  const Q = subtract(multiply(adjoint(K), K), add(XA, adjoint(XA)));
  return {
    X,
    problem: { A, B, Q, S: subtract(multiply(adjoint(K), L), multiply(X, B)), R: multiply(L, L) },
  };
}

test('solves the problems P1 and P4', () => {
  const random = seeded(1);
  const U = random.unitary(16);
  const graded = diagonal(Array.from({ length: 16 }, (_, i) => 10 ** ((-16 * i) / 15)));
  const fourth = { ...firstProblem(random, 20, 16), R: multiply(U, graded, transpose(U)) };
  for (const problem of [firstProblem(random, 10, 3), firstProblem(random, 50, 5), fourth]) {
    const solution = lure(problem);
    expect(residual(problem, solution)).toBeLessThan(1e-12);
    expect(solution.residual).toBeLessThan(1e-12);
  }
});

test.skipIf(!hasReferenceData)('solves the problems P2', () => {
  for (const { problem } of referenceCases('carex').slice(2, 6)) {
    const R = dense(problem.R).toArray();
    R[0][0] = 0;
    expect(residual({ ...problem, R }, lure({ ...problem, R }))).toBeLessThan(1e-12);
  }
});

test.each([
  [1, 1e-8],
  [2, 8e-5],
  [3, 4e-3],
  [4, 3e-2],
  [5, 8e-2],
])('P3 of order %i is within ten times %s, and warns of an error', (n, published) => {
  const B = build(n, 1, (i) => +(i === n - 1));
  const A = build(n, n, (i, j) => +(j === i || j === i + 1));
  const Q = build(n, n, (i, j) => (i === j && i > 0 ? -2 : -(Math.abs(i - j) <= 1)));
  const { X, warnings } = lure({ A, B, Q, R: 0, S: scale(-1, B) });
  const error = relativeError(X, identity(n));
  expect(error).toBeLessThan(10 * published);
  if (error > 1e-6) expect(warnings[0].code).toBe('DIGITS_LOST');
});

test.each([false, true])('finds a planted solution at every rank of R (complex: %s)', (complex) => {
  const random = seeded(2);
  for (const rank of [0, 1, 2, 6]) {
    const { problem, X } = planted(random, 7, 3, rank, complex);
    expect(relativeError(lure(problem).X, X)).toBeLessThan(1e-10);
    expect(
      relativeError(lure({ ...problem, Y: add(X, identity(7)) }, { shift: 2 }).X, X),
    ).toBeLessThan(1e-10);
  }
});

test('is not disturbed by the units of states and inputs', () => {
  const random = seeded(3);
  const { problem, X } = planted(random, 6, 2, 1, false);
  const { A, B, Q, R, S } = problem;
  const [T, U] = [randomScaling(random, 6, 20), randomScaling(random, 2, 20)];
  const back = inverse(T);
  const scaled = {
    A: multiply(back, A, T),
    B: multiply(back, B, U),
    Q: multiply(T, Q, T),
    R: multiply(U, R, U),
    S: multiply(T, S, U),
  };
  expect(relativeError(multiply(back, lure(scaled).X, back), X)).toBeLessThan(1e-10);
});

test('is the Riccati equation if R is invertible, also where Q does not see an unstable mode', () => {
  const random = seeded(4);
  const A = add(scale(0.3, random.matrix(4)), scale(0.5, identity(4)));
  const plant = { A, B: random.matrix(4, 3), R: random.positiveDefinite(3) };
  for (const Q of [random.positiveDefinite(4), zeros(4)]) {
    expect(relativeError(lure({ ...plant, Q }).X, care({ ...plant, Q }).X)).toBeLessThan(1e-11);
  }
});

test('gives fewer rows, and a warning, for a singular Popov function', () => {
  const problem = { A: -1, B: [[1, 1]], Q: 1, R: zeros(2) };
  const solution = lure(problem);
  expect(solution.K.rows).toBe(1);
  expect(solution.warnings[0].code).toBe('REGULARIZED');
  expect(Math.abs(solution.X.get(0, 0))).toBeLessThan(1e-6);
});

test('takes problems without states or without inputs', () => {
  expect(Math.abs(lure({ A: [], B: [], Q: [], R: 4 }).L.get(0, 0))).toBeCloseTo(2, 14);
  expect(lure({ A: -2, B: [], Q: 4, R: [] }).X.get(0, 0)).toBeCloseTo(1, 14);
});

test('says why there is no solution', () => {
  expectFailure(() => lure({ A: -1, B: 1, Q: 1, R: -1 }), 'NO_SOLUTION', /R has the eigenvalue -1/);
  expectFailure(() => lure({ A: -1, B: 1, Q: -1.001, R: 1 }), 'NO_SOLUTION', /Popov function/);
  for (const weight of [0, 1]) {
    const hidden = { A: diagonal([-1, 0.5]), B: [1, 0], Q: diagonal([1, weight]), R: 0 };
    expectFailure(() => lure(hidden), 'NO_SOLUTION', /mode 0.5.*not stabilizable/);
  }
  expectFailure(
    () =>
      lure({
        A: identity(2),
        B: [1, 0],
        Q: [
          [1, 1],
          [0, 1],
        ],
        R: 1,
      }),
    'NOT_STRUCTURED',
  );
});
