// The deflating subspaces behind a Riccati equation, which exist also where X does not.
import type { Warning } from '../core/errors';
import type { AnyMatrix, Complex } from '../core/matrix';
import { choice, type Settings } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import { Domain, methodOptions, methods, type RiccatiMethodOptions } from './options';
import {
  careFields,
  type EitherRiccatiProblem,
  type QuadraticRiccatiProblem,
  readRiccati,
  regulatorFields,
  type RiccatiProblem,
} from './riccati';

/** The options of {@link careSubspace} and {@link dareSubspace}. */
export interface RiccatiSubspaceOptions extends Pick<RiccatiMethodOptions, 'balance' | 'shift'> {
  /** The default is `'qz'`. */
  method?: 'qz' | 'disc' | 'generalizedDoubling';
}

/** The two deflating subspaces of the pencil of a Riccati equation. */
export interface RiccatiSubspaces {
  /** Orthonormal, 2n×n: [U₁; U₂] for the state and the costate. If X exists, U₂ = XEU₁. */
  basis: AnyMatrix;
  /** The same for the other n eigenvalues. */
  unstable: AnyMatrix;
  /** The n stable eigenvalues. */
  eigenvalues: Complex[];
  /** How far the two images of a basis under the balanced pencil are from spanning one space. */
  residual: number;
  /** The steps of the method; 0 for `'qz'`. */
  iterations: number;
  warnings: Warning[];
}

const options = {
  method: choice('how the subspaces are found', ['qz', 'disc', 'generalizedDoubling']),
  balance: methodOptions.balance,
  shift: methodOptions.shift,
};

function planFor(domain: Domain) {
  return (
    problem: EitherRiccatiProblem,
    { method, balance, shift = 0 }: Settings<typeof options>,
    read: Reader,
  ) =>
    new NativeCall<RiccatiSubspaces>(
      'riccatiSubspaces',
      [...readRiccati(domain, problem, read), methods.indexOf(method), balance, shift],
      (reply) => ({
        basis: reply.matrix(),
        unstable: reply.matrix(),
        eigenvalues: reply.complexNumbers(),
        residual: reply.number(),
        iterations: reply.number(),
        warnings: reply.warnings,
      }),
    );
}

/** The stable and unstable subspaces of the Hamiltonian pencil of {@link care}, whether or not X exists. */
export const careSubspace: Solver<
  RiccatiProblem | QuadraticRiccatiProblem,
  RiccatiSubspaceOptions,
  RiccatiSubspaces
> = defineSolver({
  name: 'careSubspace',
  summary: 'the stable subspace of the continuous Riccati equation, also where no X exists',
  fields: careFields,
  options,
  plan: planFor(Domain.continuous),
});

/** The stable and unstable subspaces of the symplectic pencil of {@link dare}, whether or not X exists. E may be singular. */
export const dareSubspace: Solver<RiccatiProblem, RiccatiSubspaceOptions, RiccatiSubspaces> =
  defineSolver<RiccatiProblem, typeof options, RiccatiSubspaces>({
    name: 'dareSubspace',
    summary: 'the stable subspace of the discrete Riccati equation, also where no X exists',
    fields: regulatorFields,
    options,
    plan: planFor(Domain.discrete),
  });
