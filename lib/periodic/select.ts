// The ways to say which eigenvalues lead a Schur form.
import { invalid } from '../core/errors';
import type { Complex, Scaled } from '../core/matrix';
import type { Option } from '../core/options';
import type { Argument } from '../core/wire';
import type { ProductSpectrum } from './product';

/** In the order of `Region` in native/periodic/spectrum.h. */
const regions = [
  'insideUnitCircle',
  'outsideUnitCircle',
  'leftHalfPlane',
  'rightHalfPlane',
] as const;

/** Decides on one eigenvalue, given also beyond the range of a double and with its place. */
export type EigenvaluePredicate = (eigenvalue: Complex, scaled: Scaled, index: number) => unknown;

/**
 * An open region, a predicate, or a flag for each place on the diagonal. An infinite eigenvalue is
 * outside the unit circle, and in neither half-plane. In a real form a conjugate pair moves
 * together, if either member is selected.
 */
export type EigenvalueSelection =
  (typeof regions)[number] | EigenvaluePredicate | readonly boolean[];

export const selectOption: Option<EigenvalueSelection | undefined> = {
  about: 'which eigenvalues lead',
  kind: 'choice',
  choices: regions,
  expects: `one of ${regions.map((word) => `'${word}'`).join(', ')}, a function, or an array of booleans`,
  accepts: (value) =>
    typeof value === 'function' ||
    regions.some((region) => region === value) ||
    (Array.isArray(value) && value.every((flag) => typeof flag === 'boolean')),
  fallback: undefined,
};

/** The selection as a native routine takes it. A predicate selects nothing yet. */
export function selectionArguments(
  select: EigenvalueSelection | undefined,
  order: number,
): Argument[] {
  if (typeof select === 'string') return [regions.indexOf(select), undefined];
  if (typeof select !== 'object') return [-1, undefined];
  if (select.length === order) return [-1, Float64Array.from(select, Number)];
  throw invalid(
    `the option select has ${select.length} flags, but there are ${order} eigenvalues; give one for each`,
  );
}

export function evaluate(predicate: EigenvaluePredicate, spectrum: ProductSpectrum): boolean[] {
  return spectrum.eigenvalues.map((z, i) => Boolean(predicate(z, spectrum.scaled[i], i)));
}
