export { type ErrorCode, SymplectError, type Warning } from './core/errors';
export {
  type AnyMatrixInput,
  type ComplexMatrixInput,
  matrix,
  type MatrixInput,
  type Triplets,
} from './core/input';
export { type AnyMatrix, type Complex, ComplexMatrix, Matrix, type Scaled } from './core/matrix';
export { type KernelSet, type RuntimeInfo, runtimeInfo } from './core/native';
export type { CommonOptions } from './core/options';
export type { Solver } from './core/solver';

export * from './hamiltonian';
export * from './periodic';
export * from './equations';
export * from './periodic-control';
export * from './systems';
export * from './sparse';
