// The periodic Riccati equations of optimal control and of the Kalman filter.
import type { Warning } from '../core/errors';
import type { AnyMatrix, Complex } from '../core/matrix';
import { choice, flag, type Settings } from '../core/options';
import type { Expected, Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall, type Reply } from '../core/wire';
import {
  type MatrixSequenceInput,
  optionalField,
  pack,
  type PeriodicInputSystem,
  type PeriodicOutputSystem,
  readSequence,
  readSystem,
  sequenceField,
  systemFields,
} from './sequences';

/** A system with nonsingular E_k, and the cost Σ xᴴQx + 2 Re xᴴSu + uᴴRu. */
export interface PeriodicDareProblem extends PeriodicInputSystem {
  /** `Q[k]` is Hermitian, of order n_k. */
  Q: MatrixSequenceInput;
  /** `R[k]` is Hermitian, of order m_k. It may be singular. */
  R: MatrixSequenceInput;
  /** `S[k]` is n_k×m_k. The default is 0. */
  S?: MatrixSequenceInput;
}

/** E_k x_{k+1} = A_k x_k + w_k and y_k = C_k x_k + v_k, with nonsingular E_k and white noise. */
export interface PeriodicKalmanProblem extends PeriodicOutputSystem {
  /** The covariance of w_k, of order n_{k+1}. */
  Q: MatrixSequenceInput;
  /** The covariance of v_k, of order p_k. It may be singular. */
  R: MatrixSequenceInput;
  /** The covariance of w_k with v_k, n_{k+1}×p_k. The default is 0. */
  S?: MatrixSequenceInput;
}

/**
 * `'doubling'` collapses the period by structure-preserving steps and then doubles; `'collapse'`
 * collapses it by QR factorizations into one pencil; `'qz'` is the extended periodic QZ method.
 */
export type PeriodicRiccatiMethod = 'doubling' | 'collapse' | 'qz';

/** The options of {@link periodicDare} and {@link periodicKalmanFilter}. */
export interface PeriodicRiccatiOptions {
  /** The default, `'auto'`, tries the fastest method first and falls back on the others. */
  method?: 'auto' | PeriodicRiccatiMethod;
  /**
   * When to take Newton steps, whose residuals have doubled precision: with `'auto'`, the default,
   * if the estimated error exceeds 2e-14·√period; with `'extended'`, always.
   */
  refine?: 'auto' | 'none' | 'extended';
  /** Scale the states first, by powers of two. The default is true. */
  balance?: boolean;
}

/** What comes with the solution of a periodic Riccati equation. */
export interface PeriodicRiccatiEvidence {
  /** The n_0 multipliers of the closed loop, by descending modulus. All lie inside the unit circle. */
  multipliers: Complex[];
  /** 1 minus the largest of their moduli. */
  stabilityMargin: number;
  /** The norm of the left sides over the sum of the norms of their terms, after balancing. */
  residual: number;
  /** An estimate of the largest error in an X_k, relative to the largest X_k. */
  errorEstimate: number;
  /** The method that gave X. */
  method: PeriodicRiccatiMethod;
  /** How many Newton steps followed it. */
  refinements: number;
  warnings: Warning[];
}

/** The result of {@link periodicDare}. */
export interface PeriodicDareSolution extends PeriodicRiccatiEvidence {
  /** The stabilizing solution: the least cost from time k on is (E_{k−1}x_k)ᴴ X_k (E_{k−1}x_k). */
  X: AnyMatrix[];
  /** The optimal control is u_k = −K_k x_k. */
  K: AnyMatrix[];
}

/** The result of {@link periodicKalmanFilter}. */
export interface PeriodicKalmanSolution extends PeriodicRiccatiEvidence {
  /** The covariance of x_k − x̂_k, where x̂_k is the prediction from the outputs before time k. */
  P: AnyMatrix[];
  /** The gain of the predictor E_k x̂_{k+1} = A_k x̂_k + L_k (y_k − C_k x̂_k). */
  L: AnyMatrix[];
  /** The gain of the measurement update, x̂_k + M_k (y_k − C_k x̂_k). */
  M: AnyMatrix[];
  /** The covariance after that update. */
  Z: AnyMatrix[];
}

/** In the order of `PeriodicMethod` and of `Refinement` in native/equations. */
const methods = ['auto', 'doubling', 'collapse', 'qz'] as const;
const refinements = ['auto', 'none', 'extended'] as const;

const options = {
  method: choice('how to solve', methods),
  refine: choice('when to take Newton steps', refinements),
  balance: flag('scale the states first', true),
};

const hermitian = (n: number): Expected => ({ rows: n, cols: n, structure: 'Hermitian' });

function riccatiCall<Result>(
  problem: PeriodicDareProblem | PeriodicKalmanProblem,
  { method, refine, balance }: Settings<typeof options>,
  read: Reader,
  finish: (reply: Reply) => Result,
): NativeCall<Result> {
  const system = readSystem(problem, read);
  const { A, B, C = [] } = system;
  const states = (k: number): number => (B ? A[k].cols : A[k].rows);
  const signals = (k: number): number => (B ? B[k].cols : C[k].rows);
  const Q = readSequence(problem.Q, 'Q', A, (k) => hermitian(states(k)), read);
  const R = readSequence(problem.R, 'R', A, (k) => hermitian(signals(k)), read);
  const S = readSequence(problem.S, 'S', A, (k) => ({ rows: states(k), cols: signals(k) }), read);
  const settings = [methods.indexOf(method), refinements.indexOf(refine), balance];
  const routine = B ? 'periodicDare' : 'periodicKalmanFilter';
  return new NativeCall(routine, [...pack(system, read, Q, R, S), ...settings], finish);
}

const evidence = (reply: Reply): PeriodicRiccatiEvidence => ({
  multipliers: reply.complexNumbers(),
  stabilityMargin: reply.number(),
  residual: reply.number(),
  errorEstimate: reply.number(),
  method: methods[reply.number()] as PeriodicRiccatiMethod,
  refinements: reply.number(),
  warnings: reply.warnings,
});

/**
 * The periodic linear-quadratic regulator: the stabilizing solution of
 *
 *     E_{k−1}ᴴX_kE_{k−1} = Q_k + A_kᴴX_{k+1}A_k − (A_kᴴX_{k+1}B_k + S_k)K_k,
 *     K_k = (R_k + B_kᴴX_{k+1}B_k)⁻¹(B_kᴴX_{k+1}A_k + S_kᴴ).
 *
 * Throws `NO_SOLUTION`, with the multiplier at fault, if there is none.
 */
export const periodicDare: Solver<
  PeriodicDareProblem,
  PeriodicRiccatiOptions,
  PeriodicDareSolution
> = defineSolver({
  name: 'periodicDare',
  summary: 'the periodic Riccati equation of optimal control',
  fields: {
    A: systemFields.A,
    B: systemFields.B,
    Q: sequenceField('the weight of the state at each step'),
    R: sequenceField('the weight of the input at each step'),
    S: optionalField(sequenceField('the cross weight at each step')),
    E: systemFields.E,
  },
  options,
  plan: (problem: PeriodicDareProblem, settings, read) =>
    riccatiCall<PeriodicDareSolution>(problem, settings, read, (reply) => ({
      X: reply.matrices(),
      K: reply.matrices(),
      ...evidence(reply),
    })),
});

/**
 * The steady state of the periodic Kalman filter: the stabilizing solution of the forward equation
 *
 *     E_kP_{k+1}E_kᴴ = Q_k + A_kP_kA_kᴴ − L_k(C_kP_kA_kᴴ + S_kᴴ),
 *     L_k = (A_kP_kC_kᴴ + S_k)(R_k + C_kP_kC_kᴴ)⁻¹.
 *
 * Throws `NO_SOLUTION`, with the multiplier at fault, if there is none.
 */
export const periodicKalmanFilter: Solver<
  PeriodicKalmanProblem,
  PeriodicRiccatiOptions,
  PeriodicKalmanSolution
> = defineSolver({
  name: 'periodicKalmanFilter',
  summary: 'the forward periodic Riccati equation, and the gains of the Kalman filter',
  fields: {
    A: systemFields.A,
    C: systemFields.C,
    Q: sequenceField('the covariance of the process noise at each step'),
    R: sequenceField('the covariance of the measurement noise at each step'),
    S: optionalField(sequenceField('the covariance between the two at each step')),
    E: systemFields.E,
  },
  options,
  plan: (problem: PeriodicKalmanProblem, settings, read) =>
    riccatiCall<PeriodicKalmanSolution>(problem, settings, read, (reply) => ({
      P: reply.matrices(),
      L: reply.matrices(),
      M: reply.matrices(),
      Z: reply.matrices(),
      ...evidence(reply),
    })),
});
