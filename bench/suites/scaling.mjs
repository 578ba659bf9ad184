// How the pencil solvers grow with the order, at powers of two too, and what a second thread gains.
import { shhEigenvalues, shhStableSubspace } from 'symplect';
import { figure, race, ratio, table } from '../harness.mjs';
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
  const at = (order, options) => {
    const pencil = randomPencil(order);
    return () => solver(pencil, options);
  };
  const toNeighbours = (order) => {
    const [own, below, above] = race([order, order - 12, order + 12].map((each) => at(each)));
    return own / Math.sqrt(below * above);
  };
  const powers = [512, 1024].map(toNeighbours);
  const [thousand, shared, large] = race([at(1000), at(1000, { threads: 2 }), at(2000)]);
  row(solver.name, ...[...powers, large / thousand, thousand / shared].map(ratio), figure(large));
}
