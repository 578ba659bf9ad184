export { load, loadMatrix } from './load';
export type { FileInput } from './open';
export { loadProblem, type LoadProblemOptions, type ProblemFiles } from './problem';
export { type FileFormat, save, serialize } from './save';
export type { LoadOptions } from './source';
export type { ComplexTriplets, Value, Variables } from './values';
