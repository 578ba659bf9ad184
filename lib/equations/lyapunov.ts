// The linear matrix equations.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall, type Reply } from '../core/wire';
import { Domain } from './options';

/** The problem of {@link lyap} and {@link dlyap}. */
export interface LyapunovProblem {
  /** n×n. It need not be stable. */
  A: AnyMatrixInput;
  /** n×n, symmetric or Hermitian. */
  Q: AnyMatrixInput;
  /** n×n. The default is I. */
  E?: AnyMatrixInput;
}

/** A Lyapunov equation with Q = BBᴴ. */
export interface LyapunovCholeskyProblem extends Omit<LyapunovProblem, 'A' | 'Q'> {
  /** n×n. A − λE must be stable. */
  A: AnyMatrixInput;
  /** With n rows. */
  B: AnyMatrixInput;
}

/** The problem of {@link sylvester} and {@link dsylvester}. */
export interface SylvesterProblem {
  /** m×m. */
  A: AnyMatrixInput;
  /** n×n. */
  B: AnyMatrixInput;
  /** m×n. */
  C: AnyMatrixInput;
}

/** The solution of a Lyapunov or Sylvester equation. */
export interface LinearEquationSolution {
  X: AnyMatrix;
  /** The Frobenius norm of the left side, over the sum of the norms of its terms. */
  residual: number;
  warnings: Warning[];
}

/** The result of {@link lyapCholesky} and {@link dlyapCholesky}. */
export interface LyapunovCholeskyFactor extends Omit<LinearEquationSolution, 'X'> {
  /** Upper triangular, with a real diagonal ≥ 0, and X = RᴴR. */
  R: AnyMatrix;
}

const A = { kind: 'matrix', about: 'the state matrix, n×n' } as const;
const E = { kind: 'matrix', about: 'the descriptor matrix, n×n', optional: true } as const;

const readX = (reply: Reply): LinearEquationSolution => ({
  X: reply.matrix(),
  residual: reply.number(),
  warnings: reply.warnings,
});

function readPencil(problem: Omit<LyapunovProblem, 'Q'>, read: Reader): [number, Argument[]] {
  const a = read.matrix(problem.A, 'A', { square: true });
  return [a.rows, [a, read.optional(problem.E, 'E', { rows: a.rows, cols: a.rows })]];
}

const lyapunovSolver = (name: string, domain: Domain, summary: string) =>
  defineSolver({
    name,
    summary,
    fields: { A, Q: { kind: 'matrix', about: 'the constant term, symmetric' }, E },
    options: {},
    plan(problem: LyapunovProblem, _, read) {
      const [n, pencil] = readPencil(problem, read);
      const Q = read.matrix(problem.Q, 'Q', { rows: n, cols: n, structure: 'Hermitian' });
      return new NativeCall('lyapunov', [domain, ...pencil, Q], readX);
    },
  });

const choleskySolver = (name: string, domain: Domain, summary: string) =>
  defineSolver({
    name,
    summary,
    fields: { A, B: { kind: 'matrix', about: 'the factor of Q = BBᵀ, with n rows' }, E },
    options: {},
    plan(problem: LyapunovCholeskyProblem, _, read) {
      const [n, pencil] = readPencil(problem, read);
      const B = read.matrix(problem.B, 'B', { rows: n });
      return new NativeCall<LyapunovCholeskyFactor>(
        'lyapunovCholesky',
        [domain, ...pencil, B],
        (reply) => ({
          R: reply.matrix(),
          residual: reply.number(),
          warnings: reply.warnings,
        }),
      );
    },
  });

const sylvesterSolver = (name: string, domain: Domain, summary: string) =>
  defineSolver({
    name,
    summary,
    fields: {
      A: { kind: 'matrix', about: 'the left coefficient, m×m' },
      B: { kind: 'matrix', about: 'the right coefficient, n×n' },
      C: { kind: 'matrix', about: 'the constant term, m×n' },
    },
    options: {},
    plan(problem: SylvesterProblem, _, read) {
      const left = read.matrix(problem.A, 'A', { square: true });
      const right = read.matrix(problem.B, 'B', { square: true });
      const C = read.matrix(problem.C, 'C', { rows: left.rows, cols: right.rows });
      return new NativeCall('sylvester', [domain, left, right, C], readX);
    },
  });

/** The solution of AX + XAᴴ + Q = 0, or with E of AXEᴴ + EXAᴴ + Q = 0. */
export const lyap: Solver<LyapunovProblem, object, LinearEquationSolution> = lyapunovSolver(
  'lyap',
  Domain.continuous,
  'the solution of the Lyapunov equation AX + XAᵀ + Q = 0',
);

/** The solution of AXAᴴ − X + Q = 0, or with E of AXAᴴ − EXEᴴ + Q = 0. */
export const dlyap: Solver<LyapunovProblem, object, LinearEquationSolution> = lyapunovSolver(
  'dlyap',
  Domain.discrete,
  'the solution of the discrete Lyapunov equation AXAᵀ − X + Q = 0',
);

/** The Cholesky factor of {@link lyap}'s X for Q = BBᴴ. It keeps the small singular values that forming X would lose. */
export const lyapCholesky: Solver<LyapunovCholeskyProblem, object, LyapunovCholeskyFactor> =
  choleskySolver(
    'lyapCholesky',
    Domain.continuous,
    'the Cholesky factor of the solution of AX + XAᵀ + BBᵀ = 0',
  );

/** The Cholesky factor of {@link dlyap}'s X for Q = BBᴴ. */
export const dlyapCholesky: Solver<LyapunovCholeskyProblem, object, LyapunovCholeskyFactor> =
  choleskySolver(
    'dlyapCholesky',
    Domain.discrete,
    'the Cholesky factor of the solution of AXAᵀ − X + BBᵀ = 0',
  );

/** The solution of AX + XB + C = 0. */
export const sylvester: Solver<SylvesterProblem, object, LinearEquationSolution> = sylvesterSolver(
  'sylvester',
  Domain.continuous,
  'the solution of the Sylvester equation AX + XB + C = 0',
);

/** The solution of AXB − X + C = 0. */
export const dsylvester: Solver<SylvesterProblem, object, LinearEquationSolution> = sylvesterSolver(
  'dsylvester',
  Domain.discrete,
  'the solution of the discrete Sylvester equation AXB − X + C = 0',
);
