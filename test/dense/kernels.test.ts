import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { relativeError } from '../support/checks';
import { callNative } from '../support/native';
import { seeded } from '../support/random';

const ops = [(a) => a, la.transpose, la.adjoint];
const first = (reply) => reply.matrix();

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
      const [n, m] = [random.integer(1, 50), random.integer(1, 40)];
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
