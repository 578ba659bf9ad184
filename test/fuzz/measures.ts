// Backward errors that neither overflow nor underflow: sizes are kept as logarithms.
import * as la from '../support/algebra';

/** A matrix that is smaller may have lost its digits to underflow. */
const LOG_FLOOR = Math.log(1e-295);

/** A = e^log · unit with ‖unit‖ = 1. */
function split(factor) {
  const a = la.dense(factor);
  const planes = a.im ? [a.re, a.im] : [a];
  const largest = Math.max(
    0,
    ...planes.map(({ data }) => data.reduce((m, x) => Math.max(m, Math.abs(x)), 0)),
  );
  if (largest === 0) return { unit: a, log: -Infinity };
  const root = Math.sqrt(largest);
  const scaled = la.scale(1 / root, la.scale(1 / root, a));
  const norm = la.norm(scaled);
  return { unit: la.scale(1 / norm, scaled), log: Math.log(largest) + Math.log(norm) };
}

/** Σ terms / Σ (products of their factors' norms). A term with an undefined factor is zero. */
export function relativeSum(terms) {
  const parts = terms
    .filter((factors) => !factors.includes(undefined))
    .map((factors) => factors.map(split));
  const logOf = (term, floor) => term.reduce((sum, { log }) => sum + Math.max(log, floor), 0);
  const top = Math.max(...parts.map((term) => logOf(term, LOG_FLOOR)));
  const product = (term) => la.multiply(...term.map(({ unit }) => unit));
  return la.add(
    ...parts.map((term) => la.scale(Math.exp(logOf(term, -Infinity) - top), product(term))),
  );
}

/** How far a sum of products is from zero. */
export const sumError = (...terms) => la.norm(relativeSum(terms));

export const minus = (a) => a && la.scale(-1, a);
export const star = (a) => a && la.adjoint(a);

/** An upper bound on the least singular value of a square matrix, by inverse iteration. */
function leastSingularValue(m) {
  const y = la.solve(
    la.adjoint(m),
    la.build(m.rows, 1, (i) => Math.sin(7 * i + 1)),
  );
  const bound = 1 / la.norm(la.solve(m, la.scale(1 / la.norm(y), y)));
  return Number.isFinite(bound) ? bound : 0; // the solves overflow only if it is singular
}

/** The backward error of some of the eigenvalues of Σ λᵏMₖ, whose terms are given as products. */
export function eigenvalueError(eigenvalues, coefficients) {
  const identity = la.identity(la.dense(coefficients[0][0]).rows);
  const stride = Math.ceil(eigenvalues.length / 5);
  const errors = eigenvalues
    .filter((_, k) => k % stride === 0)
    .map((lambda) => {
      const isFinite = Number.isFinite(lambda.re) && Number.isFinite(lambda.im);
      // An infinite eigenvalue is an eigenvalue 0 of the reversed polynomial.
      const z = la.scale(isFinite ? lambda : 0, identity);
      const ordered = isFinite ? coefficients : coefficients.toReversed();
      return leastSingularValue(relativeSum(ordered.map((m, k) => [...Array(k).fill(z), ...m])));
    });
  return Math.max(0, ...errors);
}

/** How far [SQ/‖S‖, HQ/‖H‖] is from the rank that Q has columns. */
export function deflationError(S, H, Q) {
  let rest = la.blocks([[relativeSum([[...S, Q]]), relativeSum([[...H, Q]])]]);
  for (let k = 0; k < Q.cols; k++) {
    const columns = Array.from({ length: rest.cols }, (_, j) => la.block(rest, 0, j, rest.rows, 1));
    const { unit } = split(columns.reduce((a, b) => (la.norm(b) > la.norm(a) ? b : a)));
    rest = la.subtract(rest, la.multiply(unit, la.multiply(la.adjoint(unit), rest)));
  }
  return la.norm(rest);
}
