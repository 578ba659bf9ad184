// The Lur'e equations.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import { positive } from '../core/options';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import { readShaped } from './system';

/** AᴴX + XA + Q = KᴴK, XB + S = KᴴL, R = LᴴL. The cost [Q S; Sᴴ R] may be indefinite. */
export interface LureProblem {
  A: AnyMatrixInput;
  B: AnyMatrixInput;
  /** Hermitian. */
  Q: AnyMatrixInput;
  /** Hermitian and positive semidefinite. It may be singular, or 0. */
  R: AnyMatrixInput;
  /** The default is 0. */
  S?: AnyMatrixInput;
  /**
   * A Hermitian matrix from which the iteration starts. One with [AᴴY + YA + Q, YB + S; ·, R] ≥ 0,
   * as a storage function gives it, turns an indefinite cost into a semidefinite one.
   */
  Y?: AnyMatrixInput;
}

/** The options of {@link lure}. */
export interface LureOptions {
  /** The γ of the Cayley transform. By default it minimizes a bound on the transform's error. */
  shift?: number;
}

/** The result of {@link lure}. */
export interface LureSolution {
  /** The maximal solution. */
  X: AnyMatrix;
  /** One row for each input, or fewer if the Popov function is singular. */
  K: AnyMatrix;
  L: AnyMatrix;
  /** Of the three equations as one block matrix, over the sum of the norms of its terms. */
  residual: number;
  /** An estimate of the relative error in X. With a singular R it can far exceed the residual. */
  errorEstimate: number;
  iterations: number;
  warnings: Warning[];
}

/** The maximal solution of the Lur'e equations, which are the Riccati equation with a singular R. */
export const lure: Solver<LureProblem, LureOptions, LureSolution> = defineSolver({
  name: 'lure',
  summary: "the maximal solution of the Lur'e equations, with R possibly singular",
  fields: {
    A: { kind: 'matrix', about: 'n×n' },
    B: { kind: 'matrix', about: 'n×m' },
    Q: { kind: 'matrix', about: 'n×n, Hermitian' },
    R: { kind: 'matrix', about: 'm×m, positive semidefinite' },
    S: { kind: 'matrix', about: 'n×m; 0 if left out', optional: true },
    Y: { kind: 'matrix', about: 'n×n, Hermitian: where the iteration starts', optional: true },
  },
  options: { shift: positive('the γ of the Cayley transform', undefined) },
  plan(problem: LureProblem, { shift = 0 }, read) {
    const A = read.matrix(problem.A, 'A', { square: true });
    const R = read.matrix(problem.R, 'R', { structure: 'Hermitian' });
    const state = { rows: A.rows, cols: A.rows, structure: 'Hermitian' } as const;
    const B = readShaped(read, problem.B, 'B', [A.rows, R.rows], false);
    const S = readShaped(read, problem.S, 'S', [A.rows, R.rows], false);
    const Q = read.matrix(problem.Q, 'Q', state);
    const Y = read.optional(problem.Y, 'Y', state);
    return new NativeCall<LureSolution>('lure', [A, B, Q, R, S, Y, shift], (reply) => ({
      X: reply.matrix(),
      K: reply.matrix(),
      L: reply.matrix(),
      residual: reply.number(),
      errorEstimate: reply.number(),
      iterations: reply.number(),
      warnings: reply.warnings,
    }));
  },
});
