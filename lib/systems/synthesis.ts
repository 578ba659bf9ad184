// H∞ control by output feedback, in continuous time.
import type { Warning } from '../core/errors';
import type { MatrixInput } from '../core/input';
import { positive } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall } from '../core/wire';
import { readShaped, type StateSpace, stateSpaceOf } from './system';
import { share } from './tolerance';

/** ẋ = Ax + B1·w + B2·u, z = C1·x + D11·w + D12·u, y = C2·x + D21·w + D22·u. */
export interface GeneralizedPlant {
  A: MatrixInput;
  /** From the disturbances w. */
  B1: MatrixInput;
  /** From the controls u. */
  B2: MatrixInput;
  /** To the errors z. */
  C1: MatrixInput;
  /** To the measurements y. */
  C2: MatrixInput;
  /** The default is 0. */
  D11?: MatrixInput;
  /** Of full column rank. */
  D12: MatrixInput;
  /** Of full row rank. */
  D21: MatrixInput;
  /** The default is 0. */
  D22?: MatrixInput;
}

/** The options of {@link hinfOptimalGamma}. */
export interface HinfOptimalGammaOptions {
  /** The relative width of the last bracket. The default is 1e-12. */
  tolerance?: number;
}

/** The result of {@link hinfOptimalGamma}. */
export interface HinfOptimalGamma {
  /** The infimum of the closed loop's H∞ norm over all stabilizing controllers. */
  gamma: number;
  /** How many values of γ were tested. */
  iterations: number;
  warnings: Warning[];
}

/** The options of {@link hinfSynthesis}. */
export interface HinfSynthesisOptions {
  /** The norm not to be exceeded. By default it is just above the optimum. */
  gamma?: number;
  /** How far above, as a share. The default is 1e-3; a smaller one gives faster controller poles. */
  tolerance?: number;
}

/** The result of {@link hinfSynthesis}. */
export interface HinfSynthesis {
  /** From y to u, with no minus sign. It has as many states as the plant. */
  controller: StateSpace;
  /** From w to z, with the states of the plant and then those of the controller. It is stable. */
  closedLoop: StateSpace;
  /** The H∞ norm of the closed loop. */
  gamma: number;
  warnings: Warning[];
}

const fields = {
  A: { kind: 'matrix', about: 'n×n' },
  B1: { kind: 'matrix', about: 'from the disturbances w' },
  B2: { kind: 'matrix', about: 'from the controls u' },
  C1: { kind: 'matrix', about: 'to the errors z' },
  C2: { kind: 'matrix', about: 'to the measurements y' },
  D11: { kind: 'matrix', about: 'from w to z; 0 if left out', optional: true },
  D12: { kind: 'matrix', about: 'from u to z, of full column rank' },
  D21: { kind: 'matrix', about: 'from w to y, of full row rank' },
  D22: { kind: 'matrix', about: 'from u to y; 0 if left out', optional: true },
} as const;

/** The numbers of disturbances, controls, errors and measurements. Without states D tells them. */
function signalCounts(plant: GeneralizedPlant, n: number, read: Reader): number[] {
  if (n === 0) {
    const [D12, D21] = [read.real(plant.D12, 'D12'), read.real(plant.D21, 'D21')];
    return [D21.cols, D12.cols, D12.rows, D21.rows];
  }
  return [
    ...(['B1', 'B2'] as const).map((name) => read.real(plant[name], name, { rows: n }).cols),
    ...(['C1', 'C2'] as const).map((name) => read.real(plant[name], name, { cols: n }).rows),
  ];
}

function readPlant(plant: GeneralizedPlant, read: Reader): Argument[] {
  const A = read.real(plant.A, 'A', { square: true });
  const n = A.rows;
  const [w, u, z, y] = signalCounts(plant, n, read);
  const part = (name: keyof GeneralizedPlant, rows: number, cols: number): Argument =>
    readShaped(read, plant[name], name, [rows, cols]);
  const borders = [part('B1', n, w), part('B2', n, u), part('C1', z, n), part('C2', y, n)];
  const D22 = plant.D22 === undefined ? undefined : part('D22', y, u);
  return [A, ...borders, part('D11', z, w), part('D12', z, u), part('D21', y, w), D22];
}

/** The least H∞ norm from w to z that stabilizing controllers approach, by the γ-iteration. */
export const hinfOptimalGamma: Solver<GeneralizedPlant, HinfOptimalGammaOptions, HinfOptimalGamma> =
  defineSolver({
    name: 'hinfOptimalGamma',
    summary: 'the optimal closed-loop H∞ norm of a plant',
    fields,
    options: { tolerance: share('the relative accuracy of gamma', 1e-12) },
    plan: (plant: GeneralizedPlant, settings, read) =>
      new NativeCall<HinfOptimalGamma>(
        'hinfOptimalGamma',
        [...readPlant(plant, read), settings.tolerance],
        (reply) => ({
          gamma: reply.number(),
          iterations: reply.number(),
          warnings: reply.warnings,
        }),
      ),
  });

/** An H∞ controller, returned only after its closed loop has been found stable and within gamma. */
export const hinfSynthesis: Solver<GeneralizedPlant, HinfSynthesisOptions, HinfSynthesis> =
  defineSolver({
    name: 'hinfSynthesis',
    summary: 'an H∞ controller for a plant, verified on its closed loop',
    fields,
    options: {
      gamma: positive('the closed-loop norm not to be exceeded', undefined),
      tolerance: share('without gamma: how far above the optimum, as a share', 1e-3),
    },
    plan: (plant: GeneralizedPlant, settings, read) =>
      new NativeCall<HinfSynthesis>(
        'hinfSynthesis',
        [...readPlant(plant, read), settings.gamma ?? 0, settings.tolerance],
        (reply) => ({
          controller: stateSpaceOf(reply),
          closedLoop: stateSpaceOf(reply),
          gamma: reply.number(),
          warnings: reply.warnings,
        }),
      ),
  });
