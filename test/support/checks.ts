// Measures of error, and the check of a failure.
import { SymplectError } from 'symplect';
import { expect } from 'vitest';
import { adjoint, identity, masked, multiply, norm, subtract } from './algebra';

/** ‖A − B‖ / ‖B‖, or ‖A‖ if B = 0. */
export const relativeError = (actual, exact) => norm(subtract(actual, exact)) / (norm(exact) || 1);

/** ‖QᴴQ − I‖. */
export const orthogonalityError = (q) => norm(subtract(multiply(adjoint(q), q), identity(q.cols)));

/** The norm of the entries with i > j + bandwidth. */
export const normBelow = (a, bandwidth = 0) => norm(masked(a, (i, j) => i > j + bandwidth));

const asComplex = (z) => {
  if (typeof z === 'number') return { re: z, im: 0 };
  return Array.isArray(z) ? { re: z[0], im: z[1] } : z;
};

/**
 * The largest |λ − μ| / max(|μ|, floor) when each exact μ takes the nearest λ that is left. Values
 * are numbers, [re, im] or { re, im }; infinite ones match only each other.
 */
export function spectrumError(actual, exact, floor = 0) {
  expect(actual.length).toBe(exact.length);
  const left = actual.map(asComplex);
  let worst = 0;
  for (const mu of exact.map(asComplex)) {
    const size = Math.max(Math.hypot(mu.re, mu.im), floor) || 1;
    const distances = left.map(({ re, im }) => {
      if (re === Infinity || mu.re === Infinity) return re === mu.re ? 0 : Infinity;
      return Math.hypot(re - mu.re, im - mu.im) / size;
    });
    const least = Math.min(...distances);
    left.splice(distances.indexOf(least), 1);
    worst = Math.max(worst, least);
  }
  return worst;
}

/** Expects a SymplectError with this code, and a message that matches. */
export function expectFailure(action, code, message = /./) {
  let thrown;
  try {
    action();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(SymplectError);
  expect(thrown.code, thrown.message).toBe(code);
  expect(thrown.message).toMatch(message);
}
