import { promised } from '../core/promised';
import * as family from '.';

export const {
  periodicDare,
  periodicKalmanFilter,
  periodicLyapunov,
  periodicLyapunovCholesky,
  periodicSylvester,
  periodicDiscreteSylvester,
  periodicStaircase,
  periodicReachability,
  periodicObservability,
  periodicDeadbeat,
  periodicPolePlacement,
  periodicStructure,
  periodicCausalSplitting,
  periodicGramians,
  periodicHankelSingularValues,
  periodicBalancedRealization,
  periodicBalancedTruncation,
} = promised(family);
