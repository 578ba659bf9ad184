import { dlyap, dlyapCholesky, dsylvester, lyap, lyapCholesky, matrix, sylvester } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  build,
  diagonal,
  identity,
  inverse,
  multiply,
  scale,
  subtract,
  zeros,
} from '../support/algebra';
import { expectFailure, normBelow, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import { codesOf, domains, residualOfTerms } from './equations';

describe.each(domains)('discrete: $discrete, complex: $complex', ({ discrete, complex }) => {
  const [solver, factorSolver] = discrete ? [dlyap, dlyapCholesky] : [lyap, lyapCholesky];
  const termsOf = (A, E = identity(A.rows), X) => {
    const form = (left, right) => multiply(left, X, adjoint(right));
    return discrete ? [form(A, A), scale(-1, form(E, E))] : [form(A, E), form(E, A)];
  };
  const stablePencil = (random, n, withE) => {
    const small = () => scale(0.15 / Math.sqrt(n), random.matrix(n, n, complex));
    const E = withE ? add(identity(n), small()) : undefined;
    return { A: discrete ? scale(1.5, small()) : subtract(small(), identity(n)), E };
  };

  test.each([1, 2, 3, 8, 33])('Lyapunov, not stable, order %i', (n) => {
    const random = seeded(n);
    for (const E of [undefined, random.matrix(n, n, complex)]) {
      const [A, Q] = [random.matrix(n, n, complex), random.hermitian(n, complex)];
      const { X, residual } = solver({ A, Q, E });
      expect(residualOfTerms([...termsOf(A, E, X), Q])).toBeLessThan(1e-13);
      expect(residual).toBeLessThan(1e-13);
      expect(relativeError(X, adjoint(X))).toBe(0);
    }
  });

  test('whole numbers come out exactly, in any units', () => {
    const random = seeded(1);
    const whole = () => build(7, 7, () => random.integer(-99, 99));
    const [A, half] = [whole(), complex ? matrix({ re: whole(), im: whole() }) : whole()];
    const X = add(half, adjoint(half));
    const D = diagonal(Array.from({ length: 7 }, () => 2 ** random.integer(-80, 80)));
    const Q = multiply(D, scale(-1, add(...termsOf(A, undefined, X))), D);
    const result = solver({ A: multiply(D, A, inverse(D)), Q });
    expect(relativeError(multiply(inverse(D), result.X, inverse(D)), X)).toBeLessThan(1e-15);
  });

  test.each([
    [1, 1],
    [2, 5],
    [9, 1],
    [20, 3],
  ])('a Cholesky factor of order %i for %i inputs', (n, m) => {
    const random = seeded(n);
    for (const withE of [false, true]) {
      const [pencil, B] = [stablePencil(random, n, withE), random.matrix(n, m, complex)];
      const { R, residual } = factorSolver({ ...pencil, B });
      const { X } = solver({ ...pencil, Q: multiply(B, adjoint(B)) });
      expect(relativeError(multiply(adjoint(R), R), X)).toBeLessThan(1e-13);
      expect(residual).toBeLessThan(1e-14);
      expect([normBelow(R), 'im' in R]).toEqual([0, complex]);
      for (let i = 0; i < n; i++) {
        expect((R.re ?? R).get(i, i)).toBeGreaterThanOrEqual(0);
        expect(Math.abs(R.im?.get(i, i) ?? 0)).toBe(0);
      }
    }
  });

  test.each([
    [1, 4],
    [5, 2],
    [17, 30],
  ])('Sylvester, %i×%i', (m, n) => {
    const random = seeded(m);
    const [A, B, C] = [random.matrix(m), random.matrix(n, n, complex), random.matrix(m, n)];
    const { X } = (discrete ? dsylvester : sylvester)({ A, B, C });
    const terms = discrete ? [multiply(A, X, B), scale(-1, X)] : [multiply(A, X), multiply(X, B)];
    expect(residualOfTerms([...terms, C])).toBeLessThan(1e-14);
  });
});

test('a factor keeps what the Gramian would lose', () => {
  const { R } = lyapCholesky({
    A: scale(-0.5, identity(2)),
    B: [
      [1, 0],
      [1, 1e-12],
    ],
  });
  expect(R.get(1, 1) / 1e-12).toBeCloseTo(1, 3);
  expect(dlyapCholesky({ A: diagonal([0.6, 0.1]), B: [8e200, 0] }).R.get(0, 0) / 1e201).toBeCloseTo(
    1,
    14,
  );
});

test('a singular E in discrete time', () => {
  expect(
    dlyap({ A: diagonal([0.5, 2]), E: diagonal([1, 0]), Q: diagonal([3, 8]) }).X.toArray(),
  ).toEqual([
    [4, 0],
    [0, -2],
  ]);
});

test('an X that underflows says so', () => {
  expect(codesOf(sylvester({ A: -1e150, B: -1, C: 1e-300 }))).toEqual(['DIGITS_LOST']);
  expect(lyap({ A: -0.5e-20, Q: 2 ** -1070 }).X.get(0, 0) / 2 ** -1070 / 1e20).toBeCloseTo(1, 14);
});

test('empty and zero data', () => {
  expect(lyap({ A: [], Q: [] }).X).toEqual(zeros(0));
  expect(sylvester({ A: [], B: 1, C: [] }).X).toEqual(zeros(0, 1));
  expect(lyapCholesky({ A: [], B: [] }).R).toEqual(zeros(0));
  expect(lyapCholesky({ A: -1, B: zeros(1, 0) }).R).toEqual(zeros(1));
  expect(dlyap({ A: 0.5, Q: 0 })).toEqual({ X: zeros(1), residual: 0, warnings: [] });
});

test('an equation without a unique solution names the eigenvalues', () => {
  const I = identity(2);
  expectFailure(
    () =>
      lyap({
        A: [
          [0, 2],
          [-2, 0],
        ],
        Q: zeros(2),
      }),
    'NO_SOLUTION',
    /2i and its adjoint has -2i/,
  );
  expectFailure(() => lyap({ A: I, E: diagonal([1, 0]), Q: I }), 'NO_SOLUTION', /Infinity/);
  expectFailure(
    () => dlyap({ A: diagonal([4, 0.25]), Q: I }),
    'NO_SOLUTION',
    /4 and its adjoint has 0.25/,
  );
  expectFailure(() => sylvester({ A: 3, B: -3, C: 1 }), 'NO_SOLUTION', /3 and B has -3/);
  expectFailure(() => dlyap({ A: diagonal([1, 0]), E: diagonal([2, 0]), Q: I }), 'SINGULAR_PENCIL');
  expectFailure(
    () => dlyapCholesky({ A: diagonal([0.1, 3]), B: I }),
    'NO_SOLUTION',
    /3, which is not stable/,
  );
});

test('one that is singular but for rounding is refused or warned of', () => {
  const random = seeded(3);
  for (const T of [
    diagonal([0, -1, -2]),
    diagonal([1, -1, -3]),
    [
      [0, 1, 0],
      [0, 0, 0],
      [0, 0, -1],
    ],
  ]) {
    for (let trial = 0; trial < 5; trial++) {
      const U = random.unitary(3);
      let codes;
      try {
        codes = codesOf(lyap({ A: multiply(U, T, adjoint(U)), Q: identity(3) }));
      } catch (error) {
        codes = [error.code];
      }
      expect(codes[0]).toMatch(/NO_SOLUTION|ILL_CONDITIONED/);
    }
  }
});
