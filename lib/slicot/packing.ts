// The packed storage of structured matrices (Benner, Byers and Barth, 2000).
import { describe, invalid } from '../core/errors';
import { type AnyMatrixInput, DEFAULT_MAX_MEMORY, type MatrixInput } from '../core/input';
import { type AnyMatrix, ComplexMatrix, Matrix } from '../core/matrix';
import { isRecord } from '../core/options';
import { Reader } from '../core/reader';
import { requireStructure } from '../core/structure';
import { type Entries, type Mask, withoutUnreferenced } from './unreferenced';

/** The structures that have a packed form. */
export type PackedStructure = 'Hamiltonian' | 'skew-Hamiltonian';

/** The matrix [A D; E ∓Aᴴ] of order 2n. */
export interface Packed<M> {
  /** n × n. */
  A: M;
  /** n × (n + 1): the lower triangle of E, and one column to the right the upper triangle of D. */
  DE: M;
}

/** The sign with which a plane of D or E equals its transpose. */
function symmetryOf(structure: PackedStructure, imaginary: boolean): number {
  return (structure === 'Hamiltonian') === imaginary ? -1 : 1;
}

/** The matrix whose planes have the entries that `entries` makes from the planes of the sources. */
export function assemble(
  rows: number,
  cols: number,
  sources: readonly AnyMatrix[],
  entries: (planes: Entries[], imaginary: boolean) => Entries,
  read?: Reader,
): AnyMatrix {
  const plane = (imaginary: boolean): Matrix => {
    const planes = sources.map((source): Entries => {
      if (source instanceof Matrix && imaginary) return () => 0;
      const { data, rows: ld } =
        source instanceof Matrix ? source : source[imaginary ? 'im' : 're'];
      return (i, j) => data[i + j * ld];
    });
    const entry = entries(planes, imaginary);
    const a = new Matrix(rows, cols, read?.doubles(rows * cols, 'unpacking'));
    for (let j = 0; j < cols; j++)
      for (let i = 0; i < rows; i++) a.data[i + j * rows] = entry(i, j) + 0;
    return a;
  };
  const isReal = sources.every((source) => source instanceof Matrix);
  return isReal ? plane(false) : new ComplexMatrix(plane(false), plane(true));
}

/** The n × n block (i, j) of a matrix of order 2n, with zeros where `keep` is false. */
export function quadrant(a: AnyMatrix, i: number, j: number, keep: Mask = () => true): AnyMatrix {
  const n = a.rows / 2;
  return assemble(
    n,
    n,
    [a],
    ([x]) =>
      (p, q) =>
        keep(p, q) ? x(i * n + p, j * n + q) : 0,
  );
}

/** The whole matrix, from A and from the entries (i, j), i ≤ j, of D and i ≥ j of E. */
export function structured(
  structure: PackedStructure,
  [A, D, E]: readonly AnyMatrix[],
  shift: number,
  read: Reader,
): AnyMatrix {
  const n = A.rows;
  const entries = ([a, d, e]: Entries[], imaginary: boolean): Entries => {
    const sign = symmetryOf(structure, imaginary);
    return (i, j) => {
      if (i < n && j < n) return a(i, j);
      if (i >= n && j >= n) return -sign * a(j - n, i - n);
      const [p, q] = [i % n, j % n];
      if (p === q && sign < 0) return 0;
      if (i < n) return p <= q ? d(p, q + shift) : sign * d(q, p + shift);
      return p >= q ? e(p, q) : sign * e(q, p);
    };
  };
  return assemble(2 * n, 2 * n, [A, D, E], entries, read);
}

/** Reads packed storage, whose two arrays have these names. */
export function readPacked(
  problem: object,
  [first, second]: readonly [string, string],
  structure: PackedStructure,
  read: Reader,
  { n, real = false }: { n?: number; real?: boolean } = {},
): AnyMatrix {
  const fields = problem as Record<string, unknown>;
  const kind = real ? 'real' : 'matrix';
  const A = read[kind](fields[first], first, { rows: n, cols: n, square: true });
  const referenced = (imaginary: boolean): Mask =>
    symmetryOf(structure, imaginary) > 0 ? () => true : (i, j) => j !== i && j !== i + 1;
  const DE = read[kind](withoutUnreferenced(fields[second], referenced), second, {
    rows: A.rows,
    cols: A.rows + 1,
  });
  return structured(structure, [A, DE, DE], 1, read);
}

/** The packed storage of a matrix that is known to have a structure. */
export function packed(a: AnyMatrix): Packed<AnyMatrix> {
  const n = a.rows / 2;
  const DE = assemble(
    n,
    n + 1,
    [a],
    ([x]) =>
      (i, j) =>
        j > i ? x(i, n + j - 1) : x(n + i, j),
  );
  return { A: quadrant(a, 0, 0), DE };
}

function checkedStructure(structure: unknown): PackedStructure {
  if (structure === 'Hamiltonian' || structure === 'skew-Hamiltonian') return structure;
  throw invalid(
    `the structure is ${describe(structure)}; give 'Hamiltonian' or 'skew-Hamiltonian'`,
  );
}

/** The packed storage of a Hamiltonian or skew-Hamiltonian matrix. */
export function pack(a: MatrixInput, structure: PackedStructure): Packed<Matrix>;
export function pack(a: AnyMatrixInput, structure: PackedStructure): Packed<AnyMatrix>;
export function pack(a: AnyMatrixInput, structure: PackedStructure): Packed<AnyMatrix> {
  const whole = new Reader(DEFAULT_MAX_MEMORY).matrix(a, 'the matrix', { square: true });
  requireStructure(whole, 'the matrix', checkedStructure(structure));
  return packed(whole);
}

/**
 * The whole matrix. The diagonals of D and E are read only as far as the structure leaves them
 * free: not at all if they are real and skew-symmetric.
 */
export function unpack(storage: Packed<MatrixInput>, structure: PackedStructure): Matrix;
export function unpack(storage: Packed<AnyMatrixInput>, structure: PackedStructure): AnyMatrix;
export function unpack(storage: Packed<AnyMatrixInput>, structure: PackedStructure): AnyMatrix {
  if (!isRecord(storage)) throw invalid(`the storage is ${describe(storage)}; give { A, DE }`);
  const read = new Reader(DEFAULT_MAX_MEMORY);
  return readPacked(storage, ['A', 'DE'], checkedStructure(structure), read);
}
