// Products and systems as they are given, and spectra as they come back.
import { describe, invalid } from '../core/errors';
import type { AnyMatrixInput, Shape } from '../core/input';
import type { AnyMatrix, Complex, Scaled } from '../core/matrix';
import type { Reader } from '../core/reader';
import type { Reply } from '../core/wire';

/** The formal product Π = A_{K−1}^{±1} ⋯ A_0^{±1}. No factor is inverted, so any may be singular. */
export interface ProductProblem {
  /** In time order: `factors[0]` acts first. */
  factors: readonly AnyMatrixInput[];
  /** 1 or −1 for each factor. The default is 1 for all. */
  signs?: ArrayLike<number>;
}

/** The eigenvalues of a product. */
export interface ProductSpectrum {
  /** As doubles: what underflows is 0, and what overflows is infinite. */
  eigenvalues: Complex[];
  /** The same without limits, each (re + i·im)·2^exponent. Only a true ∞ has an infinite `re`. */
  scaled: Scaled[];
}

export const productFields = {
  factors: { kind: 'matrices', about: 'the factors in time order' },
  signs: { kind: 'numbers', about: '1 or −1 for each factor', optional: true },
} as const;

/** Factors and their signs, as a native routine takes them. */
export type Product = [factors: AnyMatrix[], signs: Float64Array];

/** At least one matrix; `shapeAfter` gives the shape of each from the one before. */
function readSequence(
  value: unknown,
  name: string,
  read: Reader,
  shapeAfter: (previous: AnyMatrix | undefined) => Shape,
): AnyMatrix[] {
  let previous: AnyMatrix | undefined;
  const matrices = read.list(value, name, (item, label) => {
    previous = read.matrix(item, label, shapeAfter(previous));
    return previous;
  });
  if (matrices.length === 0) throw invalid(`${name} is empty; give at least one matrix`);
  return matrices;
}

/** Square matrices of one order, at least one. */
export function readSquares(value: unknown, name: string, read: Reader): AnyMatrix[] {
  return readSequence(value, name, read, (a) =>
    a ? { rows: a.rows, cols: a.rows } : { square: true },
  );
}

/** A matrix of this shape for each of `steps`, whose name is `owner`. */
export function readAlongside(
  value: unknown,
  name: string,
  read: Reader,
  [owner, steps]: [string, readonly AnyMatrix[]],
  cols = steps[0].rows,
): AnyMatrix[] {
  const shape = { rows: steps[0].rows, cols };
  const matrices = read.list(value, name, (item, label) => read.matrix(item, label, shape));
  if (matrices.length === steps.length) return matrices;
  throw invalid(
    `${name} has ${matrices.length} items, but ${owner} has ${steps.length}; give one for each`,
  );
}

function readSigns(value: unknown, count: number, read: Reader): Float64Array {
  if (value === undefined) return new Float64Array(count).fill(1);
  const signs = read.list(value, 'signs', (sign, name) => {
    if (sign === 1 || sign === -1) return sign;
    throw invalid(`${name} is ${describe(sign)}; give 1 or −1`);
  });
  if (signs.length === count) return Float64Array.from(signs);
  throw invalid(`signs has ${signs.length} items, but factors has ${count}; give one for each`);
}

/** A product of square factors. */
export function readProduct(value: unknown, name: string, signs: unknown, read: Reader): Product {
  const factors = readSquares(value, name, read);
  return [factors, readSigns(signs, factors.length, read)];
}

/** A product whose factors need only chain, as long as the inverted ones are square. */
export function readChain(problem: ProductProblem, read: Reader): Product {
  const factors = readSequence(problem.factors, 'factors', read, (a) => ({ cols: a?.rows }));
  const signs = readSigns(problem.signs, factors.length, read);
  factors.forEach(({ rows, cols }, k) => {
    if (signs[k] < 0 && rows !== cols) {
      throw invalid(`factors[${k}] is ${rows}×${cols}, but with the sign −1 it must be square`);
    }
  });
  return [factors, signs];
}

/** The system E_k x_{k+1} = A_k x_k as the product of A_0, E_0⁻¹, A_1, …; E may be left out. */
export function readSystem(A: unknown, name: string, E: unknown, read: Reader): Product {
  const [factors, signs] = readProduct(A, name, undefined, read);
  if (E === undefined) return [factors, signs];
  const pairs = readAlongside(E, 'E', read, [name, factors]).flatMap((e, k) => [factors[k], e]);
  return [pairs, Float64Array.from(pairs, (_, k) => (k % 2 ? -1 : 1))];
}

export function readSpectrum(reply: Reply): ProductSpectrum {
  return { eigenvalues: reply.complexNumbers(), scaled: reply.scaledNumbers() };
}

/** The first entry more than `bandwidth` below the diagonal that is not zero. */
export function entryBelow(a: AnyMatrix, bandwidth: number): [number, number] | undefined {
  for (const { rows, cols, data } of 're' in a ? [a.re, a.im] : [a]) {
    for (let j = 0; j < cols; j++) {
      for (let i = j + bandwidth + 1; i < rows; i++) if (data[i + j * rows] !== 0) return [i, j];
    }
  }
  return undefined;
}
