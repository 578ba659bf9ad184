// Published examples, for the tests and the benchmark. Matrices are arrays of rows.

/** Example 1 of Varga (2005): a deadbeat problem with varying dimensions, and its exact solution. */
// prettier-ignore
export const varying = {
  problem: {
    A: [[[-3, 2, 9], [0, 0, -4]], [[6, -3], [4, -2]], [[2, -3], [4, -15], [-2, 9]]],
    B: [[1, 1], [0, 1], [0, 1, 1]],
    Q: [[[1, 0, 0], [0, 0.5, -0.5], [0, -0.5, 0.5]], [[0.5, -0.5], [-0.5, 0.5]], [[1, 0], [0, 0]]],
    R: [0, 0, 0],
  },
  K: [[[-6, 4, 22]], [[80 / 33, -40 / 33]], [[-8 / 5, 32 / 5]]],
  X: [
    [[5.5, -3, -19.5], [-3, 2.5, 12.5], [-19.5, 12.5, 85]],
    [[2003 / 22, -1007 / 22], [-1007 / 22, 509 / 22]],
    [[23, -78], [-78, 297]],
  ],
};

/** The example of Hench and Laub (1994), as Chu, Fan, Lin and Wang (2004) give it. */
// prettier-ignore
export const henchLaub = {
  A: [
    [[-3, 2, 9], [0, 0, -4], [3, -2, 3]],
    [[6, -3, 0], [4, -2, 2], [2, -1, 4]],
    [[2, -3, -3], [4, -15, -3], [-2, 9, 1]],
  ],
  B: [[1, 1, 0], [0, 1, 0], [0, 1, 1]],
  Q: [0, 1, 2].map((k) => ({ rows: 3, cols: 3, entries: [[k, k, 1]] })),
  R: [1, 2, 1],
};

const ORBITAL_FREQUENCY = 0.00103448;

/** The spacecraft of Pittelkau (1993) at 120 samples an orbit, with the digits that were published. */
// prettier-ignore
export const publishedSpacecraft = {
  A: [
    [0.950686, 0.0429866, 0.482732, -2.5564383],
    [-0.0409684, 0.9721628, 1.3617382, 0.5081454],
    [-0.0122736, 0.036328, -0.8671394, -0.6014295],
    [-0.0346225, -0.0072209, 0.3203622, -0.8456626],
  ],
  cosine: [0.2220925e-5, -0.1300536e-5, 0.1877217e-5, -0.0271167e-5],
  sine: [0.503562e-5, 0.4241087e-5, 0.121829e-5, 0.3583826e-5],
};

// The continuous model that gives those digits. Its states are followed by cos ωt and sin ωt, which
// a held input multiplies.
// prettier-ignore
const generator = [
  [0, 0, 0.05318064, 0, 0, 0],
  [0, 0, 0, 0.05318064, 0, 0],
  [-0.001352134, 0, 0, -0.07099273, 0, 0.1389735e-6],
  [0, -0.0007557182, 0.03781555, 0, -0.3701336e-7, 0],
  [0, 0, 0, 0, 0, -ORBITAL_FREQUENCY],
  [0, 0, 0, 0, ORBITAL_FREQUENCY, 0],
];

const product = (a, b) =>
  a.map((row) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], 0)));

/** The same model at any number of samples an orbit, by Taylor's series and squaring. */
export function sampledSpacecraft(period) {
  const step = (2 * Math.PI) / ORBITAL_FREQUENCY / period / 32;
  let sum = generator.map((row, i) => row.map((_, j) => +(i === j)));
  for (let k = 20; k > 0; k--) {
    sum = product(generator, sum).map((row, i) => row.map((x, j) => +(i === j) + (step * x) / k));
  }
  for (let k = 0; k < 5; k++) sum = product(sum, sum);
  const top = sum.slice(0, 4);
  return {
    A: top.map((row) => row.slice(0, 4)),
    cosine: top.map((row) => row[4]),
    sine: top.map((row) => row[5]),
  };
}

/** Its optimal control problem, with the weights of Chu, Fan, Lin and Wang. */
export function spacecraft(period, { A, cosine, sine } = sampledSpacecraft(period)) {
  const each = (item) => Array.from({ length: period }, (_, k) => item((2 * Math.PI * k) / period));
  const Q = [2, 1, 0, 0].map((weight, i, all) => all.map((_, j) => (i === j ? weight : 0)));
  return {
    A: each(() => A),
    B: each((angle) => cosine.map((x, i) => [x * Math.cos(angle) + sine[i] * Math.sin(angle)])),
    Q: each(() => Q),
    R: each(() => 1e-11),
  };
}
