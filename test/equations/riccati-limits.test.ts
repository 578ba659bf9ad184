// Equations at and beyond the edge of having a solution.
import { care, dare, matrix } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  block,
  blocks,
  diagonal,
  identity,
  multiply,
  scale,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import {
  barelyMinimal,
  codesOf,
  domains,
  integrators,
  marginOf,
  nearlyCritical,
  residualOf,
  shiftMatrix,
  solverOf,
} from './equations';

describe('poles on the boundary', () => {
  test('the solution that touches it is returned, with a warning', () => {
    const result = care(nearlyCritical(0));
    expect(
      relativeError(
        result.X,
        matrix([
          [2, 1],
          [1, 1],
        ]),
      ),
    ).toBeLessThan(1e-13);
    expect(codesOf(result)).toEqual(['BOUNDARY_POLE']);
    for (const scalar of [
      care({ A: 1, B: 1, Q: -1, R: 1 }),
      dare({ A: 2, B: 1, Q: -1, R: 1 }),
      care({ A: 0, B: 1, Q: 0, R: 1, S: -1 }),
    ]) {
      expect(scalar.X.get(0, 0)).toBeCloseTo(1, 14);
      expect(codesOf(scalar)).toEqual(['BOUNDARY_POLE']);
    }
  });

  test('also when rounding has moved the data to either side', () => {
    const random = seeded(8);
    const { A, B, Q } = nearlyCritical(0);
    for (let trial = 0; trial < 12; trial++) {
      const U = random.unitary(2, trial % 3 === 0);
      const turned = (M) => multiply(adjoint(U), M, U);
      const result = care({ A: turned(A), B: multiply(adjoint(U), B), Q: turned(Q), R: 1 });
      expect(
        relativeError(
          result.X,
          turned([
            [2, 1],
            [1, 1],
          ]),
        ),
      ).toBeLessThan(1e-6);
      expect(codesOf(result)).toContain('BOUNDARY_POLE');
    }
  });

  test('a slow pole beside a fast one is not on it', () => {
    const result = care({ A: diagonal([-1e-6, -1e6]), B: [1, 1], Q: diagonal([1e-12, 1]), R: 1 });
    expect(codesOf(result)).not.toContain('BOUNDARY_POLE');
  });
});

describe('the evidence', () => {
  test('without refinement, the estimate is within a small factor of the error', () => {
    const { X } = care(integrators(22));
    const rough = care(integrators(22), { method: 'schur', refine: 'none' });
    expect(rough.refinements).toBe(0);
    expect(rough.errorEstimate / relativeError(rough.X, X)).toBeGreaterThan(0.9);
    expect(rough.errorEstimate / relativeError(rough.X, X)).toBeLessThan(20);
    expect(rough.residual / residualOf(false, integrators(22), rough.X)).toBeCloseTo(1, 3);
    expect(codesOf(rough)).toContain('DIGITS_LOST');
  });

  test('an ill-conditioned equation is solved, and says so', () => {
    const result = care(integrators(21, 100, 100), { condition: true });
    expect(result.X.get(0, 20) / 100).toBeCloseTo(1, 14);
    expect(result.condition).toBeGreaterThan(1e8);
    expect(codesOf(result)).toEqual(['ILL_CONDITIONED']);
    expect(care(integrators(2), { condition: true }).condition).toBeLessThan(100);
  });
});

describe.each(domains)(
  'no solution; discrete: $discrete, complex: $complex',
  ({ discrete, complex }) => {
    const solver = solverOf(discrete);
    const edge = discrete ? 1 : 0;

    /** A system in which `modes` is out of B's reach, in random coordinates. */
    function unreached(random, modes) {
      const [n, k] = [5, modes.rows];
      const U = random.unitary(n + k, complex);
      const A = blocks([
        [random.matrix(n), random.matrix(n, k)],
        [zeros(k, n), modes],
      ]);
      return {
        A: multiply(U, A, adjoint(U)),
        B: multiply(block(U, 0, 0, n + k, n), random.matrix(n, 2)),
      };
    }

    test.each([
      [/mode 2\.5,/, [[2.5]]],
      [
        /mode 1\+2i,|mode 1-2i,/,
        [
          [1, 2],
          [-2, 1],
        ],
      ],
      [discrete ? /mode 1,/ : /mode 0,/, [[edge]]],
      [
        /not stabilizable/,
        [
          [edge, 1],
          [0, edge],
        ],
      ],
    ])('B misses a mode: %s', (message, modes) => {
      const random = seeded(9);
      for (let trial = 0; trial < 3; trial++) {
        const { A, B } = unreached(random, matrix(modes));
        expectFailure(
          () => solver({ A, B, Q: identity(A.rows), R: identity(2) }),
          'NO_SOLUTION',
          message,
        );
      }
    });

    test('Q misses a mode on the boundary', () => {
      const random = seeded(10);
      for (const modes of [
        [[edge]],
        [
          [0, 1],
          [-1, 0],
        ],
      ]) {
        const dual = unreached(random, matrix(modes));
        const problem = {
          A: adjoint(dual.A),
          B: random.matrix(dual.A.rows, 3),
          Q: multiply(dual.B, adjoint(dual.B)),
          R: identity(3),
        };
        expectFailure(
          () => solver(problem),
          'NO_SOLUTION',
          /mode (0|1|-?1i) on the .* Q does not see/,
        );
      }
      const A = add(shiftMatrix(2), scale(edge, identity(2)));
      expectFailure(
        () => solver({ A, B: [0, 1], Q: zeros(2), R: 1 }),
        'NO_SOLUTION',
        /Q does not see/,
      );
    });

    test('γ below the H∞ norm; just above it, X exists', () => {
      const U = seeded(11).unitary(3, complex);
      const A = multiply(U, diagonal(discrete ? [0.5, 0.1, -0.2] : [-0.5, -2, -3]), adjoint(U));
      const boundedReal = (gamma) => ({
        A,
        B: U,
        Q: identity(3),
        R: scale(-(gamma ** 2), identity(3)),
      });
      for (const gap of [1e-1, 1e-5, 1e-9]) {
        expectFailure(
          () => solver(boundedReal(2 * (1 - gap))),
          'NO_SOLUTION',
          /pencil has the eigenvalue/,
        );
        const result = solver(boundedReal(2 * (1 + gap)));
        expect(marginOf(discrete, result.poles)).toBeGreaterThan(0);
        expect(codesOf(result)).not.toContain('BOUNDARY_POLE');
      }
    });
  },
);

test('a cost of nothing but a cross term has no solution', () => {
  const problem = { A: -0.39, B: -1.4e8, Q: 1e-150, R: 1.2e-30, S: 3.3e28 };
  expectFailure(() => dare(problem), 'NO_SOLUTION');
});

describe('bad input', () => {
  const good = integrators(2);

  test.each([
    [care, { ...good, R: 0 }, 'NO_SOLUTION', /R is singular.*lure/],
    [
      care,
      {
        ...good,
        B: identity(2),
        R: [
          [1, 3],
          [3, 9],
        ],
      },
      'NO_SOLUTION',
      /R is singular/,
    ],
    [
      dare,
      {
        ...good,
        E: [
          [1, 2],
          [2, 4],
        ],
      },
      'NO_SOLUTION',
      /E is singular/,
    ],
    [
      dare,
      {
        ...good,
        B: [
          [0, 0],
          [1, 1],
        ],
        R: zeros(2),
      },
      'SINGULAR_PENCIL',
      /inputs/,
    ],
    [
      dare,
      {
        A: [
          [2, 1],
          [1, -1],
        ],
        B: [1, 1],
        Q: zeros(2),
        R: 0,
      },
      'SINGULAR_PENCIL',
      /every input/,
    ],
    [
      care,
      {
        ...good,
        Q: [
          [1, 1],
          [0, 1],
        ],
      },
      'NOT_STRUCTURED',
      /Q is not symmetric/,
    ],
    [care, { ...good, R: identity(2) }, 'INVALID_INPUT', /R is 2×2, but it must be 1×1/],
    [care, { ...good, G: identity(2) }, 'INVALID_INPUT', /both G and B/],
    [care, { ...good, R: undefined }, 'INVALID_INPUT', /R is missing/],
    [dare, { ...good, G: identity(2) }, 'INVALID_INPUT', /dare has no field G/],
  ])('%#', (solver, problem, code, message) => {
    expectFailure(() => solver(problem), code, message);
  });

  test('a solution that is not there, or not for this method', () => {
    expectFailure(() => care(barelyMinimal, { solution: 'antistabilizing' }), 'NO_SOLUTION');
    expectFailure(() => care(good, { solution: () => true }), 'INVALID_INPUT', /chose 4 of the 4/);
    expectFailure(
      () => care(good, { solution: ({ re, im }) => re * im > 0 }),
      'NO_SOLUTION',
      /conjugate/,
    );
    const mirrored = { A: diagonal([1, 2]), B: [1, 1], Q: identity(2), R: 1 };
    const fastest = Math.max(...care(mirrored).poles.map(({ re }) => -re));
    expectFailure(
      () => care(mirrored, { solution: ({ re }) => Math.abs(re) > 0.99 * fastest }),
      'NO_SOLUTION',
    );
    expectFailure(
      () => care(good, { solution: 'antistabilizing', method: 'sign' }),
      'INVALID_INPUT',
      /'schur' and 'qz'/,
    );
  });
});
