export { batch, type BatchOutcome, type SolverName } from './batch';
export type { PromisedSolver } from './core/promised';
export { configure, type Limits, type SchedulerStatus, schedulerStatus } from './core/scheduler';
export type { PromiseOptions } from './core/supervisor';

export * from './hamiltonian/promises';
export * from './periodic/promises';
export * from './equations/promises';
export * from './periodic-control/promises';
export * from './systems/promises';
export * from './sparse/promises';
