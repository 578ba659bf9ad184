import { dlqe, generalizedSchur, lqe } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  diagonal,
  identity,
  inverse,
  multiply,
  scale,
  subtract,
} from '../support/algebra';
import { expectFailure, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { domains, marginOf, randomProblem, residualOfTerms } from './equations';

describe.each(domains)('discrete: $discrete, complex: $complex', ({ discrete, complex }) => {
  test('P is the covariance of the error that L leaves, and L is the gain of P', () => {
    const random = seeded(1);
    const { A, E } = randomProblem(random, 6, 1, complex);
    const { Q, R, S } = randomProblem(random, 3, 2, complex);
    const [C, G] = [random.matrix(2, 6, complex), random.matrix(6, 3, complex)];
    const { L, P, M, Z, poles } = (discrete ? dlqe : lqe)({ A, C, Q, R, G, S, E });

    const form = (left, middle, right) => multiply(left, middle, adjoint(right));
    const F = subtract(A, multiply(L, C));
    const motion = discrete
      ? [form(F, P, F), scale(-1, form(E, P, E))]
      : [form(F, P, E), form(E, P, F)];
    const cross = scale(-1, form(G, S, L));
    expect(
      residualOfTerms([...motion, form(G, Q, G), form(L, R, L), cross, adjoint(cross)]),
    ).toBeLessThan(1e-14);
    const weight = inverse(discrete ? add(R, form(C, P, C)) : R);
    expect(
      relativeError(L, multiply(add(form(discrete ? A : E, P, C), multiply(G, S)), weight)),
    ).toBeLessThan(1e-11);
    expect(spectrumError(poles, generalizedSchur({ A: F, E }).eigenvalues, 1)).toBeLessThan(1e-9);
    expect(marginOf(discrete, poles)).toBeGreaterThan(0);
    if (!discrete) return;
    expect(relativeError(M, multiply(P, adjoint(C), weight))).toBeLessThan(1e-11);
    expect(relativeError(Z, subtract(P, multiply(M, C, P)))).toBeLessThan(1e-11);
  });
});

test('a random walk in noise', () => {
  expect(lqe({ A: 0, C: 1, Q: 9, R: 4 }).L.get(0, 0)).toBe(1.5);
  const { P, M, Z } = dlqe({ A: 1, C: 1, Q: 1, R: 2 });
  expect([P, M, Z].map((x) => x.get(0, 0))).toEqual([2, 0.5, 1]);
});

test("a failure is told in the filter's terms", () => {
  const hidden = {
    A: { re: diagonal([-1, 2]), im: diagonal([0, 3]) },
    C: [1, 0],
    Q: identity(2),
    R: 1,
  };
  expectFailure(() => lqe(hidden), 'NO_SOLUTION', /mode 2\+3i, .* C does not see/);
  expectFailure(
    () => dlqe({ A: 1, C: 1, Q: 0, R: 1 }),
    'NO_SOLUTION',
    /mode 1 on the unit circle, which the noise/,
  );
});
