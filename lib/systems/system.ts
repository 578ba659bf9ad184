// State-space systems going in and coming out.
import { invalid } from '../core/errors';
import type { AnyMatrixInput, MatrixInput } from '../core/input';
import { type AnyMatrix, Matrix } from '../core/matrix';
import type { Reader } from '../core/reader';
import type { Argument, Reply } from '../core/wire';

/** The system Eẋ = Ax + Bu, y = Cx + Du, with the transfer function G(s) = C(sE − A)⁻¹B + D. */
export interface LinearSystem<Input = AnyMatrixInput> {
  A: Input;
  B: Input;
  C: Input;
  /** The default is 0. */
  D?: Input;
  /** It may be singular. The default is the identity. */
  E?: Input;
  /** The sampling time. Above 0 it makes the system Ex⁺ = Ax + Bu; the default 0 is continuous time. */
  dt?: number;
}

/** Such a system with real matrices. */
export type RealLinearSystem = LinearSystem<MatrixInput>;

/** A system as a result. It can be passed back in. */
export interface StateSpace {
  A: Matrix;
  B: Matrix;
  C: Matrix;
  D: Matrix;
}

export const systemFields = {
  A: { kind: 'matrix', about: 'n×n' },
  B: { kind: 'matrix', about: 'n×m' },
  C: { kind: 'matrix', about: 'p×n' },
  D: { kind: 'matrix', about: 'p×m; 0 if left out', optional: true },
  E: { kind: 'matrix', about: 'n×n, possibly singular; I if left out', optional: true },
  dt: { kind: 'number', about: 'the sampling time; 0 is continuous time', optional: true },
} as const;

/** True for `[]` and for rows without entries, which fit any matrix that has no entries. */
function isBlank(value: unknown): boolean {
  return Array.isArray(value) && value.every((row) => Array.isArray(row) && row.length === 0);
}

/** A matrix of a known shape. Where that has no entries, any blank stands for it. */
export function readShaped(
  read: Reader,
  value: unknown,
  name: string,
  [rows, cols]: [number, number],
  real = true,
): AnyMatrix {
  if (value === undefined || (rows * cols === 0 && isBlank(value))) {
    return new Matrix(rows, cols, read.doubles(rows * cols, name));
  }
  return real ? read.real(value, name, { rows, cols }) : read.matrix(value, name, { rows, cols });
}

function readSamplingTime(dt: unknown, read: Reader): number {
  const time = dt === undefined ? 0 : read.number(dt, 'dt');
  if (time < 0) throw invalid(`dt is ${time}; give a time above 0, or 0 for continuous time`);
  return time;
}

/** What is asked of a system beyond its shapes. */
export interface SystemNeeds {
  real?: boolean;
  square?: boolean;
}

/** The checked system, as the arguments dt, A, B, C, D and E. */
export function readSystem(
  system: LinearSystem,
  read: Reader,
  { real = false, square = false }: SystemNeeds = {},
): Argument[] {
  const take = real ? read.real.bind(read) : read.matrix.bind(read);
  const A = isBlank(system.A) ? new Matrix(0, 0) : take(system.A, 'A', { square: true });
  const n = A.rows;
  // Without states only D can tell the numbers of inputs and outputs.
  const gain = n === 0 && system.D !== undefined ? take(system.D, 'D') : undefined;
  const B = gain
    ? readShaped(read, system.B, 'B', [0, gain.cols], real)
    : take(system.B, 'B', { rows: n });
  const C = gain
    ? readShaped(read, system.C, 'C', [gain.rows, 0], real)
    : take(system.C, 'C', { cols: n });
  if (square && B.cols !== C.rows) {
    throw invalid(
      `the system has ${B.cols} inputs and ${C.rows} outputs; a positive-real one has as many of each`,
    );
  }
  const D = readShaped(read, system.D, 'D', [C.rows, B.cols], real);
  const E = system.E === undefined ? undefined : readShaped(read, system.E, 'E', [n, n], real);
  return [readSamplingTime(system.dt, read), A, B, C, D, E];
}

/** The next four matrices of a reply. */
export function stateSpaceOf(reply: Reply): StateSpace {
  return { A: reply.real(), B: reply.real(), C: reply.real(), D: reply.real() };
}
