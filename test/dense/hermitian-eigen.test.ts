import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { orthogonalityError, relativeError } from '../support/checks';
import { callNative } from '../support/native';
import { seeded } from '../support/random';

const eigen = (a, withVectors = true) =>
  callNative('hermitianEigen', [withVectors, a], (reply) => ({
    values: reply.numbers(),
    vectors: reply.optional(() => reply.matrix()),
  }));

function check(a) {
  const { values, vectors } = eigen(a);
  const bound = 10 * a.rows * la.EPSILON;
  expect(values).toEqual([...values].sort((x, y) => x - y));
  expect(orthogonalityError(vectors)).toBeLessThanOrEqual(bound);
  const product = la.multiply(vectors, la.diagonal(values), la.adjoint(vectors));
  expect(relativeError(product, a)).toBeLessThanOrEqual(bound);
  expect(eigen(a, false)).toEqual({ values, vectors: undefined });
}

describe.each([false, true])('Hermitian eigenvalues, complex: %s', (complex) => {
  test('random matrices of any scale', () => {
    const random = seeded(1);
    for (const n of [0, 1, 2, 3, 24, 25, 26, 70]) check(random.hermitian(n, complex));
    for (const size of [0, 1e-300, 1e300]) check(la.scale(size, random.hermitian(6, complex)));
  });

  test('repeated and graded eigenvalues', () => {
    const random = seeded(2);
    const q = random.unitary(30, complex);
    for (const value of [(i) => i % 3, (i) => +(i === 0), (i) => (-10) ** (-4 * i)]) {
      const d = la.diagonal(Array.from({ length: 30 }, (_, i) => value(i)));
      check(la.multiply(q, d, la.adjoint(q)));
      check(la.multiply(d, random.hermitian(30, complex), d));
    }
  });
});

test('the path graph has the eigenvalues −2cos(kπ/(n + 1))', () => {
  const { values } = eigen(la.build(40, 40, (i, j) => +(Math.abs(i - j) === 1)));
  values.forEach((x, k) => expect(x).toBeCloseTo(-2 * Math.cos(((k + 1) * Math.PI) / 41), 14));
});
