// The options that all the iterative eigensolvers share.
import { invalid } from '../core/errors';
import { flag, integer, numeric } from '../core/options';

/** The options of the iterative eigensolvers. */
export interface ArnoldiOptions {
  /** How many eigenvalues. A few more come if a pair or quadruple would be split. The default is 6, or all there are. */
  count?: number;
  /** Also return the eigenvectors. The default is false. */
  vectors?: boolean;
  /** The relative residual to reach, from 1e-14 to 1e-4. The default is 1e-10. */
  tolerance?: number;
  /** The most vectors in the Arnoldi basis. The default is 20 more than twice the number of wanted pairs. */
  basisSize?: number;
  /** How often the Arnoldi process may be restarted. The default is 300. */
  maxRestarts?: number;
}

const DEFAULT_COUNT = 6;

export const arnoldiOptions = {
  count: integer('how many eigenvalues; 6 by default', undefined, 0),
  vectors: flag('also return the eigenvectors', false),
  tolerance: numeric(
    'the relative residual to reach',
    1e-10,
    'a number from 1e-14 to 1e-4',
    (x) => x >= 1e-14 && x <= 1e-4,
  ),
  basisSize: integer('the most vectors in the Arnoldi basis', undefined, 1),
  maxRestarts: integer('how often the Arnoldi process may be restarted', 300, 0),
};

/** The number of eigenvalues to find, out of `available`. */
export function checkedCount(count: number | undefined, available: number): number {
  if (count !== undefined && count > available) {
    throw invalid(
      `the option count is ${count}, but the problem has ${available} eigenvalues; give at most that`,
    );
  }
  return count ?? Math.min(DEFAULT_COUNT, available);
}
