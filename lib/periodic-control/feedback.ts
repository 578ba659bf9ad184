// State feedback that gives a periodic system chosen multipliers.
import { invalid, type Warning } from '../core/errors';
import { isComplexInput } from '../core/input';
import { type AnyMatrix, type Complex, ComplexMatrix, Matrix } from '../core/matrix';
import { choice } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import {
  pack,
  type PeriodicInputSystem,
  type PeriodicRankOptions,
  rankOptions,
  readSystem,
  systemFields,
} from './sequences';

/** The options of {@link periodicDeadbeat}. */
export interface PeriodicDeadbeatOptions extends PeriodicRankOptions {
  /**
   * `'subspaces'`, the default, takes the fewest steps, and for those the least gains. `'riccati'`
   * solves the optimal control problem with R = 0 and a Q from the staircase form.
   */
  method?: 'subspaces' | 'riccati';
}

/** The result of {@link periodicDeadbeat}. */
export interface PeriodicDeadbeat {
  /** The control is u_k = −K_k x_k. */
  K: AnyMatrix[];
  /** After so many steps every state is 0, whenever it started. */
  steps: number;
  /** Those of the closed loop as it is rounded, by descending modulus. Exactly they would all be 0. */
  multipliers: Complex[];
  /** The relative residual of the equations that the method solves. */
  residual: number;
  warnings: Warning[];
}

/** A system with nonsingular E_k, and the multipliers that its closed loop is to have. */
export interface PeriodicPlacementProblem extends PeriodicInputSystem {
  /**
   * One for each multiplier that feedback can move: for a reachable system, as many as its fewest
   * states. Those that it cannot move may be listed too. A real system needs conjugate pairs.
   */
  poles: ArrayLike<number | Complex>;
}

/** The result of {@link periodicPolePlacement}. */
export interface PeriodicPlacement {
  /** The control is u_k = −K_k x_k. */
  K: AnyMatrix[];
  /** The n_0 multipliers of the closed loop, computed afresh from K, by descending modulus. */
  multipliers: Complex[];
  /** The largest distance of a pole from its multiplier, relative to max(1, |pole|). */
  residual: number;
  warnings: Warning[];
}

const { A, B, E } = systemFields;

/**
 * A feedback that brings every state of a periodic system to 0 in finitely many steps. E must be
 * nonsingular. Throws `NO_SOLUTION` if the input does not reach some nonzero multiplier.
 */
export const periodicDeadbeat: Solver<
  PeriodicInputSystem,
  PeriodicDeadbeatOptions,
  PeriodicDeadbeat
> = defineSolver({
  name: 'periodicDeadbeat',
  summary: 'deadbeat control of a periodic system',
  fields: { A, B, E },
  options: { method: choice('how to find the gains', ['subspaces', 'riccati']), ...rankOptions },
  plan: (problem: PeriodicInputSystem, { method, rankTolerance }, read) =>
    new NativeCall<PeriodicDeadbeat>(
      'periodicDeadbeat',
      [...pack(readSystem(problem, read), read), rankTolerance, method === 'riccati'],
      (reply) => ({
        K: reply.matrices(),
        steps: reply.number(),
        multipliers: reply.complexNumbers(),
        residual: reply.number(),
        warnings: reply.warnings,
      }),
    ),
});

function readPoles(value: unknown, most: number, read: Reader): ComplexMatrix {
  const poles = read.list(value, 'poles', (pole, name) =>
    isComplexInput(pole)
      ? { re: read.number(pole.re, `${name}.re`), im: read.number(pole.im, `${name}.im`) }
      : { re: read.number(pole, name), im: 0 },
  );
  if (poles.length > most) {
    throw invalid(`poles has ${poles.length} items, but the system has only ${most} multipliers`);
  }
  const part = (key: keyof Complex): Matrix =>
    new Matrix(
      poles.length,
      1,
      Float64Array.from(poles, (pole) => pole[key]),
    );
  return new ComplexMatrix(part('re'), part('im'));
}

/**
 * A feedback that makes `poles` the multipliers of a periodic system: the eigenvalues of the closed
 * loop over a whole period. Throws `NO_SOLUTION` if that needs an unreachable multiplier to move.
 */
export const periodicPolePlacement: Solver<
  PeriodicPlacementProblem,
  PeriodicRankOptions,
  PeriodicPlacement
> = defineSolver({
  name: 'periodicPolePlacement',
  summary: 'a feedback that assigns the multipliers of a periodic system',
  fields: { A, B, poles: { kind: 'numbers', about: 'the multipliers of the closed loop' }, E },
  options: rankOptions,
  plan(problem: PeriodicPlacementProblem, { rankTolerance }, read) {
    const system = readSystem(problem, read);
    const poles = readPoles(problem.poles, system.A[0].cols, read);
    return new NativeCall<PeriodicPlacement>(
      'periodicPolePlacement',
      [...pack(system, read), rankTolerance, poles],
      (reply) => ({
        K: reply.matrices(),
        multipliers: reply.complexNumbers(),
        residual: reply.number(),
        warnings: reply.warnings,
      }),
    );
  },
});
