import {
  care,
  hamiltonianSubpencil,
  inverseFreeSubspaces,
  lagrangianGraphBasis,
  permutedGraphBasis,
} from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  adjoint,
  block,
  blocks,
  build,
  identity,
  imaginaryPart,
  inverse,
  multiply,
  norm,
  realPart,
  scale,
  solve,
  symplecticUnit,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';

const largestModulus = (a) =>
  Math.max(0, ...realPart(a).data.map((x, k) => Math.hypot(x, imaginaryPart(a).data[k])));

/** How far U is from the span of the basis. */
function spanError(basis, U) {
  const weights = solve(multiply(adjoint(basis), basis), multiply(adjoint(basis), U));
  return relativeError(multiply(basis, weights), U);
}

/** Z Y⁻¹ for the basis [Y; Z]. */
const graphOf = (basis, n = basis.cols) =>
  multiply(block(basis, n, 0, n, n), inverse(block(basis, 0, 0, n, n)));

describe.each([false, true])('complex: %s', (complex) => {
  test('a plain graph basis is bounded, and spans U', () => {
    const random = seeded(1);
    for (const [rows, cols] of [
      [30, 12],
      [9, 1],
      [5, 5],
      [40, 30],
    ]) {
      const U = random.matrix(rows, cols, complex);
      const { basis, X, permutation } = permutedGraphBasis({ U }, { threshold: 1.001 });
      expect(largestModulus(X)).toBeLessThanOrEqual(1.001);
      expect(spanError(basis, U)).toBeLessThan(1e-13);
      const P = build(rows, rows, (i, j) => +(permutation[i] === j));
      expect(relativeError(multiply(P, basis), blocks([[identity(cols)], [X]]))).toBe(0);
    }
  });

  test('a Lagrangian graph basis is bounded, exactly Lagrangian, and spans U', () => {
    const random = seeded(2);
    for (let k = 0; k < 40; k++) {
      const n = random.integer(1, 10);
      // Mixing the columns unevenly misleads the first guess, so that exchanges are needed.
      const mixing = multiply(random.matrix(n, n, complex), random.matrix(n));
      const U = multiply(blocks([[identity(n)], [random.hermitian(n, complex)]]), mixing);
      const { basis, X, swapped } = lagrangianGraphBasis({ U }, { threshold: 1.42 });
      expect(largestModulus(X)).toBeLessThanOrEqual(1.42);
      expect(relativeError(adjoint(X), X)).toBe(0);
      expect(norm(multiply(adjoint(basis), symplecticUnit(n), basis))).toBe(0);
      expect(spanError(basis, U)).toBeLessThan(1e-9);
      swapped.forEach((flag, i) => expect(realPart(basis).get(flag ? n + i : i, i)).toBe(1));
    }
  });

  test.each(['sign', 'doubling'])('the %s iteration gives both Riccati solutions', (method) => {
    const random = seeded(3);
    const [A, G, Q] = [
      random.matrix(7, 7, complex),
      random.positiveDefinite(7, complex),
      random.positiveDefinite(7, complex),
    ];
    const H = blocks([
      [A, scale(-1, G)],
      [scale(-1, Q), scale(-1, adjoint(A))],
    ]);
    const E = random.matrix(14, 14, complex);
    for (const pencil of [{ A: scale(1e8, H) }, { E, A: multiply(E, H) }]) {
      const { basis, unstable, residual } = inverseFreeSubspaces(pencil, { method });
      expect(residual).toBeLessThan(1e-12);
      expect(relativeError(graphOf(basis), care({ A, G, Q }).X)).toBeLessThan(1e-10);
      expect(
        relativeError(scale(-1, graphOf(unstable)), care({ A: scale(-1, A), G, Q }).X),
      ).toBeLessThan(1e-10);
    }
  });

  test('the subpencil of an even pencil is Hamiltonian, with the stable subspace [X; I]', () => {
    const random = seeded(4);
    const [A, B, Q] = [
      random.matrix(5, 5, complex),
      random.matrix(5, 2, complex),
      random.positiveDefinite(5, complex),
    ];
    const R = [
      [1, 0],
      [0, 1e-4],
    ];
    const M = blocks([
      [zeros(5), A, B],
      [adjoint(A), Q, zeros(5, 2)],
      [adjoint(B), zeros(2, 5), R],
    ]);
    const pencil = hamiltonianSubpencil({ M, n: 5 });
    const half = multiply(pencil.E, symplecticUnit(5), adjoint(pencil.A));
    expect(relativeError(adjoint(half), half)).toBeLessThan(1e-14);
    const { basis } = inverseFreeSubspaces({ E: pencil.E, A: pencil.A });
    expect(relativeError(inverse(graphOf(basis)), care({ A, B, Q, R }).X)).toBeLessThan(1e-9);
  });
});

test('two pairs are swapped at once where the diagonal offers no pivot', () => {
  const U = multiply(
    [
      [1, 0],
      [0, 1],
      [0, 1.5],
      [1.5, 0],
    ],
    [
      [1, 1],
      [1, 1.001],
    ],
  );
  const { X, basis } = lagrangianGraphBasis({ U }, { threshold: 1.42 });
  expect(largestModulus(X)).toBeLessThanOrEqual(1.42);
  expect(spanError(basis, U)).toBeLessThan(1e-12);
});

test('the subpencil needs no inverse of a singular R', () => {
  const { E, A } = hamiltonianSubpencil({
    M: [
      [0, 1, 1],
      [1, 1, 0],
      [1, 0, 0],
    ],
    n: 1,
  });
  expect(largestModulus(blocks([[E, A]]))).toBeLessThanOrEqual(2);
  expectFailure(() => inverseFreeSubspaces({ E, A }), 'NO_SOLUTION', /infinite/);
  expectFailure(() => hamiltonianSubpencil({ M: zeros(3), n: 1 }), 'SINGULAR_PENCIL');
});

test('empty input works, and bad input is named', () => {
  expect(permutedGraphBasis({ U: zeros(3, 0) }).permutation).toEqual([0, 1, 2]);
  expect(lagrangianGraphBasis({ U: [] }).swapped).toEqual([]);
  expect(inverseFreeSubspaces({ A: [] }).basis.cols).toBe(0);
  expectFailure(
    () =>
      permutedGraphBasis({
        U: [
          [1, 2],
          [2, 4],
          [3, 6],
        ],
      }),
    'INVALID_INPUT',
    /rank 1/,
  );
  expectFailure(
    () =>
      lagrangianGraphBasis({
        U: [
          [1, 0],
          [0, 1],
          [0, 1],
          [2, 0],
        ],
      }),
    'NOT_STRUCTURED',
    /Lagrangian/,
  );
  expectFailure(() => lagrangianGraphBasis({ U: [1, 1] }, { threshold: 1 }), 'INVALID_INPUT', /√2/);
  expectFailure(() => inverseFreeSubspaces({ A: identity(2), E: identity(2) }), 'NOT_STRUCTURED');
  for (const method of ['sign', 'doubling']) {
    for (const A of [
      [
        [0, 3],
        [-1, 0],
      ],
      [
        [0, 1],
        [-1, 0],
      ],
      [
        [0, 1],
        [0, 0],
      ],
    ]) {
      expectFailure(() => inverseFreeSubspaces({ A }, { method }), 'NO_SOLUTION', /imaginary/);
    }
  }
});
