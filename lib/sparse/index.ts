export type { ArnoldiOptions } from './arnoldi';
export type { CompressedColumns, RealSparseInput, SparseMatrixInput, TripletArrays } from './input';
export * from './nearest';
export * from './operator';
