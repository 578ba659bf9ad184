// K-cyclic pencils, and the boundary value problems that have their form.
import { invalid, type Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix, Complex, Scaled } from '../core/matrix';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall } from '../core/wire';
import { readAlongside, readSquares, readSystem } from './product';

/** The pencil of order nK whose block row k reads λE_k x_{k+1} = A_k x_k, with x_K = x_0. */
export interface CyclicPencil {
  A: readonly AnyMatrixInput[];
  /** The default is the identity. */
  E?: readonly AnyMatrixInput[];
}

/** The result of {@link cyclicPencilEigenvalues}. */
export interface CyclicPencilEigenvalues {
  /** All nK of them: the K roots of the first multiplier, then those of the second, and so on. */
  eigenvalues: Complex[];
  /** The n eigenvalues of E_{K−1}⁻¹A_{K−1} ⋯ E_0⁻¹A_0. */
  multipliers: Complex[];
  /** The multipliers beyond the range of a double. */
  scaled: Scaled[];
  warnings: Warning[];
}

/** The result of {@link cyclicPencilRegularity}. */
export interface CyclicPencilRegularity {
  /** False if, to working precision, the determinant vanishes for every λ. */
  regular: boolean;
  /** A relative change of about this size in the blocks makes it vanish; 0 if it does already. */
  margin: number;
  warnings: Warning[];
}

/** E_k x_{k+1} = A_k x_k + f_k for 0 ≤ k < K, with B0·x_0 + BK·x_K = g. */
export interface TwoPointBvpProblem extends CyclicPencil {
  /** A vector for each step. The default is 0. */
  f?: readonly AnyMatrixInput[];
  /** Square, and singular if some conditions are at the other end. Without it and BK, x_K = x_0. */
  B0?: AnyMatrixInput;
  BK?: AnyMatrixInput;
  /** A vector. The default is 0. */
  g?: AnyMatrixInput;
}

/** The result of {@link twoPointBvp}. */
export interface TwoPointBvpSolution {
  /** The K + 1 states, as columns. */
  x: AnyMatrix[];
  /** The largest error in a step or in the conditions, relative to its terms. */
  residual: number;
  warnings: Warning[];
}

const fields = {
  A: { kind: 'matrices', about: 'a square matrix for each step' },
  E: { kind: 'matrices', about: 'the same on the left side', optional: true },
} as const;

/** The eigenvalues of a K-cyclic pencil, in O(Kn³) steps. A singular one gives `SINGULAR_PENCIL`. */
export const cyclicPencilEigenvalues: Solver<CyclicPencil, object, CyclicPencilEigenvalues> =
  defineSolver({
    name: 'cyclicPencilEigenvalues',
    summary: 'the eigenvalues of a K-cyclic pencil',
    fields,
    options: {},
    plan({ A, E }: CyclicPencil, _, read) {
      const args = [...readSystem(A, 'A', E, read), A.length];
      return new NativeCall<CyclicPencilEigenvalues>('cyclicPencilEigenvalues', args, (reply) => ({
        eigenvalues: reply.complexNumbers(),
        multipliers: reply.complexNumbers(),
        scaled: reply.scaledNumbers(),
        warnings: reply.warnings,
      }));
    },
  });

/** Whether a K-cyclic pencil is regular: whether its periodic Schur form has no eigenvalue 0/0. */
export const cyclicPencilRegularity: Solver<CyclicPencil, object, CyclicPencilRegularity> =
  defineSolver({
    name: 'cyclicPencilRegularity',
    summary: 'whether a K-cyclic pencil is regular',
    fields,
    options: {},
    plan: ({ A, E }: CyclicPencil, _, read) =>
      new NativeCall<CyclicPencilRegularity>(
        'cyclicPencilRegularity',
        readSystem(A, 'A', E, read),
        (reply) => {
          const margin = reply.number();
          return { regular: margin > 0, margin, warnings: reply.warnings };
        },
      ),
  });

/** The conditions as one more step; none for a periodic solution. */
function readConditions({ B0, BK, g }: TwoPointBvpProblem, n: number, read: Reader): Argument[] {
  if (B0 === undefined && BK === undefined && g === undefined) return [];
  if (B0 === undefined || BK === undefined) {
    throw invalid(
      `${B0 === undefined ? 'B0' : 'BK'} is missing; give both B0 and BK, or for a periodic solution neither and no g`,
    );
  }
  const square = { rows: n, cols: n };
  const vector = read.optional(g, 'g', { rows: n, cols: 1 });
  return [read.matrix(BK, 'BK', square), read.matrix(B0, 'B0', square), vector];
}

/**
 * The solution of a linear two-point boundary value problem in discrete time. Growing and decaying
 * modes are decoupled, and each is followed in its stable direction, so the interval may be long.
 */
export const twoPointBvp: Solver<TwoPointBvpProblem, object, TwoPointBvpSolution> = defineSolver({
  name: 'twoPointBvp',
  summary: 'the solution of a linear two-point boundary value problem in discrete time',
  fields: {
    ...fields,
    f: { kind: 'matrices', about: 'the forcing vector of each step', optional: true },
    B0: { kind: 'matrix', about: 'the conditions on the first state', optional: true },
    BK: { kind: 'matrix', about: 'the conditions on the last state', optional: true },
    g: { kind: 'matrix', about: 'the right side of the conditions', optional: true },
  },
  options: {},
  plan(problem: TwoPointBvpProblem, _, read) {
    const A = readSquares(problem.A, 'A', read);
    const n = A[0].rows;
    const E = problem.E === undefined ? [] : readAlongside(problem.E, 'E', read, ['A', A]);
    const f = problem.f === undefined ? [] : readAlongside(problem.f, 'f', read, ['A', A], 1);
    const conditions = readConditions(problem, n, read);
    const steps = [...A.flatMap((a, k) => [a, E[k], f[k]]), ...conditions];
    const args = [n, steps, conditions.length === 0];
    return new NativeCall<TwoPointBvpSolution>('twoPointBvp', args, (reply) => ({
      x: reply.matrices(),
      residual: reply.number(),
      warnings: reply.warnings,
    }));
  },
});
