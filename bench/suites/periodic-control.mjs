// Periodic control has no peer. The yardsticks are the period, `dare`, and published residuals.
import * as symplect from 'symplect';
import {
  henchLaub,
  publishedSpacecraft,
  spacecraft,
  varying,
} from '../../test/periodic-control/examples.mjs';
import {
  build,
  error,
  figure,
  peakDoubles,
  randomMatrix,
  ratio,
  sizes,
  table,
  time,
} from '../harness.mjs';

const { dare, Matrix, matrix, periodicDare, periodicStaircase } = symplect;
const methods = ['doubling', 'collapse', 'qz'];

const each = (count, item) => Array.from({ length: count }, (_, k) => item(k));
const scaled = (factor, { rows, cols, data }) =>
  new Matrix(
    rows,
    cols,
    data.map((x) => factor * x),
  );
const mapFields = (problem, map) =>
  Object.fromEntries(Object.entries(problem).map(([name, value]) => [name, map(value)]));
const asMatrices = (problem) => mapFields(problem, (sequence) => sequence.map((a) => matrix(a)));

/** Calls on one stable random system with 4 states, 2 inputs and 2 outputs, by name. */
function callsOfPeriod(period) {
  const random = (rows, cols) => each(period, () => randomMatrix(rows, cols));
  const identity = (n) => each(period, () => build(n, n, (i, j) => +(i === j)));
  const [A, B, C, Q, R] = [
    random(4, 4).map((a) => scaled(0.8, a)),
    random(4, 2),
    random(2, 4),
    identity(4),
    identity(2),
  ];
  const E = each(period, () => build(4, 4, (i, j) => +(i === j && i < 3)));
  const descriptor = A.map((a) => build(4, 4, (i, j) => (i === 3 && j === 3 ? 4 : a.get(i, j))));
  const poles = [0.5, -0.2, { re: 0.3, im: 0.4 }, { re: 0.3, im: -0.4 }];
  return [
    ...methods.map((method) => ['periodicDare', { A, B, Q, R }, { method }]),
    ['periodicKalmanFilter', { A, C, Q, R }],
    ['periodicLyapunov', { A, Q }],
    ['periodicLyapunovCholesky', { A, B }],
    ['periodicReachability', { A, B }],
    ['periodicDeadbeat', { A, B }],
    ['periodicPolePlacement', { A, B, poles }],
    ['periodicBalancedTruncation', { A: descriptor, B, C, E }, { order: 2 }],
  ];
}

function growthWithPeriod() {
  const periods = sizes(100, 1000, 10000);
  const calls = periods.map(callsOfPeriod);
  const row = table('Periodic control with 4 states: µs and doubles of memory for each step', [
    'solver',
    ...periods.map((period) => `period ${period}`),
  ]);
  calls[0]?.forEach(([name, , options], index) => {
    const cells = periods.map((period, p) => {
      const problem = calls[p][index][1];
      const microseconds = (1000 * time(() => symplect[name](problem, options))) / period;
      return `${figure(microseconds)} µs, ${Math.round(peakDoubles(symplect[name], problem, options) / period)}`;
    });
    row(options?.method ? `${name}, ${options.method}` : name, ...cells);
  });
}

function againstDare() {
  const row = table('The spacecraft, beside one call of dare for each step', [
    'period',
    'periodicDare, ms',
    'dare, ms',
    'speed-up',
  ]);
  for (const period of sizes(120, 600, 10000)) {
    const problem = asMatrices(spacecraft(period));
    // dare gets an easy problem of the same size: a frozen step of the spacecraft takes it longer.
    const easy = { A: randomMatrix(4), B: randomMatrix(4, 1), Q: problem.Q[0], R: matrix(1) };
    const calls = each(period, () => easy);
    const [ours, theirs] = [
      time(() => periodicDare(problem)),
      time(() => calls.forEach((call) => dare(call))),
    ];
    row(period, figure(ours), figure(theirs), ratio(theirs / ours));
  }
}

/** The root of the sum over the period of ‖X_k − Q_k − A_kᵀX_{k+1}(A_k − B_kK_k)‖². */
function totalResidual({ A, B, Q }, { X, K }) {
  const sum = (count, term) => each(count, term).reduce((total, x) => total + x, 0);
  const square = (a, k) => {
    const next = X[(k + 1) % X.length];
    const loop = (i, j) => a.get(i, j) - B[k].get(i, 0) * K[k].get(0, j);
    const image = (i, j) =>
      sum(a.rows, (p) => a.get(p, i) * sum(a.rows, (q) => next.get(p, q) * loop(q, j)));
    return sum(a.cols, (i) =>
      sum(a.cols, (j) => (X[k].get(i, j) - Q[k].get(i, j) - image(i, j)) ** 2),
    );
  };
  return Math.sqrt(sum(A.length, (k) => square(A[k], k)));
}

function deadbeatSpacecraft(period) {
  const { A, B } = spacecraft(period);
  const Q = periodicStaircase({ A, B }).Z.map((z) =>
    build(4, 4, (i, j) => z.get(i, 3) * z.get(j, 3)),
  );
  return { A, B, Q, R: each(period, () => 0) };
}

function publishedResiduals() {
  const row = table('Total residuals of the published periodic examples', [
    'example',
    'published',
    ...methods,
  ]);
  const examples = [
    ['varying dimensions', varying.problem, 2.1e-12],
    ['Hench and Laub', henchLaub, 2.18e-8],
    ['spacecraft, optimal, 120', spacecraft(120, publishedSpacecraft), 2e-14 * Math.sqrt(120)],
    ['spacecraft, deadbeat, 40', deadbeatSpacecraft(40), 1e-11],
    ['spacecraft, deadbeat, 120', deadbeatSpacecraft(120), 7.7e-14],
    ['spacecraft, deadbeat, 360', deadbeatSpacecraft(360), 8.4e-12],
    ['spacecraft, deadbeat, 600', deadbeatSpacecraft(600), 2.4e-11],
  ];
  for (const [name, given, published] of examples) {
    const problem = asMatrices(given);
    row(
      name,
      error(published),
      ...methods.map((method) => error(totalResidual(problem, periodicDare(problem, { method })))),
    );
  }
}

growthWithPeriod();
againstDare();
publishedResiduals();
