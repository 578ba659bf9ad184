// Complex and factored pencils, Hamiltonian matrices and symplectic pencils, beside SLICOT and LAPACK.
import * as symplect from 'symplect';
import {
  build,
  error,
  figure,
  fortran,
  peakDoubles,
  randomMatrix,
  ratio,
  sizes,
  table,
  time,
} from '../harness.mjs';
import { packed, randomPencil, spectralDistance } from '../pencils.mjs';

const doubles = (count) => new Float64Array(count);
const orders = sizes(100, 500);
const unused = doubles(2);

// The imaginary part of a Hamiltonian matrix is skew-Hamiltonian, and the other way round.
function complexPencil(order) {
  const [re, im] = [randomPencil(order), randomPencil(order)];
  return { S: { re: re.S, im: im.H }, H: { re: re.H, im: im.S } };
}

function complexRow(row, order) {
  const pencil = complexPencil(order);
  const woven = ({ re, im }) =>
    doubles(2 * order ** 2).map((_, k) => (k % 2 ? im : re).data[k >> 1]);
  const [alpha, beta, work] = [doubles(2 * order), doubles(2 * order), doubles(800 * order + 2e5)];
  // prettier-ignore
  const zggev3 = time(fortran('ZGGEV3', ['N', 'N', order, woven(pencil.H), order, woven(pencil.S), order,
    alpha, beta, unused, 1, unused, 1, work, work.length / 2, doubles(8 * order)]));
  const ours = time(() => symplect.shhEigenvalues(pencil));
  const values = Array.from({ length: order }, (_, k) => {
    const [a, b, c, d] = [alpha[2 * k], alpha[2 * k + 1], beta[2 * k], beta[2 * k + 1]];
    return { re: (a * c + b * d) / (c * c + d * d), im: (b * c - a * d) / (c * c + d * d) };
  });
  const distance = spectralDistance(values, symplect.shhEigenvalues(pencil).eigenvalues);
  row(order, figure(ours), figure(zggev3), ratio(zggev3 / ours), error(distance));
}

function matrixRow(row, order) {
  const pencil = randomPencil(order);
  const [n, problem] = [order / 2, { H: pencil.H }];
  const { B, FG } = packed(pencil);
  const [half, all] = [n, order].map((count) => [doubles(count), doubles(count)]);
  const work = doubles(order ** 2 + 200 * order);
  // prettier-ignore
  const mb03xd = time(fortran('MB03XD', ['B', 'E', 'N', 'N', n, B, n, FG, n, doubles(n * n), n, unused, 1,
    unused, 1, unused, 1, unused, 1, ...half, new Int32Array(1), doubles(n), work, work.length]));
  // prettier-ignore
  const dgeev = time(fortran('DGEEV', ['N', 'N', order, pencil.H.data.slice(), order, ...all, unused, 1,
    unused, 1, work, work.length]));
  const ours = time(() => symplect.hamiltonianEigenvalues(problem));
  const { eigenvalues } = symplect.hamiltonianEigenvalues(problem);
  const distances = [half, all].map(([re, im]) =>
    spectralDistance(
      Array.from(re, (x, k) => ({ re: x, im: im[k] })),
      eigenvalues,
    ),
  );
  row(
    order,
    ...[ours, mb03xd, dgeev].map(figure),
    ratio(Math.min(mb03xd, dgeev) / ours),
    ...distances.map(error),
  );
}

function symplecticRow(row, order) {
  const n = order / 2;
  const symmetric = (a) => build(n, n, (i, j) => a.get(i, j) + a.get(j, i));
  const [A, G, Q] = [randomMatrix(n), symmetric(randomMatrix(n)), symmetric(randomMatrix(n))];
  const left = build(order, order, (i, j) =>
    j < n ? +(i === j) : i < n ? G.get(i, j - n) : A.get(j - n, i - n),
  );
  const right = build(order, order, (i, j) =>
    j >= n ? +(i === j) : i < n ? A.get(i, j) : -Q.get(i - n, j),
  );
  const [re, im, beta, work] = [order, order, order, 2 * order ** 2 + 200 * order + 1e5].map(
    doubles,
  );
  // prettier-ignore
  const dggev3 = time(fortran('DGGEV3', ['N', 'N', order, right.data, order, left.data, order, re, im, beta,
    unused, 1, unused, 1, work, work.length]));
  const ours = time(() => symplect.symplecticEigenvalues({ A, G, Q }));
  const values = Array.from(beta, (b, k) => ({ re: re[k] / b, im: im[k] / b }));
  const distance = spectralDistance(
    values,
    symplect.symplecticEigenvalues({ A, G, Q }).eigenvalues,
  );
  row(order, figure(ours), figure(dggev3), ratio(dggev3 / ours), error(distance));
}

function factoredRows(row, order) {
  for (const field of ['real', 'complex']) {
    const whole = field === 'real' ? randomPencil(order) : complexPencil(order);
    const Z =
      field === 'real' ? randomMatrix(order) : { re: randomMatrix(order), im: randomMatrix(order) };
    for (const solver of [symplect.shhEigenvalues, symplect.shhStableSubspace]) {
      const problems = [whole, { Z, H: whole.H }];
      const times = problems.map((problem) => time(() => solver(problem)));
      const memory = problems.map((problem) => peakDoubles(solver, problem) / order ** 2);
      row(
        order,
        `${field} ${solver.name}`,
        ...times.map(figure),
        ratio(times[1] / times[0]),
        ...memory.map(figure),
        ratio(memory[1] / memory[0]),
      );
    }
  }
}

// prettier-ignore
const tables = [
  [complexRow, 'complex shhEigenvalues, in ms', ['symplect', 'ZGGEV3', 'against it', 'distance']],
  [matrixRow, 'hamiltonianEigenvalues, in ms',
    ['symplect', 'MB03XD', 'DGEEV', 'against the faster', 'distance from MB03XD', 'from DGEEV']],
  [symplecticRow, 'symplecticEigenvalues, in ms', ['symplect', 'DGGEV3', 'against it', 'distance']],
  [factoredRows, 'A factored solve beside an unfactored one, in ms and in N² doubles',
    ['solve', 'time with S', 'with Z', 'ratio', 'memory with S', 'with Z', 'ratio']],
];
for (const [addRows, title, headings] of tables) {
  const row = table(title, ['order', ...headings]);
  for (const order of orders) addRows(row, order);
}
