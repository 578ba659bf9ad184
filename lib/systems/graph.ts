// Permuted graph bases, and the inverse-free iterations that use them.
import { invalid, type Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import { choice, numeric } from '../core/options';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';

/** A subspace. */
export interface GraphBasisProblem {
  /** Independent columns that span it. */
  U: AnyMatrixInput;
}

/** The options of {@link permutedGraphBasis} and {@link lagrangianGraphBasis}. */
export interface GraphBasisOptions {
  /** The bound on the moduli in X: at least 1, or √2 for a Lagrangian basis. The default is 2. */
  threshold?: number;
}

/** The result of {@link permutedGraphBasis}. */
export interface PermutedGraphBasis {
  /** It spans what U spans, and its row `permutation[i]` is row i of [I; X]. */
  basis: AnyMatrix;
  X: AnyMatrix;
  permutation: number[];
  warnings: Warning[];
}

/** The result of {@link lagrangianGraphBasis}. */
export interface LagrangianGraphBasis {
  /** Its rows i and n + i are those of [I; X], or of [−X; I] where `swapped[i]` holds. */
  basis: AnyMatrix;
  /** Hermitian to the bit. */
  X: AnyMatrix;
  swapped: boolean[];
  /** The relative change that made X Hermitian. */
  residual: number;
  warnings: Warning[];
}

/** The even pencil λ[J 0; 0 0] − M, with J = [0 I; −I 0]. */
export interface HamiltonianSubpencilProblem {
  /** Hermitian. */
  M: AnyMatrixInput;
  /** Half the order of J. */
  n: number;
}

/** The pencil λE − A of order 2n, with EJAᴴ + AJEᴴ = 0 and bounded entries. */
export interface HamiltonianSubpencil {
  E: AnyMatrix;
  A: AnyMatrix;
  warnings: Warning[];
}

/** A Hamiltonian pencil λE − A: EJAᴴ + AJEᴴ = 0. */
export interface InverseFreeProblem {
  A: AnyMatrixInput;
  /** The default is the identity, for which A is a Hamiltonian matrix. */
  E?: AnyMatrixInput;
}

/** In the order of `InverseFreeMethod` in native/hamiltonian/graph_iteration.h. */
const methods = ['sign', 'doubling'] as const;

/** The options of {@link inverseFreeSubspaces}. */
export interface InverseFreeOptions {
  /** The default is `'sign'`, which is the more accurate for eigenvalues near 0. */
  method?: (typeof methods)[number];
}

/** Two Lagrangian graph bases, each of half the order. */
export interface InverseFreeSubspaces {
  /** Of the stable subspace. */
  basis: AnyMatrix;
  /** Of the unstable one. */
  unstable: AnyMatrix;
  iterations: number;
  /** How far E·basis and A·basis are from spanning one space, relative to their norms. */
  residual: number;
  warnings: Warning[];
}

const basisFields = { U: { kind: 'matrix', about: 'independent columns' } } as const;

const threshold = (least: number, spelled: string) =>
  numeric(
    'the bound on the entries of X',
    2,
    `a finite number of at least ${spelled}`,
    (x) => x >= least && x < Infinity,
  );

/** A basis of a subspace that consists of the rows of I and of a bounded X. */
export const permutedGraphBasis: Solver<GraphBasisProblem, GraphBasisOptions, PermutedGraphBasis> =
  defineSolver({
    name: 'permutedGraphBasis',
    summary: 'a basis of a subspace made of the rows of I and of a bounded X',
    fields: basisFields,
    options: { threshold: threshold(1, '1') },
    plan(problem: GraphBasisProblem, settings, read) {
      const U = read.matrix(problem.U, 'U');
      if (U.cols > U.rows) {
        throw invalid(`U is ${U.rows}×${U.cols}; a basis has no more columns than rows`);
      }
      const args = [U, settings.threshold];
      return new NativeCall<PermutedGraphBasis>('permutedGraphBasis', args, (reply) => ({
        basis: reply.matrix(),
        X: reply.matrix(),
        permutation: reply.list(() => reply.number()),
        warnings: reply.warnings,
      }));
    },
  });

/** The same for a Lagrangian subspace, UᴴJU = 0, with a Hermitian X that keeps it exactly so. */
export const lagrangianGraphBasis: Solver<
  GraphBasisProblem,
  GraphBasisOptions,
  LagrangianGraphBasis
> = defineSolver({
  name: 'lagrangianGraphBasis',
  summary: 'a basis of a Lagrangian subspace made of the rows of I and of a bounded Hermitian X',
  fields: basisFields,
  options: { threshold: threshold(Math.SQRT2, '√2') },
  plan(problem: GraphBasisProblem, settings, read) {
    const U = read.matrix(problem.U, 'U');
    if (U.rows !== 2 * U.cols) {
      throw invalid(`U is ${U.rows}×${U.cols}; a Lagrangian subspace has a basis that is 2n×n`);
    }
    const args = [U, settings.threshold];
    return new NativeCall<LagrangianGraphBasis>('lagrangianGraphBasis', args, (reply) => ({
      basis: reply.matrix(),
      X: reply.matrix(),
      swapped: reply.list(() => reply.flag()),
      residual: reply.number(),
      warnings: reply.warnings,
    }));
  },
});

/**
 * The Hamiltonian pencil with the finite eigenvalues of an even one, and with the first 2n rows of
 * its deflating subspaces. It takes no inverse of the trailing block of M, nor its kernel.
 */
export const hamiltonianSubpencil: Solver<
  HamiltonianSubpencilProblem,
  object,
  HamiltonianSubpencil
> = defineSolver({
  name: 'hamiltonianSubpencil',
  summary: 'the Hamiltonian subpencil of the even pencil λ[J 0; 0 0] − M',
  fields: {
    M: { kind: 'matrix', about: 'Hermitian' },
    n: { kind: 'number', about: 'half the order of J' },
  },
  options: {},
  plan(problem: HamiltonianSubpencilProblem, _, read) {
    const M = read.matrix(problem.M, 'M', { structure: 'Hermitian' });
    const n = read.number(problem.n, 'n');
    if (!Number.isInteger(n) || n < 0 || 2 * n > M.rows) {
      throw invalid(`n is ${n}; give a whole number from 0 to half the order ${M.rows} of M`);
    }
    return new NativeCall<HamiltonianSubpencil>('hamiltonianSubpencil', [M, n], (reply) => ({
      E: reply.matrix(),
      A: reply.matrix(),
      warnings: reply.warnings,
    }));
  },
});

/** The stable and the unstable subspace of a Hamiltonian pencil, by the sign or the doubling iteration. */
export const inverseFreeSubspaces: Solver<
  InverseFreeProblem,
  InverseFreeOptions,
  InverseFreeSubspaces
> = defineSolver({
  name: 'inverseFreeSubspaces',
  summary: 'the stable and unstable subspaces of a Hamiltonian pencil λE − A, without inverses',
  fields: {
    A: { kind: 'matrix', about: 'with EJAᴴ + AJEᴴ = 0' },
    E: { kind: 'matrix', about: 'I if left out', optional: true },
  },
  options: { method: choice('the iteration', methods) },
  plan(problem: InverseFreeProblem, { method }, read) {
    const structure = problem.E === undefined ? 'Hamiltonian' : undefined;
    const A = read.matrix(problem.A, 'A', { square: true, structure });
    if (A.rows % 2 !== 0) throw invalid(`A has the odd order ${A.rows}; give an even one`);
    const E = read.optional(problem.E, 'E', { rows: A.rows, cols: A.rows });
    const args = [A, E, methods.indexOf(method)];
    return new NativeCall<InverseFreeSubspaces>('inverseFreeSubspaces', args, (reply) => ({
      basis: reply.matrix(),
      unstable: reply.matrix(),
      iterations: reply.number(),
      residual: reply.number(),
      warnings: reply.warnings,
    }));
  },
});
