// The symmetries that a matrix may be required to have.
import { invalid, SymplectError } from './errors';
import { type AnyMatrix, Matrix } from './matrix';

/** How far, relative to its Frobenius norm, a matrix may lie from its structure. */
export const STRUCTURE_TOLERANCE = 1e-10;

/**
 * A structure pairs each entry with another, which it equals up to a sign: `re` and `im` give the
 * signs for the two parts. With `throughJ` it is JA whose transpose has these signs.
 */
const structures = {
  symmetric: { re: 1, im: 1, throughJ: false },
  Hermitian: { re: 1, im: -1, throughJ: false },
  'skew-symmetric': { re: -1, im: -1, throughJ: false },
  'skew-Hermitian': { re: -1, im: 1, throughJ: false },
  Hamiltonian: { re: 1, im: -1, throughJ: true },
  'skew-Hamiltonian': { re: -1, im: 1, throughJ: true },
  'T-Hamiltonian': { re: 1, im: 1, throughJ: true },
} as const;

export type Structure = keyof typeof structures;

/** An entry (i, j) that should be `sign` times the entry (k, l), and by how much it is not. */
interface Defect {
  size: number;
  i: number;
  j: number;
  k: number;
  l: number;
  sign: number;
}

/** Σ |data[x + k] − sign · data[y + k · step]| for k below `count`. */
function distance(
  data: Float64Array,
  x: number,
  y: number,
  step: number,
  sign: number,
  count: number,
): number {
  let sum = 0;
  for (let i = x, k = y, end = x + count; i < end; i++, k += step)
    sum += Math.abs(data[i] - sign * data[k]);
  return sum;
}

/** The worst entry, unless every entry is exact. `shift` is 0, or half the order with J. */
function worstDefect(
  { rows: n, data }: Matrix,
  symmetry: number,
  shift: number,
): Defect | undefined {
  let worst: Defect | undefined;
  let largest = 0;
  // Entry (p, q) of JA is ±A(p + shift mod n, q), with the minus in the lower half.
  for (let q = 0; q < n; q++) {
    const k = q + shift < n ? q + shift : q - shift;
    // Most columns are exact, or have no entry that could be the worst.
    const upper = Math.min(q + 1, shift);
    const total =
      distance(data, shift + q * n, k, n, q < shift ? symmetry : -symmetry, upper) +
      distance(data, q * n, k + shift * n, n, symmetry, q + 1 - upper);
    for (let p = 0; total > largest && p <= q; p++) {
      const i = p + shift < n ? p + shift : p - shift;
      const sign = p < shift === q < shift ? symmetry : -symmetry;
      const size = Math.abs(data[i + q * n] - sign * data[k + p * n]);
      if (size > largest) {
        largest = size;
        worst = { size, i, j: q, k, l: p, sign };
      }
    }
  }
  return worst;
}

/** True if `size` is within the tolerance, relative to the Frobenius norm of these parts. */
export function isNegligible(size: number, parts: readonly Float64Array[]): boolean {
  let largest = 0;
  for (const data of parts) for (const x of data) largest = Math.max(largest, Math.abs(x));
  let sum = 0;
  for (const data of parts) for (const x of data) sum += (x / largest) ** 2;
  return size === 0 || size / largest <= STRUCTURE_TOLERANCE * Math.sqrt(sum);
}

/** Throws unless the square matrix has the structure, within the tolerance. */
export function requireStructure(a: AnyMatrix, name: string, structure: Structure): void {
  const { re, im, throughJ } = structures[structure];
  if (throughJ && a.rows % 2 !== 0) {
    throw invalid(`${name} has the odd order ${a.rows}; a ${structure} matrix has an even order`);
  }
  const shift = throughJ ? a.rows / 2 : 0;
  const parts = a instanceof Matrix ? [a] : [a.re, a.im];
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    const defect = worstDefect(part, index === 0 ? re : im, shift);
    // The nearest structured matrix has the mean of the two entries.
    if (!defect || isNegligible(defect.size / 2, parts.map(dataOf))) continue;

    const { i, j, k, l, sign } = defect;
    const label = parts.length === 1 ? name : `${name}.${index === 0 ? 're' : 'im'}`;
    const wanted =
      i === k && j === l
        ? 'be 0'
        : `${sign > 0 ? 'equal' : 'be the negative of'} ${label}[${k}][${l}] = ${part.get(k, l)}`;
    const kind = parts.length === 1 ? structure.replace('Hermitian', 'symmetric') : structure;
    throw new SymplectError(
      'NOT_STRUCTURED',
      `${name} is not ${kind}: ${label}[${i}][${j}] = ${part.get(i, j)} should ${wanted}`,
    );
  }
}

function dataOf(part: Matrix): Float64Array {
  return part.data;
}
