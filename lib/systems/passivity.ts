// Positive-real and bounded-real systems.
import type { Warning } from '../core/errors';
import type { Matrix } from '../core/matrix';
import { choice } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall } from '../core/wire';
import {
  readSystem,
  type RealLinearSystem,
  type StateSpace,
  stateSpaceOf,
  systemFields,
} from './system';
import { share } from './tolerance';

/** In the order of `Measure` in native/systems/level_set.h. */
const kinds = ['positiveReal', 'boundedReal'] as const;

/** G + Gᴴ ≥ 0, as for an impedance or an admittance; or ‖G‖ ≤ 1, as for scattering parameters. */
export type PassivityKind = (typeof kinds)[number];

/** The options of {@link passivityCheck}. */
export interface PassivityOptions {
  /** The default is `'positiveReal'`. */
  kind?: PassivityKind;
  /** A violation counts if it exceeds this share of ‖G‖ at its frequency. The default is 1e-10. */
  tolerance?: number;
}

/** An interval of frequencies in which passivity fails, in radians per unit of time. */
export interface PassivityBand {
  from: number;
  /** It may be Infinity. */
  to: number;
  /** Where the violation is largest. */
  frequency: number;
  /** ‖G‖ − 1 there, or minus the least eigenvalue of (G + Gᴴ)/2. */
  violation: number;
}

/** The result of {@link passivityCheck}. */
export interface PassivityCheck {
  passive: boolean;
  /** Whether it is proper, with all poles strictly stable. An inductor is passive but not stable. */
  stable: boolean;
  /** Ascending. */
  bands: PassivityBand[];
  /** They name the faults that no band shows: an unstable pole, or an improper part. */
  warnings: Warning[];
}

/** The options of {@link passivityEnforcement}. */
export interface PassivityEnforcementOptions extends PassivityOptions {
  /** The share of the room that D leaves which is kept free. The default is 1e-4. */
  margin?: number;
}

/** The result of {@link passivityEnforcement}. */
export interface PassivityEnforcement {
  /** With this in place of C the system passes {@link passivityCheck}. */
  C: Matrix;
  /** The H₂ norm of the change in G, over that of the part of G that C weighs. */
  change: number;
  iterations: number;
  warnings: Warning[];
}

/** The result of {@link spectralFactor}. */
export interface SpectralFactor {
  /** W, with the A, B and dt of Z. Its zeros are stable or on the boundary. */
  factor: StateSpace & { dt?: number };
  /** The least solution of the positive-real lemma. */
  P: Matrix;
  /** Of the equations of that lemma, relative to the norms of their terms. */
  residual: number;
  warnings: Warning[];
}

const options = {
  kind: choice('G + Gᴴ ≥ 0, or ‖G‖ ≤ 1', kinds),
  tolerance: share('the least violation that counts, relative to ‖G‖', 1e-10),
};

function readQuestion(
  system: RealLinearSystem,
  { kind, tolerance }: Required<PassivityOptions>,
  read: Reader,
): Argument[] {
  const matrices = readSystem(system, read, { real: true, square: kind === 'positiveReal' });
  return [kinds.indexOf(kind), ...matrices, tolerance];
}

/** Whether a system is positive real or bounded real, and the bands of frequency in which it is not. */
export const passivityCheck: Solver<RealLinearSystem, PassivityOptions, PassivityCheck> =
  defineSolver({
    name: 'passivityCheck',
    summary: 'whether a system is passive, and the frequency bands in which it is not',
    fields: systemFields,
    options,
    plan: (system: RealLinearSystem, settings, read) =>
      new NativeCall<PassivityCheck>(
        'passivityCheck',
        readQuestion(system, settings, read),
        (reply) => ({
          passive: reply.flag(),
          stable: reply.flag(),
          bands: reply.list(() => {
            const [from, to, frequency, violation] = reply.numbers();
            return { from, to, frequency, violation };
          }),
          warnings: reply.warnings,
        }),
      ),
  });

/** The C that makes a stable system passive with the least change of G in the H₂ norm. */
export const passivityEnforcement: Solver<
  RealLinearSystem,
  PassivityEnforcementOptions,
  PassivityEnforcement
> = defineSolver({
  name: 'passivityEnforcement',
  summary: 'the least change of C that makes a system passive',
  fields: systemFields,
  options: { ...options, margin: share('the share of the room that is kept free', 1e-4) },
  plan: (system: RealLinearSystem, settings, read) =>
    new NativeCall<PassivityEnforcement>(
      'passivityEnforcement',
      [...readQuestion(system, settings, read), settings.margin],
      (reply) => ({
        C: reply.real(),
        change: reply.number(),
        iterations: reply.number(),
        warnings: reply.warnings,
      }),
    ),
});

/** A positive-real system Z without E. */
export type SpectralFactorProblem = Omit<RealLinearSystem, 'E'>;

const { A, B, C, D, dt } = systemFields;

/**
 * The minimum-phase W with Z(s) + Zᵀ(−s) = Wᵀ(−s)W(s), or with Z(z) + Zᵀ(1/z) = Wᵀ(1/z)W(z), for a
 * positive-real Z. D + Dᵀ may be singular.
 */
export const spectralFactor: Solver<SpectralFactorProblem, object, SpectralFactor> = defineSolver({
  name: 'spectralFactor',
  summary: 'the minimum-phase spectral factor of Z + Z~ for a positive-real Z',
  fields: { A, B, C, D, dt },
  options: {},
  plan(system: SpectralFactorProblem, _, read) {
    const args = readSystem(system, read, { real: true, square: true });
    const time = system.dt ? { dt: system.dt } : {};
    return new NativeCall<SpectralFactor>('spectralFactor', args, (reply) => ({
      factor: { ...stateSpaceOf(reply), ...time },
      P: reply.real(),
      residual: reply.number(),
      warnings: reply.warnings,
    }));
  },
});
