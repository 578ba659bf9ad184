// Real skew-Hamiltonian/Hamiltonian pencils, beside SLICOT and LAPACK.
import { Matrix, shhEigenvalues, shhStableSubspace } from 'symplect';
import { error, figure, fortran, peakDoubles, race, ratio, sizes, table } from '../harness.mjs';
import { deflationResidual, packed, randomPencil, spectralDistance } from '../pencils.mjs';

const doubles = (count) => new Float64Array(count);
const quotients = (re, im, beta) => Array.from(beta, (b, k) => ({ re: re[k] / b, im: im[k] / b }));

function eigenvalueRow(row, order) {
  const pencil = randomPencil(order);
  const n = order / 2;
  const { A, DE, B, FG } = packed(pencil);
  const [half, all] = [n, order].map((count) => [0, 1, 2].map(() => doubles(count)));
  const [unused, work] = [doubles(1), doubles(2 * order ** 2 + 1000 * order + 50000)];
  const squares = [0, 1, 2].flatMap(() => [doubles(n * n), n]);
  // prettier-ignore
  const mb04bd = fortran('MB04BD', ['E', 'N', 'N', order, A, n, DE, n, B, n, FG, n, unused, 1,
    unused, 1, ...squares, ...half, new Int32Array(order + 12), order + 12, work, work.length]);
  // prettier-ignore
  const dggev3 = fortran('DGGEV3', ['N', 'N', order, pencil.H.data.slice(), order,
    pencil.S.data.slice(), order, ...all, unused, 1, unused, 1, work, work.length]);
  const [ours, ...peers] = race([() => shhEigenvalues(pencil), mb04bd, dggev3]);

  const { eigenvalues } = shhEigenvalues(pencil);
  const distances = [half, all].map((peer) => spectralDistance(quotients(...peer), eigenvalues));
  row(
    order,
    ...[ours, ...peers].map(figure),
    ratio(Math.min(...peers) / ours),
    ...distances.map(error),
    figure(peakDoubles(shhEigenvalues, pencil) / order ** 2),
  );
}

function subspaceRow(row, order) {
  const pencil = randomPencil(order);
  const n = order / 2;
  const { A, DE, B, FG } = packed(pencil);
  const values = (count) => [0, 1, 2].map(() => doubles(count));
  const work = doubles(10 * order ** 2 + 1000 * order + 50000);
  const [q, z] = [doubles(4 * order ** 2), doubles(order ** 2)];
  const [found, sorted] = [new Int32Array(1), new Int32Array(1)];
  const integers = () => new Int32Array(2 * order + 40);
  // prettier-ignore
  const mb03ld = fortran('MB03LD', ['C', 'P', order, A, n, DE, n, B, n, FG, n, found, q, 2 * order,
    ...values(n), integers(), integers(), 2 * order + 40, work, work.length]);
  const lapackValues = values(order);
  // prettier-ignore
  const dgges3 = fortran('DGGES3', ['N', 'V', 'S', 'leftHalfPlane', order, pencil.H.data.slice(),
    order, pencil.S.data.slice(), order, sorted, ...lapackValues, doubles(1), 1, z, order, work,
    work.length, integers()], { accepted: [0, order + 2] }); // imaginary eigenvalues change sides
  const [ours, ...peers] = race([() => shhStableSubspace(pencil), mb03ld, dgges3]);

  const { basis } = shhStableSubspace(pencil);
  if (found[0] !== basis.cols) throw new Error(`MB03LD finds ${found[0]} of ${basis.cols} columns`);
  const leading = (data, ld, cols) =>
    new Matrix(
      order,
      cols,
      doubles(order * cols).map((_, k) => data[(k % order) + Math.floor(k / order) * ld]),
    );
  const bases = [basis, leading(q, 2 * order, found[0]), leading(z, order, sorted[0])];
  row(
    order,
    ...[ours, ...peers].map(figure),
    ratio(Math.min(...peers) / ours),
    bases.map((x) => error(deflationResidual(pencil, x))).join(', '),
    `${basis.cols}, ${found[0]}, ${sorted[0]}`,
    figure(peakDoubles(shhStableSubspace, pencil) / order ** 2),
  );
}

const orders = sizes(30, 100, 500, 1000);
const eigenvalueTable = table('shhEigenvalues, in ms', [
  ...['order', 'symplect', 'MB04BD', 'DGGEV3', 'against the faster'],
  ...['distance from MB04BD', 'from DGGEV3', 'memory / N²'],
]);
for (const order of orders) eigenvalueRow(eigenvalueTable, order);

const subspaceTable = table('shhStableSubspace, in ms', [
  ...['order', 'symplect', 'MB03LD', 'DGGES3', 'against the faster'],
  ...['residuals', 'columns', 'memory / N²'],
]);
for (const order of orders) subspaceRow(subspaceTable, order);
