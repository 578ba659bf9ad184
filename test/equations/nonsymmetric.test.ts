import { nonsymmetricRiccati, schur } from 'symplect';
import { expect, test } from 'vitest';
import {
  add,
  build,
  diagonal,
  identity,
  multiply,
  scale,
  subtract,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { residualOfTerms } from './equations';

const residualOf = ({ A, B, C, D }, X) =>
  residualOfTerms([multiply(X, C, X), scale(-1, multiply(X, D)), scale(-1, multiply(A, X)), B]);

test.each([false, true])('a planted solution; complex: %s', (complex) => {
  const random = seeded(1);
  for (const [m, n] of [
    [1, 1],
    [3, 7],
    [9, 2],
  ]) {
    const near = (k, centre) =>
      add(scale(centre, identity(k)), scale(0.1, random.matrix(k, k, complex)));
    const [X, C, loop] = [random.matrix(m, n, complex), random.matrix(n, m, complex), near(n, 4)];
    const [A, D] = [add(near(m, 1), multiply(X, C)), add(loop, multiply(C, X))];
    const B = subtract(add(multiply(X, D), multiply(A, X)), multiply(X, C, X));
    for (const select of [undefined, 'largest', ({ re }) => re > 2]) {
      const result = nonsymmetricRiccati({ A, B, C, D }, { select });
      expect(relativeError(result.X, X)).toBeLessThan(1e-13);
      expect(spectrumError(result.eigenvalues, schur({ A: loop }).eigenvalues)).toBeLessThan(1e-11);
      expect(result.residual).toBeLessThan(1e-15);
    }
  }
});

test('the minimal nonnegative solution of an M-matrix equation is the limit of iterating from 0', () => {
  const random = seeded(2);
  const [B, C] = [build(3, 4, random.uniform), build(4, 3, random.uniform)];
  const problem = { A: scale(5, identity(3)), B, C, D: scale(4, identity(4)) };
  let limit = zeros(3, 4);
  for (let step = 0; step < 200; step++) limit = scale(1 / 9, add(B, multiply(limit, C, limit)));
  const { X } = nonsymmetricRiccati(problem);
  expect(relativeError(X, limit)).toBeLessThan(1e-15);
  expect(residualOf(problem, X)).toBeLessThan(1e-15);
});

test('both roots of x² − 5x + 6, a double root, and none', () => {
  const root = (B, select) => nonsymmetricRiccati({ A: 1, B, C: 1, D: 4 }, { select }).X.get(0, 0);
  expect([root(6), root(6, 'leftmost'), root(6, 'smallest')]).toEqual([2, 3, 3]);
  expect(root(6.25)).toBeCloseTo(2.5, 7);
  expectFailure(() => root(7), 'NO_SOLUTION', /conjugate/);
  expectFailure(() => nonsymmetricRiccati({ A: -2, B: 1, C: 0, D: 1 }), 'NO_SOLUTION', /graph/);
});

test('no rows, or no columns', () => {
  const D = diagonal([1, 2]);
  expect(nonsymmetricRiccati({ A: [], B: [], C: [], D }).X).toEqual(zeros(0, 2));
  expect(nonsymmetricRiccati({ A: D, B: [], C: [], D: [] }).X).toEqual(zeros(2, 0));
});
