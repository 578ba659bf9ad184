// Each method on its own, without refinement, on the examples of its paper.
import { care, dare, matrix } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  build,
  diagonal,
  identity,
  inverse,
  multiply,
  norm,
  scale,
  subtract,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import {
  barelyMinimal,
  codesOf,
  domains,
  integrators,
  lastUnit,
  marginOf,
  nearlyCritical,
  randomProblem,
  reflected,
  residualOf,
  shiftMatrix,
  solverOf,
  vehicles,
} from './equations';

const general = [
  'doubling',
  'lowRankDoubling',
  'schur',
  'qz',
  'structured',
  'sign',
  'disc',
  'generalizedDoubling',
];
const bare = (method, more = {}) => ({ method, refine: 'none', ...more });
const errorOf = (solver, problem, options, exact) =>
  relativeError(solver(problem, options).X, matrix(exact));

describe.each(domains)('discrete: $discrete, complex: $complex', ({ discrete, complex }) => {
  const solver = solverOf(discrete);

  test.each(discrete ? [...general, 'descriptorDoubling'] : general)(
    '%s, with E, S and R',
    (method) => {
      for (const [n, m] of [
        [1, 1],
        [3, 4],
        [10, 3],
      ]) {
        const problem = randomProblem(seeded(n), n, m, complex);
        const result = solver(problem, bare(method));
        expect(result).toMatchObject({ method, refinements: 0, warnings: [] });
        expect(relativeError(result.X, solver(problem).X)).toBeLessThan(1e-10);
      }
    },
  );
});

describe.each(general)("%s on Laub's examples", (method) => {
  const options = bare(method);

  test('1 to 3', () => {
    expect(
      errorOf(care, { ...integrators(2), Q: diagonal([1, 2]) }, options, [
        [2, 1],
        [1, 2],
      ]),
    ).toBeLessThan(1e-13);
    expect(
      errorOf(care, { A: shiftMatrix(2), G: diagonal([0, 1]), Q: diagonal([1, 2]) }, options, [
        [2, 1],
        [1, 2],
      ]),
    ).toBeLessThan(1e-13);
    expect(
      errorOf(care, barelyMinimal, options, scale(1 + Math.SQRT2, barelyMinimal.Q)),
    ).toBeLessThan(1e-13);
    expect(
      errorOf(dare, barelyMinimal, options, scale((1 + Math.sqrt(5)) / 2, barelyMinimal.Q)),
    ).toBeLessThan(1e-13);
    const third = {
      A: diagonal([0.9512, 0.9048]),
      B: [
        [4.877, 4.877],
        [-1.1895, 3.569],
      ],
      Q: diagonal([0.005, 0.02]),
      R: diagonal([1 / 3, 3]),
    };
    expect(
      errorOf(dare, third, options, [
        [0.01045908232097, 0.003224644477419],
        [0.003224644477419, 0.050397741135643],
      ]),
    ).toBeLessThan(1e-13);
  });

  test('4, the vehicles', () => {
    for (const [count, corner] of [
      [5, 1.36302],
      [10, 1.40826],
      [20, 1.42021],
    ]) {
      const { X, residual } = care(vehicles(count), options);
      expect(X.get(0, 0)).toBeCloseTo(corner, 5);
      expect(residual).toBeLessThan(1e-13);
    }
  });

  test('5, circulant', () => {
    const n = 16;
    const circulant = (symbol) =>
      build(n, n, (i, j) => {
        const angles = Array.from({ length: n }, (_, k) => (2 * Math.PI * k) / n);
        return (
          angles.reduce((sum, t) => sum + symbol(2 * Math.cos(t) - 2) * Math.cos((i - j) * t), 0) /
          n
        );
      });
    const problem = { A: circulant((a) => a), G: identity(n), Q: identity(n) };
    expect(
      errorOf(
        care,
        problem,
        options,
        circulant((a) => a + Math.hypot(a, 1)),
      ),
    ).toBeLessThan(1e-13);
  });

  test('6, which is ill-conditioned', () => {
    const result = care(integrators(21), { method });
    expect(result.X.get(0, 20)).toBeCloseTo(1, 13);
    expect(codesOf(result)).toEqual(['ILL_CONDITIONED']);
  });

  test('a singular A, a singular R, and Q = 0', () => {
    const shifts = { A: shiftMatrix(6), B: lastUnit(6), Q: identity(6), R: 1 };
    expect(errorOf(dare, shifts, options, diagonal([1, 2, 3, 4, 5, 6]))).toBeLessThan(1e-12);
    if (method === 'lowRankDoubling') return; // it has no factor of R⁻¹, nor one of H to start from
    const vanDooren = {
      A: [
        [2, -1],
        [1, 0],
      ],
      B: [1, 0],
      Q: diagonal([0, 1]),
      R: 0,
    };
    expect(errorOf(dare, vanDooren, options, identity(2))).toBeLessThan(1e-13);
    expect(errorOf(care, { A: 1, B: 1, Q: 0, R: 1 }, options, 2)).toBeLessThan(1e-13);
  });
});

describe.each(['doubling', 'lowRankDoubling'])(
  '%s on the discrete examples of Chu, Fan, Lin and Wang',
  (method) => {
    const options = bare(method);

    test.each([1, 1e4, 1e6])('ε = %f', (e) => {
      const coupled = {
        A: [
          [0, e],
          [0, 0],
        ],
        B: [0, 1],
        Q: identity(2),
        R: 1,
      };
      expect(errorOf(dare, coupled, options, diagonal([1, 1 + e * e]))).toBeLessThan(1e-14);
      const I = identity(3);
      const exact = reflected([e, (e * (1 + Math.sqrt(5))) / 2, (e * (9 + Math.sqrt(85))) / 2]);
      expect(
        errorOf(
          dare,
          { A: reflected([0, 1, 3]), B: I, Q: scale(e, I), R: scale(e, I) },
          options,
          exact,
        ),
      ).toBeLessThan(1e-14);
      const costly = scale((1 + Math.sqrt(1 + 4 * e)) / 2, barelyMinimal.Q);
      expect(errorOf(dare, { ...barelyMinimal, R: e }, options, costly)).toBeLessThan(3e-11);
    });

    test.each([1, 1e-12])('a shift register with R = %f', (R) => {
      const exact = build(50, 50, (i, j) => +(i === j) * (i + 1));
      expect(
        errorOf(dare, { A: shiftMatrix(50), B: lastUnit(50), Q: identity(50), R }, options, exact),
      ).toBeLessThan(1e-14);
    });
  },
);

describe('doubling at the edge', () => {
  test('eigenvalues 3e-15 from the unit circle', () => {
    const turns = [
      [1 + 3e-15, 1 / 3],
      [1 + 1e-4, 7 / 5],
      [1 + 1e-4, 1 / 4],
      [1 + 1e-5, 1 / 8],
    ];
    const A0 = build(10, 10, (i, j) => {
      if (i % 9 === 0 || j % 9 === 0 || (i - 1) >> 1 !== (j - 1) >> 1) return +(i === j);
      const [r, t] = turns[(i - 1) >> 1];
      return r * (i === j ? Math.cos(Math.PI * t) : (j - i) * Math.sin(Math.PI * t));
    });
    const pattern = (first, middle, last) => diagonal([first, ...Array(8).fill(middle), last]);
    const [G0, H0, V1, V2] = [
      pattern(1e-3, 0, 1e-2),
      pattern(1e-2, 0, 1e-3),
      pattern(0, 0.5, 0),
      pattern(0, 1.5, 0),
    ];
    // H₀V₁ = 0, so the first transformation changes G alone.
    const G1 = add(subtract(G0, V1), multiply(A0, V1, adjoint(A0)));
    const W = inverse(add(identity(10), multiply(G1, V2)));
    const G2 = multiply(W, G1);
    const H2 = add(subtract(H0, V2), multiply(adjoint(A0), V2, W, A0));
    const U = build(10, 10, (i, j) => +(i === j) - 0.2);
    const B = multiply(
      U,
      build(10, 10, (i, j) => +(i === j) * Math.sqrt(G2.get(i, i))),
    );
    const problem = { A: multiply(U, W, A0, U), B, Q: multiply(U, H2, U), R: identity(10) };
    const { X, iterations } = dare(problem, bare('doubling'));
    expect(residualOf(true, problem, X) * norm(X)).toBeLessThan(1e-11);
    expect(iterations).toBeGreaterThan(45);
  });

  test('poles on the axis: it stagnates near √ε, and stops', () => {
    const result = care(nearlyCritical(0), bare('doubling'));
    expect(
      relativeError(
        result.X,
        matrix([
          [2, 1],
          [1, 1],
        ]),
      ),
    ).toBeLessThan(1e-6);
    expect(result.iterations).toBeLessThan(35);
    expect(codesOf(result)).toContain('BOUNDARY_POLE');
  });

  test.each([1, 1e6])('a Hamiltonian of the size %f', (e) => {
    const problem = {
      A: reflected([e, 2 * e, 3 * e]),
      G: scale(1 / e, identity(3)),
      Q: reflected([1 / e, 1, e]),
    };
    const exact = reflected(
      [1, 2, 3].map((k) => k * e * e + Math.sqrt((k * e * e) ** 2 + e ** (k - 1))),
    );
    // The paper, with its 2.6e-15, works on factors. Without them, I + GH has the square of
    // their condition number, which costs digits until Newton's step.
    expect(errorOf(care, problem, bare('lowRankDoubling'), exact)).toBeLessThan(3e-14);
    expect(errorOf(care, problem, bare('doubling'), exact)).toBeLessThan(1e-10);
    expect(errorOf(care, problem, { method: 'doubling' }, exact)).toBeLessThan(1e-14);
  });
});

test('doubling on factors beats the published error of 9e-5 on 18 integrators', () => {
  const { X } = care(integrators(18), bare('lowRankDoubling'));
  expect(Math.abs(X.get(0, 17) - 1)).toBeLessThan(1e-6);
});

describe('modifiedDoubling', () => {
  test.each([1, 1e-3, 1e-5, 1e-7])('keeps every digit at ε = %f', (e) => {
    const problem = {
      A: [
        [1 + e, 1],
        [1, 1 + e],
      ],
      G: identity(2),
      Q: scale(e * e, identity(2)),
    };
    expect(errorOf(care, problem, bare('modifiedDoubling'), care(problem).X)).toBeLessThan(1e-14);
  });

  test('in discrete time, at an odd order', () => {
    const A = build(5, 5, (i, j) => 1 / (1 + Math.abs(i - j)));
    const problem = { A, B: identity(5), Q: scale(3, identity(5)), R: identity(5) };
    expect(errorOf(dare, problem, bare('modifiedDoubling'), dare(problem).X)).toBeLessThan(1e-14);
  });
});

test.each([
  [care, integrators(6), 'modifiedDoubling', 'NOT_STRUCTURED', /multiple of G/],
  [
    care,
    { A: diagonal([1, 2]), G: identity(2), Q: identity(2) },
    'modifiedDoubling',
    'NOT_STRUCTURED',
    /both diagonals/,
  ],
  [care, nearlyCritical(1), 'lowRankDoubling', 'INVALID_INPUT', /semidefinite/],
  [care, integrators(2), 'descriptorDoubling', 'INVALID_INPUT', /discrete time/],
  [dare, { A: 0, B: 1, Q: -1, R: 0 }, 'lowRankDoubling', 'NO_CONVERGENCE', /'auto' solves/],
  [care, { A: 1, B: 0, Q: 1, R: 1 }, 'sign', 'NO_SOLUTION', /mode 1,/],
])('a method that does not apply says why: %#', (solver, problem, method, code, message) => {
  expectFailure(() => solver(problem, { method }), code, message);
});

describe.each([bare('descriptorDoubling'), {}])('an ill-conditioned E or R, with %j', (options) => {
  const triangle = (n) => build(n, n, (i, j) => (i === j ? 1 : -(i < j)));
  const frank = (n) => build(n, n, (i, j) => (i <= j + 1 ? n - Math.max(i, j) : 0));
  // In place of the paper's random entries in (−1, 1).
  const irregular = (rows, cols, salt) =>
    build(rows, cols, (i, j) => Math.sin((salt + i + j * rows) ** 2 * salt));
  const expectSolved = (problem, tolerance = 1e-14) => {
    const { X, K, residual, poles } = dare(problem, options);
    // The closed loop amplifies the rounding of even the exact X by this much.
    const { A, B } = problem;
    const loop = norm(subtract(A, multiply(B, K)));
    const rounding = (Number.EPSILON * loop ** 2 * norm(X)) / norm(multiply(adjoint(A), X, A));
    expect(residual).toBeLessThan(tolerance + rounding);
    expect(marginOf(true, poles)).toBeGreaterThan(0);
  };
  const around = (E, A, R = identity(Math.ceil(E.rows / 2))) => {
    const C = irregular(E.rows, R.rows, 1);
    return {
      A: A ?? scale(5, irregular(E.rows, E.rows, 2)),
      B: irregular(E.rows, R.rows, 3),
      Q: multiply(C, adjoint(C)),
      R,
      E,
    };
  };

  test('Example 1: a graded E', () => {
    const C = adjoint([
      [0.3285, -0.9312, 1.0424, 1.1712, -0.0214, 0.6355],
      [0.3685, 0.699, -0.3572, -0.5304, -1.7255, -1.3765],
      [3.0559, -2.6376, -1.229, -1.6608, 0.037, 1.3068],
    ]);
    expectSolved({
      A: [
        [4.0426, 3.9258, 2.631, -2.1318, 5.5853, -7.1839],
        [3.5169, -0.0108, -1.7188, -8.5395, -5.2439, -0.2965],
        [4.1518, 5.7531, 2.0055, 4.6018, 8.2394, 5.7068],
        [1.27, -7.3705, -5.6308, 3.8215, 8.0503, 2.2467],
        [1.5915, 0.6336, -2.9188, 5.2129, 0.1337, -6.8345],
        [4.0271, -3.9175, -2.2047, 2.2661, 2.87, 0.1553],
      ],
      B: adjoint([
        [-0.482, -0.4466, -0.881, -0.8007, 0.4766, -1.2284],
        [1.2694, 0.7538, -0.8847, -1.1809, 0.5286, 0.3069],
        [-0.6425, 1.2407, 0.1126, 0.7689, -0.8265, 0.2993],
      ]),
      Q: multiply(C, adjoint(C)),
      R: identity(3),
      E: diagonal([1, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10]),
    });
  });

  test.each([5, 15, 25, 35, 45])('Examples 2 and 5: triangles of order %i', (n) => {
    const T = triangle(Math.ceil(n / 2));
    expectSolved(around(triangle(n)));
    expectSolved(around(triangle(n), undefined, multiply(T, adjoint(T))));
  });

  test.each([5, 8, 11, 13, 16])("Example 3: Frank's matrix of order %i", (n) => {
    expectSolved(
      around(
        frank(n),
        build(n, n, (i, j) => (i === j ? 20 : -10 * +(Math.abs(i - j) === 1))),
      ),
    );
  });

  test.each([2, 6, 10])('Example 4: a shift register of order %i', (n) => {
    const e = Array.from({ length: n }, (_, i) => 10 ** -i);
    const x = [];
    for (const entry of e) x.push(((x.at(-1) ?? 0) + 1) / entry ** 2);
    const problem = { A: shiftMatrix(n), B: lastUnit(n), Q: identity(n), R: 1, E: diagonal(e) };
    expect(errorOf(dare, problem, options, diagonal(x))).toBeLessThan(1e-14);
  });

  test('with a cross term', () => {
    const { A, B, Q, R, E } = around(triangle(8), undefined, reflected([1, 1e-3, 1e-6, 1e-9]));
    const F = irregular(4, 8, 4);
    // The paper has no such example. Q − SR⁻¹Sᵀ cancels, which costs the bare method a digit.
    expectSolved(
      { A, B, Q: add(Q, multiply(adjoint(F), R, F)), R, S: multiply(adjoint(F), R), E },
      1e-13,
    );
  });
});
