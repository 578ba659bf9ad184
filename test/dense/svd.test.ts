import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { orthogonalityError, relativeError } from '../support/checks';
import { callNative } from '../support/native';
import { seeded } from '../support/random';

const [VALUES, THIN, FULL] = [0, 1, 2];

const svd = (a, vectors) =>
  callNative('svd', [vectors, a], (reply) => ({
    values: reply.numbers(),
    U: reply.optional(() => reply.matrix()),
    V: reply.optional(() => reply.matrix()),
  }));

function expectDecomposition(a, vectors) {
  const { values, U, V } = svd(a, vectors);
  const count = Math.min(a.rows, a.cols);
  expect([U.cols, V.cols]).toEqual(vectors === FULL ? [a.rows, a.cols] : [count, count]);
  expect(values).toEqual(values.map(Math.abs).sort((x, y) => y - x));
  expect(svd(a, VALUES).values).toEqual(values);
  const sigma = la.build(U.cols, V.cols, (i, j) => (i === j ? values[i] : 0));
  const bound = 10 * Math.max(a.rows, a.cols) * la.EPSILON;
  expect(relativeError(la.multiply(U, sigma, la.adjoint(V)), a)).toBeLessThanOrEqual(bound);
  expect(Math.max(orthogonalityError(U), orthogonalityError(V))).toBeLessThanOrEqual(bound);
}

describe.each([false, true])('complex: %s', (complex) => {
  test('every shape is decomposed, thin and full', () => {
    const random = seeded(1);
    const sizes = [0, 1, 2, 5, 18, 45];
    for (const rows of sizes) {
      for (const cols of sizes) {
        const a = random.matrix(rows, cols, complex);
        for (const vectors of [THIN, FULL]) expectDecomposition(a, vectors);
      }
    }
  });

  test('so are zero, deficient, clustered, tiny and huge matrices', () => {
    const random = seeded(2);
    for (let n = 2; n < 20; n++) {
      const a = random.matrix(n, n, complex);
      const cases = [
        la.scale(0, a),
        la.multiply(random.matrix(n, 2, complex), random.matrix(2, n, complex)),
        la.masked(a, () => random.uniform() < 0.15),
        la.add(random.unitary(n, complex), la.scale(10 ** -random.integer(12, 17), a)),
        la.scale(1e-300, a),
        la.scale(1e300, a),
      ];
      for (const b of cases) expectDecomposition(b, THIN);
    }
  });
});

test('the values of a graded bidiagonal matrix multiply to its determinant', () => {
  const random = seeded(3);
  for (let trial = 0; trial < 100; trial++) {
    const n = random.integer(2, 12);
    const entry = () => random.normal() * 10 ** random.integer(-8, 8);
    const b = la.build(n, n, (i, j) => (j === i || j === i + 1 ? entry() : 0));
    const ratio = svd(b, VALUES).values.reduce((r, value, i) => (r * value) / b.get(i, i), 1);
    expect(Math.abs(Math.abs(ratio) - 1)).toBeLessThan(1e-13);
    expectDecomposition(b, THIN);
  }
});

test('the bidiagonal matrix of ones has the values 2cos(kπ/(2n + 1))', () => {
  const n = 60;
  const ones = la.build(n, n, (i, j) => +(j === i || j === i + 1));
  svd(ones, VALUES).values.forEach((value, k) => {
    const exact = 2 * Math.sin(((n - k - 0.5) * Math.PI) / (2 * n + 1));
    expect(Math.abs(value / exact - 1)).toBeLessThan(2e-14);
  });
});
