// The gains of steady-state Kalman filters.
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall, type Reply } from '../core/wire';
import {
  Domain,
  methodOptions,
  type MethodSettings,
  pushMethod,
  readSolution,
  type RiccatiEvidence,
  type RiccatiMethodOptions,
} from './options';

/** Eẋ = Ax + Gw, or Ex₊ = Ax + Gw, measured as y = Cx + v, with white noises w and v. */
export interface KalmanProblem {
  /** n×n. */
  A: AnyMatrixInput;
  /** p×n. */
  C: AnyMatrixInput;
  /** The covariance of w. */
  Q: AnyMatrixInput;
  /** The covariance of v, p×p. In discrete time it may be singular. */
  R: AnyMatrixInput;
  /** How w enters the state, with n rows. The default is I. */
  G?: AnyMatrixInput;
  /** The mean of wvᴴ. The default is 0. */
  S?: AnyMatrixInput;
  /** n×n, not singular. The default is I. */
  E?: AnyMatrixInput;
}

/** The result of {@link lqe}. */
export interface KalmanGain extends RiccatiEvidence {
  /** The gain on y − Cx̂ in the equation of x̂. The poles are those of A − LC − λE. */
  L: AnyMatrix;
  /** The covariance of x − x̂; in discrete time, before the measurement. */
  P: AnyMatrix;
}

/** The result of {@link dlqe}. */
export interface DiscreteKalmanGain extends KalmanGain {
  /** The gain of the measurement update, x̂ + M(y − Cx̂). */
  M: AnyMatrix;
  /** The covariance after that update. */
  Z: AnyMatrix;
}

const fields = {
  A: { kind: 'matrix', about: 'the state matrix, n×n' },
  C: { kind: 'matrix', about: 'the output matrix, p×n' },
  Q: { kind: 'matrix', about: 'the covariance of the process noise' },
  R: { kind: 'matrix', about: 'the covariance of the measurement noise' },
  G: { kind: 'matrix', about: 'how the process noise enters the state', optional: true },
  S: { kind: 'matrix', about: 'the cross covariance of the two noises', optional: true },
  E: { kind: 'matrix', about: 'the descriptor matrix, n×n', optional: true },
} as const;

function readFilter(domain: Domain, problem: KalmanProblem, read: Reader): Argument[] {
  const A = read.matrix(problem.A, 'A', { square: true });
  const n = A.rows;
  const E = read.optional(problem.E, 'E', { rows: n, cols: n });
  const C = read.matrix(problem.C, 'C', { cols: n });
  const G = read.optional(problem.G, 'G', { rows: n });
  const [noises, p] = [G?.cols ?? n, C.rows];
  const Q = read.matrix(problem.Q, 'Q', { rows: noises, cols: noises, structure: 'Hermitian' });
  const R = read.matrix(problem.R, 'R', { rows: p, cols: p, structure: 'Hermitian' });
  return [domain, A, E, C, G, Q, R, read.optional(problem.S, 'S', { rows: noises, cols: p })];
}

function readGain(reply: Reply, settings: MethodSettings): KalmanGain {
  const { X, K, ...evidence } = readSolution(reply, settings);
  return { L: K as AnyMatrix, P: X, ...evidence };
}

/**
 * The Kalman filter E dx̂/dt = Ax̂ + L(y − Cx̂), where L = (EPCᴴ + GS)R⁻¹ and
 * APEᴴ + EPAᴴ − LRLᴴ + GQGᴴ = 0.
 */
export const lqe: Solver<KalmanProblem, RiccatiMethodOptions, KalmanGain> = defineSolver({
  name: 'lqe',
  summary: 'the gain of the Kalman filter in continuous time',
  fields,
  options: methodOptions,
  plan: (problem: KalmanProblem, settings, read) =>
    new NativeCall<KalmanGain>(
      'kalman',
      pushMethod(readFilter(Domain.continuous, problem, read), settings),
      (reply) => readGain(reply, settings),
    ),
});

/**
 * The discrete Kalman filter. The predictor is Ex̂₊ = Ax̂ + L(y − Cx̂) with
 * L = (APCᴴ + GS)(CPCᴴ + R)⁻¹, and the measurement update has the gain M = PCᴴ(CPCᴴ + R)⁻¹.
 */
export const dlqe: Solver<KalmanProblem, RiccatiMethodOptions, DiscreteKalmanGain> = defineSolver({
  name: 'dlqe',
  summary: 'the gains of the Kalman filter in discrete time',
  fields,
  options: methodOptions,
  plan: (problem: KalmanProblem, settings, read) =>
    new NativeCall<DiscreteKalmanGain>(
      'kalman',
      pushMethod(readFilter(Domain.discrete, problem, read), settings),
      (reply) => ({ ...readGain(reply, settings), M: reply.matrix(), Z: reply.matrix() }),
    ),
});
