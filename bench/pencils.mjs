// Random pencils for the suites, and measures of the answers.
import { Matrix } from 'symplect';
import { build, callNative, randomMatrix } from './harness.mjs';

/** A dense real pencil: JᵀS is a random skew matrix and JᵀH a random symmetric one. */
export function randomPencil(order) {
  const n = order / 2;
  const structured = (sign) => {
    const { data } = randomMatrix(order);
    const form = (i, j) => data[i + j * order] + sign * data[j + i * order];
    return build(order, order, (i, j) => (i < n ? form(i + n, j) : -form(i - n, j)));
  };
  return { S: structured(-1), H: structured(1) };
}

/** SLICOT's storage: the (1,1) blocks, and the triangles of the (2,1) and (1,2) blocks side by side. */
export function packed({ S, H }) {
  const n = S.rows / 2;
  const leading = (m) => build(n, n, (i, j) => m.get(i, j)).data;
  const corners = (m) =>
    build(n, n + 1, (i, j) => (i >= j ? m.get(n + i, j) : m.get(i, n + j - 1))).data;
  return { A: leading(S), DE: corners(S), B: leading(H), FG: corners(H) };
}

/** The largest relative distance from one of `values` to the nearest of `spectrum`. */
export function spectralDistance(values, spectrum) {
  const nearest = ({ re, im }) =>
    Math.min(...spectrum.map((z) => Math.hypot(z.re - re, z.im - im))) / Math.hypot(re, im);
  return Math.max(...values.map(nearest));
}

const norm = ({ data }) => Math.sqrt(data.reduce((sum, x) => sum + x * x, 0));

/** The part of SQ/‖S‖ outside the range of SQ/‖S‖ − HQ/‖H‖, for the orthonormal Q of a stable subspace. */
export function deflationResidual({ S, H }, q) {
  const gemm = (alpha, beta, op, a, b, c = new Matrix(op ? a.cols : a.rows, b.cols)) =>
    callNative('gemm', [1, alpha, beta, op, 0, a, b, c], (reply) => reply.real());
  const sq = gemm(1 / norm(S), 0, 0, S, q);
  const w = callNative('qr', [false, gemm(-1 / norm(H), 1, 0, H, q, sq)], (reply) => reply.real());
  const complement = new Matrix(q.rows, q.rows - q.cols, w.data.subarray(q.rows * q.cols));
  return norm(gemm(1, 0, 1, complement, sq));
}
