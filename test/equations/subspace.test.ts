import { careSubspace, dareSubspace, matrix } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  adjoint,
  block,
  blocks,
  diagonal,
  identity,
  multiply,
  norm,
  scale,
  subtract,
  zeros,
} from '../support/algebra';
import { expectFailure, orthogonalityError, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import {
  barelyMinimal,
  domains,
  integrators,
  marginOf,
  randomProblem,
  solverOf,
  vehicles,
} from './equations';

describe.each(['qz', 'disc', 'generalizedDoubling'])('subspaces by %s', (method) => {
  const defect = (H, U) => {
    const image = multiply(H, U);
    return norm(subtract(image, multiply(U, adjoint(U), image))) / norm(H);
  };

  test.each(domains)(
    'are the graph of X; discrete: $discrete, complex: $complex',
    ({ discrete, complex }) => {
      const problem = randomProblem(seeded(1), 6, 2, complex);
      const { basis, eigenvalues } = (discrete ? dareSubspace : careSubspace)(problem, { method });
      const { X, poles } = solverOf(discrete)(problem);
      expect(orthogonalityError(basis)).toBeLessThan(1e-14);
      expect(
        relativeError(multiply(X, problem.E, block(basis, 0, 0, 6, 6)), block(basis, 6, 0, 6, 6)),
      ).toBeLessThan(1e-9);
      expect(spectrumError(eigenvalues, poles, 1)).toBeLessThan(1e-9);
    },
  );

  test.each([
    [vehicles(20), 2, 1e-12],
    [integrators(21), 1, 1e-8],
    [barelyMinimal, 1.5, 1e-12],
  ])(
    'of a negated Hamiltonian, which are nearly or wholly not graphs: %#',
    ({ A, B, Q }, shift, tolerance) => {
      const G = multiply(B, adjoint(B));
      const H = blocks([
        [scale(-1, A), G],
        [matrix(Q), adjoint(A)],
      ]);
      const result = careSubspace(
        { A: scale(-1, A), G: scale(-1, G), Q: scale(-1, Q) },
        { method, shift },
      );
      expect(defect(H, result.basis)).toBeLessThan(tolerance);
      expect(defect(H, result.unstable)).toBeLessThan(tolerance);
      expect(marginOf(false, result.eigenvalues)).toBeGreaterThan(0);
    },
  );

  test('where the iteration starts in the wrong one', () => {
    const { basis, unstable, eigenvalues } = dareSubspace({ A: 2, B: 0, Q: 0, R: 1 }, { method });
    expect(Math.abs(basis.get(0, 0)) + Math.abs(unstable.get(1, 0))).toBeLessThan(1e-15);
    expect(eigenvalues[0].re).toBeCloseTo(0.5, 14);
  });

  test('with a singular E, with no states, and where there are none', () => {
    const singular = {
      A: [
        [1, 2],
        [3, 1],
      ],
      B: [1, 1],
      Q: identity(2),
      R: 1,
      E: diagonal([1, 0]),
    };
    expect(dareSubspace(singular, { method }).residual).toBeLessThan(1e-14);
    expect(careSubspace({ A: [], G: [], Q: [] }, { method }).basis).toEqual(zeros(0));
    expectFailure(() => careSubspace({ A: 0, G: 1, Q: -1 }, { method }), 'NO_SOLUTION');
  });
});
