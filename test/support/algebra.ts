// Plain matrix algebra, real and complex, that shares nothing with the code under test.
import { ComplexMatrix, Matrix, matrix } from 'symplect';

export const EPSILON = Number.EPSILON;

/** Any input form as a Matrix or ComplexMatrix. */
export const dense = (a) => (a instanceof Matrix || a instanceof ComplexMatrix ? a : matrix(a));

/** The real matrix with these entries. */
export function build(rows, cols, entry) {
  const data = new Float64Array(rows * cols);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) data[i + j * rows] = entry(i, j);
  return new Matrix(rows, cols, data);
}

export const zeros = (rows, cols = rows) => new Matrix(rows, cols);
export const identity = (n) => build(n, n, (i, j) => +(i === j));
export const diagonal = (d) => build(d.length, d.length, (i, j) => (i === j ? d[i] : 0));

export const realPart = (a) => a.re ?? a;
export const imaginaryPart = (a) => a.im ?? zeros(a.rows, a.cols);
export const complex = (re, im = zeros(re.rows, re.cols)) => new ComplexMatrix(re, im);

/** Applies a real-linear map to each part of its operands. */
function byParts(map, ...operands) {
  const all = operands.map(dense);
  const re = map(...all.map(realPart));
  return all.some((a) => a.im) ? complex(re, map(...all.map(imaginaryPart))) : re;
}

function addReal(a, b) {
  if (a.rows !== b.rows || a.cols !== b.cols) throw new Error('the terms do not fit');
  return new Matrix(
    a.rows,
    a.cols,
    a.data.map((x, k) => x + b.data[k]),
  );
}

export const add = (...terms) => terms.reduce((a, b) => byParts(addReal, a, b));

/** By a number or by { re, im }. */
export function scale(factor, a) {
  if (typeof factor === 'number') {
    return byParts(
      (x) =>
        new Matrix(
          x.rows,
          x.cols,
          x.data.map((v) => factor * v),
        ),
      a,
    );
  }
  const b = dense(a);
  const turned = complex(scale(-1, imaginaryPart(b)), realPart(b));
  return add(scale(factor.re, b), scale(factor.im, turned));
}

export const subtract = (a, b) => add(a, scale(-1, b));
export const transpose = (a) =>
  byParts((x) => build(x.cols, x.rows, (i, j) => x.data[j + i * x.rows]), a);
export const conjugate = (a) => (a.im ? complex(dense(a.re), scale(-1, a.im)) : a);
export const adjoint = (a) => conjugate(transpose(a));

function multiplyReal({ rows, cols: depth, data: a }, { rows: inner, cols, data: b }) {
  if (depth !== inner) throw new Error('the factors do not fit');
  const c = new Float64Array(rows * cols);
  for (let j = 0; j < cols; j++) {
    for (let k = 0; k < depth; k++) {
      const weight = b[k + j * depth];
      if (weight !== 0) for (let i = 0; i < rows; i++) c[i + j * rows] += a[i + k * rows] * weight;
    }
  }
  return new Matrix(rows, cols, c);
}

function multiplyTwo(a, b) {
  const first = byParts((x) => multiplyReal(realPart(a), x), b);
  if (!a.im) return first;
  return add(first, scale({ re: 0, im: 1 }, multiplyTwo(a.im, b)));
}

export const multiply = (...factors) => factors.map(dense).reduce(multiplyTwo);

/** The rows × cols block whose first entry is (i, j). */
export const block = (a, i, j, rows, cols) =>
  byParts((x) => build(rows, cols, (p, q) => x.data[i + p + (j + q) * x.rows]), a);

/** A matrix from rows of blocks. */
export function blocks(table) {
  const width = table[0].length;
  return byParts(
    (...parts) => {
      const cols = parts.slice(0, width).reduce((sum, part) => sum + part.cols, 0);
      const rows = parts.reduce((sum, part, k) => sum + (k % width ? 0 : part.rows), 0);
      const whole = zeros(rows, cols);
      let [top, left] = [0, 0];
      parts.forEach((part, k) => {
        for (let j = 0; j < part.cols; j++) {
          const entries = part.data.subarray(j * part.rows, (j + 1) * part.rows);
          whole.data.set(entries, top + (left + j) * rows);
        }
        [top, left] = (k + 1) % width ? [top, left + part.cols] : [top + part.rows, 0];
      });
      return whole;
    },
    ...table.flat(),
  );
}

/** The entries (i, j) for which `keep` holds, and zeros elsewhere. */
export const masked = (a, keep) =>
  byParts((x) => build(x.rows, x.cols, (i, j) => (keep(i, j) ? x.data[i + j * x.rows] : 0)), a);

/** J = [0 I; −I 0] of the order 2n. */
export const symplecticUnit = (n) => build(2 * n, 2 * n, (i, j) => +(j === i + n) - +(i === j + n));

/** The Frobenius norm. */
export function norm(a) {
  const b = dense(a);
  if (b.im) return Math.hypot(norm(b.re), norm(b.im));
  const largest = b.data.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  return largest === 0
    ? 0
    : largest * Math.sqrt(b.data.reduce((s, x) => s + (x / largest) ** 2, 0));
}

/** A⁻¹B by elimination with partial pivoting. */
export function solve(left, right) {
  const [a, b] = [dense(left), dense(right)];
  const n = a.rows;
  if (a.im || b.im) {
    const [re, im] = [realPart(a), imaginaryPart(a)];
    const embedded = blocks([
      [re, scale(-1, im)],
      [im, re],
    ]);
    const x = solve(embedded, blocks([[realPart(b)], [imaginaryPart(b)]]));
    return complex(block(x, 0, 0, n, b.cols), block(x, n, 0, n, b.cols));
  }
  const rows = blocks([[a, b]]).toArray();
  const eliminate = (i, k) => {
    const [target, source] = [rows[i], rows[k]];
    const weight = target[k] / source[k];
    if (weight !== 0) for (let j = k; j < target.length; j++) target[j] -= weight * source[j];
  };
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[pivot][k])) pivot = i;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    for (let i = k + 1; i < n; i++) eliminate(i, k);
  }
  for (let k = n - 1; k > 0; k--) for (let i = 0; i < k; i++) eliminate(i, k);
  return build(n, b.cols, (i, j) => rows[i][n + j] / rows[i][i]);
}

export const inverse = (a) => solve(a, identity(dense(a).rows));
