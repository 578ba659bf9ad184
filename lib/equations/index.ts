export * from './kalman';
export * from './lyapunov';
export * from './nonsymmetric';
export type { RiccatiEvidence, RiccatiMethod, RiccatiMethodOptions } from './options';
export {
  care,
  type CareSolver,
  dare,
  dlqr,
  lqr,
  type QuadraticRiccatiProblem,
  type QuadraticRiccatiSolution,
  type RiccatiOptions,
  type RiccatiProblem,
  type RiccatiSolution,
} from './riccati';
export * from './subspace';
export * from './schur';
