import { promised } from '../core/promised';
import * as family from '.';

export const {
  shhEigenvalues,
  shhStableSubspace,
  lqPencil,
  skewHamiltonianFactor,
  tHamiltonianEigenvalues,
  tHamiltonianSchur,
  tSymplecticQr,
  tSymplecticUrv,
} = promised(family);
