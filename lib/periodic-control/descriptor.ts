// The structure of periodic descriptor systems, whose E_k may be singular.
import type { Warning } from '../core/errors';
import type { AnyMatrix, Complex, Scaled } from '../core/matrix';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall, type Reply } from '../core/wire';
import {
  type MatrixSequenceInput,
  optionalField,
  pack,
  type PeriodicDynamics,
  type PeriodicMatrices,
  type PeriodicRankOptions,
  rankOptions,
  readSystem,
  sequenceField,
  systemFields,
  systemOf,
} from './sequences';

/** What {@link periodicStructure} finds in a regular system. */
export interface RegularPeriodicStructure {
  /** The equations determine the states. */
  regular: true;
  /** All finite multipliers lie inside the unit circle. */
  stable: boolean;
  /** The index of nilpotency of the noncausal part over a period; 0 if every E_k is nonsingular. */
  index: number;
  /** The state x_k can depend on the inputs u_k to u_{k + lookahead − 1}, and on no later one. */
  lookahead: number;
  /** How many states of each kind there are at each time. */
  causalOrders: number[];
  noncausalOrders: number[];
  /** The finite multipliers, by descending modulus. One that overflows is `Infinity` here. */
  multipliers: Complex[];
  /** The same, also beyond the range of a double. */
  scaled: Scaled[];
  warnings: Warning[];
}

/** A singular system has no structure to report. */
export type PeriodicStructure =
  RegularPeriodicStructure | { regular: false; stable: false; warnings: Warning[] };

/**
 * E_k x_{k+1} = A_k x_k + B_k u_k, y_k = C_k x_k. Here `E[k]` and `A[k]` may have any number of rows,
 * as long as a period has as many equations as states.
 */
export interface PeriodicSplittingProblem {
  A: MatrixSequenceInput;
  E: MatrixSequenceInput;
  B?: MatrixSequenceInput;
  C?: MatrixSequenceInput;
}

/** The result of {@link periodicCausalSplitting}. */
export interface PeriodicCausalSplitting {
  /** The part that runs forward in time. Its E_k are nonsingular. */
  causal: PeriodicMatrices;
  /** The part that runs backward. Its A_k are nonsingular, and it has only infinite multipliers. */
  noncausal: PeriodicMatrices;
  /** `left[k] · E[k] · right[k + 1]` and `left[k] · A[k] · right[k]` are diag(causal, noncausal). */
  left: AnyMatrix[];
  right: AnyMatrix[];
  /** The spectral projectors onto the causal equations of step k, and the causal states at time k. */
  leftProjectors: AnyMatrix[];
  rightProjectors: AnyMatrix[];
  /** As {@link periodicStructure} gives it. */
  index: number;
  /** The largest error in those products, relative to the norms of their factors. */
  residual: number;
  warnings: Warning[];
}

const { A, B, C, E } = systemFields;

function structureOf(reply: Reply): PeriodicStructure {
  const { warnings } = reply;
  if (!reply.flag()) return { regular: false, stable: false, warnings };
  return {
    regular: true,
    stable: reply.flag(),
    index: reply.number(),
    lookahead: reply.number(),
    causalOrders: reply.numbers(),
    noncausalOrders: reply.numbers(),
    multipliers: reply.complexNumbers(),
    scaled: reply.scaledNumbers(),
    warnings,
  };
}

/** The regularity, index, stability and multipliers of E_k x_{k+1} = A_k x_k. E may be singular. */
export const periodicStructure: Solver<PeriodicDynamics, PeriodicRankOptions, PeriodicStructure> =
  defineSolver({
    name: 'periodicStructure',
    summary: 'the regularity, index, stability and multipliers of a periodic descriptor system',
    fields: { A, E },
    options: rankOptions,
    plan: (problem: PeriodicDynamics, { rankTolerance }, read) =>
      new NativeCall(
        'periodicStructure',
        [...pack(readSystem(problem, read, 'descriptor'), read), rankTolerance],
        structureOf,
      ),
  });

/**
 * Splits a periodic descriptor system of any index into a causal and a noncausal system, whose
 * outputs add up to its own. Throws `SINGULAR_PENCIL` unless it is regular.
 */
export const periodicCausalSplitting: Solver<
  PeriodicSplittingProblem,
  PeriodicRankOptions,
  PeriodicCausalSplitting
> = defineSolver({
  name: 'periodicCausalSplitting',
  summary: 'the causal and noncausal parts of a periodic descriptor system',
  fields: { A, E: sequenceField(E.about), B: optionalField(B), C: optionalField(C) },
  options: rankOptions,
  plan: (problem: PeriodicSplittingProblem, { rankTolerance }, read) =>
    new NativeCall<PeriodicCausalSplitting>(
      'periodicCausalSplitting',
      [...pack(readSystem(problem, read, 'descriptor'), read), rankTolerance],
      (reply) => ({
        causal: systemOf(reply),
        noncausal: systemOf(reply),
        left: reply.matrices(),
        right: reply.matrices(),
        leftProjectors: reply.matrices(),
        rightProjectors: reply.matrices(),
        index: reply.number(),
        residual: reply.number(),
        warnings: reply.warnings,
      }),
    ),
});
