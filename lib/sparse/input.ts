// Sparse matrices going in. Every form becomes three columns of triplets, and none is made dense.
import { describe, invalid } from '../core/errors';
import { isComplexInput, isList, type MatrixInput, type Shape, visitTriplets } from '../core/input';
import type { Matrix } from '../core/matrix';
import { integer, isRecord } from '../core/options';
import type { Reader } from '../core/reader';
import type { Argument } from '../core/wire';

/**
 * A sparse matrix in compressed columns, counted from 0: SciPy's `indptr`, `indices` and `data`.
 * The rows of a column may come in any order, and entries at one place add up.
 */
export interface CompressedColumns {
  rows: number;
  cols: number;
  /** Column j has the entries from `columnStarts[j]` up to, but without, `columnStarts[j + 1]`. */
  columnStarts: ArrayLike<number>;
  rowIndices: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** Triplets as three arrays, counted from 0. Entries at one place add up. */
export interface TripletArrays {
  rows: number;
  cols: number;
  rowIndices: ArrayLike<number>;
  columnIndices: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** A real sparse matrix: triplets, compressed columns, a sparse matrix of mathjs, or any dense form. */
export type RealSparseInput = MatrixInput | CompressedColumns | TripletArrays;

/** A real sparse matrix, or a complex one as two of them. */
export type SparseMatrixInput = RealSparseInput | { re: RealSparseInput; im: RealSparseInput };

/** Checked triplets. */
export interface Sparse {
  rows: number;
  cols: number;
  i: Float64Array;
  j: Float64Array;
  values: Float64Array;
}

/** A checked matrix. A real one has no `im`. */
export interface SparseParts {
  re: Sparse;
  im?: Sparse;
}

type Fields = Record<string, unknown>;

const sizes = integer('a size', 0, 0);

/** A number of rows or columns. */
export function checkedSize(value: unknown, name: string): number {
  if (sizes.accepts(value)) return value as number;
  throw invalid(`${name} is ${describe(value)}; give ${sizes.expects}`);
}

function newSparse(rows: number, cols: number, count: number, name: string, read: Reader): Sparse {
  const [i, j, values] = [0, 1, 2].map(() => read.doubles(count, name));
  return { rows, cols, i, j, values };
}

export function sparseZeros(rows: number, cols: number): Sparse {
  const none = new Float64Array(0);
  return { rows, cols, i: none, j: none, values: none };
}

function fromTriplets(value: Fields, name: string, read: Reader): Sparse {
  let result = sparseZeros(0, 0);
  visitTriplets(value, name, (rows, cols, count) => {
    const a = (result = newSparse(rows, cols, count, name, read));
    let k = 0;
    return (i, j, x) => {
      a.i[k] = i;
      a.j[k] = j;
      a.values[k++] = x;
    };
  });
  return result;
}

function fromDense({ rows, cols, data }: Matrix, name: string, read: Reader): Sparse {
  const count = data.reduce((sum, x) => sum + Number(x !== 0), 0);
  const a = newSparse(rows, cols, count, name, read);
  for (let at = 0, k = 0; k < count; at++) {
    if (data[at] === 0) continue;
    a.i[k] = at % rows;
    a.j[k] = Math.floor(at / rows);
    a.values[k++] = data[at];
  }
  return a;
}

function listOf(value: unknown, name: string, length?: number): ArrayLike<number> {
  if (!isList(value))
    throw invalid(`${name} is ${describe(value)}; give an array or a typed array`);
  if (length !== undefined && value.length !== length) {
    throw invalid(`${name} has ${value.length} entries, but it must have ${length}`);
  }
  return value as ArrayLike<number>;
}

function copyIndices(value: unknown, name: string, size: number, target: Float64Array): void {
  const indices = listOf(value, name, target.length);
  for (let k = 0; k < target.length; k++) {
    const index = indices[k];
    if (!(Number.isInteger(index) && index >= 0 && index < size)) {
      throw invalid(
        `${name}[${k}] is ${describe(index)}, outside the matrix; give a whole number from 0 to ${size - 1}`,
      );
    }
    target[k] = index;
  }
}

function expandStarts(value: unknown, name: string, { cols, j }: Sparse): void {
  const starts = listOf(value, name, cols + 1);
  for (let col = 0, previous = 0; col <= cols; col++) {
    const start = starts[col];
    const least = col === cols ? j.length : previous;
    if (!(Number.isInteger(start) && start >= least && start <= (col === 0 ? 0 : j.length))) {
      throw invalid(
        `${name}[${col}] is ${describe(start)}; the starts must rise from 0 to the number of values, ${j.length}`,
      );
    }
    while (previous < start) j[previous++] = col - 1;
  }
}

function fromArrays(value: Fields, name: string, read: Reader): Sparse {
  const rows = checkedSize(value.rows, `${name}.rows`);
  const cols = checkedSize(value.cols, `${name}.cols`);
  const values = listOf(value.values, `${name}.values`);
  const a = newSparse(rows, cols, values.length, name, read);
  copyIndices(value.rowIndices, `${name}.rowIndices`, rows, a.i);
  if ('columnIndices' in value) {
    copyIndices(value.columnIndices, `${name}.columnIndices`, cols, a.j);
  } else {
    expandStarts(value.columnStarts, `${name}.columnStarts`, a);
  }
  for (let k = 0; k < a.values.length; k++) {
    const x = values[k];
    if (!Number.isFinite(x)) {
      throw invalid(`${name}.values[${k}] is ${describe(x)}; every entry must be a finite number`);
    }
    a.values[k] = x;
  }
  return a;
}

/** mathjs keeps compressed columns, and its JSON form names them. */
function fromMathjs(value: Fields, name: string, read: Reader): Sparse {
  const { size, ptr, index, values } = (value as { toJSON(): Fields }).toJSON();
  const [rows, cols] = size as unknown[];
  return fromArrays({ rows, cols, columnStarts: ptr, rowIndices: index, values }, name, read);
}

function convert(value: unknown, name: string, shape: Shape, read: Reader): Sparse {
  if (isRecord(value) && !isComplexInput(value)) {
    if ('cols' in value && 'entries' in value) return fromTriplets(value, name, read);
    if ('rowIndices' in value || 'columnStarts' in value) return fromArrays(value, name, read);
    if (value.isSparseMatrix === true && typeof value.toJSON === 'function') {
      return fromMathjs(value, name, read);
    }
    if ('cols' in value && !('data' in value)) {
      throw invalid(
        `${name} is ${describe(value)}; give { rows, cols, entries }, { rows, cols, columnStarts, rowIndices, values } or { rows, cols, rowIndices, columnIndices, values }`,
      );
    }
  }
  return fromDense(read.real(value, name, shape), name, read);
}

/** A checked real matrix in any form, sparse or dense. */
export function readSparse(value: unknown, name: string, shape: Shape, read: Reader): Sparse {
  const a = convert(value, name, shape, read);
  const { rows = a.rows, cols = shape.square ? a.rows : a.cols } = shape;
  if (a.rows !== rows || a.cols !== cols) {
    const wanted = shape.square ? 'square' : `${rows}×${cols}`;
    throw invalid(`${name} is ${a.rows}×${a.cols}, but it must be ${wanted}`);
  }
  return a;
}

/** A checked real or complex matrix in any form, sparse or dense. */
export function readSparseParts(
  value: unknown,
  name: string,
  shape: Shape,
  read: Reader,
): SparseParts {
  if (!isComplexInput(value)) return { re: readSparse(value, name, shape, read) };
  const re = readSparse(value.re, `${name}.re`, shape, read);
  return { re, im: readSparse(value.im, `${name}.im`, re, read) };
}

/** What `take_field` in native/sparse/routines.c takes, for each matrix of a problem. */
export function sparseArguments(
  matrices: readonly (SparseParts | undefined)[],
  complex: boolean,
): Argument[] {
  return matrices.flatMap<Argument>((a) => {
    if (!a) return [undefined];
    const parts = complex ? [a.re, a.im ?? sparseZeros(a.re.rows, a.re.cols)] : [a.re];
    return parts.flatMap(({ i, j, values }) => [i, j, values]);
  });
}
