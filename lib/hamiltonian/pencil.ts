// Skew-Hamiltonian/Hamiltonian pencils λS − H.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput, MatrixInput } from '../core/input';
import type { AnyMatrix, Complex, ComplexMatrix } from '../core/matrix';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import {
  eigenvalueCall,
  eigenvalueOptions,
  pencilFields,
  readPencil,
  subspaceCall,
  subspaceOptions,
} from './calls';

/**
 * The pencil λS − H, of even order, real or complex. With J = [0 I; −I 0], JS is skew-Hermitian and JH
 * Hermitian. Give S or Z.
 */
export interface ShhProblem<M = AnyMatrixInput> {
  /** Skew-Hamiltonian: [A D; E Aᴴ] with D and E skew-Hermitian. It may be singular. */
  S?: M;
  /** Any square matrix, standing for S = JZᴴJᵀZ, which is never formed. */
  Z?: M;
  /** Hamiltonian: [B F; G −Bᴴ] with F and G Hermitian. */
  H: M;
}

/** The options of the structured eigenvalue solvers. */
export interface ShhOptions {
  /** Scale rows and columns first, by powers of two that keep the structure. The default is true. */
  balance?: boolean;
}

/** The options of the structured subspace solvers. */
export interface ShhSubspaceOptions extends ShhOptions {
  /** How a basis is drawn from its spanning set: by pivoted `'qr'`, the default, or by the `'svd'`. */
  orthogonalization?: 'qr' | 'svd';
  /** Also give the subspace of the eigenvalues with Re λ > 0. The default is false. */
  unstable?: boolean;
}

/** A spectrum that is symmetric about the imaginary axis. */
export interface ShhEigenvalues {
  /** All the eigenvalues, symmetric to the bit: about both axes if the data are real. */
  eigenvalues: Complex[];
  /** The ω of the finite eigenvalues iω, ascending. For real data, one ω ≥ 0 for each pair ±iω. */
  imaginary: number[];
  warnings: Warning[];
}

/** A stable deflating subspace. */
export interface ShhStableSubspace {
  /** Orthonormal, with one column for each finite eigenvalue in the open left half-plane. */
  basis: AnyMatrix;
  /** If Z was given: an orthonormal basis of the range of Z·basis. */
  companion?: AnyMatrix;
  /** With the option `unstable`: as `basis`, for the open right half-plane. */
  unstable?: AnyMatrix;
  /** All the eigenvalues of the pencil, as {@link shhEigenvalues} gives them. */
  eigenvalues: Complex[];
  /** How far S·basis and H·basis are from spanning one space, relative to the norms of S and H. */
  residual: number;
  warnings: Warning[];
}

/** The eigenvalues iω with ω > 0, and their eigenvectors. */
export interface ShhImaginaryEigenvectors {
  /** The ω, ascending. */
  frequencies: number[];
  /** A unit column v with (iωS − H)v = 0 for each ω. */
  vectors: ComplexMatrix;
  /** The largest ‖(iωS − H)v‖ / (ω‖S‖ + ‖H‖). */
  residual: number;
  warnings: Warning[];
}

/**
 * The eigenvalues of the pencil λS − H. They keep the symmetry of the exact spectrum, and a simple
 * imaginary eigenvalue has the real part 0 exactly.
 */
export const shhEigenvalues: Solver<ShhProblem, ShhOptions, ShhEigenvalues> = defineSolver({
  name: 'shhEigenvalues',
  summary: 'the eigenvalues of a skew-Hamiltonian/Hamiltonian pencil λS − H',
  fields: pencilFields,
  options: eigenvalueOptions,
  plan: (problem: ShhProblem, settings, read) =>
    eigenvalueCall('shhEigenvalues', readPencil(problem, read), settings),
});

/**
 * The right deflating subspace of λS − H that belongs to its finite eigenvalues with Re λ < 0.
 * Imaginary and infinite eigenvalues make it smaller than half the order, with a warning.
 */
export const shhStableSubspace: Solver<ShhProblem, ShhSubspaceOptions, ShhStableSubspace> =
  defineSolver({
    name: 'shhStableSubspace',
    summary: 'the stable deflating subspace of a skew-Hamiltonian/Hamiltonian pencil λS − H',
    fields: pencilFields,
    options: subspaceOptions,
    plan: (problem: ShhProblem, settings, read) =>
      subspaceCall('shhStableSubspace', readPencil(problem, read), settings),
  });

/**
 * The eigenvectors of the finite eigenvalues iω, ω > 0, of a real pencil λS − H. They stay accurate as
 * two such eigenvalues approach each other, as they do near a peak of a frequency response.
 */
export const shhImaginaryEigenvectors: Solver<
  ShhProblem<MatrixInput>,
  ShhOptions,
  ShhImaginaryEigenvectors
> = defineSolver({
  name: 'shhImaginaryEigenvectors',
  summary: 'the eigenvectors of the imaginary eigenvalues of a real sH/H pencil λS − H',
  fields: pencilFields,
  options: eigenvalueOptions,
  plan: (problem: ShhProblem<MatrixInput>, { balance }, read) =>
    new NativeCall<ShhImaginaryEigenvectors>(
      'shhImaginaryEigenvectors',
      [...readPencil(problem, read, { kind: 'real' }), balance],
      (reply) => ({
        frequencies: reply.numbers(),
        vectors: reply.complex(),
        residual: reply.number(),
        warnings: reply.warnings,
      }),
    ),
});
