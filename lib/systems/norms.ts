// The norms of a system, and its frequency response.
import type { Warning } from '../core/errors';
import type { ComplexMatrix } from '../core/matrix';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import { type LinearSystem, readSystem, systemFields } from './system';
import { share } from './tolerance';

/** The options of {@link linfNorm} and {@link hinfNorm}. */
export interface PeakGainOptions {
  /** No gain exceeds the norm by more than this share. The default is 1e-10. */
  tolerance?: number;
}

/** The peak of the largest singular value of the frequency response. */
export interface PeakGain {
  norm: number;
  /**
   * Where it is attained, in radians per unit of time: from 0 to Infinity, or to π/dt. A complex
   * system may peak at a negative one. For an infinite norm it is that of the pole at fault.
   */
  frequency: number;
  /** How many eigenvalue problems the proof took. */
  levelSets: number;
  /** An infinite norm always has one that says why. */
  warnings: Warning[];
}

/** The result of {@link h2Norm}. */
export interface H2Norm {
  norm: number;
  /** An infinite norm always has one that says why. */
  warnings: Warning[];
}

/** A system, and where to evaluate it. */
export interface FrequencyResponseProblem extends LinearSystem {
  /** In radians per unit of time. The default is a logarithmic grid that resolves each resonance, with both signs for a complex system. */
  frequencies?: ArrayLike<number>;
}

/** The result of {@link frequencyResponse}, with one item for each frequency. */
export interface FrequencyResponse {
  frequencies: number[];
  /** G(iω), or G(exp(iω·dt)). At a pole its entries are Infinity. */
  response: ComplexMatrix[];
  /** The singular values of each of these, descending. */
  singularValues: number[][];
  warnings: Warning[];
}

const tolerance = share('the relative accuracy of the norm', 1e-10);

function definePeakGain(name: string, summary: string, mustBeStable: boolean) {
  return defineSolver({
    name,
    summary,
    fields: systemFields,
    options: { tolerance },
    plan: (system: LinearSystem, settings, read) =>
      new NativeCall<PeakGain>(
        'peakGain',
        [...readSystem(system, read), mustBeStable, settings.tolerance],
        (reply) => ({
          norm: reply.number(),
          frequency: reply.number(),
          levelSets: reply.number(),
          warnings: reply.warnings,
        }),
      ),
  });
}

/**
 * The L∞ norm: the peak gain over all frequencies, whether or not the system is stable. It is
 * Infinity if a pole lies on the boundary of stability, or if G is improper, in either time domain.
 */
export const linfNorm: Solver<LinearSystem, PeakGainOptions, PeakGain> = definePeakGain(
  'linfNorm',
  'the L∞ norm of a system: its peak gain over all frequencies',
  false,
);

/** The H∞ norm: that of {@link linfNorm} if the system is stable and proper, and Infinity otherwise. */
export const hinfNorm: Solver<LinearSystem, PeakGainOptions, PeakGain> = definePeakGain(
  'hinfNorm',
  'the H∞ norm of a system: its peak gain, or Infinity if it is unstable',
  true,
);

/**
 * The H₂ norm: the root of the energy of the impulse response. It is Infinity if the system is
 * unstable or improper, or if G(∞) ≠ 0 in continuous time.
 */
export const h2Norm: Solver<LinearSystem, object, H2Norm> = defineSolver({
  name: 'h2Norm',
  summary: 'the H₂ norm of a system',
  fields: systemFields,
  options: {},
  plan: (system: LinearSystem, _, read) =>
    new NativeCall<H2Norm>('h2Norm', readSystem(system, read), (reply) => ({
      norm: reply.number(),
      warnings: reply.warnings,
    })),
});

/** The transfer function and its singular values along the boundary, in O(n²) for each frequency. */
export const frequencyResponse: Solver<FrequencyResponseProblem, object, FrequencyResponse> =
  defineSolver({
    name: 'frequencyResponse',
    summary: 'the frequency response of a system, and its singular values',
    fields: {
      ...systemFields,
      frequencies: { kind: 'numbers', about: 'in radians per unit of time', optional: true },
    },
    options: {},
    plan(problem: FrequencyResponseProblem, _, read) {
      const system = readSystem(problem, read);
      const given =
        problem.frequencies === undefined
          ? undefined
          : read.list(problem.frequencies, 'frequencies', (x, name) => read.number(x, name));
      const args = [...system, given && Float64Array.from(given)];
      return new NativeCall<FrequencyResponse>('frequencyResponse', args, (reply) => {
        const used = reply.numbers();
        const response = reply.list(() => reply.complex());
        const { rows, data } = reply.real();
        return {
          frequencies: given ?? used,
          response,
          singularValues: used.map((_, k) => Array.from(data.subarray(k * rows, (k + 1) * rows))),
          warnings: reply.warnings,
        };
      });
    },
  });
