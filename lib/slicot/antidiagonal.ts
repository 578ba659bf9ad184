// The block anti-diagonal pencil that a URV decomposition leaves: its Schur form and eigenvectors.
import type { Warning } from '../core/errors';
import type { AnyMatrix, ComplexMatrix, Matrix } from '../core/matrix';
import { defineSolver } from '../core/solver';
import { NativeCall } from '../core/wire';
import {
  Arrays,
  arrays,
  eigenvalueArrays,
  fieldsOf,
  hessenberg,
  type Routine,
  transformation,
  type TransformationMode,
  upper,
} from './common';
import type { RealArrays } from './forms';
import { quadrant } from './packing';
import { requireQuasiTriangular } from './reordering';

/** The transformed arrays, and those of `Basis` that the modes ask for. */
export type AntidiagonalResult<Name extends string, Basis extends string> = Record<Name, Matrix> &
  Partial<Record<Basis, Matrix>> & { warnings: Warning[] };

/** The two upper triangular diagonal blocks of an array. */
function readDiagonal(given: Arrays, name: string, n: number): AnyMatrix[] {
  const a = given.square(name, 2 * n, (i, j) => i <= j && i < n === j < n);
  return [quadrant(a, 0, 0), quadrant(a, 1, 1)];
}

/** The upper right block, which is triangular, and the lower left one, which is quasi-triangular. */
function readAntidiagonal(given: Arrays, name: string, n: number): AnyMatrix[] {
  const a = given.square(name, 2 * n, (i, j) => (i < n ? j >= n + i : j < n && i - n <= j + 1));
  requireQuasiTriangular(a, name, n, n);
  return [quadrant(a, 0, 1), quadrant(a, 1, 0)];
}

type Dghuyr = RealArrays<'A' | 'B', 'Q1' | 'Q2'>;
type DghuyrResult = AntidiagonalResult<'A' | 'B', 'Q1' | 'Q2'>;
type Modes<Name extends string> = Partial<Record<Name, TransformationMode>>;

/**
 * The generalized Schur form Q2ᵀ(λA − B)Q1 of λ[A₁₁ 0; 0 A₂₂] − [0 B₁₂; B₂₁ 0], where
 * A₁₁⁻¹B₁₂A₂₂⁻¹B₂₁ is in periodic Schur form. The zero blocks and triangles are not read.
 */
export const dghuyr: Routine<Dghuyr, Modes<'compq1' | 'compq2'>, DghuyrResult> = defineSolver({
  name: 'dghuyr',
  summary: 'the Schur form of a block diagonal and anti-diagonal pencil',
  fields: arrays({ A: 'block diagonal', B: 'block anti-diagonal' }, 'Q1', 'Q2'),
  options: { compq1: transformation, compq2: transformation },
  plan(problem: Dghuyr, { compq1, compq2 }, read) {
    const given = new Arrays(problem, read);
    const n = given.even('A', () => false).rows / 2;
    const blocks = [...readAntidiagonal(given, 'B', n), ...readDiagonal(given, 'A', n)];
    const bases = [given.basis('Q1', compq1, 2 * n), given.basis('Q2', compq2, 2 * n)];
    return new NativeCall<DghuyrResult>('antidiagonalSchur', [blocks, ...bases], (reply) => ({
      B: reply.real(),
      A: reply.real(),
      ...fieldsOf(reply, (Q1): object => ({ Q1 })),
      ...fieldsOf(reply, (Q2): object => ({ Q2 })),
      warnings: reply.warnings,
    }));
  },
});

type Dghfyr = RealArrays<'A' | 'B' | 'D', 'Q1' | 'Q2' | 'Q3'>;
type DghfyrResult = AntidiagonalResult<'A' | 'B' | 'D', 'Q1' | 'Q2' | 'Q3'>;

/** As {@link dghuyr} for the pencil λAB − D, whose matrices become Q3ᵀAQ2, Q2ᵀBQ1 and Q3ᵀDQ1. */
export const dghfyr: Routine<
  Dghfyr,
  Modes<'compq1' | 'compq2' | 'compq3'>,
  DghfyrResult
> = defineSolver({
  name: 'dghfyr',
  summary: 'the Schur form of a factored block diagonal and anti-diagonal pencil',
  fields: arrays(
    { A: 'block diagonal', B: 'block diagonal', D: 'block anti-diagonal' },
    'Q1',
    'Q2',
    'Q3',
  ),
  options: { compq1: transformation, compq2: transformation, compq3: transformation },
  plan(problem: Dghfyr, { compq1, compq2, compq3 }, read) {
    const given = new Arrays(problem, read);
    const n = given.even('A', () => false).rows / 2;
    const blocks = [
      ...readAntidiagonal(given, 'D', n),
      ...readDiagonal(given, 'A', n),
      ...readDiagonal(given, 'B', n),
    ];
    const bases = [
      given.basis('Q1', compq1, 2 * n),
      given.basis('Q3', compq3, 2 * n),
      given.basis('Q2', compq2, 2 * n),
    ];
    return new NativeCall<DghfyrResult>('antidiagonalSchur', [blocks, ...bases], (reply) => ({
      D: reply.real(),
      A: reply.real(),
      B: reply.real(),
      ...fieldsOf(reply, (Q1): object => ({ Q1 })),
      ...fieldsOf(reply, (Q3): object => ({ Q3 })),
      ...fieldsOf(reply, (Q2): object => ({ Q2 })),
      warnings: reply.warnings,
    }));
  },
});

/** The positive imaginary eigenvalues i·alphai[j]/beta[j], ascending, and their eigenvectors. */
export interface Mb04bvResult {
  neig: number;
  alphai: number[];
  beta: number[];
  /** N × neig, with unit columns. */
  evec: ComplexMatrix;
  warnings: Warning[];
}

type Mb04bv = RealArrays<'N1' | 'M1' | 'H11' | 'H22' | 'Q1' | 'Q2'>;

/**
 * The eigenvectors of the simple, finite, positive imaginary eigenvalues, from the results of
 * `dghutr`: N1, M1, H11 and H22 are its A, B, C1 and C2.
 */
export const mb04bv: Routine<Mb04bv, object, Mb04bvResult> = defineSolver({
  name: 'mb04bv',
  summary: 'the imaginary eigenvectors of a real sH/H pencil, from its URV decomposition',
  fields: arrays({
    N1: 'upper triangular',
    M1: 'upper triangular',
    H11: 'upper triangular',
    H22: 'upper quasi-triangular',
    Q1: 'the left transformation',
    Q2: 'the right transformation',
  }),
  options: {},
  plan(problem: Mb04bv, _, read) {
    const given = new Arrays(problem, read);
    const N1 = given.square('N1', undefined, upper);
    const n = N1.rows;
    const H22 = given.square('H22', n, hessenberg);
    requireQuasiTriangular(H22, 'H22');
    const factors = [N1, given.square('M1', n, upper), given.square('H11', n, upper), H22];
    const args = [...factors, given.square('Q1', 2 * n), given.square('Q2', 2 * n)];
    return new NativeCall<Mb04bvResult>('urvEigenvectors', args, (reply) => {
      const { alphai, beta, warnings } = eigenvalueArrays(reply);
      return { neig: alphai.length, alphai, beta, evec: reply.complex(), warnings };
    });
  },
});
