export * from './graph';
export * from './lure';
export * from './norms';
export * from './passivity';
export * from './synthesis';
export type { LinearSystem, RealLinearSystem, StateSpace } from './system';
