// What a file holds. Every reader makes these values, and every writer takes them.
import { describe, invalid } from '../core/errors';
import { isList, matrix, type MatrixInput, type Triplets, visitTriplets } from '../core/input';
import { type AnyMatrix, type Complex, ComplexMatrix, Matrix } from '../core/matrix';
import { isRecord } from '../core/options';

/** A complex sparse matrix, as two real ones. */
export interface ComplexTriplets {
  re: Triplets;
  im: Triplets;
}

/** A value in a file. A 3-D array or a cell array is a list, and a struct is a {@link Variables}. */
export type Value =
  | number
  | string
  | boolean
  | null
  | Complex
  | AnyMatrix
  | Triplets
  | ComplexTriplets
  | Value[]
  | Variables;

/** Values by name. */
export interface Variables {
  [name: string]: Value;
}

/** How deep lists and structs may nest, in a file that is read or written. */
export const MAX_DEPTH = 64;

/** The version of the conventions by which MAT, JSON and CSV files are written. */
export const FORMAT_VERSION = 1;

const hasKeys = (value: unknown, ...keys: string[]): value is Record<string, unknown> =>
  isRecord(value) && keys.every((key) => key in value) && Object.keys(value).length === keys.length;

export const isNumber = (value: unknown): value is number => typeof value === 'number';

export const isComplex = (value: unknown): value is Complex =>
  hasKeys(value, 're', 'im') && isNumber(value.re) && isNumber(value.im);

export const isMatrix = (value: unknown): value is AnyMatrix =>
  value instanceof Matrix || value instanceof ComplexMatrix;

export const isTriplets = (value: unknown): value is Triplets =>
  hasKeys(value, 'rows', 'cols', 'entries') && Array.isArray(value.entries);

export const isComplexTriplets = (value: unknown): value is ComplexTriplets =>
  hasKeys(value, 're', 'im') &&
  isTriplets(value.re) &&
  isTriplets(value.im) &&
  value.re.rows === value.im.rows &&
  value.re.cols === value.im.cols;

/** True for a struct: an object that is none of the numeric values. */
export const isVariables = (value: unknown): value is Variables =>
  isRecord(value) &&
  !(isMatrix(value) || isComplex(value) || isTriplets(value) || isComplexTriplets(value));

/** True for a name that MATLAB accepts for a variable or a field. */
export const isIdentifier = (name: string): boolean => /^[A-Za-z]\w{0,62}$/.test(name);

/** The path of a field, such as `controller.A`. */
export const fieldPath = (path: string, name: string): string => (path ? `${path}.${name}` : name);

/** Throws unless the field `name` of the value at `path` can be written to a MAT-file or as CSV. */
export function requireIdentifier(name: string, path: string): void {
  if (isIdentifier(name)) return;
  throw invalid(
    `the name "${fieldPath(path, name)}" cannot be saved in this format; start it with a letter, followed by at most 62 letters, digits or underscores, or save it as JSON`,
  );
}

/** Sets a field whatever its name, `__proto__` included. */
export function setField<T>(record: Record<string, T>, name: string, value: T): void {
  Object.defineProperty(record, name, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** A real or complex matrix over these planes. */
export function fromPlanes(
  rows: number,
  cols: number,
  re: Float64Array,
  im?: Float64Array,
): AnyMatrix {
  const real = new Matrix(rows, cols, re);
  return im ? new ComplexMatrix(real, new Matrix(rows, cols, im)) : real;
}

/** The real plane, and the imaginary one if there is one. */
export const planesOf = (a: AnyMatrix): [Float64Array, Float64Array?] =>
  a instanceof Matrix ? [a.data] : [a.re.data, a.im.data];

/** The entries, column after column. */
export function entriesOf(a: AnyMatrix): number[] | Complex[] {
  const [re, im] = planesOf(a);
  return im ? Array.from(re, (x, k) => ({ re: x, im: im[k] })) : Array.from(re);
}

/** A list of numbers, or of complex numbers, as a column; undefined for any other list. */
export function columnOf(list: readonly unknown[]): AnyMatrix | undefined {
  if (list.every(isNumber)) return new Matrix(list.length, 1, Float64Array.from(list));
  if (!list.every(isComplex)) return undefined;
  const part = (key: keyof Complex): Float64Array => Float64Array.from(list, (z) => z[key]);
  return fromPlanes(list.length, 1, part('re'), part('im'));
}

/** Rows of one length as a matrix. Unlike a solver's input, they may hold Infinity and NaN. */
function fromRows(rows: readonly unknown[]): AnyMatrix | undefined {
  if (!isList(rows[0])) return undefined;
  const { length: cols, 0: first } = rows[0];
  const fits = isComplex(first) ? isComplex : isNumber;
  const isRow = (row: unknown): boolean =>
    isList(row) && row.length === cols && Array.prototype.every.call(row, fits);
  if (!rows.every(isRow)) return undefined;
  const plane = (part: (entry: never) => number): Float64Array => {
    const data = new Float64Array(rows.length * cols);
    (rows as ArrayLike<never>[]).forEach((row, i) => {
      for (let j = 0; j < cols; j++) data[i + j * rows.length] = part(row[j]);
    });
    return data;
  };
  if (fits === isNumber) return new Matrix(rows.length, cols, plane(Number));
  const re = plane((z: Complex) => z.re);
  const im = plane((z: Complex) => z.im);
  return fromPlanes(rows.length, cols, re, im);
}

const isSize = (x: unknown): x is number => isNumber(x) && x === (x | 0) && x >= 0;

/** `{ rows, cols, data }`, which is also how JSON keeps the shape of a matrix without rows. */
function fromClone({ rows, cols, data }: Record<string, unknown>): Matrix | undefined {
  if (!isSize(rows) || !isSize(cols) || !isList(data)) return undefined;
  if (data.length !== rows * cols || !Array.prototype.every.call(data, isNumber)) return undefined;
  const numbers = data as ArrayLike<number>;
  return new Matrix(rows, cols, data instanceof Float64Array ? data : Float64Array.from(numbers));
}

function normalizeRecord(value: Record<string, unknown>, path: string, depth: number): Value {
  if (isTriplets(value)) {
    visitTriplets(value, path || 'the matrix', () => () => undefined);
    return value;
  }
  const clone = hasKeys(value, 'rows', 'cols', 'data') && fromClone(value);
  if (clone) return clone;
  if (value instanceof Map || value instanceof Set || value instanceof Date) {
    throw invalid(`${path || 'the value'} is a ${value.constructor.name}; give a plain object`);
  }
  if (typeof value.then === 'function')
    throw invalid(`${path || 'the value'} is a promise; await it`);
  if (typeof value.get === 'function') return matrix(value as unknown as MatrixInput);

  const record: Variables = {};
  for (const [name, field] of Object.entries(value)) {
    if (field !== undefined) setField(record, name, normalize(field, fieldPath(path, name), depth));
  }
  const { re, im } = record;
  const isPair = hasKeys(record, 're', 'im') && re instanceof Matrix && im instanceof Matrix;
  return isPair && re.rows === im.rows && re.cols === im.cols ? new ComplexMatrix(re, im) : record;
}

/** Makes a `Value` of a result or a problem: each dense matrix, in any form, becomes a `Matrix`. */
export function normalize(value: unknown, path = '', depth = 0): Value {
  if (value === undefined || value === null) return null;
  if (isNumber(value) || typeof value === 'string' || typeof value === 'boolean') return value;
  if (isMatrix(value)) return value;
  if (depth > MAX_DEPTH) throw invalid(`${path} is nested more than ${MAX_DEPTH} deep`);
  if (isList(value)) {
    const list = Array.from(value);
    if (list.every(isNumber)) return list;
    return fromRows(list) ?? list.map((item, k) => normalize(item, `${path}[${k}]`, depth + 1));
  }
  if (isRecord(value)) return normalizeRecord(value, path, depth + 1);
  throw invalid(
    `${path || 'the value'} is ${describe(value)}; a file holds numbers, matrices, text, lists and objects of these`,
  );
}
