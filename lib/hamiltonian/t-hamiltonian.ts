// Complex T-Hamiltonian matrices, and the decompositions by unitary T-symplectic matrices.
import { invalid, type Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix, Complex, ComplexMatrix } from '../core/matrix';
import { choice, flag } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';

/** A matrix whose eigenvalues come in pairs ±λ. */
export interface THamiltonianProblem {
  /** [A G; F −Aᵀ] with F = Fᵀ and G = Gᵀ: plain transposes, also if it is complex. */
  H: AnyMatrixInput;
}

/** The spectrum of a T-Hamiltonian matrix of order 2n. */
export interface THamiltonianEigenvalues {
  /** The n in the right half-plane or on the upper imaginary axis, then their exact negatives. */
  eigenvalues: Complex[];
  warnings: Warning[];
}

/** The options of {@link tHamiltonianSchur}. */
export interface THamiltonianSchurOptions {
  /** How the invariant subspace is found: by `'reordering'`, the default, or the `'sign'` function. */
  method?: 'reordering' | 'sign';
  /** Also compute the eigenvectors. The default is false. */
  vectors?: boolean;
}

/** H = QTQᴴ. The eigenvalues are the diagonal of T. */
export interface THamiltonianSchur extends THamiltonianEigenvalues {
  /** Unitary and T-symplectic: [Q₁ Q₂; −Q̄₂ Q̄₁]. */
  Q: ComplexMatrix;
  /** [R C; 0 −Rᵀ] with R upper triangular and C = Cᵀ. */
  T: ComplexMatrix;
  /** With the option `vectors`: a unit eigenvector for each eigenvalue. */
  vectors?: ComplexMatrix;
  /** ‖HQ − QT‖ / ‖H‖. */
  residual: number;
  /** 1, unless a part of the method's subspace was inaccurate and was found again from Schur vectors. */
  passes: number;
}

/** A matrix to decompose. */
export interface TSymplecticProblem {
  /** Real or complex, with an even number of rows. */
  A: AnyMatrixInput;
}

/** The options of {@link tSymplecticUrv}. */
export interface TSymplecticUrvOptions {
  /** Make R₂ lower triangular by the periodic QR algorithm; if it is real, quasi-triangular. */
  reduced?: boolean;
}

/** A = URVᴴ with U and V unitary T-symplectic; if real, they are orthogonal symplectic. */
export interface TSymplecticUrv {
  U: AnyMatrix;
  /** [R₁ R₃; 0 R₂] with R₁ upper triangular and R₂ lower Hessenberg. */
  R: AnyMatrix;
  V: AnyMatrix;
  warnings: Warning[];
}

/** A = QR with Q unitary T-symplectic; if real, it is orthogonal symplectic. */
export interface TSymplecticQr {
  Q: AnyMatrix;
  /** [R₁; R₂] with R₁ upper and R₂ strictly upper triangular. R₂ = 0 if AᵀJA = 0. */
  R: AnyMatrix;
  warnings: Warning[];
}

const fields = { H: { kind: 'matrix', about: 'T-Hamiltonian' } } as const;
const generalFields = { A: { kind: 'matrix', about: 'with an even number of rows' } } as const;

const readH = ({ H }: THamiltonianProblem, read: Reader): AnyMatrix =>
  read.matrix(H, 'H', { structure: 'T-Hamiltonian' });

function readEven({ A }: TSymplecticProblem, read: Reader, square: boolean): AnyMatrix {
  const a = read.matrix(A, 'A', { square });
  if (a.rows % 2 !== 0) throw invalid(`A has ${a.rows} rows; give an even number of them`);
  return a;
}

/** The eigenvalues of a T-Hamiltonian matrix, in exact pairs ±λ. */
export const tHamiltonianEigenvalues: Solver<THamiltonianProblem, object, THamiltonianEigenvalues> =
  defineSolver({
    name: 'tHamiltonianEigenvalues',
    summary: 'the eigenvalues of a complex T-Hamiltonian matrix',
    fields,
    options: {},
    plan: (problem: THamiltonianProblem, _, read) =>
      new NativeCall<THamiltonianEigenvalues>(
        'tHamiltonianEigenvalues',
        [readH(problem, read)],
        (reply) => ({ eigenvalues: reply.complexNumbers(), warnings: reply.warnings }),
      ),
  });

/** The Schur form of a T-Hamiltonian matrix that keeps its structure. It always exists. */
export const tHamiltonianSchur: Solver<
  THamiltonianProblem,
  THamiltonianSchurOptions,
  THamiltonianSchur
> = defineSolver({
  name: 'tHamiltonianSchur',
  summary: 'the structured Schur form of a complex T-Hamiltonian matrix',
  fields,
  options: {
    method: choice('how the invariant subspace is found', ['reordering', 'sign']),
    vectors: flag('also compute the eigenvectors', false),
  },
  plan: (problem: THamiltonianProblem, { method, vectors }, read) =>
    new NativeCall<THamiltonianSchur>(
      'tHamiltonianSchur',
      [readH(problem, read), method === 'sign', vectors],
      (reply) => {
        const [Q, T] = [reply.complex(), reply.complex()];
        return {
          Q,
          T,
          eigenvalues: Array.from({ length: T.rows }, (_, j) => T.get(j, j)),
          residual: reply.number(),
          passes: reply.number(),
          ...(vectors && { vectors: reply.complex() }),
          warnings: reply.warnings,
        };
      },
    ),
});

/**
 * The T-symplectic URV decomposition of a square matrix of even order; for real data, the symplectic
 * one. If A is T-Hamiltonian, its eigenvalues are the square roots of those of −R₁R₂ᵀ.
 */
export const tSymplecticUrv: Solver<TSymplecticProblem, TSymplecticUrvOptions, TSymplecticUrv> =
  defineSolver({
    name: 'tSymplecticUrv',
    summary: 'the T-symplectic URV decomposition of a matrix',
    fields: generalFields,
    options: { reduced: flag('take the diagonal blocks of R to Schur form', false) },
    plan: (problem: TSymplecticProblem, { reduced }, read) =>
      new NativeCall<TSymplecticUrv>(
        'tSymplecticUrv',
        [readEven(problem, read, true), reduced],
        (reply) => ({
          U: reply.matrix(),
          R: reply.matrix(),
          V: reply.matrix(),
          warnings: reply.warnings,
        }),
      ),
  });

/** The T-symplectic QR decomposition; for real data, the symplectic one. */
export const tSymplecticQr: Solver<TSymplecticProblem, object, TSymplecticQr> = defineSolver({
  name: 'tSymplecticQr',
  summary: 'the T-symplectic QR decomposition of a matrix',
  fields: generalFields,
  options: {},
  plan: (problem: TSymplecticProblem, _, read) =>
    new NativeCall<TSymplecticQr>('tSymplecticQr', [readEven(problem, read, false)], (reply) => ({
      Q: reply.matrix(),
      R: reply.matrix(),
      warnings: reply.warnings,
    })),
});
