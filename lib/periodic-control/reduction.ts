// Gramians, Hankel singular values, balancing and model reduction of periodic descriptor systems.
import { invalid, type Warning } from '../core/errors';
import { isList, matrix } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import { numeric, type Option, positive, type Settings } from '../core/options';
import type { Expected, Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall, type Reply } from '../core/wire';
import {
  type MatrixSequenceInput,
  optionalField,
  pack,
  type PeriodicInputSystem,
  type PeriodicMatrices,
  type PeriodicOutputSystem,
  type PeriodicRankOptions,
  rankOptions,
  readSequence,
  readSystem,
  type Sequence,
  sequenceField,
  systemFields,
  systemOf,
} from './sequences';

/**
 * E_k x_{k+1} = A_k x_k + B_k u_k, y_k = C_k x_k + D_k u_k. E may be singular, of any index; with E,
 * a step may have any number of equations, as long as a period has as many as it has states.
 */
export interface PeriodicSystem extends PeriodicInputSystem, PeriodicOutputSystem {
  /** It has no bearing on the Gramians, and a reduced model keeps it. */
  D?: MatrixSequenceInput;
}

/**
 * With P the spectral projectors of {@link periodicCausalSplitting}, the reachability Gramians solve
 * E_kG_{k+1}E_kᴴ − A_kG_kA_kᴴ = PB_k(PB_k)ᴴ, and the observability Gramians
 * E_{k−1}ᴴG_kE_{k−1} − A_kᴴG_{k+1}A_k = (C_kP)ᴴC_kP. The noncausal ones have I − P and a minus sign.
 */
export interface PeriodicGramians {
  causalReachability: AnyMatrix[];
  causalObservability: AnyMatrix[];
  noncausalReachability: AnyMatrix[];
  noncausalObservability: AnyMatrix[];
  /** For each Gramian G, the F of full column rank with G = FFᴴ. */
  causalReachabilityFactors: AnyMatrix[];
  causalObservabilityFactors: AnyMatrix[];
  noncausalReachabilityFactors: AnyMatrix[];
  noncausalObservabilityFactors: AnyMatrix[];
  /** The largest relative residual of the four equations, in the coordinates of their part. */
  residual: number;
  warnings: Warning[];
}

/** How much each balanced state contributes to the map from inputs to outputs. */
export interface PeriodicHankelSingularValues {
  /** For each time, one value for each causal state, descending. */
  causalValues: number[][];
  /** The same for the noncausal states, of which there are none if every E_k is nonsingular. */
  noncausalValues: number[][];
  /** That of {@link periodicGramians}. */
  residual: number;
  warnings: Warning[];
}

/** Each limit alone lets causal states go. Noncausal ones go only if their values are zero. */
export interface PeriodicTruncationOptions extends PeriodicRankOptions {
  /** The most causal states to keep: one number, or one for each time. */
  order?: number | ArrayLike<number>;
  /** Drop the values up to this times the largest. The default, 1e-12, gives a minimal realization. */
  tolerance?: number;
  /** Drop the smallest values for as long as their `errorBound` stays within this. */
  maxError?: number;
}

/**
 * A balanced system, with the Hankel singular values of the one that was given. The causal states
 * come first: E_k = diag(I, N_k) and A_k = diag(Ã_k, I). E and D are there if the problem had them.
 */
export interface PeriodicBalancedSystem extends PeriodicMatrices, PeriodicHankelSingularValues {
  B: AnyMatrix[];
  C: AnyMatrix[];
  D?: AnyMatrix[];
  /** The new A_k is `left[k] · A[k] · right[k]`, and the new E_k is `left[k] · E[k] · right[k + 1]`. */
  left: AnyMatrix[];
  right: AnyMatrix[];
  /** How many states of each kind are kept at each time. */
  causalOrders: number[];
  noncausalOrders: number[];
  /** Twice the sum of the dropped values, which bounds the ℓ₂ gain of the difference of the systems. */
  errorBound: number;
}

const MINIMAL_TOLERANCE = 1e-12;

const { A, B, C, E } = systemFields;
const fields = { A, B, C, D: optionalField(sequenceField('the feedthrough of each step')), E };

const isCount = (x: unknown): boolean =>
  Number.isInteger(x) && (x as number) >= 0 && (x as number) < 2 ** 31;

const order: Option<number | ArrayLike<number> | undefined> = {
  about: 'the most causal states to keep, at every time or at each',
  kind: 'other',
  expects: 'a whole number of at least 0, or an array with one for each time',
  accepts: (value) => (isList(value) ? Array.from(value).every(isCount) : isCount(value)),
  fallback: undefined,
};

const truncationOptions = {
  order,
  tolerance: numeric(
    'the relative size up to which Hankel singular values are dropped',
    MINIMAL_TOLERANCE,
    'a number from 0 to 1',
    (x) => x >= 0 && x <= 1,
  ),
  maxError: positive('the error bound that may be spent', undefined),
  ...rankOptions,
};

function readRealization(
  problem: PeriodicSystem,
  read: Reader,
): PeriodicMatrices & { D?: Sequence } {
  const system = readSystem(problem, read, 'descriptor') as Required<PeriodicMatrices>;
  const shape = (k: number): Expected => ({ rows: system.C[k].rows, cols: system.B[k].cols });
  return { ...system, D: readSequence(problem.D, 'D', system.A, shape, read) };
}

const hankelValuesOf = (reply: Reply): PeriodicHankelSingularValues => ({
  causalValues: reply.list(() => reply.numbers()),
  noncausalValues: reply.list(() => reply.numbers()),
  residual: reply.number(),
  warnings: reply.warnings,
});

function ordersOf(
  given: number | ArrayLike<number> | undefined,
  period: number,
): number[] | undefined {
  if (given === undefined) return undefined;
  if (typeof given === 'number') return new Array<number>(period).fill(given);
  if (given.length === period) return Array.from(given);
  throw invalid(
    `the option order has ${given.length} items, but the period is ${period}; give one number, or one for each time`,
  );
}

function truncationCall(
  problem: PeriodicSystem,
  { order, tolerance, maxError = 0, rankTolerance }: Settings<typeof truncationOptions>,
  read: Reader,
  finish: (balanced: PeriodicBalancedSystem) => PeriodicBalancedSystem = (balanced) => balanced,
): NativeCall<PeriodicBalancedSystem> {
  const system = readRealization(problem, read);
  const feedthrough = system.D && { D: system.D.map((d) => matrix(d)) };
  const limits = [tolerance, maxError, ordersOf(order, system.A.length)];
  return new NativeCall(
    'periodicBalancedTruncation',
    [...pack(system, read), rankTolerance, ...limits],
    (reply) =>
      finish({
        ...(systemOf(reply) as Pick<PeriodicBalancedSystem, keyof PeriodicMatrices>),
        ...feedthrough,
        left: reply.matrices(),
        right: reply.matrices(),
        causalOrders: reply.numbers(),
        noncausalOrders: reply.numbers(),
        errorBound: reply.number(),
        ...hankelValuesOf(reply),
      }),
  );
}

function warnUnlessMinimal(balanced: PeriodicBalancedSystem): PeriodicBalancedSystem {
  const k = balanced.right.findIndex(({ rows, cols }) => cols < rows);
  if (k >= 0) {
    const { rows, cols } = balanced.right[k];
    balanced.warnings.push({
      code: 'NOT_MINIMAL',
      message: `only ${cols} of the ${rows} states at time ${k} are both reachable and observable to working precision; the others are left out`,
    });
  }
  return balanced;
}

/**
 * The four Gramians of a periodic descriptor system, and their factors. Throws `NO_SOLUTION`, with
 * the multiplier at fault, unless the system is stable.
 */
export const periodicGramians: Solver<PeriodicSystem, PeriodicRankOptions, PeriodicGramians> =
  defineSolver({
    name: 'periodicGramians',
    summary: 'the reachability and observability Gramians of a periodic descriptor system',
    fields,
    options: rankOptions,
    plan: (problem: PeriodicSystem, { rankTolerance }, read) =>
      new NativeCall<PeriodicGramians>(
        'periodicGramians',
        [...pack(readRealization(problem, read), read), rankTolerance],
        (reply) => ({
          causalReachabilityFactors: reply.matrices(),
          causalReachability: reply.matrices(),
          causalObservabilityFactors: reply.matrices(),
          causalObservability: reply.matrices(),
          noncausalReachabilityFactors: reply.matrices(),
          noncausalReachability: reply.matrices(),
          noncausalObservabilityFactors: reply.matrices(),
          noncausalObservability: reply.matrices(),
          residual: reply.number(),
          warnings: reply.warnings,
        }),
      ),
  });

/** The Hankel singular values of a stable periodic descriptor system, from the factors of its Gramians. */
export const periodicHankelSingularValues: Solver<
  PeriodicSystem,
  PeriodicRankOptions,
  PeriodicHankelSingularValues
> = defineSolver({
  name: 'periodicHankelSingularValues',
  summary: 'the Hankel singular values of a periodic descriptor system',
  fields,
  options: rankOptions,
  plan: (problem: PeriodicSystem, { rankTolerance }, read) =>
    new NativeCall(
      'periodicHankelSingularValues',
      [...pack(readRealization(problem, read), read), rankTolerance],
      hankelValuesOf,
    ),
});

/**
 * An equivalent system whose Gramians are diagonal and hold the Hankel singular values. States that
 * are not reachable or not observable are left out, with the warning `NOT_MINIMAL`.
 */
export const periodicBalancedRealization: Solver<
  PeriodicSystem,
  PeriodicRankOptions,
  PeriodicBalancedSystem
> = defineSolver({
  name: 'periodicBalancedRealization',
  summary: 'the balanced realization of a periodic descriptor system',
  fields,
  options: rankOptions,
  plan(problem: PeriodicSystem, { rankTolerance }, read) {
    const limits = { order: undefined, tolerance: MINIMAL_TOLERANCE, maxError: undefined };
    return truncationCall(problem, { ...limits, rankTolerance }, read, warnUnlessMinimal);
  },
});

/**
 * A reduced model of a stable periodic descriptor system, with a bound on its error. With the period
 * 1 this is ordinary balanced truncation in discrete time.
 */
export const periodicBalancedTruncation: Solver<
  PeriodicSystem,
  PeriodicTruncationOptions,
  PeriodicBalancedSystem
> = defineSolver({
  name: 'periodicBalancedTruncation',
  summary: 'model reduction of a periodic descriptor system by balanced truncation',
  fields,
  options: truncationOptions,
  plan: (problem: PeriodicSystem, settings, read) => truncationCall(problem, settings, read),
});
