// From the values of a file to the forms that the fields of a problem take.
import type { AnyMatrix } from '../core/matrix';
import type { Field } from '../core/solver';
import { columnOf, entriesOf, isComplex, isMatrix, isNumber, planesOf, type Value } from './values';

const isVector = (value: unknown): value is AnyMatrix =>
  isMatrix(value) && Math.min(value.rows, value.cols) === 1;

/** Solvers take a complex vector or number as two real ones. */
function asMatrix(value: Value): unknown {
  const column = Array.isArray(value) && value.some(isComplex) ? columnOf(value) : undefined;
  return column ? flattened(column) : value;
}

function flattened(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(flattened);
  if (!isVector(value)) return value;
  const [re, im] = planesOf(value);
  return im ? { re, im } : re;
}

/** The value in the form that a field of this kind takes. */
export function shaped(value: Value, kind: Field['kind'], isJson: boolean): unknown {
  const isSingle = isMatrix(value) && value.rows * value.cols === 1;
  switch (kind) {
    case 'number':
      if (isSingle) return entriesOf(value)[0];
      return Array.isArray(value) && value.length === 1 ? value[0] : value;
    case 'numbers':
      if (isVector(value)) return entriesOf(value);
      return isNumber(value) || isComplex(value) ? [value] : value;
    case 'matrices':
      // In JSON, as in JavaScript, the outer array counts the steps even if it holds flat arrays.
      if (isJson && isMatrix(value)) return value.toArray().map(asMatrix);
      return (Array.isArray(value) ? value : [value]).map(asMatrix);
    case 'other':
      return isSingle ? entriesOf(value)[0] : value;
    default:
      return asMatrix(value);
  }
}

/**
 * The other form that a shaped value may be meant to have, if there is one. SciPy saves a 1-D array as
 * a row, and a table may have a vector on one line or on many; a flat array fits as either.
 */
export function loosened(value: unknown, kind: Field['kind']): unknown {
  if (kind !== 'other') return [value].flat().some(isVector) ? flattened(value) : undefined;
  if (isVector(value)) return entriesOf(value);
  return isNumber(value) || isComplex(value) ? [value] : undefined;
}

/** MATLAB's [] and JSON's null stand for a field that is left out. */
export const isAbsent = (value: Value): boolean =>
  value === null ||
  (Array.isArray(value) && value.length === 0) ||
  (isMatrix(value) && value.rows === 0 && value.cols === 0);
