import { promised } from '../core/promised';
import * as family from '.';

export const {
  sparseGyroscopicEigenvalues,
  sparseLqEigenvalues,
  skewHamiltonianOperatorEigenvalues,
  hamiltonianOperatorEigenvalues,
  symplecticOperatorEigenvalues,
} = promised(family);
