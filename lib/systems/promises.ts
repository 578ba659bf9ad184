import { promised } from '../core/promised';
import * as family from '.';

export const {
  frequencyResponse,
  h2Norm,
  hamiltonianSubpencil,
  hinfNorm,
  hinfOptimalGamma,
  hinfSynthesis,
  inverseFreeSubspaces,
  lagrangianGraphBasis,
  linfNorm,
  lure,
  passivityCheck,
  passivityEnforcement,
  permutedGraphBasis,
  spectralFactor,
} = promised(family);
