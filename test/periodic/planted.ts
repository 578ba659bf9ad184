// Products with a known structure, and the checks of their forms.
import { expect } from 'vitest';
import * as la from '../support/algebra';
import { normBelow, orthogonalityError } from '../support/checks';

export const range = (count, item = (k) => k) => Array.from({ length: count }, (_, k) => item(k));
export const codes = (result) => result.warnings.map(({ code }) => code);
export const complexOf = (z) => (typeof z === 'number' ? { re: z, im: 0 } : z);

/** The bases that act on the rows and on the columns of factor k. */
export function basesAround(Q, signs, k) {
  const pair = [Q[(k + 1) % Q.length], Q[k]];
  return signs?.[k] === -1 ? pair.reverse() : pair;
}

/** Hides the factors behind a random unitary basis in each space. */
export function disguised(random, T, signs, complex = false) {
  const Q = T.map((t) => random.unitary(t.rows, complex));
  return T.map((t, k) => {
    const [rows, columns] = basesAround(Q, signs, k);
    return la.multiply(rows, t, la.adjoint(columns));
  });
}

/** Upper triangular, with this diagonal and random entries of the size `coupling` above it. */
export function triangular(random, diagonal, coupling, complex = false) {
  const above = la.masked(random.matrix(diagonal.length, undefined, complex), (i, j) => i < j);
  return la.add(la.diagonal(diagonal), la.scale(coupling, above));
}

/** [cos −sin; sin cos] times the radius. */
export const rotation = (angle, radius = 1) =>
  la.scale(radius, [
    [Math.cos(angle), -Math.sin(angle)],
    [Math.sin(angle), Math.cos(angle)],
  ]);

export function blockDiagonal(...parts) {
  const all = parts.map(la.dense);
  return la.blocks(all.map((a, i) => all.map((b, j) => (i === j ? a : la.zeros(a.rows, b.cols)))));
}

/** The product, multiplied out: a reference only for short, well-conditioned ones. */
export function formed(factors, signs) {
  const terms = factors.map((a, k) => (signs?.[k] === -1 ? la.inverse(a) : a));
  return la.multiply(...terms.reverse());
}

/** The largest backward error of a factor or departure from unitarity, in units of nε. */
export function formError({ factors, signs }, T, Q) {
  const errors = T.flatMap((t, k) => {
    const [rows, columns] = basesAround(Q, signs, k);
    const defect = la.subtract(la.multiply(factors[k], columns), la.multiply(rows, t));
    return [la.norm(defect) / (la.norm(factors[k]) || 1), orthogonalityError(Q[k])];
  });
  return Math.max(...errors) / (T[0].rows * la.EPSILON || 1);
}

/** A periodic Schur form to 50nε, with a 2×2 block for each conjugate pair and for nothing else. */
export function expectSchurForm(problem, { T, Q, scaled, residual }, withBlocks = 0) {
  expect(formError(problem, T, Q)).toBeLessThanOrEqual(50);
  expect(residual).toBeLessThanOrEqual(100 * T[0].rows * la.EPSILON);
  const real = !T[0].im;
  expect(Math.max(...T.map((t, k) => normBelow(t, +(real && k === withBlocks))))).toBe(0);
  if (!real) return;
  const t = T[withBlocks];
  const blocks = range(t.rows, (i) => i + 1 < t.rows && t.get(i + 1, i) !== 0);
  expect(blocks).toEqual(scaled.map(({ im }) => im > 0));
}

/** log₂ of the modulus of a scaled number. */
export const log2 = ({ re, im, exponent }) => Math.log2(Math.hypot(re, im)) + exponent;
