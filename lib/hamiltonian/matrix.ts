// Hamiltonian matrices: the pencils with S = I.
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import {
  eigenvalueCall,
  eigenvalueOptions,
  pencilFields,
  subspaceCall,
  subspaceOptions,
} from './calls';
import type { ShhEigenvalues, ShhOptions, ShhStableSubspace, ShhSubspaceOptions } from './pencil';

/** A real or complex matrix [B F; G −Bᴴ] with F and G Hermitian. */
export interface HamiltonianProblem {
  H: AnyMatrixInput;
}

const fields = { H: pencilFields.H };

const readMatrix = ({ H }: HamiltonianProblem, read: Reader): (AnyMatrix | undefined)[] => [
  undefined,
  undefined,
  read.matrix(H, 'H', { structure: 'Hamiltonian' }),
];

/** The eigenvalues of a Hamiltonian matrix. A simple imaginary one has the real part 0 exactly. */
export const hamiltonianEigenvalues: Solver<HamiltonianProblem, ShhOptions, ShhEigenvalues> =
  defineSolver({
    name: 'hamiltonianEigenvalues',
    summary: 'the eigenvalues of a Hamiltonian matrix',
    fields,
    options: eigenvalueOptions,
    plan: (problem: HamiltonianProblem, settings, read) =>
      eigenvalueCall('shhEigenvalues', readMatrix(problem, read), settings),
  });

/**
 * The invariant subspace of a Hamiltonian matrix that belongs to its eigenvalues with Re λ < 0.
 * Imaginary eigenvalues make it smaller than half the order, with a warning.
 */
export const hamiltonianStableSubspace: Solver<
  HamiltonianProblem,
  ShhSubspaceOptions,
  ShhStableSubspace
> = defineSolver({
  name: 'hamiltonianStableSubspace',
  summary: 'the stable invariant subspace of a Hamiltonian matrix',
  fields,
  options: subspaceOptions,
  plan: (problem: HamiltonianProblem, settings, read) =>
    subspaceCall('shhStableSubspace', readMatrix(problem, read), settings),
});
