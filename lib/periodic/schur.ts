// The periodic Hessenberg and Schur forms, and the eigenvalues and eigenvectors of a product.
import { SymplectError, type Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix, ComplexMatrix } from '../core/matrix';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { type Argument, NativeCall, type Reply } from '../core/wire';
import {
  entryBelow,
  type Product,
  productFields,
  type ProductProblem,
  type ProductSpectrum,
  readAlongside,
  readProduct,
  readSpectrum,
} from './product';
import { type EigenvalueSelection, evaluate, selectionArguments, selectOption } from './select';

/** H_k = Q_{k+1}ᴴA_kQ_k for the sign 1, and H_k = Q_kᴴA_kQ_{k+1} for −1, with Q_K = Q_0. */
export interface PeriodicHessenberg {
  /** `H[0]` is upper Hessenberg, and the others are upper triangular. */
  H: AnyMatrix[];
  /** Unitary. */
  Q: AnyMatrix[];
  /** An estimate of the largest backward error of a factor, relative to its Frobenius norm. */
  residual: number;
  warnings: Warning[];
}

/** The options of {@link periodicSchur} and {@link orderedPeriodicSchur}. */
export interface PeriodicSchurOptions {
  /** The eigenvalues to move to the top. They keep their order, and so do the others. */
  select?: EigenvalueSelection;
}

/**
 * T_k = Q_{k+1}ᴴA_kQ_k for the sign 1, and T_k = Q_kᴴA_kQ_{k+1} for −1, with Q_K = Q_0. The
 * eigenvalues are in the order of the diagonal.
 */
export interface PeriodicSchur extends ProductSpectrum {
  /** Upper triangular. For real factors `T[0]` has a 2×2 block for each conjugate pair. */
  T: AnyMatrix[];
  /** Unitary. The first `selected` columns span the periodic subspace of the selection. */
  Q: AnyMatrix[];
  /** How many selected eigenvalues lead; 0 without `select`. */
  selected: number;
  /** An estimate of the largest backward error of a factor, relative to its Frobenius norm. */
  residual: number;
  warnings: Warning[];
}

/** A periodic Schur form, as {@link periodicSchur} gives it. */
export interface PeriodicSchurForm {
  /** Upper triangular, except that any one of them may have 2×2 diagonal blocks. */
  T: readonly AnyMatrixInput[];
  /** The unitary bases to be updated. The default is the identity. */
  Q?: readonly AnyMatrixInput[];
  /** 1 or −1 for each factor. The default is 1 for all. */
  signs?: ArrayLike<number>;
}

/** The result of {@link periodicEigenvalues}. */
export interface PeriodicEigenvalues extends ProductSpectrum {
  warnings: Warning[];
}

/**
 * With x_k as column j of `vectors[k]`, x_K = x_0 and g_k as `gains.get(k, j)`: A_k x_k = g_k x_{k+1}
 * for the sign 1, and A_k x_{k+1} = g_k x_k for −1. Eigenvalue j is the signed product of the g_k.
 */
export interface PeriodicEigenvectors extends ProductSpectrum {
  /** Unit columns. Those of `vectors[k]` are eigenvectors of the product that starts at factor k. */
  vectors: ComplexMatrix[];
  /** Finite, also where the eigenvalue is 0 or infinite. */
  gains: ComplexMatrix;
  /** The largest error in one of these equations, relative to the factor's Frobenius norm. */
  residual: number;
  warnings: Warning[];
}

const readFactors = ({ factors, signs }: ProductProblem, read: Reader): Product =>
  readProduct(factors, 'factors', signs, read);

/** The periodic Hessenberg-triangular form of a product, reached in a finite number of steps. */
export const periodicHessenberg: Solver<ProductProblem, object, PeriodicHessenberg> = defineSolver({
  name: 'periodicHessenberg',
  summary: 'the periodic Hessenberg-triangular form of a product',
  fields: productFields,
  options: {},
  plan: (problem: ProductProblem, _, read) =>
    new NativeCall<PeriodicHessenberg>(
      'periodicHessenberg',
      readFactors(problem, read),
      (reply) => ({
        H: reply.matrices(),
        Q: reply.matrices(),
        residual: reply.number(),
        warnings: reply.warnings,
      }),
    ),
});

function readForm(reply: Reply): PeriodicSchur {
  const [T, Q, residual] = [reply.matrices(), reply.matrices(), reply.number()];
  const spectrum = readSpectrum(reply);
  return { T, Q, ...spectrum, selected: reply.number(), residual, warnings: reply.warnings };
}

/** A call that gives an ordered form. A predicate sees the eigenvalues, and a second call follows. */
function orderedCall(
  routine: string,
  [factors, signs]: Product,
  further: Argument[],
  select: EigenvalueSelection | undefined,
  withBlocks = 0,
): NativeCall<PeriodicSchur> {
  const order = factors[0].rows;
  const args = [factors, signs, ...further, ...selectionArguments(select, order)];
  return new NativeCall<PeriodicSchur>(routine, args, (reply) => {
    const form = readForm(reply);
    if (typeof select !== 'function') return form;
    const flags = selectionArguments(evaluate(select, form), order);
    return new NativeCall(
      'orderedPeriodicSchur',
      [form.T, signs, form.Q, withBlocks, ...flags],
      (second) => {
        const ordered = readForm(second);
        const isNew = ({ code }: Warning): boolean => form.warnings.every((w) => w.code !== code);
        const warnings = [...form.warnings, ...ordered.warnings.filter(isNew)];
        return { ...ordered, residual: form.residual + ordered.residual, warnings };
      },
    );
  });
}

/**
 * The periodic Schur form of a product, and so its eigenvalues, without forming the product or
 * inverting a factor. An eigenvalue 0/0 gives `SINGULAR_PENCIL`, and a selection that cannot be
 * moved stably `NO_CONVERGENCE`.
 */
export const periodicSchur: Solver<ProductProblem, PeriodicSchurOptions, PeriodicSchur> =
  defineSolver({
    name: 'periodicSchur',
    summary: 'the periodic Schur form of a product, with selected eigenvalues on top',
    fields: productFields,
    options: { select: selectOption },
    plan: (problem: ProductProblem, { select }, read) =>
      orderedCall('periodicSchur', readFactors(problem, read), [], select),
  });

/** Checks that the factors are a Schur form, and returns the one that has its 2×2 blocks. */
function factorWithBlocks(T: AnyMatrix[]): number {
  const refuse = (k: number, [i, j]: [number, number], reason: string): never => {
    const message = `T[${k}][${i}][${j}] is not zero, but ${reason}; give the T of periodicSchur`;
    throw new SymplectError('NOT_STRUCTURED', message);
  };
  let found: number | undefined;
  T.forEach((t, k) => {
    const [below, farBelow] = [entryBelow(t, 0), entryBelow(t, 1)];
    if (!below) return;
    if (farBelow) refuse(k, farBelow, 'it lies below the subdiagonal');
    if (found !== undefined) refuse(k, below, `T[${found}] has the 2×2 blocks`);
    const joins = (i: number): boolean =>
      ('re' in t ? [t.re, t.im] : [t]).some((part) => part.get(i, i - 1) !== 0);
    for (let i = 2; i < t.rows; i++) {
      if (joins(i - 1) && joins(i)) refuse(k, [i, i - 1], 'a block has at most two rows');
    }
    found = k;
  });
  return found ?? 0;
}

/**
 * Reorders an existing periodic Schur form so that the selected eigenvalues lead. The 2×2 blocks
 * stay in the factor that has them.
 */
export const orderedPeriodicSchur: Solver<PeriodicSchurForm, PeriodicSchurOptions, PeriodicSchur> =
  defineSolver({
    name: 'orderedPeriodicSchur',
    summary: 'an existing periodic Schur form with selected eigenvalues moved to the top',
    fields: {
      T: { kind: 'matrices', about: 'the triangular factors in time order' },
      Q: { kind: 'matrices', about: 'the bases to be updated', optional: true },
      signs: productFields.signs,
    },
    options: { select: selectOption },
    plan({ T, Q, signs }: PeriodicSchurForm, { select }, read) {
      const product = readProduct(T, 'T', signs, read);
      const bases = Q === undefined ? Q : readAlongside(Q, 'Q', read, ['T', product[0]]);
      const withBlocks = factorWithBlocks(product[0]);
      return orderedCall('orderedPeriodicSchur', product, [bases, withBlocks], select, withBlocks);
    },
  });

/** The eigenvalues of a product, for less time and memory than its Schur form takes. */
export const periodicEigenvalues: Solver<ProductProblem, object, PeriodicEigenvalues> =
  defineSolver({
    name: 'periodicEigenvalues',
    summary: 'the eigenvalues of a product: the multipliers of a periodic system',
    fields: productFields,
    options: {},
    plan: (problem: ProductProblem, _, read) =>
      new NativeCall<PeriodicEigenvalues>(
        'periodicEigenvalues',
        readFactors(problem, read),
        (reply) => ({ ...readSpectrum(reply), warnings: reply.warnings }),
      ),
  });

/**
 * The eigenvalues of a product and its eigenvectors at every step of the period. A defective
 * eigenvalue has nearly parallel ones.
 */
export const periodicEigenvectors: Solver<ProductProblem, object, PeriodicEigenvectors> =
  defineSolver({
    name: 'periodicEigenvectors',
    summary: 'the eigenvectors of a product at every step of its period',
    fields: productFields,
    options: {},
    plan: (problem: ProductProblem, _, read) =>
      new NativeCall<PeriodicEigenvectors>(
        'periodicEigenvectors',
        readFactors(problem, read),
        (reply) => ({
          ...readSpectrum(reply),
          vectors: reply.list(() => reply.complex()),
          gains: reply.complex(),
          residual: reply.number(),
          warnings: reply.warnings,
        }),
      ),
  });
