// What the solvers for pencils and for matrices share.
import { invalid } from '../core/errors';
import { type AnyMatrix, type Complex, ComplexMatrix } from '../core/matrix';
import { choice, flag, type Settings } from '../core/options';
import type { Reader } from '../core/reader';
import { NativeCall } from '../core/wire';
import type { ShhEigenvalues, ShhStableSubspace } from './pencil';

type Matrices = readonly (AnyMatrix | undefined)[];

export const pencilFields = {
  S: { kind: 'matrix', about: 'skew-Hamiltonian', optional: true },
  Z: { kind: 'matrix', about: 'the factor of S = JZᴴJᵀZ, in its place', optional: true },
  H: { kind: 'matrix', about: 'Hamiltonian' },
} as const;

export const eigenvalueOptions = { balance: flag('scale rows and columns first', true) };

export const subspaceOptions = {
  ...eigenvalueOptions,
  orthogonalization: choice('how a basis is drawn from its spanning set', ['qr', 'svd']),
  unstable: flag('also give the unstable subspace', false),
};

/** S, Z and the second matrix of a pencil, which is the Hamiltonian H or the skew-Hamiltonian T. */
export function readPencil(
  problem: { S?: unknown; Z?: unknown; H?: unknown; T?: unknown },
  read: Reader,
  { kind = 'matrix', second = 'H' }: { kind?: 'matrix' | 'real'; second?: 'H' | 'T' } = {},
): Matrices {
  const factored = problem.Z !== undefined;
  if (factored === (problem.S !== undefined)) {
    const found = factored ? 'S and Z are both given' : 'S is missing';
    throw invalid(`${found}; give { S, ${second} }, or { Z, ${second} } with S = JZᴴJᵀZ`);
  }
  const first = factored
    ? read[kind](problem.Z, 'Z', { square: true })
    : read[kind](problem.S, 'S', { structure: 'skew-Hamiltonian' });
  const { rows } = first;
  if (rows % 2 !== 0) throw invalid(`Z has the odd order ${rows}; give an even one`);
  const structure = second === 'H' ? 'Hamiltonian' : 'skew-Hamiltonian';
  const other = read[kind](problem[second], second, { rows, cols: rows, structure });
  return factored ? [undefined, first, other] : [first, undefined, other];
}

/** The ω of the eigenvalues iω; of a real spectrum, one ω ≥ 0 for each pair. */
export function imaginaryFrequencies(eigenvalues: Complex[], data: Matrices): number[] {
  const onAxis = eigenvalues.filter(({ re }) => re === 0).map(({ im }) => im);
  onAxis.sort((a, b) => a - b);
  return data.some((a) => a instanceof ComplexMatrix) ? onAxis : onAxis.slice(onAxis.length >> 1);
}

export function eigenvalueCall(
  routine: string,
  data: Matrices,
  { balance }: Settings<typeof eigenvalueOptions>,
): NativeCall<ShhEigenvalues> {
  return new NativeCall(routine, [...data, balance], (reply) => {
    const eigenvalues = reply.complexNumbers();
    return {
      eigenvalues,
      imaginary: imaginaryFrequencies(eigenvalues, data),
      warnings: reply.warnings,
    };
  });
}

export function subspaceCall(
  routine: string,
  data: Matrices,
  { balance, orthogonalization, unstable }: Settings<typeof subspaceOptions>,
): NativeCall<ShhStableSubspace> {
  const args = [...data, balance, orthogonalization === 'svd', unstable];
  return new NativeCall<ShhStableSubspace>(routine, args, (reply) => ({
    basis: reply.matrix(),
    ...reply.optional(() => ({ companion: reply.matrix() })),
    ...reply.optional(() => ({ unstable: reply.matrix() })),
    eigenvalues: reply.complexNumbers(),
    residual: reply.number(),
    warnings: reply.warnings,
  }));
}
