import { skewHamiltonianFactor } from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';

const productOf = (Z) => {
  const J = la.symplecticUnit(Z.rows / 2);
  return la.multiply(J, la.adjoint(Z), la.transpose(J), Z);
};

describe.each([false, true])('skewHamiltonianFactor, complex: %s', (complex) => {
  test('S = JZᴴJᵀZ at any scale', () => {
    const random = seeded(1);
    for (const [n, size] of [
      [0, 1],
      [1, 1],
      [2, 0],
      [3, 1e-290],
      [4, 1e290],
      [25, 1],
    ]) {
      const S = la.scale(size, productOf(random.matrix(2 * n, 2 * n, complex)));
      const { Z, residual } = skewHamiltonianFactor({ S });
      expect(relativeError(productOf(Z), S)).toBeLessThan(1e-14);
      expect(residual).toBeLessThan(1e-14);
    }
  });

  test('Z has the rank of S', () => {
    const S = productOf(la.masked(seeded(2).matrix(12, 12, complex), (i) => i % 6 < 2));
    const { Z } = skewHamiltonianFactor({ S });
    expect(relativeError(productOf(Z), S)).toBeLessThan(1e-14);
    expect(la.norm(la.masked(Z, (i) => i % 6 >= 2))).toBe(0);
  });
});

test('a graded real S keeps its small entries', () => {
  const S = la.diagonal([1, 1e-40, 1, 1e-40]);
  expect(productOf(skewHamiltonianFactor({ S }).Z).get(1, 1) * 1e40).toBeCloseTo(1, 14);
});

test('a complex S with too many eigenvalues of one sign in iJS has no factor', () => {
  const S = la.complex(la.zeros(2), la.symplecticUnit(1));
  expectFailure(() => skewHamiltonianFactor({ S }), 'NO_SOLUTION', /2 positive and 0 negative/);
});
