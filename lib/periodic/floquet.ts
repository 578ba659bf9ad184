// The discrete Floquet transform, and the roots of a product.
import type { Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import {
  type AnyMatrix,
  type Complex,
  type ComplexMatrix,
  Matrix,
  type Scaled,
} from '../core/matrix';
import { choice, numeric } from '../core/options';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall, type Reply } from '../core/wire';
import { productFields, readSystem } from './product';

/** In the order of `FloquetForm` in native/periodic/floquet.h. */
const forms = ['auto', 'real', 'complex', 'doubled'] as const;

/** The product A_{K−1} ⋯ A_0. */
export interface ProductRootProblem {
  /** The square A_k in time order. */
  factors: readonly AnyMatrixInput[];
}

/** The periodic system x_{k+1} = A_k x_k, or E_k x_{k+1} = A_k x_k. */
export interface FloquetProblem extends ProductRootProblem {
  /** The E_k of a descriptor system. They may be singular. */
  E?: readonly AnyMatrixInput[];
}

/** How the ranks of the factors are decided. */
export interface FloquetRankOptions {
  /**
   * Singular values up to this share of a factor's Frobenius norm count as zero. By default it is
   * roundoff: 8nε at first, and at most 1e-10 deep in a Jordan chain.
   */
  rankTolerance?: number;
}

/** The options of {@link floquetTransform}. */
export interface FloquetOptions extends FloquetRankOptions {
  /**
   * Over an even period a negative multiplier leaves a real system without a real transform, unless
   * an equal one pairs with it. Then `'auto'`, the default, gives a complex transform and `'real'`
   * gives `NO_SOLUTION`. `'doubled'` always gives a real one, of twice the period.
   */
  form?: (typeof forms)[number];
}

/** The options of {@link productRoot}. */
export interface ProductRootOptions extends FloquetRankOptions {
  /** As for {@link floquetTransform}: by default a real product has a real root if it can. */
  form?: 'auto' | 'real' | 'complex';
}

/** The orders of the Jordan blocks of the constant system, descending. */
export interface FloquetJordanStructure {
  blocksAtZero: number[];
  /** Only a descriptor system has any. */
  blocksAtInfinity: number[];
}

/** The products of `length` consecutive factors from the two `starts` on have these `ranks`. */
export interface FloquetRankMismatch {
  length: number;
  starts: [number, number];
  ranks: [number, number];
  message: string;
}

/** The Jordan structure if a transform exists, and else the ranks that rule it out. */
export type FloquetExistence = { warnings: Warning[] } & (
  ({ exists: true } & FloquetJordanStructure) | { exists: false; mismatch: FloquetRankMismatch }
);

/**
 * A_k T_k = T_{k+1} A, where T is periodic. For a descriptor system A_k T_k = L_k A and
 * E_k T_{k+1} = L_k E, with A = diag(F, I), E = diag(I, N) and N nilpotent.
 */
export interface FloquetTransformOf<M extends AnyMatrix> extends FloquetJordanStructure {
  /** Upper triangular; if real, with 2×2 blocks. The Jordan blocks at zero lead, interleaved. */
  A: M;
  /** Nonsingular, one for each step of the period, or of two periods. */
  T: M[];
  /** For a descriptor system. */
  E?: M;
  L?: M[];
  /** The eigenvalues of the monodromy matrix. */
  multipliers: Complex[];
  /** The multipliers beyond the range of a double. */
  scaled: Scaled[];
  /** The largest error in a column of these equations, relative to its terms. */
  residual: number;
  /** An estimate of the largest condition number of a T_k whose columns are scaled to length 1. */
  condition: number;
  warnings: Warning[];
}

/** `real` tells the two kinds apart, for a real system may have only a complex transform. */
export type FloquetTransform =
  | ({ real: true } & FloquetTransformOf<Matrix>)
  | ({ real: false } & FloquetTransformOf<ComplexMatrix>);

/** A matrix whose K-th power is the product; `real` gives its field. */
export type ProductRoot = {
  /** ‖rootᴷ − Π‖ / ‖Π‖, as computed. */
  residual: number;
  warnings: Warning[];
} & ({ real: true; root: Matrix } | { real: false; root: ComplexMatrix });

const fields = {
  factors: productFields.factors,
  E: { kind: 'matrices', about: 'the left sides of a descriptor system', optional: true },
} as const;

/** The native code takes 0 for roundoff. */
const rankTolerance = numeric(
  'the relative size up to which a singular value counts as zero',
  0,
  'a number above 0 and below 1',
  (x) => x > 0 && x < 1,
);

function readStructure(reply: Reply): FloquetJordanStructure {
  const orders = (): number[] => reply.list(() => reply.number());
  return { blocksAtZero: orders(), blocksAtInfinity: orders() };
}

/**
 * Whether a periodic system has a Floquet transform. It does if and only if the rank of a product
 * of consecutive factors depends on their number alone. The ranks come from single factors.
 */
export const floquetExistence: Solver<FloquetProblem, FloquetRankOptions, FloquetExistence> =
  defineSolver({
    name: 'floquetExistence',
    summary: 'whether a periodic system has a Floquet transform, and its Jordan structure at zero',
    fields,
    options: { rankTolerance },
    plan({ factors, E }: FloquetProblem, settings, read) {
      const args = [...readSystem(factors, 'factors', E, read), settings.rankTolerance];
      return new NativeCall<FloquetExistence>('floquetExistence', args, (reply) => {
        const { warnings } = reply;
        if (reply.flag()) return { exists: true, ...readStructure(reply), warnings };
        const pair = (): [number, number] => [reply.number(), reply.number()];
        const [length, starts, ranks] = [reply.number(), pair(), pair()];
        const mismatch = { length, starts, ranks, message: reply.text() };
        return { exists: false, mismatch, warnings };
      });
    },
  });

function readTransform(reply: Reply): FloquetTransform {
  const [A, T, E] = [reply.matrix(), reply.matrices(), reply.optional(() => reply.matrix())];
  return {
    real: A instanceof Matrix,
    A,
    T,
    ...(E && { E, L: reply.matrices() }),
    multipliers: reply.complexNumbers(),
    scaled: reply.scaledNumbers(),
    ...readStructure(reply),
    residual: reply.number(),
    condition: reply.number(),
    warnings: reply.warnings,
  } as FloquetTransform;
}

/**
 * The periodic change of basis x_k = T_k z_k that makes a periodic system constant. If there is
 * none, `NO_SOLUTION` gives the rank condition that fails.
 */
export const floquetTransform: Solver<FloquetProblem, FloquetOptions, FloquetTransform> =
  defineSolver({
    name: 'floquetTransform',
    summary: 'the periodic change of basis that makes a periodic system constant',
    fields,
    options: { rankTolerance, form: choice('the field and the period of the transform', forms) },
    plan({ factors, E }: FloquetProblem, settings, read) {
      const system = readSystem(factors, 'factors', E, read);
      const args = [...system, settings.rankTolerance, forms.indexOf(settings.form)];
      return new NativeCall('floquetTransform', args, readTransform);
    },
  });

/**
 * A K-th root of a product of K factors. It is the principal one unless an eigenvalue lies on or
 * close by the negative axis. A singular product may have none, which gives `NO_SOLUTION`.
 */
export const productRoot: Solver<ProductRootProblem, ProductRootOptions, ProductRoot> =
  defineSolver({
    name: 'productRoot',
    summary: 'a K-th root of a product of K factors',
    fields: { factors: fields.factors },
    options: { rankTolerance, form: choice('the field of the root', ['auto', 'real', 'complex']) },
    plan({ factors }: ProductRootProblem, settings, read) {
      const system = readSystem(factors, 'factors', undefined, read);
      const args = [...system, settings.rankTolerance, forms.indexOf(settings.form)];
      return new NativeCall<ProductRoot>('productRoot', args, (reply) => {
        const root = reply.matrix();
        const evidence = { residual: reply.number(), warnings: reply.warnings };
        return root instanceof Matrix
          ? { real: true, root, ...evidence }
          : { real: false, root, ...evidence };
      });
    },
  });
