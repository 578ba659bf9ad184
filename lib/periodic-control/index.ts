export * from './riccati';
export * from './lyapunov';
export * from './reachability';
export * from './feedback';
export * from './descriptor';
export * from './reduction';
export type {
  MatrixSequenceInput,
  PeriodicDynamics,
  PeriodicInputSystem,
  PeriodicMatrices,
  PeriodicOutputSystem,
  PeriodicRankOptions,
} from './sequences';
