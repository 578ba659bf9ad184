// Other data in the forms that the pencil solvers take.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';

/** A matrix [A D; E Aᴴ] with D and E skew-Hermitian. */
export interface SkewHamiltonianProblem {
  S: AnyMatrixInput;
}

/** S = JZᴴJᵀZ. */
export interface SkewHamiltonianFactor {
  /** Of the field and the rank of S. */
  Z: AnyMatrix;
  /** ‖S − JZᴴJᵀZ‖ / ‖S‖. */
  residual: number;
  warnings: Warning[];
}

/** Minimize ∫ [x; u]ᴴ[Q S; Sᴴ R][x; u] dt subject to Eẋ = Ax + Bu. E and R may be singular. */
export interface LqPencilProblem {
  A: AnyMatrixInput;
  B: AnyMatrixInput;
  Q: AnyMatrixInput;
  R: AnyMatrixInput;
  /** The default is 0. */
  S?: AnyMatrixInput;
  /** The default is I. */
  E?: AnyMatrixInput;
}

/** The Euler–Lagrange equations of an LQ problem. */
export interface LqPencil {
  /** The skew-Hamiltonian/Hamiltonian pencil λS − H, as a problem for `shhStableSubspace`. */
  pencil: { S: AnyMatrix; H: AnyMatrix };
  /** The rows of a basis that hold x, μ and u. On the stable subspace μ = XEx and u = −Kx. */
  rows: { state: number[]; costate: number[]; input: number[] };
  warnings: Warning[];
}

/**
 * A factor Z with S = JZᴴJᵀZ. A real skew-Hamiltonian matrix always has one; a complex one does
 * unless more than half of the eigenvalues of iJS have one sign.
 */
export const skewHamiltonianFactor: Solver<SkewHamiltonianProblem, object, SkewHamiltonianFactor> =
  defineSolver({
    name: 'skewHamiltonianFactor',
    summary: 'the factor Z of a skew-Hamiltonian matrix S = JZᴴJᵀZ',
    fields: { S: { kind: 'matrix', about: 'skew-Hamiltonian' } },
    options: {},
    plan: ({ S }: SkewHamiltonianProblem, _, read) =>
      new NativeCall<SkewHamiltonianFactor>(
        'skewHamiltonianFactor',
        [read.matrix(S, 'S', { structure: 'skew-Hamiltonian' })],
        (reply) => ({ Z: reply.matrix(), residual: reply.number(), warnings: reply.warnings }),
      ),
  });

function rowsOfVariables(n: number, m: number): LqPencil['rows'] {
  const leading = Math.ceil(m / 2);
  const range = (first: number, length: number): number[] =>
    Array.from({ length }, (_, k) => first + k);
  return {
    state: range(0, n),
    costate: range(n + leading, n),
    input: [...range(n, leading), ...range(2 * n + leading, m - leading)],
  };
}

/**
 * The skew-Hamiltonian/Hamiltonian pencil of an LQ problem with n states and m inputs, of order
 * 2(n + ⌈m/2⌉). Its entries are those of the data: nothing is inverted or multiplied.
 */
export const lqPencil: Solver<LqPencilProblem, object, LqPencil> = defineSolver({
  name: 'lqPencil',
  summary: 'the inverse-free skew-Hamiltonian/Hamiltonian pencil of an LQ problem',
  fields: {
    A: { kind: 'matrix', about: 'the state matrix' },
    B: { kind: 'matrix', about: 'the input matrix' },
    Q: { kind: 'matrix', about: 'the weight of the state' },
    R: { kind: 'matrix', about: 'the weight of the input' },
    S: { kind: 'matrix', about: 'the cross weight', optional: true },
    E: { kind: 'matrix', about: 'the descriptor matrix', optional: true },
  },
  options: {},
  plan(problem: LqPencilProblem, _, read) {
    const A = read.matrix(problem.A, 'A', { square: true });
    const B = read.matrix(problem.B, 'B', { rows: A.rows });
    const [n, m] = [A.rows, B.cols];
    const data = [
      A,
      B,
      read.matrix(problem.Q, 'Q', { rows: n, cols: n, structure: 'Hermitian' }),
      read.matrix(problem.R, 'R', { rows: m, cols: m, structure: 'Hermitian' }),
      read.optional(problem.S, 'S', { rows: n, cols: m }),
      read.optional(problem.E, 'E', { rows: n, cols: n }),
    ];
    return new NativeCall<LqPencil>('lqPencil', data, (reply) => ({
      pencil: { S: reply.matrix(), H: reply.matrix() },
      rows: rowsOfVariables(n, m),
      warnings: reply.warnings,
    }));
  },
});
