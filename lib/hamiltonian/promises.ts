import { promised } from '../core/promised';
import * as family from '.';

export const {
  shhEigenvalues,
  shhStableSubspace,
  lqPencil,
  shhImaginaryEigenvectors,
  hamiltonianEigenvalues,
  hamiltonianStableSubspace,
  evenPencilEigenvalues,
  evenPencilStableSubspace,
  gyroscopicEigenvalues,
  skewHamiltonianEigenvalues,
  skewHamiltonianSchur,
  skewHamiltonianPencilEigenvalues,
  skewHamiltonianPencilSchur,
  symplecticEigenvalues,
  skewHamiltonianFactor,
  tHamiltonianEigenvalues,
  tHamiltonianSchur,
  tSymplecticQr,
  tSymplecticUrv,
} = promised(family);
