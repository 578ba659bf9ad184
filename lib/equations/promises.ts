import { promised } from '../core/promised';
import * as family from '.';

export const {
  care,
  careSubspace,
  dare,
  dareSubspace,
  dlqe,
  dlqr,
  dlyap,
  dlyapCholesky,
  dsylvester,
  generalizedSchur,
  lqe,
  lqr,
  lyap,
  lyapCholesky,
  nonsymmetricRiccati,
  schur,
  sylvester,
} = promised(family);
