import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, normBelow, orthogonalityError, relativeError } from '../support/checks';
import { callNative } from '../support/native';
import { seeded } from '../support/random';

const shapes = [
  [0, 0],
  [1, 1],
  [5, 3],
  [3, 5],
  [40, 40],
  [90, 70],
  [70, 100],
];

describe.each([false, true])('complex: %s', (complex) => {
  test('LU solves from both sides, plain and transposed', () => {
    const random = seeded(1);
    for (const n of [1, 2, 8, 9, 30, 75]) {
      const a = random.matrix(n, n, complex);
      const b = random.matrix(n, n, complex);
      [a, la.transpose(a), la.adjoint(a)].forEach((used, op) => {
        for (const side of [0, 1]) {
          const x = callNative('luSolve', [side, op, a, b], (reply) => reply.matrix());
          const defect = la.subtract(side ? la.multiply(x, used) : la.multiply(used, x), b);
          expect(la.norm(defect) / la.norm(a) / la.norm(x)).toBeLessThan(1e-15);
        }
      });
    }
  });

  test('Cholesky gives A = UᴴU, and refuses an indefinite matrix', () => {
    const random = seeded(2);
    const factor = (a) => callNative('cholesky', [a], (r) => r.optional(() => r.matrix()));
    for (const n of [1, 7, 9, 40, 230]) {
      const a = random.positiveDefinite(n, complex);
      const u = factor(a);
      expect(normBelow(u)).toBe(0);
      expect(relativeError(la.multiply(la.adjoint(u), u), a)).toBeLessThan(2e-15);
    }
    expect(factor(random.hermitian(20, complex))).toBeUndefined();
  });

  test.each([1, 1e-290, 1e290])('QR and RQ rebuild a matrix of size %d', (size) => {
    const random = seeded(3);
    for (const [m, n] of shapes) {
      const a = la.scale(size, random.matrix(m, n, complex));
      for (const pivoted of [false, true]) {
        const [q, r, order] = callNative('qr', [pivoted, a], (reply) => [
          reply.matrix(),
          reply.matrix(),
          reply.list(() => reply.number()),
        ]);
        const permutation = la.build(n, n, (i, j) => +(i === order[j]));
        expect(orthogonalityError(q)).toBeLessThan(3e-14);
        expect(relativeError(la.multiply(q, r), la.multiply(a, permutation))).toBeLessThan(3e-15);
        const pivot = (k) => la.norm(la.block(r, k, k, 1, 1));
        for (let k = 1; pivoted && k < Math.min(m, n); k++) {
          expect(pivot(k)).toBeLessThanOrEqual(pivot(k - 1));
        }
      }
      const [r, z] = callNative('rq', [a], (reply) => [reply.matrix(), reply.matrix()]);
      expect(normBelow(r, m - n)).toBe(0);
      expect(orthogonalityError(z)).toBeLessThan(3e-14);
      expect(relativeError(la.multiply(a, z), r)).toBeLessThan(3e-15);
    }
  });
});

test('LU estimates the condition number, and sees a singular matrix', () => {
  const condition = (a) =>
    callNative('luSolve', [0, 0, a, a], (reply) => (reply.matrix(), 1 / reply.number()));
  // ‖H‖₁‖H⁻¹‖₁ of the Hilbert matrix of order 6 is 29070279.
  expect(condition(la.build(6, 6, (i, j) => 1 / (i + j + 1))) / 29070279).toBeCloseTo(1, 6);
  expectFailure(() => condition(la.build(3, 3, () => 1)), 'NO_SOLUTION');
});
