// Every form in which a matrix may be given.
import { describe, invalid, SymplectError } from './errors';
import { type AnyMatrix, ComplexMatrix, Matrix } from './matrix';

/** A sparse matrix as `[i, j, value]`, counted from 0. Entries at one place add up. */
export interface Triplets {
  rows: number;
  cols: number;
  entries: readonly (readonly number[])[];
}

/** A real matrix: rows, a `Matrix` or its clone, triplets, a number, a flat vector, or a matrix of ml-matrix, mathjs or ndarray. */
export type MatrixInput =
  | number
  | ArrayLike<number>
  | readonly ArrayLike<number>[]
  | { rows: number; cols: number; data: ArrayLike<number> }
  | Triplets
  | { to2DArray(): number[][] }
  | { size(): number[]; toArray(): unknown }
  | { shape: readonly number[]; stride: readonly number[]; get(...index: number[]): number };

/** A complex matrix, as two real ones. */
export interface ComplexMatrixInput {
  re: MatrixInput;
  im: MatrixInput;
}

/** A real or a complex matrix. */
export type AnyMatrixInput = MatrixInput | ComplexMatrixInput;

/** The sizes that a matrix must have, as far as they are known. */
export interface Shape {
  rows?: number;
  cols?: number;
  square?: boolean;
}

/** Counts the memory that conversions take, and refuses it beforehand past the limit. */
export class Budget {
  private bytes = 0;

  constructor(readonly limit: number) {}

  /** An array of zeros for the field `name`. */
  doubles(count: number, name: string): Float64Array {
    this.bytes += 8 * count;
    if (this.bytes > this.limit) {
      throw new SymplectError(
        'TOO_LARGE',
        `${name} brings the memory needed to ${this.bytes} bytes, but maxMemory is ${this.limit}; raise maxMemory`,
      );
    }
    try {
      return new Float64Array(count);
    } catch (cause) {
      throw new SymplectError('TOO_LARGE', `there is no room for the ${count} numbers of ${name}`, {
        cause,
      });
    }
  }
}

export const DEFAULT_MAX_MEMORY = 4 * 2 ** 30;

type Fields = Record<string, unknown>;

/** True for an array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

function checkedSize(value: unknown, name: string): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < 2 ** 31) {
    return value;
  }
  throw invalid(`${name} is ${describe(value)}; give a whole number from 0 to 2³¹ − 1`);
}

function badEntry(value: unknown, name: string, i: number, j: number): SymplectError {
  const isComplex = typeof value === 'object' && value !== null && 're' in value;
  const remedy = isComplex
    ? 'give a complex matrix as { re, im } of two real ones'
    : 'every entry must be a finite number';
  return invalid(`${name}[${i}][${j}] is ${describe(value)}; ${remedy}`);
}

function fromEntries(
  rows: number,
  cols: number,
  entry: (i: number, j: number) => unknown,
  name: string,
  budget: Budget,
): Matrix {
  const data = budget.doubles(rows * cols, name);
  for (let i = 0; cols > 0 && i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const value = entry(i, j);
      if (!Number.isFinite(value)) throw badEntry(value, name, i, j);
      data[i + j * rows] = value as number;
    }
  }
  return new Matrix(rows, cols, data);
}

function fromRows(list: ArrayLike<unknown>, name: string, budget: Budget): Matrix {
  const rows = list.length;
  const cols = (list[0] as ArrayLike<unknown>).length;
  for (let i = 1; i < rows; i++) {
    const row = list[i];
    if (!isList(row) || row.length !== cols) {
      const found = isList(row) ? `has ${row.length} entries` : `is ${describe(row)}`;
      throw invalid(`${name}[${i}] ${found}, but ${name}[0] has ${cols}; give rows of one length`);
    }
  }
  const table = list as ArrayLike<ArrayLike<unknown>>;
  return fromEntries(rows, cols, (i, j) => table[i][j], name, budget);
}

/** A flat array is a column or a row. Any other shape would leave the order of its entries open. */
function fromFlat(list: ArrayLike<unknown>, name: string, shape: Shape, budget: Budget): Matrix {
  const { length } = list;
  if (length === 0) {
    const { rows = 0, cols = 0 } = shape;
    return rows * cols === 0 ? new Matrix(rows, cols) : new Matrix(0, 0);
  }
  const fits = (rows: number, cols: number): boolean =>
    (shape.rows ?? rows) === rows && (shape.cols ?? cols) === cols && (!shape.square || length < 2);
  if (fits(length, 1)) return fromEntries(length, 1, (i) => list[i], name, budget);
  if (fits(1, length)) return fromEntries(1, length, (_, j) => list[j], name, budget);
  throw invalid(
    `${name} is a flat array of ${length} entries, which fits neither as a row nor as a column: it must ${requirement(shape)}; give it as an array of rows`,
  );
}

/** A finite sum has finite terms, and is found three times as fast as they are tested. */
function isAllFinite(data: Float64Array): boolean {
  const { length } = data;
  let sum = 0;
  let k = 0;
  for (; k + 3 < length; k += 4) sum += data[k] + data[k + 1] + (data[k + 2] + data[k + 3]);
  for (; k < length; k++) sum += data[k];
  return Number.isFinite(sum) || data.every(Number.isFinite);
}

function fromColumnMajor(value: Fields, name: string, budget: Budget): Matrix {
  const rows = checkedSize(value.rows, `${name}.rows`);
  const cols = checkedSize(value.cols, `${name}.cols`);
  const { data } = value;
  if (!isList(data) || data.length !== rows * cols) {
    const found = isList(data) ? `has ${data.length} entries` : `is ${describe(data)}`;
    throw invalid(`${name}.data ${found}; a ${rows}×${cols} matrix needs ${rows * cols} numbers`);
  }
  if (!(data instanceof Float64Array)) {
    return fromEntries(rows, cols, (i, j) => data[i + j * rows], name, budget);
  }
  if (!isAllFinite(data)) {
    const k = data.findIndex((x) => !Number.isFinite(x));
    throw badEntry(data[k], name, k % rows, Math.floor(k / rows));
  }
  return new Matrix(rows, cols, data);
}

/** Checks triplets and hands each one to the visitor that `begin` makes for their shape. */
export function visitTriplets(
  value: Fields,
  name: string,
  begin: (rows: number, cols: number, count: number) => (i: number, j: number, x: number) => void,
): void {
  const rows = checkedSize(value.rows, `${name}.rows`);
  const cols = checkedSize(value.cols, `${name}.cols`);
  const { entries } = value;
  if (!Array.isArray(entries)) {
    throw invalid(`${name}.entries is ${describe(entries)}; give an array of [i, j, value]`);
  }
  const count = entries.length;
  const visit = begin(rows, cols, count);
  for (let k = 0; k < count; k++) {
    const triplet: unknown = entries[k];
    if (!isList(triplet) || triplet.length !== 3) {
      throw invalid(`${name}.entries[${k}] is ${describe(triplet)}; give [i, j, value]`);
    }
    const { 0: i, 1: j, 2: x } = triplet as ArrayLike<number>;
    if (!(Number.isInteger(i) && Number.isInteger(j) && i >= 0 && i < rows && j >= 0 && j < cols)) {
      throw invalid(
        `${name}.entries[${k}] is at (${describe(i)}, ${describe(j)}), outside a ${rows}×${cols} matrix; indices count from 0`,
      );
    }
    if (!Number.isFinite(x)) throw badEntry(x, name, i, j);
    visit(i, j, x);
  }
}

function fromTriplets(value: Fields, name: string, budget: Budget): Matrix {
  let result = new Matrix(0, 0);
  visitTriplets(value, name, (rows, cols) => {
    const data = budget.doubles(rows * cols, name);
    result = new Matrix(rows, cols, data);
    return (i, j, x) => {
      const sum = (data[i + j * rows] += x);
      if (!Number.isFinite(sum)) throw badEntry(sum, name, i, j);
    };
  });
  return result;
}

/** ml-matrix, ndarray and mathjs each have a size and a getter, under names of their own. */
function fromLibrary(
  value: Fields,
  name: string,
  shape: Shape,
  budget: Budget,
): Matrix | undefined {
  if (typeof value.get !== 'function') return undefined;
  const source = value as { get(...index: unknown[]): unknown; size(): unknown };
  let sizes: unknown = value.shape ?? [value.rows, value.columns];
  let get = (...index: number[]): unknown => source.get(...index);
  if (typeof value.size === 'function') {
    sizes = source.size();
    get = (...index) => source.get(index);
  }
  if (!Array.isArray(sizes) || sizes.includes(undefined)) return undefined;
  if (sizes.length !== 1 && sizes.length !== 2) {
    throw invalid(`${name} has ${sizes.length} dimensions; a matrix has two`);
  }
  const [rows, cols = 1] = sizes.map((size) => checkedSize(size, `a size of ${name}`));
  if (sizes.length === 2) return fromEntries(rows, cols, get, name, budget);
  return fromFlat(fromEntries(rows, 1, (i) => get(i), name, budget).data, name, shape, budget);
}

function convert(value: unknown, name: string, shape: Shape, budget: Budget): Matrix {
  if (typeof value === 'number') return fromEntries(1, 1, () => value, name, budget);
  if (isList(value)) {
    return isList(value[0]) ? fromRows(value, name, budget) : fromFlat(value, name, shape, budget);
  }
  if (typeof value === 'object' && value !== null) {
    const fields = value as Fields;
    if ('cols' in fields && 'data' in fields) return fromColumnMajor(fields, name, budget);
    if ('cols' in fields && 'entries' in fields) return fromTriplets(fields, name, budget);
    const converted = fromLibrary(fields, name, shape, budget);
    if (converted) return converted;
  }
  throw invalid(
    `${name} is ${describe(value)}; give a matrix: an array of rows, a Matrix, { rows, cols, entries } or a number`,
  );
}

function requirement({ rows, cols }: Shape): string {
  if (rows !== undefined) return cols === undefined ? `have ${rows} rows` : `be ${rows}×${cols}`;
  return cols === undefined ? 'be square' : `have ${cols} columns`;
}

/** True for `{ re, im }`, or for half of it. */
export function isComplexInput(value: unknown): value is { re: unknown; im: unknown } {
  return typeof value === 'object' && value !== null && ('re' in value || 'im' in value);
}

/** A checked real matrix, which may share its data with `value`. */
export function readReal(value: unknown, name: string, shape: Shape, budget: Budget): Matrix {
  if (isComplexInput(value)) throw invalid(`${name} is complex; give a real matrix`);
  const a = convert(value, name, shape, budget);
  const { rows = a.rows, cols = a.cols, square = false } = shape;
  if (a.rows !== rows || a.cols !== cols || (square && rows !== cols)) {
    throw invalid(`${name} is ${a.rows}×${a.cols}, but it must ${requirement(shape)}`);
  }
  return a;
}

/** A checked real or complex matrix, which may share its data with `value`. */
export function readAny(value: unknown, name: string, shape: Shape, budget: Budget): AnyMatrix {
  if (!isComplexInput(value)) return readReal(value, name, shape, budget);
  const re = readReal(value.re, `${name}.re`, shape, budget);
  return new ComplexMatrix(re, readReal(value.im, `${name}.im`, re, budget));
}

/** Converts any accepted form to a new `Matrix`, or `{ re, im }` to a `ComplexMatrix`. A flat array becomes a column. */
export function matrix(value: MatrixInput): Matrix;
export function matrix(value: ComplexMatrixInput): ComplexMatrix;
export function matrix(value: AnyMatrixInput): AnyMatrix;
export function matrix(value: AnyMatrixInput): AnyMatrix {
  const own = (a: Matrix, source: unknown): Matrix =>
    a.data === (source as Fields).data ? new Matrix(a.rows, a.cols, a.data.slice()) : a;
  const a = readAny(value, 'the matrix', {}, new Budget(DEFAULT_MAX_MEMORY));
  if (a instanceof Matrix) return own(a, value);
  const { re, im } = value as ComplexMatrixInput;
  return new ComplexMatrix(own(a.re, re), own(a.im, im));
}
