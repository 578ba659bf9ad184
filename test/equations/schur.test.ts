import { generalizedSchur, schur } from 'symplect';
import { describe, expect, test } from 'vitest';
import { adjoint, block, build, diagonal, identity, multiply, zeros } from '../support/algebra';
import {
  expectFailure,
  normBelow,
  orthogonalityError,
  relativeError,
  spectrumError,
} from '../support/checks';
import { seeded } from '../support/random';

function expectForm({ A, E }, { T, S, Q, Z = Q }) {
  expect(relativeError(multiply(Q, T, adjoint(Z)), A)).toBeLessThan(2e-14);
  expect(orthogonalityError(Q) + orthogonalityError(Z)).toBeLessThan(2e-13);
  expect(normBelow(T, T.im ? 0 : 1)).toBe(0);
  if (!E) return;
  expect(relativeError(multiply(Q, S, adjoint(Z)), E)).toBeLessThan(2e-14);
  expect(normBelow(S)).toBe(0);
}

describe.each([false, true])('complex: %s', (complex) => {
  test.each([
    ['leftHalfPlane', ({ re }) => re < 0],
    ['outsideUnitCircle', ({ re, im }) => Math.hypot(re, im) > 1],
    [({ im }) => Math.abs(im) > 0.7, ({ im }) => Math.abs(im) > 0.7],
  ])('%s leads', (select, isWanted) => {
    const random = seeded(1);
    const [A, E] = [random.matrix(14, 14, complex), random.matrix(14, 14, complex)];
    for (const [solver, problem] of [
      [schur, { A }],
      [generalizedSchur, { A, E }],
    ]) {
      const form = solver(problem, { select });
      expectForm(problem, form);
      expect(form.eigenvalues.map(isWanted)).toEqual(
        form.eigenvalues.map((_, i) => i < form.selected),
      );
      expect(spectrumError(form.eigenvalues, solver(problem).eigenvalues)).toBeLessThan(1e-10);
    }
  });
});

describe('the four swaps of blocks', () => {
  // Each block is [rows of A, diagonal of E], with its eigenvalues.
  const inside = [
    [[[0]], [1], [0]],
    [
      [
        [0.3, 0.2],
        [-0.2, 0.3],
      ],
      [1, 1],
      [
        [0.3, 0.2],
        [0.3, -0.2],
      ],
    ],
  ];
  const outside = [
    [[[1]], [0], [Infinity]],
    [
      [
        [4, 2.5],
        [-10, 4],
      ],
      [1, 1],
      [
        [4, 5],
        [4, -5],
      ],
    ],
  ];

  test.each([
    [1, 1],
    [1, 2],
    [2, 1],
    [2, 2],
  ])('%i×%i, with the eigenvalues ∞ and 0', (p, q) => {
    const [upper, lower] = [outside[p - 1], inside[q - 1]];
    const A = build(p + q, p + q, (i, j) =>
      j < p ? (upper[0][i]?.[j] ?? 0) : i < p ? 1 + i - j / 3 : lower[0][i - p][j - p],
    );
    const E = build(p + q, p + q, (i, j) =>
      i === j ? [...upper[1], ...lower[1]][i] : 0.7 * +(i < p && j >= p),
    );
    const form = generalizedSchur({ A, E }, { select: 'insideUnitCircle' });
    expectForm({ A, E }, form);
    expect(form.selected).toBe(q);
    expect(spectrumError(form.eigenvalues.slice(0, q), lower[2], 1)).toBeLessThan(1e-14);
    expect(spectrumError(form.eigenvalues.slice(q), upper[2])).toBeLessThan(1e-13);

    const back = generalizedSchur({ A: form.T, E: form.S }, { select: 'outsideUnitCircle' });
    expect(relativeError(block(multiply(form.Z, back.Z), p, 0, q, p), zeros(q, p))).toBeLessThan(
      1e-14,
    );
  });
});

test('a cyclic permutation, on which shifts can stall', () => {
  const A = build(4, 4, (i, j) => +(i === (j + 1) % 4));
  const { eigenvalues } = generalizedSchur({ A, E: identity(4) });
  expect(spectrumError(eigenvalues, [1, -1, [0, 1], [0, -1]])).toBeLessThan(1e-14);
});

test('empty, singular and misshapen input', () => {
  expect(schur({ A: [] })).toMatchObject({ T: zeros(0), eigenvalues: [], selected: 0 });
  expectFailure(
    () => generalizedSchur({ A: diagonal([1, 0]), E: diagonal([1, 0]) }),
    'SINGULAR_PENCIL',
  );
  expectFailure(() => generalizedSchur({ A: identity(2), E: 1 }), 'INVALID_INPUT', /E is 1×1/);
});
