// Eigenvalues and stable subspaces in one call.
import type { MatrixInput } from '../core/input';
import type { AnyMatrix, ComplexMatrix, Matrix } from '../core/matrix';
import type { Reader } from '../core/reader';
import { defineSolver } from '../core/solver';
import { NativeCall } from '../core/wire';
import * as common from './common';
import { packed, quadrant, readPacked } from './packing';

/** The modes of a driver. */
export interface DriverModes {
  /** Whether to compute the stable deflating subspace. */
  compq?: common.SubspaceMode;
  orth?: common.OrthogonalizationMode;
}

/** The modes of a driver that takes the factor Z. */
export interface FactoredDriverModes extends DriverModes {
  /** Whether to compute the companion subspace, which Z makes of the stable one. */
  compu?: common.SubspaceMode;
}

/** The eigenvalues, and unless every mode is `'N'` the stable subspaces that were asked for. */
export interface DriverResult<M> extends common.EigenvalueArrays {
  /** How many finite eigenvalues have a negative real part. */
  neig?: number;
  /** N × neig, orthonormal. */
  Q?: M;
  /** The companion subspace of a factored pencil, likewise. */
  U?: M;
}

/** With a subspace, the ordered Schur form [Z D; 0 C], [B F; 0 −Bᴴ] of the embedded pencil. */
export type ZghfdfResult = DriverResult<ComplexMatrix> &
  Partial<common.FactoredPencil<ComplexMatrix> & { D: ComplexMatrix; C: ComplexMatrix }>;

/** With a subspace, the ordered Schur form of the embedded pencil, of order 2N, packed. */
export type ZghudfResult = DriverResult<ComplexMatrix> &
  Partial<common.PackedPencil<ComplexMatrix>>;

type Modes = Required<DriverModes> & { compu?: common.SubspaceMode };

function drive<Result>(
  problem: object,
  { compq, compu, orth }: Modes,
  read: Reader,
  complex: boolean,
): NativeCall<Result> {
  const real = !complex;
  const Z = compu && new common.Arrays(problem, read, complex).even('Z');
  const S = Z ? undefined : readPacked(problem, ['A', 'DE'], 'skew-Hamiltonian', read, { real });
  const n = (Z ?? S ?? { rows: 0 }).rows / 2;
  const H = readPacked(problem, ['B', 'FG'], 'Hamiltonian', read, { n, real });
  const nameS = (s: AnyMatrix): object =>
    Z ? { Z: quadrant(s, 0, 0), D: quadrant(s, 0, 1), C: quadrant(s, 1, 1) } : packed(s);
  const nameH = (h: AnyMatrix): object => ({ B: quadrant(h, 0, 0), FG: packed(h).DE });
  const args = [S, Z, H, complex, compq === 'C' || compu === 'C', orth === 'S'];
  return new NativeCall(
    'shhDriver',
    args,
    (reply) =>
      ({
        ...common.eigenvalueArrays(reply),
        ...common.fieldsOf(reply, (Q) => ({ neig: Q.cols, ...(compq === 'C' && { Q }) })),
        ...common.fieldsOf(reply, (U) => (compu === 'C' ? { U } : {})),
        ...common.fieldsOf(reply, nameS),
        ...common.fieldsOf(reply, nameH),
      }) as Result,
  );
}

const unfactored = {
  fields: common.arrays(common.packedFields),
  options: { compq: common.subspace, orth: common.orth },
};

const factored = {
  fields: common.arrays(common.factoredFields),
  options: { ...unfactored.options, compu: common.subspace },
};

/** The half of the spectrum with Re λ > 0, or Re λ = 0 ≤ Im λ, and the stable subspace of a real pencil. */
export const dghudf: common.Routine<
  common.PackedPencil<MatrixInput>,
  DriverModes,
  DriverResult<Matrix>
> = defineSolver({
  name: 'dghudf',
  summary: 'the stable deflating subspace of a real sH/H pencil',
  ...unfactored,
  plan: (problem: common.PackedPencil<MatrixInput>, modes, read) =>
    drive<DriverResult<Matrix>>(problem, modes, read, false),
});

/** As {@link dghudf}, given the factor Z, and with the companion subspace. */
export const dghfdf: common.Routine<
  common.FactoredPencil<MatrixInput>,
  FactoredDriverModes,
  DriverResult<Matrix>
> = defineSolver({
  name: 'dghfdf',
  summary: 'the stable deflating subspace of a real factored sH/H pencil',
  ...factored,
  plan: (problem: common.FactoredPencil<MatrixInput>, modes, read) =>
    drive<DriverResult<Matrix>>(problem, modes, read, false),
});

/** All N eigenvalues and the stable subspace of a complex pencil. */
export const zghudf: common.Routine<common.PackedPencil, DriverModes, ZghudfResult> = defineSolver({
  name: 'zghudf',
  summary: 'the stable deflating subspace of a complex sH/H pencil',
  ...unfactored,
  plan: (problem: common.PackedPencil, modes, read) =>
    drive<ZghudfResult>(problem, modes, read, true),
});

/** As {@link zghudf}, given the factor Z, and with the companion subspace. */
export const zghfdf: common.Routine<common.FactoredPencil, FactoredDriverModes, ZghfdfResult> =
  defineSolver({
    name: 'zghfdf',
    summary: 'the stable deflating subspace of a complex factored sH/H pencil',
    ...factored,
    plan: (problem: common.FactoredPencil, modes, read) =>
      drive<ZghfdfResult>(problem, modes, read, true),
  });
