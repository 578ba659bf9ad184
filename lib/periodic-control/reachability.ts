// What the input of a periodic system can reach, and what its output can see.
import type { Warning } from '../core/errors';
import type { AnyMatrix, Complex } from '../core/matrix';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import {
  type MatrixSequenceInput,
  optionalField,
  pack,
  type PeriodicInputSystem,
  type PeriodicMatrices,
  type PeriodicOutputSystem,
  type PeriodicRankOptions,
  rankOptions,
  readSystem,
  systemFields,
  systemOf,
} from './sequences';

/** A system with nonsingular E_k. */
export interface PeriodicStaircaseProblem extends PeriodicInputSystem {
  /** If it is given, it is transformed along. */
  C?: MatrixSequenceInput;
}

/** The system (V_kᴴE_kZ_{k+1}, V_kᴴA_kZ_k, V_kᴴB_k, C_kZ_k), whose E_k are upper triangular. */
export interface PeriodicStaircase extends PeriodicMatrices {
  B: AnyMatrix[];
  /** Unitary. The first `dimensions[k]` columns of `Z[k]` span the reachable states at time k. */
  Z: AnyMatrix[];
  /** Unitary. Without E, `V[k]` is `Z[k + 1]`. */
  V: AnyMatrix[];
  dimensions: number[];
  /** Column i of `Z[k]` is reached in `steps[k][i]` steps and no fewer. Equal numbers form a stair. */
  steps: number[][];
  /** The largest relative change of an A_k or an E_k that the zeros of the form stand for. */
  residual: number;
  warnings: Warning[];
}

/** What the input of a periodic system can do. */
export interface PeriodicReachability {
  /** Every state can be reached, at every time. */
  reachable: boolean;
  /** The same for each part of a descriptor system alone. */
  causalReachable: boolean;
  noncausalReachable: boolean;
  /** Every state can be brought to 0, so that there is a deadbeat control. */
  controllable: boolean;
  /** The multipliers that no feedback moves lie inside the unit circle. */
  stabilizable: boolean;
  /** The dimension of the reachable states at each time. */
  dimensions: number[];
  /** The finite multipliers that no feedback moves, by descending modulus. */
  unreachableMultipliers: Complex[];
  warnings: Warning[];
}

/** What the output of a periodic system shows. */
export interface PeriodicObservability {
  /** The outputs determine the state, at every time. */
  observable: boolean;
  /** The same for each part of a descriptor system alone. */
  causalObservable: boolean;
  noncausalObservable: boolean;
  /** What the outputs do not show vanishes in finitely many steps. */
  reconstructible: boolean;
  /** What the outputs do not show decays. */
  detectable: boolean;
  /** The number of states at each time, less the dimension of the unobservable ones. */
  dimensions: number[];
  /** The finite multipliers that the outputs do not show, by descending modulus. */
  unobservableMultipliers: Complex[];
  warnings: Warning[];
}

const { A, B, C, E } = systemFields;

/**
 * The periodic Kalman form of reachability. The input feeds the first stair of states, and each
 * stair the next, through a block of full row rank with zeros below it. Unreachable states come last.
 */
export const periodicStaircase: Solver<
  PeriodicStaircaseProblem,
  PeriodicRankOptions,
  PeriodicStaircase
> = defineSolver({
  name: 'periodicStaircase',
  summary: 'the periodic Kalman staircase form of reachability',
  fields: { A, B, C: optionalField(C), E },
  options: rankOptions,
  plan: (problem: PeriodicStaircaseProblem, { rankTolerance }, read) =>
    new NativeCall<PeriodicStaircase>(
      'periodicStaircase',
      [...pack(readSystem(problem, read), read), rankTolerance],
      (reply) => {
        const system = systemOf(reply) as Pick<PeriodicStaircase, keyof PeriodicMatrices>;
        const [Z, V] = [reply.matrices(), reply.matrices()];
        const steps = reply.list(() => reply.numbers());
        const dimensions = steps.map(({ length }) => length);
        return {
          ...system,
          Z,
          V,
          dimensions,
          steps,
          residual: reply.number(),
          warnings: reply.warnings,
        };
      },
    ),
});

/** Tests a periodic system for reachability, controllability and stabilizability. E may be singular. */
export const periodicReachability: Solver<
  PeriodicInputSystem,
  PeriodicRankOptions,
  PeriodicReachability
> = defineSolver({
  name: 'periodicReachability',
  summary: 'whether a periodic system is reachable, controllable and stabilizable',
  fields: { A, B, E },
  options: rankOptions,
  plan: (problem: PeriodicInputSystem, { rankTolerance }, read) =>
    new NativeCall<PeriodicReachability>(
      'periodicReachability',
      [...pack(readSystem(problem, read, 'descriptor'), read), rankTolerance],
      (reply) => {
        const [causalReachable, noncausalReachable] = [reply.flag(), reply.flag()];
        return {
          reachable: causalReachable && noncausalReachable,
          causalReachable,
          noncausalReachable,
          controllable: reply.flag(),
          stabilizable: reply.flag(),
          dimensions: reply.numbers(),
          unreachableMultipliers: reply.complexNumbers(),
          warnings: reply.warnings,
        };
      },
    ),
});

/** Tests a periodic system for observability, reconstructibility and detectability. E may be singular. */
export const periodicObservability: Solver<
  PeriodicOutputSystem,
  PeriodicRankOptions,
  PeriodicObservability
> = defineSolver({
  name: 'periodicObservability',
  summary: 'whether a periodic system is observable, reconstructible and detectable',
  fields: { A, C, E },
  options: rankOptions,
  plan: (problem: PeriodicOutputSystem, { rankTolerance }, read) =>
    new NativeCall<PeriodicObservability>(
      'periodicReachability',
      [...pack(readSystem(problem, read, 'descriptor'), read), rankTolerance],
      (reply) => {
        const [causalObservable, noncausalObservable] = [reply.flag(), reply.flag()];
        return {
          observable: causalObservable && noncausalObservable,
          causalObservable,
          noncausalObservable,
          reconstructible: reply.flag(),
          detectable: reply.flag(),
          dimensions: reply.numbers(),
          unobservableMultipliers: reply.complexNumbers(),
          warnings: reply.warnings,
        };
      },
    ),
});
