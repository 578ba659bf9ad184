// periodicSchur beside SLICOT, its growth with the period, and the accuracy of productSvd.
import { Matrix, periodicSchur, productSvd } from 'symplect';
import {
  callNative,
  error,
  figure,
  fortran,
  peakDoubles,
  randomMatrix,
  race,
  ratio,
  sizes,
  table,
  time,
} from '../harness.mjs';

const [PLAIN, TRANSPOSED] = [0, 1];
const randomFactors = (n, period) => Array.from({ length: period }, () => randomMatrix(n));

/** AB or ABᵀ, plus βC. */
const product = (a, b, op = PLAIN, beta = 0, c = a) =>
  callNative('gemm', [1, 1, beta, PLAIN, op, a, b, c], (reply) => reply.real());

const norm = ({ data }) => Math.sqrt(data.reduce((sum, x) => sum + x * x, 0));

/** ‖A − UTVᵀ‖ / ‖A‖. */
const backwardError = (a, u, t, v) => norm(product(product(u, t), v, TRANSPOSED, -1, a)) / norm(a);

/** MB03VD, MB03VY and MB03WD in a row. Their product is A_1 ⋯ A_K, with T_k = Z_kᵀA_kZ_{k+1}. */
function slicot(factors) {
  const [n, period] = [factors[0].rows, factors.length];
  const given = factors.toReversed();
  const [t, z] = [0, 1].map(() => new Float64Array(n * n * period));
  const [tau, re, im] = [n * period, n, n].map((length) => new Float64Array(length));
  const work = new Float64Array(64 * n + period);
  const steps = [
    fortran('MB03VD', [n, period, 1, n, t, n, n, tau, n, work]),
    fortran('MB03VY', [n, period, 1, n, z, n, n, tau, n, work, work.length]),
    fortran('MB03WD', [
      'S',
      'V',
      n,
      period,
      1,
      n,
      1,
      n,
      t,
      n,
      n,
      z,
      n,
      n,
      re,
      im,
      work,
      work.length,
    ]),
  ];
  const slice = (all, k) => new Matrix(n, n, all.subarray(k * n * n, (k + 1) * n * n));
  return {
    prepare: () => given.forEach((a, k) => t.set(a.data, k * n * n)),
    run() {
      steps[0].run();
      z.set(t);
      steps[1].run();
      for (let k = 0; k < period; k++) {
        for (let j = 0; j < n; j++)
          t.fill(0, (k * n + j) * n + j + (k ? 1 : 2), (k * n + j + 1) * n);
      }
      steps[2].run();
    },
    errors: () =>
      given.map((a, k) => backwardError(a, slice(z, k), slice(t, k), slice(z, (k + 1) % period))),
  };
}

function ourErrors(factors) {
  const { T, Q } = periodicSchur({ factors });
  return factors.map((a, k) => backwardError(a, Q[(k + 1) % Q.length], T[k], Q[k]));
}

let row = table('periodicSchur with vectors, in ms, and the largest backward error of a factor', [
  'order',
  'period',
  'symplect',
  'MB03VD + VY + WD',
  'speed',
  'error',
  'peer’s error',
]);
for (const n of sizes(10, 50, 250)) {
  const factors = randomFactors(n, { 10: 100, 50: 20, 250: 8 }[n]);
  const peer = slicot(factors);
  const [ours, theirs] = race([() => periodicSchur({ factors }), peer]);
  const errors = [ourErrors(factors), peer.errors()].map((all) => error(Math.max(...all)));
  row(n, factors.length, figure(ours), figure(theirs), ratio(theirs / ours), ...errors);
}

row = table('periodicSchur of order 10 as the period grows', [
  'period',
  'µs for each factor',
  'with select',
  'memory / Kn²',
  'with select',
  'error',
]);
for (const period of sizes(10, 100, 1000, 10000)) {
  const factors = randomFactors(10, period);
  const ways = [undefined, { select: 'insideUnitCircle' }];
  row(
    period,
    ...ways.map((way) => figure((1000 * time(() => periodicSchur({ factors }, way))) / period)),
    ...ways.map((way) => figure(peakDoubles(periodicSchur, { factors }, way) / (100 * period))),
    error(Math.max(...ourErrors(factors))),
  );
}

row = table('productSvd with vectors of Sᴷ, cond(S) = 10: ms, and the largest relative error', [
  'order',
  'period',
  'bidiagonal',
  'error',
  'jacobi',
  'error',
]);
const cases = { 20: 10, 1000: 10, 8: 100 };
for (const period of sizes(20, 1000, 8)) {
  const n = cases[period];
  const q = callNative('qr', [false, randomMatrix(n)], (reply) => reply.real());
  const exponent = (i) => -i / (n - 1);
  const scaled = q.data.map((x, at) => x * 10 ** exponent(Math.floor(at / n)));
  const factors = Array(period).fill(product(new Matrix(n, n, scaled), q, TRANSPOSED));
  const cells = ['bidiagonal', 'jacobi'].flatMap((method) => {
    const solve = () => productSvd({ factors }, { method });
    const errors = solve().scaled.map((x, i) =>
      Math.abs(x.re * 2 ** (x.exponent - period * exponent(i) * Math.log2(10)) - 1),
    );
    return [figure(time(solve)), error(Math.max(...errors))];
  });
  row(n, period, ...cells);
}
