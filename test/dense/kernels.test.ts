import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { relativeError } from '../support/checks';
import { callNative } from '../support/native';
import { seeded } from '../support/random';

const ops = [(a) => a, la.transpose, la.adjoint];
const first = (reply) => reply.matrix();
const three = (reply) => [reply.matrix(), reply.matrix(), reply.matrix()];

describe.each([false, true])('complex: %s', (complex) => {
  test('gemm gives α op(A) op(B) + βC at every edge of its tiles', () => {
    const random = seeded(1);
    const shapes = Array.from({ length: 150 }, () => [0, 0, 0].map(() => random.integer(0, 40)));
    shapes.push([1, 9, 70], [70, 1, 9], [1, 1, 5], [201, 13, 270], [70, 70, 70], [200, 3, 0]);
    for (const [m, n, k] of shapes) {
      const [p, q, beta] = [random.integer(0, 2), random.integer(0, 2), random.pick([0, 1, -0.5])];
      const a = random.matrix(p ? k : m, p ? m : k, complex && random.uniform() < 0.8);
      const b = random.matrix(q ? n : k, q ? k : n, complex && random.uniform() < 0.8);
      const c = random.matrix(m, n, complex);
      const exact = la.add(la.scale(1.5, la.multiply(ops[p](a), ops[q](b))), la.scale(beta, c));
      const computed = callNative('gemm', [1, 1.5, beta, p, q, a, b, c], first);
      expect(relativeError(computed, exact)).toBeLessThan(1e-14);
    }
  });

  test('a Hermitian product is whole and exactly Hermitian, though half of it is computed', () => {
    const random = seeded(4);
    for (const n of [1, 33, 96, 97, 131, 205]) {
      const [a, b] = [random.matrix(30, n, complex), random.hermitian(30, complex)];
      const [plain, high] = callNative('congruence', [b, a], three);
      const exact = la.multiply(la.adjoint(a), b, a);
      expect(relativeError(plain, la.adjoint(plain))).toBe(0);
      expect(relativeError(plain, exact)).toBeLessThan(1e-14);
      expect(relativeError(high, exact)).toBeLessThan(1e-14);
    }
  });

  test('chains of rotations equal the product of their matrices', () => {
    const random = seeded(2);
    for (const [n, other] of [
      [1, 3],
      [2, 1],
      [7, 5],
      [9, 33],
      [20, 70],
      [35, 20],
    ]) {
      const table = random.matrix(n - 1, 3, complex);
      let g = la.identity(n);
      for (let k = 0; k < 3; k++) {
        for (let i = 0; i < n - 1; i++) {
          const [x, y] = k % 2 ? [n - 1 - i, n - 2 - i] : [i, i + 1];
          const t = complex ? table.get(i, k) : { re: table.get(i, k), im: 0 };
          const c = 1 / Math.hypot(1, t.re, t.im);
          const unit = (p, q) => la.build(n, n, (r, s) => +(r === p && s === q));
          const sine = la.scale(complex ? t : t.re, la.scale(c, unit(y, x)));
          const cosine = la.scale(c - 1, la.add(unit(x, x), unit(y, y)));
          g = la.multiply(g, la.add(la.identity(n), cosine, la.subtract(sine, la.adjoint(sine))));
        }
      }
      const [wide, tall] = [random.matrix(n, other, complex), random.matrix(other, n, complex)];
      const rows = callNative('rotate', [1, 0, table, wide], first);
      const columns = callNative('rotate', [1, 1, table, tall], first);
      expect(relativeError(rows, la.multiply(la.adjoint(g), wide))).toBeLessThan(1e-14);
      expect(relativeError(columns, la.multiply(tall, g))).toBeLessThan(1e-14);
    }
  });

  test('triangular solves invert the triangle that they are told to read', () => {
    const random = seeded(3);
    const triangles = [
      (t) => la.masked(t, (i, j) => i <= j),
      (t) => la.masked(t, (i, j) => i >= j),
      (t) =>
        la.add(
          la.masked(t, (i, j) => i > j),
          la.identity(t.rows),
        ),
    ];
    for (let trial = 0; trial < 120; trial++) {
      const [n, m] = [random.integer(1, trial % 11 ? 50 : 170), random.integer(1, 40)];
      const [side, triangle, op] = [trial % 2, trial % 3, random.integer(0, 2)];
      const t = la.add(la.scale(1 / n, random.matrix(n, n, complex)), la.scale(4, la.identity(n)));
      const b = random.matrix(side ? m : n, side ? n : m, trial % 5 === 0);
      const x = callNative('triangularSolve', [side, triangle, op, t, b], first);
      const used = ops[op](triangles[triangle](t));
      const product = side ? la.multiply(x, used) : la.multiply(used, x);
      expect(relativeError(product, b)).toBeLessThan(1e-14);
    }
  });
});

test('each entry of a doubled product has 30 digits, however the factors are graded', () => {
  const random = seeded(5);
  const whole = (x) => BigInt(Math.round(x * 2 ** 300));
  for (const [n, m] of [
    [3, 2],
    [16, 9],
    [17, 5],
    [41, 35],
  ]) {
    const grades = (count) =>
      la.diagonal(Array.from({ length: count }, () => 2 ** random.integer(-40, 40)));
    const D = grades(n);
    const a = la.multiply(la.inverse(D), random.matrix(n, m), grades(m));
    const b = la.multiply(D, random.hermitian(n), D);
    const [, high, low] = callNative('congruence', [b, a], three);
    for (let trial = 0; trial < 20; trial++) {
      const [i, j] = [random.integer(0, m - 1), random.integer(0, m - 1)];
      let [error, size] = [(whole(high.get(i, j)) + whole(low.get(i, j))) << 600n, 0];
      for (let p = 0; p < n; p++) {
        for (let q = 0; q < n; q++) {
          error -= whole(a.get(p, i)) * whole(b.get(p, q)) * whole(a.get(q, j));
          size += Math.abs(a.get(p, i) * b.get(p, q) * a.get(q, j));
        }
      }
      expect(Math.abs(Number(error >> 600n)) / 2 ** 300 / size).toBeLessThan(1e-30);
    }
  }
});
