export type { PromisedSolver, PromiseOptions } from './core/promised';

export * from './hamiltonian/promises';
export * from './periodic/promises';
export * from './equations/promises';
export * from './periodic-control/promises';
export * from './systems/promises';
export * from './sparse/promises';
