// How the pencil solvers grow with the order, at powers of two too, and what a second thread gains.
import { shhEigenvalues, shhStableSubspace } from 'symplect';
import { figure, ratio, table, time } from '../harness.mjs';
import { randomPencil } from '../pencils.mjs';

const row = table('Scaling: ratios of times', [
  'solver',
  'order 512 to its neighbours',
  'order 1024 to its neighbours',
  'order 2000 to 1000',
  'order 1000, one thread to two',
  'order 2000, in ms',
]);

for (const solver of [shhEigenvalues, shhStableSubspace]) {
  const timeAt = (order, options) => {
    const pencil = randomPencil(order);
    solver(pencil, options); // the first call also takes its memory from the system
    return time(() => solver(pencil, options));
  };
  const toNeighbours = (order) =>
    timeAt(order) / Math.sqrt(timeAt(order - 12) * timeAt(order + 12));
  const [powers, thousand] = [[512, 1024].map(toNeighbours), timeAt(1000)];
  const [shared, large] = [timeAt(1000, { threads: 2 }), timeAt(2000)];
  row(solver.name, ...[...powers, large / thousand, thousand / shared].map(ratio), figure(large));
}
