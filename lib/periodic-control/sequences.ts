// Reading the matrices of a periodic problem, one for each step, whose dimensions must chain.
import { invalid } from '../core/errors';
import { type AnyMatrixInput, isList } from '../core/input';
import { type AnyMatrix, ComplexMatrix, Matrix } from '../core/matrix';
import { numeric } from '../core/options';
import type { Expected, Reader } from '../core/reader';
import type { Field } from '../core/solver';
import type { Reply } from '../core/wire';

/** One matrix for each step of the period. Real and complex ones may be mixed. */
export type MatrixSequenceInput = readonly AnyMatrixInput[];

/** The pairs of E_k x_{k+1} = A_k x_k. The number of states n_k may vary with the time k. */
export interface PeriodicDynamics {
  /** `A[k]` is n_{k+1}×n_k, and the last one leads back to n_0. */
  A: MatrixSequenceInput;
  /** `E[k]` is n_{k+1}×n_{k+1}. The default is the identity. */
  E?: MatrixSequenceInput;
}

/** E_k x_{k+1} = A_k x_k + B_k u_k. */
export interface PeriodicInputSystem extends PeriodicDynamics {
  /** `B[k]` has as many rows as `A[k]`. The number of inputs may vary. */
  B: MatrixSequenceInput;
}

/** E_k x_{k+1} = A_k x_k, y_k = C_k x_k. */
export interface PeriodicOutputSystem extends PeriodicDynamics {
  /** `C[k]` has as many columns as `A[k]`. The number of outputs may vary. */
  C: MatrixSequenceInput;
}

/** The option of the periodic solvers that decide ranks. */
export interface PeriodicRankOptions {
  /** Singular values up to this times the norm of their matrix count as zero. The default is 1e-11. */
  rankTolerance?: number;
}

export const rankOptions = {
  rankTolerance: numeric(
    'the relative size up to which a singular value counts as zero',
    1e-11,
    'a number of at least 0 and below 1',
    (x) => x >= 0 && x < 1,
  ),
};

export const sequenceField = (about: string): Field => ({ kind: 'matrices', about });
export const optionalField = (field: Field): Field => ({ ...field, optional: true });

export const systemFields = {
  A: sequenceField('the state matrix of each step'),
  B: sequenceField('the input matrix of each step'),
  C: sequenceField('the output matrix of each step'),
  E: optionalField(sequenceField('the matrix that multiplies the next state')),
};

export type Sequence = AnyMatrix[];

/** The index of the step after k. */
export const after = (k: number, { length }: Sequence): number => (k + 1) % length;

export const sizeOf = ({ rows, cols }: AnyMatrix): string => `${rows}×${cols}`;

/** A sequence as long as A, or undefined if it is left out. */
export function readSequence(
  value: unknown,
  name: string,
  A: Sequence,
  expected: (k: number) => Expected,
  read: Reader,
): Sequence | undefined {
  if (value === undefined) return undefined;
  if (isList(value) && value.length !== A.length) {
    throw invalid(
      `${name} has ${value.length} items, but A has ${A.length}; give one matrix for each step of the period`,
    );
  }
  return read.list(value, name, (item, label, k) => read.matrix(item, label, expected(k)));
}

/** A nonempty sequence. A flat array in it is a row or a column, as its neighbours require. */
function readFactors(value: unknown, name: string, read: Reader): Sequence {
  const isFlat = (item: unknown): boolean => isList(item) && !isList(item[0]);
  const factors = read.list(value, name, (item, label) =>
    isFlat(item) ? undefined : read.matrix(item, label),
  );
  const period = factors.length;
  if (period === 0) throw invalid(`${name} is empty; give one matrix for each step of the period`);
  const items = value as ArrayLike<ArrayLike<unknown>>;
  for (let k = 0; k < period; k++) {
    if (factors[k]) continue;
    const cols = factors[(k + period - 1) % period]?.rows;
    const rows = factors[(k + 1) % period]?.cols;
    const { length } = items[k];
    if (length === 0)
      factors[k] = read.matrix(items[k], `${name}[${k}]`, { rows: rows ?? 0, cols: cols ?? 0 });
    else if (rows === 1 || cols === length)
      factors[k] = read.matrix(items[k], `${name}[${k}]`, { rows: 1 });
    else factors[k] = read.matrix(items[k], `${name}[${k}]`);
  }
  return factors as Sequence;
}

/** Throws unless each factor takes what the one before it gives. */
export function requireChain(factors: Sequence, name: string): void {
  factors.forEach((factor, k) => {
    const next = after(k, factors);
    if (factor.rows === factors[next].cols) return;
    throw invalid(
      `the dimensions do not chain at step ${k}: ${name}[${k}] is ${sizeOf(factor)} and gives ${factor.rows} states, but ${name}[${next}] is ${sizeOf(factors[next])} and takes ${factors[next].cols}`,
    );
  });
}

/** Checks A, E, B and C. A descriptor system may have more equations at one step and fewer at another. */
export function readSystem(
  problem: Partial<PeriodicInputSystem & PeriodicOutputSystem>,
  read: Reader,
  kind: 'state space' | 'descriptor' = 'state space',
): PeriodicMatrices {
  const A = readFactors(problem.A, 'A', read);
  if (kind === 'state space' || problem.E === undefined) requireChain(A, 'A');
  const equations = A.reduce((sum, a) => sum + a.rows, 0);
  const states = A.reduce((sum, a) => sum + a.cols, 0);
  if (equations !== states) {
    throw invalid(
      `the matrices A have ${equations} rows and ${states} columns in all; a period needs as many equations as states`,
    );
  }
  const shapeOfE = (k: number): Expected => ({ rows: A[k].rows, cols: A[after(k, A)].cols });
  return {
    A,
    E: readSequence(problem.E, 'E', A, shapeOfE, read),
    B: readSequence(problem.B, 'B', A, (k) => ({ rows: A[k].rows }), read),
    C: readSequence(problem.C, 'C', A, (k) => ({ cols: A[k].cols }), read),
  };
}

/** The matrices of a periodic system. Each of E, B and C is there if the problem had it. */
export interface PeriodicMatrices {
  A: AnyMatrix[];
  E?: AnyMatrix[];
  B?: AnyMatrix[];
  C?: AnyMatrix[];
}

/** Reads a system from a reply. */
export function systemOf(reply: Reply): PeriodicMatrices {
  const system: PeriodicMatrices = { A: reply.matrices() };
  for (const name of ['E', 'B', 'C'] as const) {
    const sequence = reply.optional(() => reply.matrices());
    if (sequence) system[name] = sequence;
  }
  return system;
}

/** The native arguments for a system and further sequences: all complex, if any matrix is. */
export function pack(
  { A, E, B, C }: PeriodicMatrices,
  read: Reader,
  ...further: (Sequence | undefined)[]
): (Sequence | undefined)[] {
  const sequences = [A, E, B, C, ...further];
  if (!sequences.some((sequence) => sequence?.some((a) => a instanceof ComplexMatrix))) {
    return sequences;
  }
  const asComplex = (a: AnyMatrix): AnyMatrix =>
    a instanceof ComplexMatrix
      ? a
      : new ComplexMatrix(a, new Matrix(a.rows, a.cols, read.doubles(a.data.length, 'the input')));
  return sequences.map((sequence) => sequence?.map(asComplex));
}
