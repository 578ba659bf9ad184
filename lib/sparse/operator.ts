// Eigenvalues of an operator that the user applies. The native Arnoldi process is suspended at each
// step, so the user's function runs on the calling thread, in the promised form too.
import { describe, invalid, type Warning } from '../core/errors';
import { isList } from '../core/input';
import { type Complex, ComplexMatrix, Matrix } from '../core/matrix';
import type { Settings } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall, type Reply } from '../core/wire';
import { type ArnoldiOptions, arnoldiOptions, checkedCount } from './arnoldi';
import { checkedSize } from './input';

/** Returns a real matrix times x, at once. It may overwrite x, and may return it. */
export type LinearOperator = (x: Float64Array) => ArrayLike<number>;

/** A real operator A for which JA is skew-symmetric, with J = [0 I; −I 0]. */
export interface SkewHamiltonianOperatorProblem {
  /** The length of a vector: an even number. */
  order: number;
  apply: LinearOperator;
}

/** A real operator W for which JW is symmetric, with J = [0 I; −I 0]. */
export interface HamiltonianOperatorProblem extends SkewHamiltonianOperatorProblem {
  /**
   * A real function of W², such as (W − σ)⁻¹(W + σ)⁻¹. The eigenvalues at which it is largest in
   * modulus are found. The default is W² itself.
   */
  transform?: LinearOperator;
}

/** A real operator S with SᵀJS = J, where J = [0 I; −I 0]. */
export interface SymplecticOperatorProblem extends SkewHamiltonianOperatorProblem {
  /** S⁻¹, which is JᵀSᵀJ. */
  applyInverse: LinearOperator;
}

/** The result of {@link hamiltonianOperatorEigenvalues} and of the other solvers that take a function. */
export interface OperatorEigenvalues {
  /** Largest first, with each pair or quadruple together. */
  eigenvalues: Complex[];
  /** With the option `vectors`: one unit column for each eigenvalue. */
  vectors?: ComplexMatrix;
  /** Q: orthonormal, isotropic (QᵀJQ = 0), and invariant under A, which is the operator, W² or S + S⁻¹. */
  basis: Matrix;
  /** ‖AQ − QB‖ / ‖AQ‖ with B = QᵀAQ, from applications of the operator made for this check. */
  residual: number;
  /** How many Arnoldi steps it took. */
  steps: number;
  restarts: number;
  warnings: Warning[];
}

/** In the order of `OperatorStructure` in native/sparse/operator.h. */
const structures = ['skew-Hamiltonian', 'Hamiltonian', 'symplectic'] as const;

/** A checked operator, which leaves its argument alone and returns an array of its own. */
type Product = (x: Float64Array) => Float64Array;

interface Task {
  structure: (typeof structures)[number];
  order: number;
  /** The skew-Hamiltonian operator of the Arnoldi process. */
  iterate: Product;
  /** What the final check needs of x: the operator's image and, if it is another, that under A. */
  images: (x: Float64Array) => Float64Array[];
}

function checkedOrder(value: unknown): number {
  const order = checkedSize(value, 'order');
  if (order % 2 !== 0) throw invalid(`order is ${order}; give an even number`);
  return order;
}

function checkedOperator(value: unknown, name: string): Product {
  if (typeof value !== 'function') {
    throw invalid(`${name} is ${describe(value)}; give a function that maps a vector to a vector`);
  }
  return (x) => {
    const y: unknown = (value as LinearOperator)(x.slice());
    if (!isList(y) || y.length !== x.length) {
      const found = isList(y)
        ? `${y.length} entries`
        : y instanceof Promise
          ? 'a promise'
          : describe(y);
      throw invalid(`${name} returned ${found}; it must return an array of ${x.length} numbers`);
    }
    const copy = new Float64Array(x.length);
    for (let i = 0; i < copy.length; i++) {
      const entry = y[i];
      if (!Number.isFinite(entry)) {
        throw invalid(`${name} returned ${describe(entry)} at ${i}; it must return finite numbers`);
      }
      copy[i] = entry as number;
    }
    return copy;
  };
}

const columnOf = ({ rows, data }: Matrix, j: number): Float64Array =>
  data.subarray(j * rows, (j + 1) * rows);

/** The images of the columns of `basis`, as one matrix for each kind of image. */
function imagesOf(task: Task, basis: Matrix, read: Reader): Matrix[] {
  const { rows, cols } = basis;
  const newImages = () => new Matrix(rows, cols, read.doubles(rows * cols, 'the check'));
  const all = task.structure === 'skew-Hamiltonian' ? [newImages()] : [newImages(), newImages()];
  for (let j = 0; rows > 0 && j < cols; j++) {
    task.images(columnOf(basis, j)).forEach((y, k) => {
      columnOf(all[k], j).set(y);
    });
  }
  return all;
}

function planIteration(
  task: Task,
  { count, vectors, tolerance, basisSize, maxRestarts }: Settings<typeof arnoldiOptions>,
  read: Reader,
): NativeCall<OperatorEigenvalues> {
  const { order, structure } = task;
  const copies = structure === 'skew-Hamiltonian' ? 1 : 2;
  const wanted = Math.ceil(checkedCount(count, (copies * order) / 2) / copies);
  const goal = [wanted, basisSize ?? 0, maxRestarts, tolerance / 100];

  // The last column of the basis is there only to gauge the operator.
  const conclude = (basis: Matrix, steps: number, restarts: number, warnings: Warning[]) => {
    const request = [structures.indexOf(structure), tolerance, vectors, basis.cols - 1];
    const args = [...request, basis, ...imagesOf(task, basis, read)];
    return new NativeCall<OperatorEigenvalues>('operatorEigenvalues', args, (reply) => {
      const eigenvalues = reply.complexNumbers();
      const found = reply.optional(() => reply.complex());
      return {
        eigenvalues,
        ...(found && { vectors: found }),
        basis: reply.real(),
        residual: reply.number(),
        steps,
        restarts,
        warnings: [...warnings, ...reply.warnings],
      };
    });
  };
  if (wanted === 0) return conclude(new Matrix(order, 1, read.doubles(order, 'order')), 0, 0, []);

  let store: Float64Array | undefined;
  const proceed = (reply: Reply): NativeCall<OperatorEigenvalues> => {
    const [ended, changed] = [reply.flag(), reply.number()];
    const [columns, projection, copiesSought] = [reply.real(), reply.real(), reply.complex()];
    const counters = [reply.number(), reply.number(), reply.number(), ...reply.numbers()];
    if (ended) return conclude(columns, counters[0], counters[1], reply.warnings);

    store ??= read.doubles(order * projection.rows, 'the Arnoldi basis');
    store.set(columns.data, changed * order);
    const cols = changed + columns.cols + 1;
    const basis = new Matrix(order, cols, store.subarray(0, order * cols));
    columnOf(basis, cols - 1).set(task.iterate(columnOf(basis, cols - 2)));
    const args = [order / 2, copies, ...goal, projection, copiesSought, ...counters, basis];
    return new NativeCall('arnoldiStep', args, proceed);
  };
  return new NativeCall('arnoldiStart', [order / 2, ...goal], proceed);
}

const order = { kind: 'number', about: 'the length of a vector: an even number' } as const;

/**
 * The `count` eigenvalues of largest modulus of a real skew-Hamiltonian operator. Every eigenvalue
 * of such an operator is double, and each is counted and listed once.
 */
export const skewHamiltonianOperatorEigenvalues: Solver<
  SkewHamiltonianOperatorProblem,
  ArnoldiOptions,
  OperatorEigenvalues
> = defineSolver({
  name: 'skewHamiltonianOperatorEigenvalues',
  summary: 'the largest eigenvalues of a skew-Hamiltonian operator that is given as a function',
  fields: { order, apply: { kind: 'operator', about: 'the function x ↦ Ax' } },
  options: arnoldiOptions,
  plan(problem: SkewHamiltonianOperatorProblem, settings, read) {
    const apply = checkedOperator(problem.apply, 'apply');
    const images = (x: Float64Array) => [apply(x)];
    const size = checkedOrder(problem.order);
    return planIteration(
      { structure: 'skew-Hamiltonian', order: size, iterate: apply, images },
      settings,
      read,
    );
  },
});

/**
 * The `count` eigenvalues of a real Hamiltonian operator W that are largest in modulus, or at which
 * a `transform` of W is. They come in exact pairs and quadruples.
 */
export const hamiltonianOperatorEigenvalues: Solver<
  HamiltonianOperatorProblem,
  ArnoldiOptions,
  OperatorEigenvalues
> = defineSolver({
  name: 'hamiltonianOperatorEigenvalues',
  summary: 'some eigenvalues of a Hamiltonian operator that is given as a function',
  fields: {
    order,
    apply: { kind: 'operator', about: 'the function x ↦ Wx' },
    transform: { kind: 'operator', about: 'a function such as x ↦ (W² − σ²)⁻¹x', optional: true },
  },
  options: arnoldiOptions,
  plan(problem: HamiltonianOperatorProblem, settings, read) {
    const apply = checkedOperator(problem.apply, 'apply');
    const images = (x: Float64Array) => {
      const once = apply(x);
      return [once, apply(once)];
    };
    const iterate: Product =
      problem.transform === undefined
        ? (x) => apply(apply(x))
        : checkedOperator(problem.transform, 'transform');
    const size = checkedOrder(problem.order);
    return planIteration(
      { structure: 'Hamiltonian', order: size, iterate, images },
      settings,
      read,
    );
  },
});

/**
 * The `count` eigenvalues μ of a real symplectic operator for which |μ + 1/μ| is largest. They come
 * in reciprocal pairs, the one outside the unit circle first.
 */
export const symplecticOperatorEigenvalues: Solver<
  SymplecticOperatorProblem,
  ArnoldiOptions,
  OperatorEigenvalues
> = defineSolver({
  name: 'symplecticOperatorEigenvalues',
  summary: 'the extreme eigenvalues of a symplectic operator that is given as a function',
  fields: {
    order,
    apply: { kind: 'operator', about: 'the function x ↦ Sx' },
    applyInverse: { kind: 'operator', about: 'the function x ↦ S⁻¹x' },
  },
  options: arnoldiOptions,
  plan(problem: SymplecticOperatorProblem, settings, read) {
    const apply = checkedOperator(problem.apply, 'apply');
    const applyInverse = checkedOperator(problem.applyInverse, 'applyInverse');
    const images = (x: Float64Array) => {
      const forward = apply(x);
      return [forward, applyInverse(x).map((backward, i) => 0.5 * forward[i] + 0.5 * backward)];
    };
    const iterate: Product = (x) => images(x)[1];
    const size = checkedOrder(problem.order);
    return planIteration({ structure: 'symplectic', order: size, iterate, images }, settings, read);
  },
});
