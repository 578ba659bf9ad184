// The accuracy experiments of Benner, Sima and Voigt (2013) and of Jiang and Voigt (2013).
import {
  ComplexMatrix,
  linfNorm,
  Matrix,
  shhImaginaryEigenvectors,
  shhStableSubspace,
} from 'symplect';
import { build, callNative, error, randomMatrix, table } from '../harness.mjs';

const planes = (a) => (a.im ? [a.re, a.im] : [a]);
const fromPlanes = ([re, im]) => (im ? new ComplexMatrix(re, im) : re);
const norm = (a) =>
  Math.hypot(...planes(a).map(({ data }) => Math.sqrt(data.reduce((sum, x) => sum + x * x, 0))));
const columns = (a, first, count) =>
  fromPlanes(
    planes(a).map(
      ({ rows, data }) =>
        new Matrix(rows, count, data.subarray(first * rows, (first + count) * rows)),
    ),
  );
const positive = (rows, cols = rows) =>
  new Matrix(
    rows,
    cols,
    randomMatrix(rows, cols).data.map((x) => (x + 1) / 2),
  );

/** AB, or AᴴB. */
function product(a, b, adjoint = false) {
  const zero = () => new Matrix(adjoint ? a.cols : a.rows, b.cols);
  const c = a.im || b.im ? new ComplexMatrix(zero(), zero()) : zero();
  return callNative('gemm', [1, 1, 0, adjoint ? 2 : 0, 0, a, b, c], (reply) => reply.matrix());
}

/** λS − H. */
function shifted({ S, H }, { re, im }) {
  const zero = new Float64Array(S.rows ** 2);
  const [[a, b = zero], [c, d = zero]] = [S, H].map((m) => planes(m).map(({ data }) => data));
  const parts = [
    a.map((x, k) => re * x - im * b[k] - c[k]),
    a.map((x, k) => im * x + re * b[k] - d[k]),
  ];
  return fromPlanes(parts.map((data) => new Matrix(S.rows, S.rows, data)));
}

function reciprocalCondition(a) {
  try {
    return callNative(
      'luSolve',
      [0, 0, a, new Matrix(a.rows, 0)],
      (reply) => (reply.matrix(), reply.number()),
    );
  } catch (failure) {
    if (failure.code === 'NO_SOLUTION') return 0;
    throw failure;
  }
}

/** The Frobenius norm of the sines of the angles between SQ and HQ. */
function angle({ S, H }, q) {
  const [sq, hq] = [S, H].map((m) =>
    callNative('qr', [false, product(m, q)], (reply) => reply.matrix()),
  );
  return norm(product(columns(sq, q.cols, q.rows - q.cols), columns(hq, 0, q.cols), true));
}

/** Z = diag(A, I), so that S = diag(A, Aᴴ) is exact. */
function pencilOfOrder40(complex) {
  const n = 20;
  const parts = (complex ? [1, -1] : [1]).map((sign) => {
    const [A, B, F, G] = [n, n, n, n].map((order) => positive(order));
    const joined = (entries) =>
      build(2 * n, 2 * n, (i, j) => entries[2 * (i >= n) + (j >= n)]?.(i % n, j % n) ?? 0);
    const plain = (m) => (i, j) => m.get(i, j);
    const mirror = (m, factor) => (i, j) => factor * sign * m.get(j, i);
    const hermitian = (m) => (i, j) => (m.get(i, j) + sign * m.get(j, i)) / 2;
    return {
      S: joined([plain(A), null, null, mirror(A, 1)]),
      Z: joined([plain(A), null, null, (i, j) => +(i === j && sign > 0)]),
      H: joined([plain(B), hermitian(F), hermitian(G), mirror(B, -1)]),
    };
  });
  return Object.fromEntries(
    ['S', 'Z', 'H'].map((name) => [name, fromPlanes(parts.map((part) => part[name]))]),
  );
}

const summary = (values) => {
  values.sort((a, b) => a - b);
  return [values[values.length >> 1], values.at(-1)].map(error);
};

const pencilRow = table(
  '1000 pencils of order 40: the largest rcond(λS − H), and the angle between SQ and HQ',
  ['case', 'median rcond', 'worst', 'median angle', 'worst'],
);
for (const complex of [false, true]) {
  const pencils = Array.from({ length: 1000 }, () => pencilOfOrder40(complex));
  for (const given of ['S', 'Z']) {
    const [conditions, angles] = [[], []];
    for (const pencil of pencils) {
      const { basis, eigenvalues } = shhStableSubspace({ [given]: pencil[given], H: pencil.H });
      const distinct = eigenvalues.filter(({ re, im }) => re <= 0 && (complex || im >= 0));
      conditions.push(
        Math.max(...distinct.map((lambda) => reciprocalCondition(shifted(pencil, lambda)))),
      );
      angles.push(angle(pencil, basis));
    }
    pencilRow(
      `${complex ? 'complex' : 'real'}, given ${given}`,
      ...summary(conditions),
      ...summary(angles),
    );
  }
}

/** The pencil whose imaginary eigenvalues are the frequencies at which γ is a singular value. */
function levelSetPencil({ A, B, C, D, E }, gamma) {
  const [n, half] = [A.rows, A.rows + D.rows];
  const system = (i, j) => [A, B, C, D][2 * (i >= n) + (j >= n)].get(i % n, j % n);
  const mass = (i, j) => (i < n && j < n ? E.get(i, j) : 0);
  const whole = (block, sign, corner) =>
    build(2 * half, 2 * half, (i, j) => {
      if (i < half === j < half) return i < half ? block(i, j) : sign * block(j - half, i - half);
      return i % half === j % half && i % half >= n ? Math.sign(j - i) * corner : 0;
    });
  return { S: whole(mass, 1, 0), H: whole(system, -1, gamma) };
}

const systems = Array.from({ length: 40 }, () => {
  const system = {
    A: positive(100),
    B: positive(100, 5),
    C: positive(5, 100),
    D: positive(5),
    E: positive(100),
  };
  return { system, ...linfNorm(system, { tolerance: 1e-14 }) };
});
const vectorRow = table(
  '40 descriptor systems with 100 states and 5 inputs: eigenvectors at γ = (1 − 10⁻ᵏ)‖G‖',
  ['k', 'systems without any', 'mean ‖(iωS − H)v‖', 'worst'],
);
for (let k = 2; k <= 12; k += 2) {
  const residuals = [];
  let lost = 0;
  for (const { system, norm: peak } of systems) {
    const pencil = levelSetPencil(system, (1 - 10 ** -k) * peak);
    const { frequencies, vectors } = shhImaginaryEigenvectors(pencil);
    lost += frequencies.length === 0;
    residuals.push(
      ...frequencies.map((im, j) =>
        norm(product(shifted(pencil, { re: 0, im }), columns(vectors, j, 1))),
      ),
    );
  }
  vectorRow(
    k,
    lost,
    error(residuals.reduce((sum, x) => sum + x) / residuals.length),
    error(Math.max(...residuals)),
  );
}
