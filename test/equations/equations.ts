// The Riccati equations in plain algebra, and the examples that several tests use.
import { care, dare } from 'symplect';
import {
  add,
  adjoint,
  build,
  dense,
  diagonal,
  identity,
  multiply,
  norm,
  scale,
  solve,
  subtract,
  zeros,
} from '../support/algebra';

export const solverOf = (discrete) => (discrete ? dare : care);

export const domains = [false, true].flatMap((discrete) =>
  [false, true].map((complex) => ({ discrete, complex })),
);

/** The gain of X, and the terms of the equation's left side. */
export function termsOf(discrete, problem, X) {
  const { A, B, Q, R } = problem;
  const { E = identity(X.rows), S = zeros(X.rows, dense(B).cols) } = problem;
  const form = (left, right) => multiply(adjoint(left), X, right);
  const cross = add(form(B, discrete ? A : E), adjoint(S));
  const K = solve(discrete ? add(R, form(B, B)) : R, cross);
  const linear = discrete ? [form(A, A), scale(-1, form(E, E))] : [form(A, E), form(E, A)];
  return { K, terms: [...linear, scale(-1, multiply(adjoint(cross), K)), Q] };
}

export const residualOfTerms = (terms) =>
  norm(add(...terms)) / terms.reduce((sum, term) => sum + norm(term), 0);

export const residualOf = (discrete, problem, X) =>
  residualOfTerms(termsOf(discrete, problem, X).terms);

export const marginOf = (discrete, poles) =>
  Math.min(...poles.map(({ re, im }) => (discrete ? 1 - Math.hypot(re, im) : -re)));

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

/** A problem with E and S, whose cost is positive definite. */
export function randomProblem(random, n, m, complex) {
  const R = random.positiveDefinite(m, complex);
  const S = scale(0.3, random.matrix(n, m, complex));
  return {
    A: scale(1 / Math.sqrt(n), random.matrix(n, n, complex)),
    B: random.matrix(n, m, complex),
    Q: add(random.positiveDefinite(n, complex), multiply(S, solve(R, adjoint(S)))),
    R,
    S,
    E: add(identity(n), scale(0.2 / Math.sqrt(n), random.matrix(n, n, complex))),
  };
}

/** A problem made from its X, its K, a stable loop and any weight W, which is R or R + BᴴXB. */
export function plantedProblem(random, discrete, { X, W, complex }) {
  const [n, m] = [X.rows, W.rows];
  const noise = scale(0.2 / Math.sqrt(n), random.matrix(n, n, complex));
  const [B, K] = [random.matrix(n, m, complex), scale(0.5, random.matrix(m, n, complex))];
  const A = add(discrete ? noise : subtract(noise, identity(n)), multiply(B, K));
  const form = (left, right) => multiply(adjoint(left), X, right);
  const I = identity(n);
  const linear = discrete ? subtract(form(A, A), X) : add(form(A, I), form(I, A));
  const Q = subtract(multiply(adjoint(K), W, K), linear);
  const S = subtract(multiply(adjoint(K), W), form(discrete ? A : I, B));
  return { problem: { A, B, Q, R: discrete ? subtract(W, form(B, B)) : W, S }, K };
}

export const shiftMatrix = (n) => build(n, n, (i, j) => +(j === i + 1));
export const lastUnit = (n) => build(n, 1, (i) => +(i === n - 1));

/** VDV for the reflection V = I − 2vvᵀ/n in v = (1, …, 1). */
export function reflected(values) {
  const V = build(values.length, values.length, (i, j) => +(i === j) - 2 / values.length);
  return multiply(V, diagonal(values), V);
}

/** Laub's Example 2: neither controllable nor observable, but stabilizable and detectable. */
export const barelyMinimal = {
  A: [
    [4, 3],
    [-4.5, -3.5],
  ],
  B: [[1], [-1]],
  Q: [
    [9, 6],
    [6, 4],
  ],
  R: 1,
};

/** Laub's Example 4: a string of vehicles. */
export function vehicles(count) {
  const n = 2 * count - 1;
  const A = build(n, n, (i, j) => (i % 2 ? +(j === i - 1) - +(j === i + 1) : -(i === j)));
  const Q = build(n, n, (i, j) => 10 * +(i === j) * (i % 2));
  return { A, B: build(n, count, (i, j) => +(i === 2 * j)), Q, R: identity(count) };
}

/** Laub's Example 6: a chain of integrators, with X₁ₙ = √(qr). */
export const integrators = (n, q = 1, r = 1) => ({
  A: shiftMatrix(n),
  B: lastUnit(n),
  Q: build(n, n, (i, j) => q * +(i + j === 0)),
  R: r,
});

/** An H∞ equation whose X is [2 1; 1 1], with the poles −ε ± i. */
export const nearlyCritical = (e) => ({
  A: [
    [3 - e, 1],
    [4, 2 - e],
  ],
  B: [[1], [1]],
  Q: [
    [4 * e - 11, 2 * e - 5],
    [2 * e - 5, 2 * e - 2],
  ],
  R: 1,
});
