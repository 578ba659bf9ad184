// Skew-Hamiltonian matrices and pencils, and the symplectic pencils that lead to them.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput, MatrixInput } from '../core/input';
import type { AnyMatrix, Complex, Matrix } from '../core/matrix';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall, type Reply } from '../core/wire';
import { eigenvalueOptions, pencilFields, readPencil } from './calls';
import type { SkewHamiltonianProblem } from './construction';
import type { ShhOptions } from './pencil';

/** A spectrum that is symmetric about the real axis. */
export interface SkewHamiltonianEigenvalues {
  /** All the eigenvalues. If the data are real, the second half repeats the first. */
  eigenvalues: Complex[];
  warnings: Warning[];
}

/** S = QTQᴴ. The eigenvalues are in the order of the diagonal of T. */
export interface SkewHamiltonianSchur extends SkewHamiltonianEigenvalues {
  /** Unitary symplectic: [Q₁ Q₂; −Q₂ Q₁]. */
  Q: AnyMatrix;
  /** [R D; 0 Rᴴ] with R upper triangular, or quasi-triangular if real, and D skew-Hermitian. */
  T: AnyMatrix;
  /** ‖SQ − QT‖ / ‖S‖. */
  residual: number;
}

/** The pencil λS − T of two skew-Hamiltonian matrices. Give S, or Z with S = JZᴴJᵀZ. */
export interface SkewPencilProblem<M = AnyMatrixInput> {
  S?: M;
  Z?: M;
  T: M;
}

/** The Schur form JQᵀJᵀ(λS − T)Q of a real skew-Hamiltonian/skew-Hamiltonian pencil. */
export interface SkewPencilSchur extends SkewHamiltonianEigenvalues {
  /** Orthogonal. */
  Q: Matrix;
  /** [B F; 0 Bᵀ] with B upper quasi-triangular. */
  T: Matrix;
  /** If S was given: [A D; 0 Aᵀ] with A upper triangular. */
  S?: Matrix;
  /** If Z was given: UᵀZQ = [Z₁₁ Z₁₂; 0 Z₂₂] with Z₁₁ upper and Z₂₂ lower triangular. */
  Z?: Matrix;
  /** If Z was given: orthogonal symplectic. */
  U?: Matrix;
}

/** The pencil λ[I G; 0 Aᵀ] − [A 0; −Q I] of the discrete-time Riccati equation. */
export interface SymplecticProblem {
  /** Square. It may be singular. */
  A: MatrixInput;
  /** Symmetric. */
  G: MatrixInput;
  /** Symmetric. */
  Q: MatrixInput;
}

/** The spectrum of a symplectic pencil of order 2n. */
export interface SymplecticEigenvalues {
  /** The n with |λ| ≤ 1, then their reciprocals in the same order; that of 0 is infinite. */
  eigenvalues: Complex[];
  warnings: Warning[];
}

const spectrum = (reply: Reply): SkewHamiltonianEigenvalues => ({
  eigenvalues: reply.complexNumbers(),
  warnings: reply.warnings,
});

const matrixFields = { S: { kind: 'matrix', about: 'skew-Hamiltonian' } } as const;
const fields = { S: pencilFields.S, Z: pencilFields.Z, T: matrixFields.S };

/** The eigenvalues of a skew-Hamiltonian matrix. */
export const skewHamiltonianEigenvalues: Solver<
  SkewHamiltonianProblem,
  ShhOptions,
  SkewHamiltonianEigenvalues
> = defineSolver({
  name: 'skewHamiltonianEigenvalues',
  summary: 'the eigenvalues of a skew-Hamiltonian matrix',
  fields: matrixFields,
  options: eigenvalueOptions,
  plan: ({ S }: SkewHamiltonianProblem, { balance }, read) =>
    new NativeCall(
      'skewPencilEigenvalues',
      [undefined, undefined, read.matrix(S, 'S', { structure: 'skew-Hamiltonian' }), balance],
      spectrum,
    ),
});

/**
 * The Schur form of a skew-Hamiltonian matrix that keeps its structure. A real matrix always has one.
 * A complex one with real eigenvalues has none in general, and fails with `NO_SOLUTION`.
 */
export const skewHamiltonianSchur: Solver<SkewHamiltonianProblem, object, SkewHamiltonianSchur> =
  defineSolver({
    name: 'skewHamiltonianSchur',
    summary: 'the structured Schur form of a skew-Hamiltonian matrix',
    fields: matrixFields,
    options: {},
    plan: ({ S }: SkewHamiltonianProblem, _, read) =>
      new NativeCall<SkewHamiltonianSchur>(
        'skewHamiltonianSchur',
        [read.matrix(S, 'S', { structure: 'skew-Hamiltonian' })],
        (reply) => ({
          Q: reply.matrix(),
          T: reply.matrix(),
          residual: reply.number(),
          ...spectrum(reply),
        }),
      ),
  });

/** The eigenvalues of a skew-Hamiltonian/skew-Hamiltonian pencil λS − T. */
export const skewHamiltonianPencilEigenvalues: Solver<
  SkewPencilProblem,
  ShhOptions,
  SkewHamiltonianEigenvalues
> = defineSolver({
  name: 'skewHamiltonianPencilEigenvalues',
  summary: 'the eigenvalues of a skew-Hamiltonian/skew-Hamiltonian pencil λS − T',
  fields,
  options: eigenvalueOptions,
  plan: (problem: SkewPencilProblem, { balance }, read) =>
    new NativeCall(
      'skewPencilEigenvalues',
      [...readPencil(problem, read, { second: 'T' }), balance],
      spectrum,
    ),
});

/** The Schur form of a real skew-Hamiltonian/skew-Hamiltonian pencil λS − T that keeps its structure. */
export const skewHamiltonianPencilSchur: Solver<
  SkewPencilProblem<MatrixInput>,
  object,
  SkewPencilSchur
> = defineSolver({
  name: 'skewHamiltonianPencilSchur',
  summary: 'the structured Schur form of a real skew-Hamiltonian/skew-Hamiltonian pencil λS − T',
  fields,
  options: {},
  plan: (problem: SkewPencilProblem<MatrixInput>, _, read) =>
    new NativeCall<SkewPencilSchur>(
      'skewPencilSchur',
      readPencil(problem, read, { kind: 'real', second: 'T' }),
      (reply) => ({
        Q: reply.real(),
        T: reply.real(),
        [problem.Z === undefined ? 'S' : 'Z']: reply.real(),
        ...reply.optional(() => ({ U: reply.real() })),
        ...spectrum(reply),
      }),
    ),
});

/**
 * The eigenvalues of a real symplectic pencil, in reciprocal pairs. The stable ones are the poles of
 * the optimal discrete-time closed loop.
 */
export const symplecticEigenvalues: Solver<SymplecticProblem, ShhOptions, SymplecticEigenvalues> =
  defineSolver({
    name: 'symplecticEigenvalues',
    summary: 'the eigenvalues of a symplectic pencil λ[I G; 0 Aᵀ] − [A 0; −Q I]',
    fields: {
      A: { kind: 'matrix', about: 'square' },
      G: { kind: 'matrix', about: 'symmetric' },
      Q: { kind: 'matrix', about: 'symmetric' },
    },
    options: eigenvalueOptions,
    plan(problem: SymplecticProblem, { balance }, read) {
      const A = read.real(problem.A, 'A', { square: true });
      const symmetric = { rows: A.rows, cols: A.rows, structure: 'symmetric' } as const;
      const data = [A, read.real(problem.G, 'G', symmetric), read.real(problem.Q, 'Q', symmetric)];
      return new NativeCall('symplecticEigenvalues', [...data, balance], spectrum);
    },
  });
