export * from './cyclic';
export * from './floquet';
export * from './perfect-shift';
export type { ProductProblem, ProductSpectrum } from './product';
export * from './schur';
export type { EigenvaluePredicate, EigenvalueSelection } from './select';
export * from './svd';
