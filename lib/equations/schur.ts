// The ordered Schur forms of a matrix and of a pencil: the periodic form with one and two factors.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix, Complex } from '../core/matrix';
import { defineSolver, type Recipe, recipeOf, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import { type PeriodicSchur, periodicSchur } from '../periodic/schur';
import { type EigenvalueSelection, selectOption } from '../periodic/select';

/** The problem of {@link schur}. */
export interface SchurProblem {
  /** Square. */
  A: AnyMatrixInput;
}

/** The pencil A − λE. */
export interface GeneralizedSchurProblem extends SchurProblem {
  /** Of the same order. It may be singular. */
  E: AnyMatrixInput;
}

/** The options of {@link schur} and {@link generalizedSchur}. */
export interface SchurOptions {
  /** The eigenvalues to move to the top. They keep their order, and so do the others. */
  select?: EigenvalueSelection;
}

/** A = QTQᴴ. */
export interface SchurForm {
  /** Upper triangular; if real, with a 2×2 block for each conjugate pair. */
  T: AnyMatrix;
  /** Unitary. Its first `selected` columns span the invariant subspace of the selection. */
  Q: AnyMatrix;
  /** In the order of the diagonal. */
  eigenvalues: Complex[];
  /** How many selected eigenvalues lead; 0 without `select`. */
  selected: number;
  /** An estimate of the backward error, relative to the Frobenius norm. */
  residual: number;
  warnings: Warning[];
}

/** A = QTZᴴ and E = QSZᴴ. */
export interface GeneralizedSchurForm extends Omit<SchurForm, 'Q'> {
  /** Upper triangular. A zero on its diagonal is an infinite eigenvalue. */
  S: AnyMatrix;
  /** Unitary. Its first `selected` columns span the left deflating subspace of the selection. */
  Q: AnyMatrix;
  /** Unitary. Its first `selected` columns span the right one. */
  Z: AnyMatrix;
}

const product = recipeOf(periodicSchur) as Recipe<PeriodicSchur>;

function renamed<Result>(
  call: NativeCall<PeriodicSchur>,
  rename: (form: PeriodicSchur) => Result,
): NativeCall<Result> {
  return new NativeCall<Result>(call.routine, call.args, (reply) => {
    const next = call.finish(reply);
    return next instanceof NativeCall ? renamed(next, rename) : rename(next);
  });
}

const evidence = ({ eigenvalues, selected, residual, warnings }: PeriodicSchur) => ({
  eigenvalues,
  selected,
  residual,
  warnings,
});

const A = { kind: 'matrix', about: 'square' } as const;

/** The Schur form of a matrix, real if the matrix is, with selected eigenvalues on top. */
export const schur: Solver<SchurProblem, SchurOptions, SchurForm> = defineSolver({
  name: 'schur',
  summary: 'the Schur form of a matrix, with selected eigenvalues on top',
  fields: { A },
  options: { select: selectOption },
  plan(problem: SchurProblem, { select }, read) {
    const factors = [read.matrix(problem.A, 'A', { square: true })];
    const { call } = product.plan({ factors }, { select });
    return renamed<SchurForm>(call, (form) => ({ T: form.T[0], Q: form.Q[0], ...evidence(form) }));
  },
});

/** The generalized Schur form of the pencil A − λE, by the QZ algorithm, with selected eigenvalues on top. */
export const generalizedSchur: Solver<GeneralizedSchurProblem, SchurOptions, GeneralizedSchurForm> =
  defineSolver({
    name: 'generalizedSchur',
    summary: 'the generalized Schur form of a pencil A − λE, with selected eigenvalues on top',
    fields: { A, E: { kind: 'matrix', about: 'of the same order' } },
    options: { select: selectOption },
    plan(problem: GeneralizedSchurProblem, { select }, read) {
      const a = read.matrix(problem.A, 'A', { square: true });
      const e = read.matrix(problem.E, 'E', { rows: a.rows, cols: a.rows });
      const { call } = product.plan({ factors: [a, e], signs: [1, -1] }, { select });
      return renamed<GeneralizedSchurForm>(call, (form) => {
        const [[T, S], [Z, Q]] = [form.T, form.Q];
        return { T, S, Q, Z, ...evidence(form) };
      });
    },
  });
