// Singular values of products and quotients.
import { invalid, type Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix, Scaled } from '../core/matrix';
import { choice, flag, type Option } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import { productFields, type ProductProblem, readChain } from './product';

// In the orders of the enumerations in native/periodic/product_svd.h.
const methods = ['bidiagonal', 'jacobi'] as const;
const refinements = ['auto', 'always', 'none'] as const;

/** The options of {@link productSvd}. */
export interface ProductSvdOptions {
  /** Implicit bidiagonalization, which is the default, or Jacobi's method, which is slower. */
  method?: (typeof methods)[number];
  /** Whether to compute U and V. The default is true. */
  vectors?: boolean;
  /** Whether Jacobi sweeps follow the bidiagonalization. By default they do if its estimate is poor. */
  refine?: (typeof refinements)[number];
  /** The places, from 0, of the only values whose vectors are wanted, in the order of the columns. */
  triplets?: readonly number[];
}

/** Π = U diag(singularValues) Vᴴ. */
export interface ProductSvd {
  /** Descending, as doubles: what underflows is 0, and what overflows is infinite. */
  singularValues: number[];
  /** The same without limits, each re·2^exponent. */
  scaled: Scaled[];
  /** Orthonormal columns, one for each value or each of `triplets`; undefined without `vectors`. */
  U: AnyMatrix | undefined;
  V: AnyMatrix | undefined;
  /**
   * The relative error in any value from taking the product as bidiagonal or diagonal.
   * Errors at roundoff level in each factor come on top of it.
   */
  errorEstimate: number;
  /** How many Jacobi sweeps were made. */
  sweeps: number;
  warnings: Warning[];
}

/** A matrix with a weight on each side. */
export interface HkProblem {
  A: AnyMatrixInput;
  /** Hermitian positive semidefinite, of the order of the rows of A. The default is the identity. */
  H?: AnyMatrixInput;
  /** The same for the columns of A. */
  K?: AnyMatrixInput;
}

/** YᴴHY = I, ZᴴKZ = I, and YᴴAZ is diagonal. */
export interface HkSvd {
  /** The diagonal of YᴴAZ, descending. */
  singularValues: number[];
  /** A basis of the range of H. */
  Y: AnyMatrix;
  /** A basis of the range of K. */
  Z: AnyMatrix;
  /** How many of the values are more than roundoff. */
  rank: number;
  warnings: Warning[];
}

/** Ax ≈ b, with the weight H⁺ on the errors and K on x. */
export interface WeightedLeastSquaresProblem extends HkProblem {
  /** A vector, or several as columns. */
  b: AnyMatrixInput;
}

/** The result of {@link weightedLeastSquares}. */
export interface WeightedLeastSquares {
  /** A column for each of b. */
  x: AnyMatrix;
  /** The rank that A was taken to have between the ranges of H and K. */
  rank: number;
  /** As {@link hkSvd} gives them. */
  singularValues: number[];
  warnings: Warning[];
}

const triplets: Option<readonly number[] | undefined> = {
  about: 'the places of the values whose vectors are wanted',
  kind: 'other',
  expects: 'an array of whole numbers from 0',
  accepts: (value) =>
    Array.isArray(value) && value.every((place) => Number.isInteger(place) && place >= 0),
  fallback: undefined,
};

/**
 * The singular value decomposition of a product, which is never formed, so that small values
 * survive. Factors with the sign 1 may be rectangular. An inverted factor that is singular gives
 * infinite values.
 */
export const productSvd: Solver<ProductProblem, ProductSvdOptions, ProductSvd> = defineSolver({
  name: 'productSvd',
  summary: 'the singular value decomposition of a product or quotient',
  fields: productFields,
  options: {
    method: choice('the algorithm', methods),
    vectors: flag('compute U and V', true),
    refine: choice('whether Jacobi sweeps follow the bidiagonalization', refinements),
    triplets,
  },
  plan(problem: ProductProblem, settings, read) {
    const [factors, signs] = readChain(problem, read);
    const count = Math.min(factors[0].cols, factors[factors.length - 1].rows);
    const beyond = settings.triplets?.find((place) => place >= count);
    if (beyond !== undefined) {
      throw invalid(
        `the option triplets has the place ${beyond}, but there are ${count} singular values; count them from 0`,
      );
    }
    const how = [methods.indexOf(settings.method), refinements.indexOf(settings.refine)];
    const args = [factors, signs, ...how, settings.vectors, settings.triplets];
    return new NativeCall<ProductSvd>('productSvd', args, (reply) => ({
      singularValues: reply.complexNumbers().map(({ re }) => re),
      scaled: reply.scaledNumbers(),
      U: reply.optional(() => reply.matrix()),
      V: reply.optional(() => reply.matrix()),
      errorEstimate: reply.number(),
      sweeps: reply.number(),
      warnings: reply.warnings,
    }));
  },
});

const hkFields = {
  A: { kind: 'matrix', about: 'of any shape' },
  H: { kind: 'matrix', about: 'positive semidefinite, for the rows', optional: true },
  K: { kind: 'matrix', about: 'positive semidefinite, for the columns', optional: true },
} as const;

function readWeighted(problem: HkProblem, read: Reader): [AnyMatrix, AnyMatrix?, AnyMatrix?] {
  const A = read.matrix(problem.A, 'A');
  const weight = (name: 'H' | 'K', order: number): AnyMatrix | undefined =>
    read.optional(problem[name], name, { rows: order, cols: order, structure: 'Hermitian' });
  return [A, weight('H', A.rows), weight('K', A.cols)];
}

/**
 * The HK singular value decomposition: the SVD of H^(−½) A K^(−½), with pseudoinverses where a
 * weight is singular. If the three are covariances, its values are the canonical correlations.
 */
export const hkSvd: Solver<HkProblem, object, HkSvd> = defineSolver({
  name: 'hkSvd',
  summary: 'the singular value decomposition of a matrix between two weights',
  fields: hkFields,
  options: {},
  plan: (problem: HkProblem, _, read) =>
    new NativeCall<HkSvd>('hkSvd', readWeighted(problem, read), (reply) => ({
      singularValues: reply.numbers(),
      Y: reply.matrix(),
      Z: reply.matrix(),
      rank: reply.number(),
      warnings: reply.warnings,
    })),
});

/**
 * Among the x in the range of K that minimize (Ax − b)ᴴH⁺(Ax − b), the one with the least xᴴKx. So
 * H is the covariance of the errors in b, and what lies in its null space has no weight.
 */
export const weightedLeastSquares: Solver<
  WeightedLeastSquaresProblem,
  object,
  WeightedLeastSquares
> = defineSolver({
  name: 'weightedLeastSquares',
  summary: 'the weighted least squares solution of least weighted norm',
  fields: { ...hkFields, b: { kind: 'matrix', about: 'the right side' } },
  options: {},
  plan(problem: WeightedLeastSquaresProblem, _, read) {
    const [A, H, K] = readWeighted(problem, read);
    const args = [A, H, K, read.matrix(problem.b, 'b', { rows: A.rows })];
    return new NativeCall<WeightedLeastSquares>('weightedLeastSquares', args, (reply) => ({
      x: reply.matrix(),
      rank: reply.number(),
      singularValues: reply.numbers(),
      warnings: reply.warnings,
    }));
  },
});
