// care and dare, with their checks, beside SLICOT's SB02MD and SB02OD and beside SciPy; and the
// errors of all on the CAREX and DAREX collections, if SYMPLECT_DATA names their folder.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { care, dare, Matrix, matrix } from 'symplect';
import {
  error,
  figure,
  fortran,
  identity,
  peakDoubles,
  python,
  randomMatrix,
  race,
  ratio,
  sizes,
  table,
} from '../harness.mjs';

const doubles = (count) => new Float64Array(count);
const integers = (count) => new Int32Array(count);

function gram({ rows, cols, data }) {
  const product = doubles(rows * rows);
  for (let k = 0; k < cols; k++) {
    for (let j = 0; j < rows; j++) {
      for (let i = 0; i < rows; i++)
        product[i + j * rows] += data[i + k * rows] * data[j + k * rows];
    }
  }
  return new Matrix(rows, rows, product);
}

function relativeError(actual, exact) {
  const [a, b] = [matrix(actual).data, matrix(exact).data];
  const squares = (term) => b.reduce((sum, x, k) => sum + term(x, k) ** 2, 0);
  return Math.sqrt(squares((x, k) => a[k] - x) / squares((x) => x));
}

/** `spread` multiplies the entries of A, which are uniform in (−1, 1). */
function randomProblem(n, spread) {
  const A = randomMatrix(n);
  A.data.set(A.data.map((x) => spread * x));
  const m = Math.ceil(n / 4);
  return { A, B: randomMatrix(n, m), Q: gram(randomMatrix(n)), R: identity(m) };
}

// It is given G = BBᵀ, and computes no gain.
function sb02md(discrete, { A, B, Q }) {
  const [n, X] = [A.rows, Q.data.slice()];
  const room = 200 * n;
  const args = [
    discrete ? 'D' : 'C',
    'D',
    'U',
    'N',
    discrete ? 'U' : 'S',
    n,
    A.data.slice(),
    n,
    gram(B).data,
    n,
    X,
    n,
  ];
  args.push(
    doubles(1),
    doubles(2 * n),
    doubles(2 * n),
    doubles(4 * n * n),
    2 * n,
    doubles(4 * n * n),
    2 * n,
  );
  args.push(integers(2 * n), doubles(room), room, integers(2 * n));
  return { ...fortran('SB02MD', args), X: new Matrix(n, n, X) };
}

function sb02od(discrete, { A, B, Q, R }) {
  const [n, m, X] = [A.rows, B.cols, doubles(A.rows ** 2)];
  const [order, room] = [2 * n + m, 200 * n];
  const args = [
    discrete ? 'D' : 'C',
    'B',
    'N',
    'U',
    'Z',
    'S',
    n,
    m,
    0,
    A.data.slice(),
    n,
    B.data.slice(),
    n,
  ];
  args.push(Q.data.slice(), n, R.data.slice(), m, doubles(n * m), n, doubles(1), X, n);
  args.push(
    doubles(2 * n),
    doubles(2 * n),
    doubles(2 * n),
    doubles(order ** 2),
    order,
    doubles(order ** 2),
    order,
  );
  args.push(
    doubles(4 * n * n),
    2 * n,
    doubles(1),
    integers(order),
    doubles(room),
    room,
    integers(2 * n),
  );
  return { ...fortran('SB02OD', args), X: new Matrix(n, n, X) };
}

/** Our time and the peers'. The smallest problems are timed in runs of many, beyond the reach of the clock's own cost. */
function raceOurs(solver, problem, peers) {
  const count = problem.A.rows < 8 ? 20 : 1;
  const run = () => {
    for (let k = 0; k < count; k++) solver(problem);
  };
  const [ours, ...others] = race([run, ...peers]);
  return [ours / count, ...others];
}

function compare(title, spread, orders) {
  const row = table(`${title}: ms (relative error)`, [
    'equation',
    'states',
    'symplect',
    'SB02MD',
    'SB02OD',
    'SciPy',
    'ahead of the fastest',
    'memory',
  ]);
  const cases = orders.flatMap((n) =>
    [false, true].map((discrete) => ({ discrete, ...randomProblem(n, spread(n)) })),
  );
  const scipy = python(join(import.meta.dirname, 'riccati.py'), cases);
  cases.forEach(({ discrete, ...problem }, k) => {
    const [solver, n] = [discrete ? dare : care, problem.A.rows];
    const exact = solver(problem, { method: 'qz', refine: 'extended' }).X;
    const slicot = [sb02md, sb02od].map((peer) => peer(discrete, problem));
    const [ours, ...peers] = raceOurs(solver, problem, slicot).map((time, at) => ({
      time,
      X: (at ? slicot[at - 1] : solver(problem)).X,
    }));
    peers.push(scipy[k]);
    const cells = [ours, ...peers].map(
      (side) => `${figure(side.time)} (${error(relativeError(side.X, exact))})`,
    );
    const lead = Math.min(...peers.map((peer) => peer.time)) / ours.time;
    row(
      solver.name,
      n,
      ...cells,
      ratio(lead),
      `${figure(peakDoubles(solver, problem) / n ** 2)}n²`,
    );
  });
}

function collections(folder) {
  const row = table('Relative errors on CAREX and DAREX', [
    'case',
    'states',
    'symplect',
    'SB02OD',
    'SciPy',
  ]);
  for (const [name, solver] of Object.entries({ carex: care, darex: dare })) {
    const cases = JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'));
    for (const { id, problem, X, peerError } of cases.filter((one) => one.X)) {
      const errors = [relativeError(solver(problem).X, X), peerError.SB02OD, peerError.SciPy];
      row(
        `${name.toUpperCase()} ${id.replace(/^\d+: /, '')}`,
        matrix(X).rows,
        ...errors.map(error),
      );
    }
  }
}

compare(
  'Riccati equations, A of spectral radius near 1.15',
  (n) => 2 / Math.sqrt(n),
  sizes(4, 12, 50, 200),
);
compare('Riccati equations, A with entries in (−1, 1)', () => 1, sizes(12, 50, 200));
const folder = process.env.SYMPLECT_DATA;
if (folder && existsSync(join(folder, 'carex.json'))) collections(folder);
