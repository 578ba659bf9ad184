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
  lqe,
  lqr,
  lyap,
  lyapCholesky,
  nonsymmetricRiccati,
  sylvester,
} = promised(family);
