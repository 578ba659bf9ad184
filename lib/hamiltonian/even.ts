// Even pencils of any order, and the gyroscopic systems that lead to them.
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import {
  eigenvalueCall,
  eigenvalueOptions,
  imaginaryFrequencies,
  subspaceCall,
  subspaceOptions,
} from './calls';
import type { ShhEigenvalues, ShhOptions, ShhStableSubspace, ShhSubspaceOptions } from './pencil';

/** The pencil λN − M, of even or odd order. */
export interface EvenPencilProblem {
  /** Skew-Hermitian. It may be singular. */
  N: AnyMatrixInput;
  /** Hermitian. */
  M: AnyMatrixInput;
}

/** The system Mẍ + Gẋ + Kx = 0. */
export interface GyroscopicProblem {
  /** Hermitian. It may be indefinite or singular. */
  M: AnyMatrixInput;
  /** Skew-Hermitian. */
  G: AnyMatrixInput;
  /** Hermitian. */
  K: AnyMatrixInput;
}

/** The 2n eigenvalues of λ²M + λG + K, and what they say of the system. */
export interface GyroscopicEigenvalues extends ShhEigenvalues {
  /**
   * `'stable'`: every solution is bounded, because M and K are positive definite or the finite
   * eigenvalues are imaginary and distinct. `'unstable'`: one grows exponentially. `'marginal'`: two
   * eigenvalues meet on the axis to working precision, so that rounding decides.
   */
  stability: 'stable' | 'marginal' | 'unstable';
  /** The largest real part of a finite eigenvalue. */
  growthRate: number;
}

const fields = {
  N: { kind: 'matrix', about: 'skew-Hermitian' },
  M: { kind: 'matrix', about: 'Hermitian' },
} as const;

function readEven(problem: EvenPencilProblem, read: Reader): AnyMatrix[] {
  const N = read.matrix(problem.N, 'N', { structure: 'skew-Hermitian' });
  return [N, read.matrix(problem.M, 'M', { rows: N.rows, cols: N.rows, structure: 'Hermitian' })];
}

/** The eigenvalues of an even pencil, with the symmetry that `shhEigenvalues` keeps. */
export const evenPencilEigenvalues: Solver<EvenPencilProblem, ShhOptions, ShhEigenvalues> =
  defineSolver({
    name: 'evenPencilEigenvalues',
    summary: 'the eigenvalues of an even pencil λN − M',
    fields,
    options: eigenvalueOptions,
    plan: (problem: EvenPencilProblem, settings, read) =>
      eigenvalueCall('evenPencilEigenvalues', readEven(problem, read), settings),
  });

/** The right deflating subspace of an even pencil that belongs to its finite eigenvalues with Re λ < 0. */
export const evenPencilStableSubspace: Solver<
  EvenPencilProblem,
  ShhSubspaceOptions,
  ShhStableSubspace
> = defineSolver({
  name: 'evenPencilStableSubspace',
  summary: 'the stable deflating subspace of an even pencil λN − M',
  fields,
  options: subspaceOptions,
  plan: (problem: EvenPencilProblem, settings, read) =>
    subspaceCall('evenPencilStableSubspace', readEven(problem, read), settings),
});

/** In the order of `Stability` in native/hamiltonian/gyroscopic.h. */
const verdicts = ['stable', 'marginal', 'unstable'] as const;

/**
 * The eigenvalues of a dense gyroscopic system, and whether it is stable. If M and K are positive
 * definite, every real part is 0 exactly.
 */
export const gyroscopicEigenvalues: Solver<GyroscopicProblem, ShhOptions, GyroscopicEigenvalues> =
  defineSolver({
    name: 'gyroscopicEigenvalues',
    summary: 'the eigenvalues and the stability of a gyroscopic system λ²M + λG + K',
    fields: {
      M: { kind: 'matrix', about: 'the mass, Hermitian' },
      G: { kind: 'matrix', about: 'the gyroscopic term, skew-Hermitian' },
      K: { kind: 'matrix', about: 'the stiffness, Hermitian' },
    },
    options: eigenvalueOptions,
    plan(problem: GyroscopicProblem, { balance }, read) {
      const M = read.matrix(problem.M, 'M', { structure: 'Hermitian' });
      const shape = { rows: M.rows, cols: M.rows };
      const G = read.matrix(problem.G, 'G', { ...shape, structure: 'skew-Hermitian' });
      const K = read.matrix(problem.K, 'K', { ...shape, structure: 'Hermitian' });
      return new NativeCall<GyroscopicEigenvalues>(
        'gyroscopicEigenvalues',
        [M, G, K, balance],
        (reply) => {
          const eigenvalues = reply.complexNumbers();
          return {
            eigenvalues,
            imaginary: imaginaryFrequencies(eigenvalues, [M, G, K]),
            stability: verdicts[reply.number()],
            growthRate: reply.number(),
            warnings: reply.warnings,
          };
        },
      );
    },
  });
