// The eigenvalues of large sparse problems that are nearest to a target.
import { invalid, type Warning } from '../core/errors';
import type { Shape } from '../core/input';
import type { Complex, ComplexMatrix } from '../core/matrix';
import { choice, isRecord, type Option, type Settings } from '../core/options';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall, type Reply } from '../core/wire';
import { type ArnoldiOptions, arnoldiOptions, checkedCount } from './arnoldi';
import {
  readSparseParts,
  sparseArguments,
  type SparseMatrixInput,
  type SparseParts,
  sparseZeros,
} from './input';

/** The quadratic eigenproblem (λ²M + λG + K)x = 0. Give both triangles of each matrix. If one is complex, read Hermitian for symmetric. */
export interface SparseGyroscopicProblem {
  /** Symmetric and nonsingular. */
  M: SparseMatrixInput;
  /** Skew-symmetric. */
  G: SparseMatrixInput;
  /** Symmetric. It may be singular or indefinite. */
  K: SparseMatrixInput;
}

/** The system Eẋ = Ax + Bu with the running cost xᵀ(CᵀC + Q)x + 2xᵀSu + uᵀRu. Give C, Q or both. If a matrix is complex, read ᴴ for ᵀ. */
export interface SparseLqProblem {
  A: SparseMatrixInput;
  B: SparseMatrixInput;
  /** The outputs whose squares are penalized. */
  C?: SparseMatrixInput;
  /** Symmetric. */
  Q?: SparseMatrixInput;
  /** Symmetric. The default is the identity. */
  R?: SparseMatrixInput;
  /** The default is zero. */
  S?: SparseMatrixInput;
  /** It may be singular. The default is the identity. */
  E?: SparseMatrixInput;
}

/** The options of {@link sparseGyroscopicEigenvalues} and {@link sparseLqEigenvalues}. */
export interface SparseEigenvalueOptions extends ArnoldiOptions {
  /** The eigenvalues nearest to ±target and its conjugates are found. The default is 0. */
  target?: number | Complex;
  /**
   * What the Arnoldi process is applied to, for the Hamiltonian matrix W and the shift σ.
   * `'auto'`, the default, is (W² − σ²)⁻¹ for a real or imaginary σ, and `'fourShifts'` otherwise:
   * (W² − σ²)⁻¹(W² − σ̄²)⁻¹. `'cayley'` is S + S⁻¹ for the symplectic Cayley transform S, and needs
   * a target off the imaginary axis.
   */
  transform?: 'auto' | 'fourShifts' | 'cayley';
}

/** The result of {@link sparseGyroscopicEigenvalues} and {@link sparseLqEigenvalues}. */
export interface SparseEigenvalues {
  /** Nearest first. Each pair λ, −λ or quadruple λ, −λ, λ̄, −λ̄ is together, and symmetric to the bit. A complex problem has only the pairs λ, −λ̄. */
  eigenvalues: Complex[];
  /** With the option `vectors`: one unit column for each eigenvalue. */
  vectors?: ComplexMatrix;
  /** The largest backward error of an eigenvalue with its eigenvector. */
  residual: number;
  /** How far the converged basis Q is from W²Q = QB: ‖(W² − σ²)⁻¹(W²Q − QB)‖ / ‖Q‖. */
  invariance: number;
  /** The shift σ. It is the target, unless that had to be moved. */
  shift: Complex;
  /** How often the operator was applied. */
  steps: number;
  restarts: number;
  /** How many sparse LU factorizations of the shifted problem it took. */
  factorizations: number;
  warnings: Warning[];
}

const target: Option<number | Complex> = {
  about: 'the point near which, and near whose mirror images, eigenvalues are wanted',
  kind: 'other',
  expects: 'a finite number, or { re, im } of two',
  accepts: (value) =>
    Number.isFinite(value) ||
    (isRecord(value) && Number.isFinite(value.re) && Number.isFinite(value.im)),
  fallback: 0,
};

/** In the order of `TransformChoice` in native/sparse/shira.h. */
const transforms = ['auto', 'fourShifts', 'cayley'] as const;

const options = {
  target,
  ...arnoldiOptions,
  transform: choice('the rational function that is iterated with', transforms),
};

/** The last of the sizes is half the number of eigenvalues. A matrix left out is the identity. */
function callArguments(
  sizes: number[],
  settings: Settings<typeof options>,
  matrices: (SparseParts | undefined)[],
): Argument[] {
  const { target: z, vectors, transform, tolerance, basisSize = 0, maxRestarts } = settings;
  const complex = matrices.some((a) => a?.im);
  const point = typeof z === 'number' ? [z, 0] : [z.re, z.im];
  const count = checkedCount(settings.count, 2 * sizes[sizes.length - 1]);
  const goal = [count, vectors, transforms.indexOf(transform), tolerance, basisSize, maxRestarts];
  return [complex, ...sizes, ...point, ...goal, ...sparseArguments(matrices, complex)];
}

function readResult(reply: Reply): SparseEigenvalues {
  const eigenvalues = reply.complexNumbers();
  const vectors = reply.optional(() => reply.complex());
  return {
    eigenvalues,
    ...(vectors && { vectors }),
    residual: reply.number(),
    invariance: reply.number(),
    shift: reply.complexNumbers()[0],
    steps: reply.number(),
    restarts: reply.number(),
    factorizations: reply.number(),
    warnings: reply.warnings,
  };
}

/**
 * The `count` eigenvalues of a large sparse λ²M + λG + K that are nearest to ±target and its
 * conjugates, or a few more so that no pair or quadruple is split.
 */
export const sparseGyroscopicEigenvalues: Solver<
  SparseGyroscopicProblem,
  SparseEigenvalueOptions,
  SparseEigenvalues
> = defineSolver({
  name: 'sparseGyroscopicEigenvalues',
  summary: 'the eigenvalues of a large sparse λ²M + λG + K that are nearest to a target',
  fields: {
    M: { kind: 'sparse', about: 'mass: symmetric and nonsingular' },
    G: { kind: 'sparse', about: 'gyroscopic: skew-symmetric' },
    K: { kind: 'sparse', about: 'stiffness: symmetric' },
  },
  options,
  plan(problem: SparseGyroscopicProblem, settings, read) {
    const M = readSparseParts(problem.M, 'M', { square: true }, read);
    const n = M.re.rows;
    const G = readSparseParts(problem.G, 'G', { rows: n, cols: n }, read);
    const K = readSparseParts(problem.K, 'K', { rows: n, cols: n }, read);
    const args = callArguments([n], settings, [M, G, K]);
    return new NativeCall('sparseGyroscopicEigenvalues', args, readResult);
  },
});

/**
 * The `count` eigenvalues nearest to ±target and its conjugates of the pencil of a large sparse
 * linear-quadratic problem: λ diag(E, Eᵀ) − [A −BBᵀ; −CᵀC −Aᵀ], if only A, B, C and E are given.
 * Those with Re λ < 0 are poles of the optimal closed loop. An eigenvector is the state above the
 * costate.
 */
export const sparseLqEigenvalues: Solver<
  SparseLqProblem,
  SparseEigenvalueOptions,
  SparseEigenvalues
> = defineSolver({
  name: 'sparseLqEigenvalues',
  summary: 'the eigenvalues of a large sparse linear-quadratic pencil that are nearest to a target',
  fields: {
    A: { kind: 'sparse', about: 'the state matrix' },
    B: { kind: 'sparse', about: 'the input matrix' },
    C: { kind: 'sparse', about: 'the outputs whose squares are penalized', optional: true },
    Q: { kind: 'sparse', about: 'a symmetric state weight, added to CᵀC', optional: true },
    R: { kind: 'sparse', about: 'the symmetric input weight; I by default', optional: true },
    S: { kind: 'sparse', about: 'the cross weight', optional: true },
    E: { kind: 'sparse', about: 'the descriptor matrix; I by default', optional: true },
  },
  options,
  plan(problem: SparseLqProblem, settings, read) {
    if (problem.C === undefined && problem.Q === undefined) {
      throw invalid(
        'C and Q are both missing; give the state weight as CᵀC, as Q, or as their sum',
      );
    }
    const optional = (name: keyof SparseLqProblem, shape: Shape) =>
      problem[name] === undefined ? undefined : readSparseParts(problem[name], name, shape, read);
    const A = readSparseParts(problem.A, 'A', { square: true }, read);
    const n = A.re.rows;
    const B = readSparseParts(problem.B, 'B', { rows: n }, read);
    const C = optional('C', { cols: n }) ?? { re: sparseZeros(0, n) };
    const m = B.re.cols;
    const args = callArguments([m, C.re.rows, n], settings, [
      optional('E', { rows: n, cols: n }),
      A,
      B,
      C,
      optional('Q', { rows: n, cols: n }) ?? { re: sparseZeros(n, n) },
      optional('R', { rows: m, cols: m }),
      optional('S', { rows: n, cols: m }) ?? { re: sparseZeros(n, m) },
    ]);
    return new NativeCall('sparseLqEigenvalues', args, readResult);
  },
});
