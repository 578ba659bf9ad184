import { promised } from '../core/promised';
import * as family from '.';

export const {
  cyclicPencilEigenvalues,
  cyclicPencilRegularity,
  floquetExistence,
  floquetTransform,
  hkSvd,
  orderedPeriodicSchur,
  perfectShiftCertificate,
  perfectShiftStep,
  periodicEigenvalues,
  periodicEigenvectors,
  periodicHessenberg,
  periodicSchur,
  productRoot,
  productSvd,
  schurFromEigenvalues,
  twoPointBvp,
  weightedLeastSquares,
} = promised(family);
