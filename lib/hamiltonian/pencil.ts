// Skew-Hamiltonian/Hamiltonian pencils λS − H.
import type { Warning } from '../core/errors';
import type { MatrixInput } from '../core/input';
import type { Complex, Matrix } from '../core/matrix';
import { flag } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';

/** The pencil λS − H, of even order. With J = [0 I; −I 0], JS is skew-symmetric and JH symmetric. */
export interface ShhProblem {
  /** Skew-Hamiltonian: [A D; E Aᵀ] with D and E skew-symmetric. It may be singular. */
  S: MatrixInput;
  /** Hamiltonian: [B F; G −Bᵀ] with F and G symmetric. */
  H: MatrixInput;
}

export interface ShhOptions {
  /** Scale rows and columns first, by powers of two that keep the structure. The default is true. */
  balance?: boolean;
}

export interface ShhEigenvalues {
  /** All the eigenvalues, symmetric about both axes to the bit. */
  eigenvalues: Complex[];
  /** The ω ≥ 0 of the finite eigenvalues ±iω, one for each pair, ascending. */
  imaginary: number[];
  warnings: Warning[];
}

export interface ShhStableSubspace {
  /** Orthonormal, with one column for each finite eigenvalue in the open left half-plane. */
  basis: Matrix;
  /** All the eigenvalues of the pencil, as {@link shhEigenvalues} gives them. */
  eigenvalues: Complex[];
  /** How far S·basis and H·basis are from spanning one space, relative to the norms of S and H. */
  residual: number;
  warnings: Warning[];
}

const fields = {
  S: { kind: 'matrix', about: 'skew-Hamiltonian' },
  H: { kind: 'matrix', about: 'Hamiltonian' },
} as const;

const options = { balance: flag('scale rows and columns first', true) };

function readPencil(problem: ShhProblem, read: Reader): [Matrix, Matrix] {
  const S = read.real(problem.S, 'S', { structure: 'skew-Hamiltonian' });
  return [S, read.real(problem.H, 'H', { rows: S.rows, cols: S.rows, structure: 'Hamiltonian' })];
}

/** One ω ≥ 0 for each pair ±iω of a real spectrum. */
function imaginaryFrequencies(eigenvalues: Complex[]): number[] {
  const onAxis = eigenvalues.filter(({ re }) => re === 0).map(({ im }) => im);
  return onAxis.sort((a, b) => a - b).slice(onAxis.length / 2);
}

/**
 * The eigenvalues of the pencil λS − H. They keep the symmetry of the exact spectrum, and a simple
 * imaginary eigenvalue has the real part 0 exactly.
 */
export const shhEigenvalues: Solver<ShhProblem, ShhOptions, ShhEigenvalues> = defineSolver({
  name: 'shhEigenvalues',
  summary: 'the eigenvalues of a skew-Hamiltonian/Hamiltonian pencil λS − H',
  fields,
  options,
  plan: (problem: ShhProblem, { balance }, read) =>
    new NativeCall<ShhEigenvalues>(
      'shhEigenvalues',
      [...readPencil(problem, read), balance],
      (reply) => {
        const eigenvalues = reply.complexNumbers();
        return {
          eigenvalues,
          imaginary: imaginaryFrequencies(eigenvalues),
          warnings: reply.warnings,
        };
      },
    ),
});

/**
 * The right deflating subspace of λS − H that belongs to its finite eigenvalues with Re λ < 0.
 * Imaginary and infinite eigenvalues make it smaller than half the order, with a warning.
 */
export const shhStableSubspace: Solver<ShhProblem, ShhOptions, ShhStableSubspace> = defineSolver({
  name: 'shhStableSubspace',
  summary: 'the stable deflating subspace of a skew-Hamiltonian/Hamiltonian pencil λS − H',
  fields,
  options,
  plan: (problem: ShhProblem, { balance }, read) =>
    new NativeCall<ShhStableSubspace>(
      'shhStableSubspace',
      [...readPencil(problem, read), balance],
      (reply) => ({
        basis: reply.real(),
        eigenvalues: reply.complexNumbers(),
        residual: reply.number(),
        warnings: reply.warnings,
      }),
    ),
});
