// The nonsymmetric algebraic Riccati equation.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix, Complex } from '../core/matrix';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall } from '../core/wire';
import { detached, type EigenvalueTest, passing, wordOrTest } from './options';

/** XCX − XD − AX + B = 0 for an m×n matrix X. */
export interface NonsymmetricRiccatiProblem {
  /** m×m. */
  A: AnyMatrixInput;
  /** m×n. */
  B: AnyMatrixInput;
  /** n×m. */
  C: AnyMatrixInput;
  /** n×n. */
  D: AnyMatrixInput;
}

/** In the order of `SelectionRule` in native/equations/selection.h. */
const rules = ['rightmost', 'leftmost', 'smallest', 'largest'] as const;

/** The options of {@link nonsymmetricRiccati}. */
export interface NonsymmetricRiccatiOptions {
  /**
   * Which n eigenvalues of [D −C; B −A] the matrix D − CX is to have. The default, `'rightmost'`,
   * gives the minimal nonnegative solution when [D −C; −B A] is an M-matrix.
   */
  select?: (typeof rules)[number] | EigenvalueTest;
}

/** The result of {@link nonsymmetricRiccati}. */
export interface NonsymmetricRiccatiSolution {
  X: AnyMatrix;
  /** Those of D − CX. */
  eigenvalues: Complex[];
  /** The Frobenius norm of the left side, over the sum of the norms of its terms. */
  residual: number;
  /** An estimate of the relative error of X. */
  errorEstimate: number;
  warnings: Warning[];
}

const solve = (args: Argument[]): NativeCall<NonsymmetricRiccatiSolution> =>
  new NativeCall('nonsymmetricRiccati', args, (reply) => ({
    X: reply.matrix(),
    eigenvalues: reply.complexNumbers(),
    residual: reply.number(),
    errorEstimate: reply.number(),
    warnings: reply.warnings,
  }));

/** A solution of XCX − XD − AX + B = 0, by the Schur method and Newton's. */
export const nonsymmetricRiccati: Solver<
  NonsymmetricRiccatiProblem,
  NonsymmetricRiccatiOptions,
  NonsymmetricRiccatiSolution
> = defineSolver({
  name: 'nonsymmetricRiccati',
  summary: 'a solution of the nonsymmetric Riccati equation XCX − XD − AX + B = 0',
  fields: {
    A: { kind: 'matrix', about: 'm×m' },
    B: { kind: 'matrix', about: 'm×n' },
    C: { kind: 'matrix', about: 'n×m' },
    D: { kind: 'matrix', about: 'n×n' },
  },
  options: { select: wordOrTest('which eigenvalues D − CX has', rules) },
  plan(problem: NonsymmetricRiccatiProblem, { select }, read) {
    const A = read.matrix(problem.A, 'A', { square: true });
    const D = read.matrix(problem.D, 'D', { square: true });
    const B = read.matrix(problem.B, 'B', { rows: A.rows, cols: D.rows });
    const C = read.matrix(problem.C, 'C', { rows: D.rows, cols: A.rows });
    if (typeof select !== 'function') return solve([A, D, B, C, undefined, rules.indexOf(select)]);
    const kept = detached([A, D, B, C]);
    return new NativeCall<NonsymmetricRiccatiSolution>('nonsymmetricSpectrum', kept, (reply) =>
      solve([...kept, passing(reply.complexNumbers(), select, D.rows)]),
    );
  },
});
