// Twelve pairs of a large gyroscopic problem, beside SciPy's ARPACK and SuperLU.
import { fileURLToPath } from 'node:url';
import { sparseGyroscopicEigenvalues } from 'symplect';
import {
  backwardError,
  nearest,
  smallestOfFamily,
  tensorFamily,
} from '../../test/sparse/family.mjs';
import { error, figure, peakDoubles, python, ratio, sizes, table, time } from '../harness.mjs';

const PAIRS = 12;
const script = fileURLToPath(new URL('sparse.py', import.meta.url));

/** The family of this order, a target among its lowest frequencies, and the wanted ones of them. */
function setUp(order) {
  const m = Math.sqrt(order);
  const options = { target: { re: 0, im: 10 / m }, count: 2 * PAIRS };
  const exact = nearest(smallestOfFamily(m, 8), options.target, options.count);
  return { problem: tensorFamily(m), options, exact: exact.filter(({ im }) => im > 0) };
}

/** The largest relative distance from an exact eigenvalue to the nearest computed one. */
function largestError(exact, computed) {
  const errorOf = ({ im }) => Math.min(...computed.map((z) => Math.hypot(z.re, z.im - im))) / im;
  return Math.max(...exact.map(errorOf));
}

const compared = table('Sparse gyroscopic problems: 12 pairs, in ms', [
  'order',
  'symplect',
  'SciPy',
  'ratio',
  'error',
  'error of SciPy',
  'backward error',
]);
for (const order of sizes(10000, 40000)) {
  const { problem, options, exact } = setUp(order);
  const { M, G, K } = problem;
  const matrices = [M, G, K].map((a) =>
    [a.rowIndices, a.columnIndices, a.values].map((x) => [...x]),
  );
  const peer = python(script, { order, target: [0, options.target.im], pairs: PAIRS, matrices });
  const ours = time(() => sparseGyroscopicEigenvalues(problem, options));
  const result = sparseGyroscopicEigenvalues(problem, { ...options, vectors: true });
  compared(
    order,
    ...[ours, peer.ms].map(figure),
    ratio(peer.ms / ours),
    ...[result, peer].map(({ eigenvalues }) => error(largestError(exact, eigenvalues))),
    error(backwardError([K, G, M], result)),
  );
}

const alone = table('The same with eigenvectors, within a maxMemory of 2 GiB', [
  'order',
  'ms',
  'native memory, MiB',
  'whole process, MiB',
  'error',
  'backward error',
]);
for (const order of sizes(250000)) {
  const { problem, options, exact } = setUp(order);
  const bounded = { ...options, vectors: true, maxMemory: 2 ** 31 };
  const start = performance.now();
  const result = sparseGyroscopicEigenvalues(problem, bounded);
  const [ms, resident] = [performance.now() - start, process.resourceUsage().maxRSS / 1024];
  const held = peakDoubles(sparseGyroscopicEigenvalues, problem, bounded) / 2 ** 17;
  alone(
    order,
    ...[ms, held, resident].map(figure),
    error(largestError(exact, result.eigenvalues)),
    error(backwardError([problem.K, problem.G, problem.M], result)),
  );
}
