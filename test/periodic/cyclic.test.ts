import { cyclicPencilEigenvalues, cyclicPencilRegularity, twoPointBvp } from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { codes, disguised, range, rotation, triangular } from './planted';

/** The cyclic pencil whose A_k and E_k have these diagonals. */
function plantedPencil(random, diagonals, complex) {
  const signs = diagonals.map((_, k) => (k % 2 ? -1 : 1));
  const T = diagonals.map((d) => triangular(random, d, 0.3, complex));
  const factors = disguised(random, T, signs, complex);
  return { A: factors.filter((_, k) => k % 2 === 0), E: factors.filter((_, k) => k % 2 === 1) };
}

describe.each([false, true])('complex: %s', (complex) => {
  test('the eigenvalues of a cyclic pencil are the roots of its multipliers', () => {
    const ones = [1, 1];
    const pencil = plantedPencil(seeded(1), [[2, -1], ones, [4, 1], ones, ones, [1, 27]], complex);
    const { eigenvalues, multipliers } = cyclicPencilEigenvalues(pencil);
    const roots = (radius) =>
      range(3, (j) => [Math.cos, Math.sin].map((f) => radius * f((2 * Math.PI * j) / 3)));
    expect(spectrumError(multipliers, [8, -1 / 27])).toBeLessThan(1e-13);
    expect(spectrumError(eigenvalues, [...roots(2), ...roots(-1 / 3)])).toBeLessThan(1e-13);
  });

  test('a pencil is singular only if the zeros of A and E meet', () => {
    const random = seeded(2);
    const ones = [1, 1, 1];
    const singular = plantedPencil(random, [[1, 0, 2], ones, ones, [1, 0, 1]], complex);
    expect(cyclicPencilRegularity(singular)).toEqual({ regular: false, margin: 0, warnings: [] });
    expectFailure(() => cyclicPencilEigenvalues(singular), 'SINGULAR_PENCIL');
    const regular = plantedPencil(random, [[1, 0, 2], ones, ones, [0, 1, 1]], complex);
    expect(cyclicPencilRegularity(regular)).toMatchObject({ regular: true, warnings: [] });
  });

  test('boundary value problems give back a planted solution', () => {
    const random = seeded(3);
    for (const [n, steps, periodic, descriptor] of [
      [0, 2, false, true],
      [3, 1, true, false],
      [5, 4, true, true],
      [4, 6, false, false],
      [6, 3, false, true],
    ]) {
      const square = () => la.add(random.unitary(n, complex), la.scale(0.1, random.matrix(n)));
      const x = range(steps + 1, () => random.matrix(n, 1, complex));
      if (periodic) x[steps] = x[0];
      const [A, E] = [range(steps, square), descriptor ? range(steps, square) : undefined];
      const left = (k) => (E ? la.multiply(E[k], x[k + 1]) : x[k + 1]);
      const f = A.map((a, k) => la.subtract(left(k), la.multiply(a, x[k])));
      const [B0, BK] = [random.matrix(n), random.matrix(n)];
      const g = la.add(la.multiply(B0, x[0]), la.multiply(BK, x[steps]));
      const result = twoPointBvp({ A, E, f, ...(!periodic && { B0, BK, g }) });
      expect(result.residual).toBeLessThan(1e-14);
      expect(relativeError(la.blocks([result.x]), la.blocks([x]))).toBeLessThan(1e-10);
    }
  });
});

test('roots stay in range when the multipliers do not', () => {
  const { eigenvalues } = cyclicPencilEigenvalues({
    A: range(4, () => la.diagonal([1e200, 1e-200])),
  });
  const turns = (r) => [
    [r, 0],
    [0, r],
    [-r, 0],
    [0, -r],
  ];
  expect(spectrumError(eigenvalues, [...turns(1e200), ...turns(1e-200)])).toBeLessThan(1e-15);
});

test('a long interval with a dichotomy, where shooting overflows', () => {
  // u_{k+2} = 2.5u_{k+1} − u_k with u_0 = u_K = 1 is 2^−k + 2^(k−K), to working precision.
  const steps = 2000;
  const { x, warnings } = twoPointBvp({
    A: range(steps, () => [
      [0, 1],
      [-1, 2.5],
    ]),
    B0: [
      [1, 0],
      [0, 0],
    ],
    BK: [
      [0, 0],
      [1e-30, 0],
    ],
    g: [1, 1e-30],
  });
  const errors = x.map((state, k) => Math.abs(state.data[0] - 2 ** -k - 2 ** (k - steps)));
  expect(Math.max(...errors)).toBeLessThan(1e-14);
  expect(warnings).toEqual([]);
});

test('resonance is reported', () => {
  const forced = (angle) => ({ A: range(8, () => rotation(angle)), f: range(8, (k) => [k, 1]) });
  expectFailure(() => twoPointBvp(forced(Math.PI / 4)), 'NO_SOLUTION', /no unique solution/);
  expect(codes(twoPointBvp(forced(Math.PI / 4 + 1e-12)))).toEqual(['ILL_CONDITIONED']);
  const zero = la.zeros(2);
  expectFailure(() => twoPointBvp({ ...forced(1), B0: zero, BK: zero }), 'NO_SOLUTION');
});

test('bad input names the field', () => {
  const A = [la.identity(2)];
  expectFailure(() => cyclicPencilEigenvalues({ A, E: [1] }), 'INVALID_INPUT', /E\[0\] is 1×1/);
  expectFailure(() => twoPointBvp({ A, f: [] }), 'INVALID_INPUT', /f has 0 items/);
  expectFailure(() => twoPointBvp({ A, B0: A[0] }), 'INVALID_INPUT', /BK is missing/);
});
