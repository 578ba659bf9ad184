import { promised, type PromisedSolver } from '../core/promised';
import * as family from '.';

type CareForm<Problem, Result> = PromisedSolver<Problem, family.RiccatiOptions, Result>;

const solvers = promised(family);

export const care = solvers.care as CareForm<family.RiccatiProblem, family.RiccatiSolution> &
  CareForm<family.QuadraticRiccatiProblem, family.QuadraticRiccatiSolution>;

export const {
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
} = solvers;
