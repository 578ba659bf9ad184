// Periodic Lyapunov and Sylvester equations.
import { invalid, type Warning } from '../core/errors';
import type { AnyMatrix } from '../core/matrix';
import { choice } from '../core/options';
import type { Expected, Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall, type Reply } from '../core/wire';
import {
  after,
  type MatrixSequenceInput,
  optionalField,
  pack,
  type PeriodicDynamics,
  readSequence,
  readSystem,
  requireChain,
  type Sequence,
  sequenceField,
  sizeOf,
  systemFields,
} from './sequences';

/** A periodic Lyapunov equation. The system need not be stable. */
export interface PeriodicLyapunovProblem extends PeriodicDynamics {
  /** `Q[k]` is Hermitian: of order n_{k+1} in the forward equation, and n_k in the reverse one. */
  Q: MatrixSequenceInput;
}

/** The options of {@link periodicLyapunov}. */
export interface PeriodicLyapunovOptions {
  /** `'forward'`, the default, gives covariances; `'reverse'` gives costs. */
  direction?: 'forward' | 'reverse';
}

/** A stable system with either B or C. */
export interface PeriodicLyapunovCholeskyProblem extends PeriodicDynamics {
  /** For the forward equation with Q_k = B_kB_kᴴ. */
  B?: MatrixSequenceInput;
  /** For the reverse equation with Q_k = C_kᴴC_k. */
  C?: MatrixSequenceInput;
}

/** A periodic Sylvester equation, whose unknown X_k is n_k×p_k. */
export interface PeriodicSylvesterProblem {
  /** `A[k]` is n_{k+1}×n_k. */
  A: MatrixSequenceInput;
  /** `B[k]` is p_{k+1}×p_k, and in the discrete equation p_k×p_{k+1}. */
  B: MatrixSequenceInput;
  /** `C[k]` has the rows of `A[k]` and the columns of `B[k]`. */
  C: MatrixSequenceInput;
}

/** The solution of a periodic Lyapunov or Sylvester equation. */
export interface PeriodicLinearSolution {
  /** `X[k]` belongs to the time k. */
  X: AnyMatrix[];
  /** The norm of the left sides over the sum of the norms of their terms, after balancing. */
  residual: number;
  warnings: Warning[];
}

/** The result of {@link periodicLyapunovCholesky}. */
export interface PeriodicLyapunovCholeskyFactors {
  /** Upper triangular with a real diagonal ≥ 0, and X_k = R_kᴴR_k. */
  R: AnyMatrix[];
  /** That of X, as in {@link periodicLyapunov}. */
  residual: number;
  warnings: Warning[];
}

const linearSolution = (reply: Reply): PeriodicLinearSolution => ({
  X: reply.matrices(),
  residual: reply.number(),
  warnings: reply.warnings,
});

/**
 * The periodic Lyapunov equation, in either direction of time:
 *
 *     forward   A_kX_kA_kᴴ − E_kX_{k+1}E_kᴴ + Q_k = 0,
 *     reverse   A_kᴴX_{k+1}A_k − E_{k−1}ᴴX_kE_{k−1} + Q_k = 0.
 *
 * The system need not be stable. Throws `NO_SOLUTION` if two multipliers have λ·conj(μ) = 1.
 */
export const periodicLyapunov: Solver<
  PeriodicLyapunovProblem,
  PeriodicLyapunovOptions,
  PeriodicLinearSolution
> = defineSolver({
  name: 'periodicLyapunov',
  summary: 'the periodic Lyapunov equation',
  fields: {
    A: systemFields.A,
    Q: sequenceField('the Hermitian term of each step'),
    E: systemFields.E,
  },
  options: { direction: choice('which way the equation runs in time', ['forward', 'reverse']) },
  plan(problem: PeriodicLyapunovProblem, { direction }, read) {
    const system = readSystem(problem, read);
    const reverse = direction === 'reverse';
    const expected = (k: number): Expected => {
      const n = reverse ? system.A[k].cols : system.A[k].rows;
      return { rows: n, cols: n, structure: 'Hermitian' };
    };
    const Q = readSequence(problem.Q, 'Q', system.A, expected, read);
    return new NativeCall('periodicLyapunov', [...pack(system, read, Q), reverse], linearSolution);
  },
});

/**
 * The Cholesky factors of the solution of a periodic Lyapunov equation, found without forming it or
 * Q. Throws `NO_SOLUTION`, with the multiplier at fault, unless the system is stable.
 */
export const periodicLyapunovCholesky: Solver<
  PeriodicLyapunovCholeskyProblem,
  object,
  PeriodicLyapunovCholeskyFactors
> = defineSolver({
  name: 'periodicLyapunovCholesky',
  summary: 'the Cholesky factors of the solution of a periodic Lyapunov equation',
  fields: { ...systemFields, B: optionalField(systemFields.B), C: optionalField(systemFields.C) },
  options: {},
  plan(problem: PeriodicLyapunovCholeskyProblem, _, read) {
    if ((problem.B === undefined) === (problem.C === undefined)) {
      throw invalid(
        `the problem has ${problem.B === undefined ? 'neither B nor C' : 'both B and C'}; give B for the forward equation or C for the reverse one`,
      );
    }
    return new NativeCall<PeriodicLyapunovCholeskyFactors>(
      'periodicLyapunovCholesky',
      pack(readSystem(problem, read), read),
      (reply) => ({
        R: reply.matrices(),
        residual: reply.number(),
        warnings: reply.warnings,
      }),
    );
  },
});

const varies = (factors: Sequence): boolean => factors.some(({ rows, cols }) => rows !== cols);

/** In the discrete equation, B acts from the right. */
function requireChainFromRight(B: Sequence): void {
  B.forEach((b, k) => {
    const next = after(k, B);
    if (b.cols === B[next].rows) return;
    throw invalid(
      `the dimensions do not chain at step ${k}: B[${k}] is ${sizeOf(b)} and gives X ${b.cols} columns, but B[${next}] is ${sizeOf(B[next])} and takes ${B[next].rows}`,
    );
  });
}

function sylvesterCall(
  problem: PeriodicSylvesterProblem,
  discrete: boolean,
  read: Reader,
): NativeCall<PeriodicLinearSolution> {
  const { A } = readSystem({ A: problem.A }, read);
  const B = readSequence(problem.B, 'B', A, () => ({}), read) as Sequence;
  if (discrete) requireChainFromRight(B);
  else requireChain(B, 'B');
  if (!discrete && varies(A) && varies(B)) {
    throw invalid(
      'the dimensions of both A and B vary; X is unique only if those of one are constant',
    );
  }
  const C = readSequence(problem.C, 'C', A, (k) => ({ rows: A[k].rows, cols: B[k].cols }), read);
  return new NativeCall(
    'periodicSylvester',
    [...pack({ A }, read, B, C), discrete],
    linearSolution,
  );
}

const sylvesterFields = {
  A: sequenceField('the left factor of each step'),
  B: sequenceField('the right factor of each step'),
  C: sequenceField('the constant term of each step'),
};

/**
 * The periodic Sylvester equation A_kX_k + X_{k+1}B_k + C_k = 0, which decouples a block triangular
 * periodic system. Throws `NO_SOLUTION` if the matrices A_k and the matrices −B_k share a multiplier.
 */
export const periodicSylvester: Solver<PeriodicSylvesterProblem, object, PeriodicLinearSolution> =
  defineSolver({
    name: 'periodicSylvester',
    summary: 'the periodic Sylvester equation AX + X₊B + C = 0',
    fields: sylvesterFields,
    options: {},
    plan: (problem: PeriodicSylvesterProblem, _, read) => sylvesterCall(problem, false, read),
  });

/**
 * The periodic Sylvester equation A_kX_kB_k − X_{k+1} + C_k = 0. Throws `NO_SOLUTION` if an
 * eigenvalue of A_{K−1}⋯A_0 is the reciprocal of one of B_0⋯B_{K−1}.
 */
export const periodicDiscreteSylvester: Solver<
  PeriodicSylvesterProblem,
  object,
  PeriodicLinearSolution
> = defineSolver({
  name: 'periodicDiscreteSylvester',
  summary: 'the periodic Sylvester equation AXB − X₊ + C = 0',
  fields: sylvesterFields,
  options: {},
  plan: (problem: PeriodicSylvesterProblem, _, read) => sylvesterCall(problem, true, read),
});
