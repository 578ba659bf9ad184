// Numeric arrays as binary files store them.
import { endianness } from 'node:os';
import type { Triplets } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import type { Source } from './source';
import { type ComplexTriplets, entriesOf, fromPlanes, type Value } from './values';

function halfPrecision(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
}

/** By NumPy's codes: the kind of number, then its size in bytes. */
const getters = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f2: (view, at, little) => halfPrecision(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
} satisfies Record<string, (view: DataView, at: number, little: boolean) => number>;

export type NumberType = keyof typeof getters;

export const isNumberType = (code: string): code is NumberType => Object.hasOwn(getters, code);

export const sizeOf = (type: NumberType): number => Number(type[1]);

export const isLittleEndianMachine = endianness() === 'LE';

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Fills `target` with the numbers at the start of `bytes`, which has enough of them. */
export function decode(
  target: Float64Array,
  bytes: Uint8Array,
  type: NumberType,
  little: boolean,
): Float64Array {
  if (type === 'f8' && little === isLittleEndianMachine) {
    new Uint8Array(target.buffer).set(bytes.subarray(0, target.byteLength));
    return target;
  }
  const [view, get, size] = [viewOf(bytes), getters[type], sizeOf(type)];
  for (let k = 0; k < target.length; k++) target[k] = get(view, k * size, little);
  return target;
}

export const product = (sizes: readonly number[]): number => sizes.reduce((a, b) => a * b, 1);

/** Entry (i, j, …) of each plane is at i·strides[0] + j·strides[1] + …. */
export interface Strided {
  sizes: number[];
  strides: number[];
  re: Float64Array;
  im?: Float64Array;
}

/** The strides of an array whose first index runs fastest. */
export const columnMajor = (sizes: readonly number[]): number[] =>
  sizes.map((_, axis) => product(sizes.slice(0, axis)));

/** The matrix that starts at `start` and spans the first two axes. */
export function matrixAt(array: Strided, start: number, source: Source, what: string): AnyMatrix {
  const [rows, cols] = array.sizes;
  const [down, across] = array.strides;
  const gather = (plane: Float64Array): Float64Array => {
    if (plane.length === rows * cols && down === 1 && across === rows && !start) return plane;
    const data = source.doubles(rows * cols, what);
    for (let j = 0; rows > 0 && j < cols; j++) {
      for (let i = 0; i < rows; i++) data[i + j * rows] = plane[start + i * down + j * across];
    }
    return data;
  };
  return fromPlanes(rows, cols, gather(array.re), array.im && gather(array.im));
}

/** A number, a list of numbers, a matrix or a list of matrices, by the count of the axes. */
export function arrayValue(
  array: Strided,
  usualStepAxis: 'first' | 'last',
  source: Source,
  what: string,
): Value {
  const { sizes, strides } = array;
  if (sizes.length > 3) {
    throw source.unreadable(
      `${what} has ${sizes.length} dimensions; a matrix has two, and a periodic one three`,
    );
  }
  if (sizes.length === 2) return matrixAt(array, 0, source, what);
  if (sizes.length < 2) {
    const [length = 1] = sizes;
    source.reserveObjects(length, what, array.im ? undefined : 16);
    const column = { ...array, sizes: [length, 1], strides: [strides.at(0) ?? 1, length] };
    const entries = entriesOf(matrixAt(column, 0, source, what));
    return sizes.length === 0 ? entries[0] : entries;
  }
  const { stepAxis } = source.settings;
  const axis = (stepAxis === 'auto' ? usualStepAxis : stepAxis) === 'first' ? 0 : 2;
  const step = { ...array, sizes: sizes.toSpliced(axis, 1), strides: strides.toSpliced(axis, 1) };
  source.reserveObjects(3 * sizes[axis], what);
  return Array.from({ length: sizes[axis] }, (_, k) =>
    matrixAt(step, k * strides[axis], source, what),
  );
}

/** Collects the entries of a sparse matrix. */
export class SparseBuilder {
  private readonly re: number[][] = [];
  private readonly im: number[][] = [];

  /** Reserves the memory of `count` entries. */
  constructor(
    readonly rows: number,
    readonly cols: number,
    count: number,
    private readonly complex: boolean,
    source: Source,
    what: string,
  ) {
    source.reserveObjects(complex ? 2 * count : count, `${what}, with ${count} entries,`);
  }

  /** False, and nothing is added, if (i, j) is not a place in the matrix. */
  add(i: number, j: number, re: number, im = 0): boolean {
    const inside = i >= 0 && i < this.rows && j >= 0 && j < this.cols;
    if (!inside || !Number.isInteger(i) || !Number.isInteger(j)) return false;
    if (re !== 0) this.re.push([i, j, re]);
    if (im !== 0) this.im.push([i, j, im]);
    return true;
  }

  finish(): Triplets | ComplexTriplets {
    const part = (entries: number[][]): Triplets => ({ rows: this.rows, cols: this.cols, entries });
    return this.complex ? { re: part(this.re), im: part(this.im) } : part(this.re);
  }
}

/**
 * Calls `visit(outer, k)` for each entry k of a compressed matrix, whose column (or row) `outer`
 * holds the entries from `starts[outer]` on. False if the starts or a visit are at fault.
 */
export function visitCompressed(
  starts: Float64Array,
  count: number,
  visit: (outer: number, k: number) => boolean,
): boolean {
  if (starts[0] !== 0) return false;
  for (let outer = 0; outer + 1 < starts.length; outer++) {
    const end = starts[outer + 1];
    if (!(Number.isInteger(end) && end >= starts[outer] && end <= count)) return false;
    for (let k = starts[outer]; k < end; k++) if (!visit(outer, k)) return false;
  }
  return true;
}
