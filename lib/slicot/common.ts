// What the routines share: mode letters, triangular arrays, given bases and eigenvalue arrays.
import { invalid, type Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import { type AnyMatrix, Matrix } from '../core/matrix';
import { choice, type CommonOptions, type Option } from '../core/options';
import type { Reader } from '../core/reader';
import type { Field } from '../core/solver';
import type { Reply } from '../core/wire';
import { assemble } from './packing';
import { type Entries, type Mask, withoutUnreferenced } from './unreferenced';

/** `routine(arrays, modes?)`. The arrays are never overwritten: what a routine leaves in them is its result. */
export type Routine<Problem, Modes, Result> = (
  problem: Problem,
  modes?: Modes & CommonOptions,
) => Result;

/** `'T'`, the default, gives the transformed matrices; `'E'` the eigenvalues only. */
export type JobMode = 'T' | 'E';
/** `'I'`, the default, gives a transformation; `'U'` multiplies a given one by it; `'N'` omits it. */
export type TransformationMode = 'I' | 'N' | 'U';
/** `'C'`, the default, computes a subspace; `'N'` omits it. */
export type SubspaceMode = 'C' | 'N';
/** A basis comes from pivoted QR (`'P'`, the default) or from the SVD (`'S'`). */
export type OrthogonalizationMode = 'P' | 'S';

/** Eigenvalue j is (alphar[j] + i·alphai[j]) / beta[j] · 2^gamma[j]. */
export interface EigenvalueArrays {
  alphar: number[];
  alphai: number[];
  /** 0 for an infinite eigenvalue. */
  beta: number[];
  /** 0 unless the warning `OUT_OF_RANGE` says otherwise. */
  gamma: number[];
  warnings: Warning[];
}

export const job = choice<JobMode>('T transforms the matrices; E does not', ['T', 'E']);
export const orth = choice<OrthogonalizationMode>('P for pivoted QR, S for the SVD', ['P', 'S']);
export const subspace = choice<SubspaceMode>('C computes the subspace; N does not', ['C', 'N']);
export const transformation: Option<TransformationMode> = choice(
  'I computes the transformation, U updates a given one, N does neither',
  ['I', 'N', 'U'],
);

/** The fields of a problem: the required ones with their meanings, then the bases to update. */
export function arrays<Required extends string, Given extends string = never>(
  required: Record<Required, string>,
  ...given: Given[]
): Record<Required | Given, Field> {
  const fields: Record<string, Field> = {};
  for (const [name, about] of Object.entries<string>(required)) {
    fields[name] = { kind: 'matrix', about };
  }
  for (const name of given) fields[name] = { kind: 'matrix', about: 'to update', optional: true };
  return fields;
}

export const upper: Mask = (i, j) => i <= j;
export const strictlyUpper: Mask = (i, j) => i < j;
export const lower: Mask = (i, j) => i >= j;
export const hessenberg: Mask = (i, j) => i <= j + 1;

/** Reads the arrays of one problem, which are all real unless `complex` is set. */
export class Arrays {
  constructor(
    private readonly problem: object,
    readonly read: Reader,
    private readonly complex = false,
  ) {}

  /** A square array, of which only the entries in `mask` are read. */
  square(name: string, order?: number, mask?: Mask, imaginaryMask = mask): AnyMatrix {
    const given = (this.problem as Record<string, unknown>)[name];
    const value =
      mask && imaginaryMask
        ? withoutUnreferenced(given, (imaginary) => (imaginary ? imaginaryMask : mask))
        : given;
    const shape = { rows: order, cols: order, square: true };
    return this.read[this.complex ? 'matrix' : 'real'](value, name, shape);
  }

  /** The same, of any even order. */
  even(name: string, mask?: Mask): AnyMatrix {
    const a = this.square(name, undefined, mask);
    if (a.rows % 2 !== 0) throw invalid(`${name} has the odd order ${a.rows}; give an even one`);
    return a;
  }

  /** What a transformation is to multiply: nothing, I, or the given array. */
  basis(
    name: string,
    mode: TransformationMode,
    order: number,
    diagonal = 1,
  ): AnyMatrix | undefined {
    const isGiven = (this.problem as Record<string, unknown>)[name] !== undefined;
    if (mode === 'U' && !isGiven) throw invalid(`${name} is missing; the mode 'U' updates it`);
    if (mode !== 'U' && isGiven) {
      throw invalid(`${name} is given, but its mode is '${mode}'; set the mode 'U' to update it`);
    }
    if (mode !== 'I') return isGiven ? this.square(name, order) : undefined;
    const a = new Matrix(order, order, this.read.doubles(order * order, name));
    for (let j = 0; j < order; j++) a.data[j * (order + 1)] = diagonal;
    return a;
  }

  /** The same for a symplectic transformation, as its upper half [U₁ U₂]. */
  symplecticBasis(
    names: [string, string],
    mode: TransformationMode,
    n: number,
  ): AnyMatrix | undefined {
    const [first, second] = [this.basis(names[0], mode, n), this.basis(names[1], mode, n, 0)];
    if (!first || !second) return undefined;
    const beside =
      ([x, y]: Entries[]): Entries =>
      (i, j) =>
        j < n ? x(i, j) : y(i, j - n);
    return assemble(n, 2 * n, [first, second], beside, this.read);
  }
}

/** The next matrix of a reply as the given fields, or no fields if there is none. */
export function fieldsOf<T>(reply: Reply, name: (a: AnyMatrix) => T): T | undefined {
  return reply.optional(() => name(reply.matrix()));
}

/** Half 0 or 1 of the columns of [U₁ U₂]. */
export function half(u: AnyMatrix, k: number): AnyMatrix {
  return assemble(
    u.rows,
    u.rows,
    [u],
    ([x]) =>
      (i, j) =>
        x(i, j + k * u.rows),
  );
}

/** JAJᵀ, or JAᵀJᵀ. */
export function mirrored(a: AnyMatrix, transposed: boolean): AnyMatrix {
  const n = a.rows / 2;
  return assemble(2 * n, 2 * n, [a], ([x]) => (i, j) => {
    const [p, q] = [(i + n) % (2 * n), (j + n) % (2 * n)];
    return (i < n === j < n ? 1 : -1) * (transposed ? x(q, p) : x(p, q));
  });
}

/** Reads scaled eigenvalues. β is 1 unless α alone would leave the range of a double. */
export function eigenvalueArrays(reply: Reply): EigenvalueArrays {
  const result: EigenvalueArrays = {
    alphar: [],
    alphai: [],
    beta: [],
    gamma: [],
    warnings: reply.warnings,
  };
  const clamped = (exponent: number): number => Math.max(-960, Math.min(exponent, 960));
  for (const { re, im, exponent } of reply.scaledNumbers()) {
    const ofAlpha = clamped(exponent);
    const ofBeta = clamped(exponent - ofAlpha);
    result.alphar.push(re === Infinity ? 1 : re * 2 ** ofAlpha);
    result.alphai.push(im * 2 ** ofAlpha);
    result.beta.push(re === Infinity ? 0 : 2 ** -ofBeta);
    result.gamma.push(exponent - ofAlpha - ofBeta);
  }
  if (result.gamma.some((exponent) => exponent !== 0)) {
    const message = 'an eigenvalue lies beyond the range of alpha / beta; multiply it by 2^gamma';
    result.warnings.push({ code: 'OUT_OF_RANGE', message });
  }
  return result;
}

/** A pencil whose factor Z is given, with H = [B F; G ∓Bᴴ] in packed storage. */
export interface FactoredPencil<M = AnyMatrixInput> {
  /** N × N, with S = JZᴴJᵀZ. */
  Z: M;
  B: M;
  FG: M;
}

/** S = [A D; E Aᴴ] and H = [B F; G ∓Bᴴ] in packed storage. */
export interface PackedPencil<M = AnyMatrixInput> {
  A: M;
  DE: M;
  B: M;
  FG: M;
}

export const factoredFields = {
  Z: 'the factor of S',
  B: 'the leading block of H',
  FG: 'F and G, packed',
};
export const packedFields = {
  A: 'the leading block of S',
  DE: 'D and E, packed',
  B: factoredFields.B,
  FG: factoredFields.FG,
};
