import { care, dare, dlqr, generalizedSchur, lqr, matrix } from 'symplect';
import * as later from 'symplect/promises';
import { describe, expect, test } from 'vitest';
import {
  adjoint,
  build,
  diagonal,
  identity,
  inverse,
  multiply,
  norm,
  scale,
  subtract,
  zeros,
} from '../support/algebra';
import { relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import {
  barelyMinimal,
  domains,
  lastUnit,
  marginOf,
  nearlyCritical,
  plantedProblem,
  randomProblem,
  reflected,
  residualOf,
  shiftMatrix,
  solverOf,
  termsOf,
} from './equations';

describe.each(domains)('discrete: $discrete, complex: $complex', ({ discrete, complex }) => {
  const solver = solverOf(discrete);

  test.each([
    [1, 1],
    [2, 3],
    [7, 2],
    [19, 5],
    [45, 12],
  ])('%i states and %i inputs, with E and S', (n, m) => {
    const problem = randomProblem(seeded(n), n, m, complex);
    const result = solver(problem);
    const { X, K, poles } = result;
    expect(residualOf(discrete, problem, X)).toBeLessThan(1e-13);
    expect(relativeError(X, adjoint(X))).toBe(0);
    expect(relativeError(K, termsOf(discrete, problem, X).K)).toBeLessThan(1e-11);
    const loop = generalizedSchur({ A: subtract(problem.A, multiply(problem.B, K)), E: problem.E });
    expect(spectrumError(poles, loop.eigenvalues, 1)).toBeLessThan(1e-8);
    expect(marginOf(discrete, poles)).toBeGreaterThan(0);
    expect(result.residual).toBeLessThan(1e-14);
    expect(result.errorEstimate).toBeLessThan(1e-15);
    expect(result).toMatchObject({ method: 'doubling', warnings: [] });
  });

  test('large equations of every kind have the X and K that QZ finds', () => {
    const random = seeded(11);
    const [n, m] = [36, 9];
    const { A, B, Q, R, S } = randomProblem(random, n, m, complex);
    const C = random.matrix(n / 2, n, complex);
    const X = random.hermitian(n, complex);
    const problems = [
      { A, B, Q, R, S },
      { A: scale(6, A), B, Q, R }, // needs a second Newton step
      { A, B, Q: multiply(adjoint(C), C), R }, // H becomes definite on the way
      { A, B, Q: scale(1e-9, Q), R }, // X is far larger than H
      plantedProblem(random, discrete, { X, W: diagonal([2, -1, 0.5]), complex }).problem,
    ];
    for (const problem of problems) {
      const [found, exact] = [
        solver(problem),
        solver(problem, { method: 'qz', refine: 'extended' }),
      ];
      expect(found.method).toBe('doubling');
      expect(relativeError(found.X, exact.X)).toBeLessThan(3e-16);
      expect(relativeError(found.K, exact.K)).toBeLessThan(1e-13);
    }
  });

  test('an indefinite X and an indefinite R', () => {
    const random = seeded(2);
    for (let n = 1; n < 10; n++) {
      const [X, W] = [random.hermitian(n, complex), diagonal([2, -1, 0.5])];
      const { problem, K } = plantedProblem(random, discrete, { X, W, complex });
      const result = solver(problem);
      expect(relativeError(result.X, X)).toBeLessThan(1e-12);
      expect(relativeError(result.K, K)).toBeLessThan(1e-11);
    }
  });

  test('the units of states, equations, inputs and cost change nothing', () => {
    const random = seeded(3);
    for (let trial = 0; trial < 12; trial++) {
      const { A, B, Q, R, S, E } = randomProblem(random, 6, 2, complex);
      const units = (n) => diagonal(Array.from({ length: n }, () => 2 ** random.integer(-60, 60)));
      const [D, U, cost] = [units(6), units(2), 2 ** random.integer(-300, 300)];
      const [withE, L] = trial % 2 ? [true, units(6)] : [false, inverse(D)];
      const plain = solver({ A, B, Q, R, S, E: withE ? E : undefined });
      const scaled = solver({
        A: multiply(L, A, D),
        B: multiply(L, B, U),
        Q: scale(cost, multiply(D, Q, D)),
        R: scale(cost, multiply(U, R, U)),
        S: scale(cost, multiply(D, S, U)),
        E: withE ? multiply(L, E, D) : undefined,
      });
      expect(relativeError(scale(1 / cost, multiply(L, scaled.X, L)), plain.X)).toBeLessThan(1e-14);
      expect(relativeError(multiply(U, scaled.K, inverse(D)), plain.K)).toBeLessThan(1e-13);
      expect(spectrumError(scaled.poles, plain.poles, 1)).toBeLessThan(1e-9);
      expect(scaled.warnings).toEqual([]);
    }
  });

  test('Q = 0 mirrors the unstable modes and leaves the others', () => {
    const U = seeded(4).unitary(4, complex);
    const A = multiply(U, diagonal([2, 3, -0.5, -4]), adjoint(U));
    const B = multiply(U, [
      [1, 0],
      [1, 1],
      [0, 1],
      [2, 1],
    ]);
    const { poles } = solver({ A, B, Q: zeros(4), R: identity(2) });
    const expected = discrete ? [1 / 2, 1 / 3, -0.5, -1 / 4] : [-2, -3, -0.5, -4];
    expect(spectrumError(poles, expected)).toBeLessThan(1e-10);
  });

  test('the antistabilizing solution, and one with chosen poles', () => {
    const problem = randomProblem(seeded(5), 4, 4, complex);
    const other = solver(problem, { solution: 'antistabilizing' });
    expect(residualOf(discrete, problem, other.X)).toBeLessThan(1e-10);
    expect(other.poles.every((pole) => marginOf(discrete, [pole]) < 0)).toBe(true);

    // One pole changes sides, with its conjugate.
    const { poles } = solver(problem);
    const direction = ({ re, im }) =>
      discrete ? Math.abs(Math.log(Math.hypot(re, im))) : Math.abs(re);
    const moved = (z) => Math.abs(direction(z) - direction(poles[0])) < 1e-9;
    const solution = (z) => marginOf(discrete, [z]) > 0 !== moved(z);
    for (const method of ['auto', 'schur']) {
      const mixed = solver(problem, { solution, method });
      expect(residualOf(discrete, problem, mixed.X)).toBeLessThan(1e-10);
      expect(mixed.poles.every(solution)).toBe(true);
    }
  });

  test.each(['auto', 'qz'])(
    'the dual solution, after %s, is minus the inverse of the antistabilizing one',
    (method) => {
      const problem = randomProblem(seeded(6), 5, 5, complex);
      const { X } = solver(problem, { solution: 'antistabilizing' });
      const expected = scale(-1, inverse(multiply(adjoint(problem.E), X, problem.E)));
      expect(relativeError(solver(problem, { dual: true, method }).Y, expected)).toBeLessThan(1e-9);
    },
  );
});

describe('closed forms, to the last digits', () => {
  const powers = (least, most) =>
    Array.from({ length: most - least + 1 }, (_, k) => 10 ** (least + k));
  const expectX = (solver, problem, exact) => {
    for (const refine of ['auto', 'extended']) {
      expect(relativeError(solver(problem, { refine }).X, matrix(exact))).toBeLessThan(2e-15);
    }
  };

  test.each(powers(-12, 0))('an input that fades to %f', (e) => {
    const t = Math.hypot(1, e);
    const cross = 1 / (2 + t);
    const exact = [
      [(1 + t) / e ** 2, cross],
      [cross, (1 - (e * cross) ** 2) / 4],
    ];
    expectX(
      care,
      {
        A: diagonal([1, -2]),
        B: [e, 0],
        Q: [
          [1, 1],
          [1, 1],
        ],
        R: 1,
      },
      exact,
    );
  });

  test.each(powers(-10, 10))('a coupling of %f', (e) => {
    const problem = {
      A: [
        [0, e],
        [0, 0],
      ],
      B: [0, 1],
      Q: identity(2),
      R: 1,
    };
    const t = Math.sqrt(1 + 2 * e);
    expectX(care, problem, [
      [t / e, 1],
      [1, t],
    ]);
    expectX(dare, problem, diagonal([1, 1 + e * e]));
  });

  test.each(powers(-10, 12))('an input that costs %f', (R) => {
    expectX(dare, { ...barelyMinimal, R }, scale((1 + Math.sqrt(1 + 4 * R)) / 2, barelyMinimal.Q));
    expectX(
      dare,
      { A: shiftMatrix(9), B: lastUnit(9), Q: identity(9), R },
      build(9, 9, (i, j) => +(i === j) * (i + 1)),
    );
  });

  test.each([0, 10, 20, 30, 40])('poles 2^−%i from the axis', (k) => {
    expectX(care, nearlyCritical(2 ** -k), [
      [2, 1],
      [1, 1],
    ]);
  });

  test.each([1e-150, 1e150])('time in units of %f', (t) => {
    const problem = {
      A: [
        [0, t],
        [0, 0],
      ],
      B: [0, t],
      Q: diagonal([t, 2 * t]),
      R: t,
    };
    expectX(care, problem, [
      [2, 1],
      [1, 2],
    ]);
  });

  test('an input that is negligible by 300 orders', () => {
    expectX(care, { A: -1e30, B: 1e-320, Q: 6, R: 1 }, 3e-30);
    expect(dare({ A: 0.5, B: 1, Q: 3, R: 1e300 }).K.get(0, 0) * 1e300).toBeCloseTo(2, 14);
  });

  test('identity data', () => {
    const I = identity(5);
    expectX(lqr, { A: I, B: I, Q: I, R: I }, scale(1 + Math.SQRT2, I));
    expectX(dlqr, { A: I, B: I, Q: I, R: I }, scale((1 + Math.sqrt(5)) / 2, I));
    expectX(care, { A: zeros(5), G: I, Q: I }, I);
    expectX(dare, { A: zeros(5), B: I, Q: I, R: zeros(5) }, I);
  });

  test('no input, or no cost', () => {
    expectX(care, { A: -2, B: zeros(1, 0), Q: 1, R: zeros(0) }, 0.25);
    expectX(dare, { A: 0.5, B: 0, Q: 3, R: 1 }, 4);
    expect(care({ A: -1, B: 1, Q: 0, R: 1 })).toMatchObject({
      residual: 0,
      poles: [{ re: -1, im: 0 }],
      warnings: [],
    });
  });

  test.each([1e-12, 1e-20])('the gain of two inputs that do the same and cost %f', (r) => {
    const { K, warnings } = dlqr({ A: 2, B: [[1, 1]], Q: 1, R: diagonal([r, 3 * r]) });
    expect(relativeError(K, matrix([1.5, 0.5]))).toBeLessThan(1e-9);
    expect(warnings).toEqual([]);
  });
});

test('G stands for BR⁻¹Bᴴ, and gives no gain', () => {
  const { A, B, Q, R, E } = randomProblem(seeded(7), 6, 2, true);
  const { X, poles } = care({ A, B, Q, R, E });
  const result = care({ A, G: multiply(B, inverse(R), adjoint(B)), Q, E });
  expect(relativeError(result.X, X)).toBeLessThan(1e-12);
  expect(spectrumError(result.poles, poles)).toBeLessThan(1e-10);
  expect(result).not.toHaveProperty('K');
});

test.each(['auto', 'qz', 'sign'])(
  'X = 0, of a cost that a stabilizing gain can cancel, by %s',
  (method) => {
    const [C, D] = [
      matrix([
        [1, 2],
        [0, 3],
      ]),
      matrix([
        [3, 1],
        [1, 7],
      ]),
    ];
    const cost = {
      Q: multiply(adjoint(C), C),
      S: multiply(adjoint(C), D),
      R: multiply(adjoint(D), D),
    };
    for (const [solver, A] of [
      [
        care,
        [
          [-2, 1],
          [0.3, -1],
        ],
      ],
      [
        dare,
        [
          [0.5, 0.1],
          [0.3, 0.2],
        ],
      ],
    ]) {
      for (const problem of [
        { A, B: identity(2), ...cost },
        { A, B: [1, 0.3], Q: zeros(2), R: 1 },
      ]) {
        const { X, warnings } = solver(problem, { method });
        expect(norm(X)).toBeLessThan(1e-25);
        expect(warnings).toEqual([]);
      }
    }
  },
);

test.each([1e-12, 1e-18, 1e-24])(
  'inputs that cost %f put the slow pole at a zero of the plant',
  (R) => {
    const U = seeded(14).unitary(2);
    const A = multiply(U, shiftMatrix(2), adjoint(U));
    const { poles, errorEstimate } = lqr({ A, B: multiply(U, [0, 1]), Q: identity(2), R });
    expect(spectrumError(poles, [-1, -(R ** -0.5)])).toBeLessThan(1e-2);
    expect(errorEstimate).toBeLessThan(1e-14);
  },
);

test('a Q that rounding has made indefinite is accepted', () => {
  const problem = { A: shiftMatrix(3), B: lastUnit(3), Q: reflected([1, 2, -1e-17]), R: 1 };
  expect(residualOf(false, problem, lqr(problem).X)).toBeLessThan(1e-15);
});

test('no states', () => {
  for (const solver of [care, dare]) {
    const { X, K, poles } = solver({ A: [], B: [], Q: [], R: identity(2) }, { dual: true });
    expect([X.rows, X.cols, K.rows, K.cols, poles]).toEqual([0, 0, 2, 0, []]);
  }
});

test('a promise gives the same bits, and reads its input at once', async () => {
  const problem = randomProblem(seeded(12), 6, 2, false);
  const options = { solution: ({ re }) => re < 0 };
  const expected = [dare(problem), care(problem, options)];
  const promised = [later.dare(problem), later.care(problem, options)];
  problem.A.data.fill(0);
  expect(await Promise.all(promised)).toEqual(expected);
  expect(norm(expected[0].X)).toBeGreaterThan(0);
});

test('memory stays within 40n² doubles', () => {
  const n = 64;
  for (const [solver, m] of [
    [care, n / 4],
    [dare, n],
  ]) {
    const problem = randomProblem(seeded(13), n, m, false);
    expect(solver(problem, { maxMemory: 8 * 40 * n * n }).residual).toBeLessThan(1e-14);
  }
});
