// The condensed forms of real pencils.
import type { MatrixInput } from '../core/input';
import type { AnyMatrix, Matrix } from '../core/matrix';
import { defineSolver } from '../core/solver';
import { NativeCall } from '../core/wire';
import * as common from './common';
import {
  Arrays,
  type EigenvalueArrays,
  fieldsOf,
  half,
  type JobMode,
  mirrored,
  type Routine,
  transformation,
  type TransformationMode,
} from './common';
import { assemble, packed, quadrant, readPacked } from './packing';

/** The arrays with these names. Those of `Given` are read in the mode `'U'` only. */
export type RealArrays<Required extends string, Given extends string = never> = Record<
  Required,
  MatrixInput
> &
  Partial<Record<Given, MatrixInput>>;

/** The eigenvalues, and those of these arrays that the modes ask for. */
export type FormResult<Name extends string> = EigenvalueArrays & Partial<Record<Name, Matrix>>;

/** `job`, and the modes of these transformations. */
export type FormModes<Name extends string> = { job?: JobMode } & Partial<
  Record<Name, TransformationMode>
>;

const real = { real: true };
const named =
  (name: string) =>
  (a: AnyMatrix): object => ({ [name]: a });
const halves =
  (first: string, second: string) =>
  (u: AnyMatrix): object => ({ [first]: half(u, 0), [second]: half(u, 1) });
const packedT = (t: AnyMatrix): object => ({ B: quadrant(t, 0, 0), FG: packed(t).DE });

type Dghust = RealArrays<'A' | 'DE' | 'B' | 'FG', 'Q'>;
type DghustResult = FormResult<keyof Dghust>;

/**
 * The Schur form JQᵀJᵀ(λS − T)Q of a skew-Hamiltonian/skew-Hamiltonian pencil, packed as the pencil
 * is, and one eigenvalue of each equal pair.
 */
export const dghust: Routine<Dghust, FormModes<'compq'>, DghustResult> = defineSolver({
  name: 'dghust',
  summary: 'the Schur form of a real skew-Hamiltonian/skew-Hamiltonian pencil',
  fields: common.arrays(common.packedFields, 'Q'),
  options: { job: common.job, compq: transformation },
  plan(problem: Dghust, { job, compq }, read) {
    const S = readPacked(problem, ['A', 'DE'], 'skew-Hamiltonian', read, real);
    const T = readPacked(problem, ['B', 'FG'], 'skew-Hamiltonian', read, {
      ...real,
      n: S.rows / 2,
    });
    const Q = new Arrays(problem, read).basis('Q', compq, S.rows);
    return new NativeCall<DghustResult>(
      'skewPencilForm',
      [S, undefined, T, job === 'T', Q, undefined],
      (reply) => ({
        ...common.eigenvalueArrays(reply),
        ...fieldsOf(reply, packed as (s: AnyMatrix) => object),
        ...fieldsOf(reply, packedT),
        ...fieldsOf(reply, named('Q')),
      }),
    );
  },
});

type Dghfst = RealArrays<'Z' | 'B' | 'FG', 'Q' | 'U1' | 'U2'>;
type DghfstResult = FormResult<keyof Dghfst>;

/** As {@link dghust}, given the factor Z, which becomes UᵀZQ with U = [U1 U2; −U2 U1]. */
export const dghfst: Routine<Dghfst, FormModes<'compq' | 'compu'>, DghfstResult> = defineSolver({
  name: 'dghfst',
  summary: 'the Schur form of a real factored skew-Hamiltonian/skew-Hamiltonian pencil',
  fields: common.arrays(common.factoredFields, 'Q', 'U1', 'U2'),
  options: { job: common.job, compq: transformation, compu: transformation },
  plan(problem: Dghfst, { job, compq, compu }, read) {
    const arrays = new Arrays(problem, read);
    const Z = arrays.even('Z');
    const n = Z.rows / 2;
    const T = readPacked(problem, ['B', 'FG'], 'skew-Hamiltonian', read, { ...real, n });
    const bases = [arrays.basis('Q', compq, 2 * n), arrays.symplecticBasis(['U1', 'U2'], compu, n)];
    return new NativeCall<DghfstResult>(
      'skewPencilForm',
      [undefined, Z, T, job === 'T', ...bases],
      (reply) => ({
        ...common.eigenvalueArrays(reply),
        ...fieldsOf(reply, named('Z')),
        ...fieldsOf(reply, packedT),
        ...fieldsOf(reply, named('Q')),
        ...fieldsOf(reply, halves('U1', 'U2')),
      }),
    );
  },
});

type Dghutr = RealArrays<'A' | 'DE' | 'C1' | 'VW', 'Q1'>;
type DghutrResult = FormResult<'A' | 'DE' | 'B' | 'F' | 'C1' | 'V' | 'C2' | 'Q1' | 'Q2'>;

/**
 * The generalized symplectic URV decomposition Q1ᵀSJQ1Jᵀ = [A D; 0 Aᵀ], JQ2ᵀJᵀSQ2 = [B F; 0 Bᵀ],
 * Q1ᵀHQ2 = [C1 V; 0 C2ᵀ], and half of the spectrum. The mode `'U'` updates the given Q1 = Q in Q1,
 * and JQJᵀ in Q2.
 */
export const dghutr: Routine<Dghutr, FormModes<'compq1' | 'compq2'>, DghutrResult> = defineSolver({
  name: 'dghutr',
  summary: 'the generalized symplectic URV decomposition of a real sH/H pencil',
  fields: common.arrays(
    {
      A: common.packedFields.A,
      DE: common.packedFields.DE,
      C1: common.packedFields.B,
      VW: 'V and W, packed',
    },
    'Q1',
  ),
  options: { job: common.job, compq1: transformation, compq2: transformation },
  plan(problem: Dghutr, { job, compq1, compq2 }, read) {
    const S = readPacked(problem, ['A', 'DE'], 'skew-Hamiltonian', read, real);
    const n = S.rows / 2;
    const H = readPacked(problem, ['C1', 'VW'], 'Hamiltonian', read, { ...real, n });
    const basis = (mode: TransformationMode, other: TransformationMode): AnyMatrix | undefined =>
      new Arrays(mode !== 'U' && other === 'U' ? {} : problem, read).basis('Q1', mode, 2 * n);
    const [Q1, Q2] = [basis(compq1, compq2), basis(compq2, compq1)];
    const args = [
      S,
      undefined,
      H,
      job === 'T',
      Q1,
      Q2 && mirrored(Q2, false),
      undefined,
      undefined,
    ];
    return new NativeCall<DghutrResult>('shhUrv', args, (reply) => ({
      ...common.eigenvalueArrays(reply),
      ...fieldsOf(reply, packed as (s: AnyMatrix) => object),
      ...fieldsOf(reply, (s): object => ({
        B: quadrant(s, 0, 0),
        F: quadrant(s, 0, 1, common.strictlyUpper),
      })),
      ...fieldsOf(reply, (h): object => ({
        C1: quadrant(h, 0, 0),
        V: quadrant(h, 0, 1),
        C2: assemble(
          n,
          n,
          [h],
          ([x]) =>
            (i, j) =>
              x(n + j, n + i),
        ),
      })),
      ...fieldsOf(reply, named('Q1')),
      ...fieldsOf(reply, named('Q2')),
    }));
  },
});

type Dghurv = RealArrays<'Z' | 'H', 'Q1' | 'Q2' | 'U11' | 'U12' | 'U21' | 'U22'>;
type DghurvResult = FormResult<keyof Dghurv | 'T'>;
type DghurvModes = FormModes<'compq1' | 'compq2' | 'compu1' | 'compu2'>;

/**
 * The factored generalized symplectic URV decomposition Q1ᵀJZᵀJᵀU₁ = T, U₂ᵀZQ2 = Z, Q1ᵀHQ2 = H, and
 * half of the spectrum. H is given whole; U₁ = [U11 U12; −U12 U11] and U₂ = [U21 U22; −U22 U21].
 */
export const dghurv: Routine<Dghurv, DghurvModes, DghurvResult> = defineSolver({
  name: 'dghurv',
  summary: 'the generalized symplectic URV decomposition of a real factored sH/H pencil',
  fields: common.arrays(
    { Z: common.factoredFields.Z, H: 'Hamiltonian' },
    'Q1',
    'Q2',
    'U11',
    'U12',
    'U21',
    'U22',
  ),
  options: {
    job: common.job,
    compq1: transformation,
    compq2: transformation,
    compu1: transformation,
    compu2: transformation,
  },
  plan(problem: Dghurv, modes, read) {
    const arrays = new Arrays(problem, read);
    const Z = arrays.even('Z');
    const args = [
      undefined,
      Z,
      read.real(problem.H, 'H', { rows: Z.rows, cols: Z.rows, structure: 'Hamiltonian' }),
      modes.job === 'T',
      arrays.basis('Q1', modes.compq1, Z.rows),
      arrays.basis('Q2', modes.compq2, Z.rows),
      arrays.symplecticBasis(['U11', 'U12'], modes.compu1, Z.rows / 2),
      arrays.symplecticBasis(['U21', 'U22'], modes.compu2, Z.rows / 2),
    ];
    return new NativeCall<DghurvResult>('shhUrv', args, (reply) => ({
      ...common.eigenvalueArrays(reply),
      ...fieldsOf(reply, (z): object => ({ T: mirrored(z, true) })),
      ...fieldsOf(reply, named('Z')),
      ...fieldsOf(reply, named('H')),
      ...fieldsOf(reply, named('Q1')),
      ...fieldsOf(reply, named('Q2')),
      ...fieldsOf(reply, halves('U11', 'U12')),
      ...fieldsOf(reply, halves('U21', 'U22')),
    }));
  },
});
