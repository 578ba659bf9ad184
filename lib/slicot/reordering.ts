// Moving the stable eigenvalues of a structured Schur form to the top.
import { invalid, type Warning } from '../core/errors';
import type { AnyMatrixInput, MatrixInput } from '../core/input';
import type { AnyMatrix, ComplexMatrix, Matrix } from '../core/matrix';
import { numeric } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver } from '../core/solver';
import { NativeCall } from '../core/wire';
import {
  Arrays,
  arrays,
  fieldsOf,
  half,
  hessenberg,
  lower,
  type Routine,
  strictlyUpper,
  transformation,
  type TransformationMode,
  upper,
} from './common';
import { assemble, quadrant, structured } from './packing';

/** S = [A D; 0 Aᴴ] and H = [B F; 0 −Bᴴ], with A upper and B upper (quasi-)triangular. */
export interface SchurArrays<M> {
  A: M;
  /** The upper triangle is read; for real data, without the diagonal. */
  D: M;
  B: M;
  /** The upper triangle is read. */
  F: M;
  /** The unitary transformation. It is read in the mode `'U'` only. */
  Q?: M;
}

/** The same with the factor Z = [A D; 0 C], where D is full and C lower triangular. */
export interface FactoredSchurArrays<M> extends SchurArrays<M> {
  C: M;
  /** The symplectic transformation [U1 U2; −U2 U1]. It is read in the mode `'U'` only. */
  U1?: M;
  U2?: M;
}

/** What a reordering gives besides the transformed arrays. */
export interface Reordered {
  /** How many eigenvalues, all leading now, have a negative real part. */
  neig: number;
  warnings: Warning[];
}

/** The modes of a reordering. */
export interface ReorderingModes {
  compq?: TransformationMode;
}

/** The modes of a factored reordering. */
export interface FactoredReorderingModes extends ReorderingModes {
  compu?: TransformationMode;
}

/** The tolerance of a complex reordering. */
export interface SignTolerance {
  /** λ counts as imaginary if |Re λ| ≤ tol·|λ|. At most 0, the default, stands for min(N, 10)·ε. */
  tol?: number;
}

interface Modes {
  compq: TransformationMode;
  compu?: TransformationMode;
  tol?: number;
}

/** Throws if two adjacent entries of the subdiagonal are not zero. */
export function requireQuasiTriangular(a: AnyMatrix, name: string, top = 0, n = a.rows): void {
  for (let j = 0; j + 2 < n; j++) {
    const [i, real] = [top + j + 1, a as Matrix];
    if (real.get(i, j) === 0 || real.get(i + 1, j + 1) === 0) continue;
    throw invalid(
      `${name}[${i}][${j}] and ${name}[${i + 1}][${j + 1}] are both nonzero; give a quasi-triangular matrix`,
    );
  }
}

function readFactor(given: Arrays, A: AnyMatrix): AnyMatrix {
  const n = A.rows;
  const parts = [A, given.square('D', n), given.square('C', n, lower)];
  return assemble(
    2 * n,
    2 * n,
    parts,
    ([a, d, c]) =>
      (i, j) => {
        if (i < n) return j < n ? a(i, j) : d(i, j - n);
        return j < n ? 0 : c(i - n, j - n);
      },
    given.read,
  );
}

function reorder<Result>(
  problem: object,
  { compq, compu, tol }: Modes,
  read: Reader,
): NativeCall<Result> {
  const complex = tol !== undefined;
  const given = new Arrays(problem, read, complex);
  const A = given.square('A', undefined, upper);
  const n = A.rows;
  const B = given.square('B', n, complex ? upper : hessenberg);
  if (!complex) requireQuasiTriangular(B, 'B');
  const zero = assemble(n, n, [], () => () => 0, read);
  const H = structured(
    'Hamiltonian',
    [B, given.square('F', n, upper, strictlyUpper), zero],
    0,
    read,
  );
  const S = compu
    ? undefined
    : structured(
        'skew-Hamiltonian',
        [A, given.square('D', n, strictlyUpper, upper), zero],
        0,
        read,
      );
  const args = [
    S,
    compu && readFactor(given, A),
    H,
    complex,
    tol ?? 0,
    given.basis('Q', compq, 2 * n),
    compu && given.symplecticBasis(['U1', 'U2'], compu, n),
  ];
  return new NativeCall('shhReorder', args, (reply) => {
    const [neig, s, h] = [reply.number(), reply.matrix(), reply.matrix()];
    return {
      A: quadrant(s, 0, 0),
      ...(compu ? { D: quadrant(s, 0, 1), C: quadrant(s, 1, 1) } : { D: quadrant(s, 0, 1, upper) }),
      B: quadrant(h, 0, 0),
      F: quadrant(h, 0, 1, upper),
      ...fieldsOf(reply, (Q) => ({ Q })),
      ...fieldsOf(reply, (u) => ({ U1: half(u, 0), U2: half(u, 1) })),
      neig,
      warnings: reply.warnings,
    } as Result;
  });
}

const ofH = { B: 'the leading block of H', F: 'the upper right block of H' };
const unfactored = arrays(
  { A: 'the leading block of S', D: 'the upper right block of S', ...ofH },
  'Q',
);
const factored = arrays(
  {
    A: 'the leading block of Z',
    C: 'the trailing block of Z',
    D: 'the upper right block of Z',
    ...ofH,
  },
  'Q',
  'U1',
  'U2',
);
const tol = numeric(
  'the tolerance for the sign of a real part',
  0,
  'a finite number',
  Number.isFinite,
);

type Unfactored<M> = SchurArrays<M> & Reordered;
type Factored<M> = FactoredSchurArrays<M> & Reordered;

/** Reorders the Schur form of a real pencil to JQᵀJᵀ(λS − H)Q, with the stable eigenvalues first. */
export const dghuxc: Routine<
  SchurArrays<MatrixInput>,
  ReorderingModes,
  Unfactored<Matrix>
> = defineSolver({
  name: 'dghuxc',
  summary: 'the stable eigenvalues of a real sH/H Schur form, moved to the top',
  fields: unfactored,
  options: { compq: transformation },
  plan: (problem: SchurArrays<MatrixInput>, modes, read) =>
    reorder<Unfactored<Matrix>>(problem, modes, read),
});

/** As {@link dghuxc}, given the factor Z, which becomes UᵀZQ. */
export const dghfxc: Routine<
  FactoredSchurArrays<MatrixInput>,
  FactoredReorderingModes,
  Factored<Matrix>
> = defineSolver({
  name: 'dghfxc',
  summary: 'the stable eigenvalues of a real factored sH/H Schur form, moved to the top',
  fields: factored,
  options: { compq: transformation, compu: transformation },
  plan: (problem: FactoredSchurArrays<MatrixInput>, modes, read) =>
    reorder<Factored<Matrix>>(problem, modes, read),
});

/** As {@link dghuxc}, for a complex pencil with a triangular B. */
export const zghuxc: Routine<
  SchurArrays<AnyMatrixInput>,
  ReorderingModes & SignTolerance,
  Unfactored<ComplexMatrix>
> = defineSolver({
  name: 'zghuxc',
  summary: 'the stable eigenvalues of a complex sH/H Schur form, moved to the top',
  fields: unfactored,
  options: { compq: transformation, tol },
  plan: (problem: SchurArrays<AnyMatrixInput>, modes, read) =>
    reorder<Unfactored<ComplexMatrix>>(problem, modes, read),
});

/** As {@link dghfxc}, for a complex pencil with a triangular B. */
export const zghfxc: Routine<
  FactoredSchurArrays<AnyMatrixInput>,
  FactoredReorderingModes & SignTolerance,
  Factored<ComplexMatrix>
> = defineSolver({
  name: 'zghfxc',
  summary: 'the stable eigenvalues of a complex factored sH/H Schur form, moved to the top',
  fields: factored,
  options: { compq: transformation, compu: transformation, tol },
  plan: (problem: FactoredSchurArrays<AnyMatrixInput>, modes, read) =>
    reorder<Factored<ComplexMatrix>>(problem, modes, read),
});
