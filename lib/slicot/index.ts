// The routines of Benner, Sima and Voigt under their Fortran names, in packed storage.
export * from './antidiagonal';
export type {
  EigenvalueArrays,
  FactoredPencil,
  JobMode,
  OrthogonalizationMode,
  PackedPencil,
  Routine,
  SubspaceMode,
  TransformationMode,
} from './common';
export * from './drivers';
export * from './forms';
export { pack, type Packed, type PackedStructure, unpack } from './packing';
export {
  dghfxc,
  dghuxc,
  type FactoredReorderingModes,
  type FactoredSchurArrays,
  type Reordered,
  type ReorderingModes,
  type SchurArrays,
  type SignTolerance,
  zghfxc,
  zghuxc,
} from './reordering';
