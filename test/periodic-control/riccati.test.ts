import { periodicDare, periodicDeadbeat, periodicKalmanFilter, periodicStaircase } from 'symplect';
import * as promised from 'symplect/promises';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  block,
  build,
  dense,
  diagonal,
  identity,
  masked,
  multiply,
  norm,
  scale,
  solve,
  subtract,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import {
  henchLaub,
  publishedSpacecraft,
  sampledSpacecraft,
  spacecraft,
  varying,
} from './examples.mjs';
import {
  at,
  codes,
  congruence,
  disguised,
  eAt,
  gram,
  modulus,
  only,
  powerSumError,
  randomCost,
  randomSystem,
  riccatiLimit,
  sequenceError,
  times,
  transition,
  units,
} from './systems';

const methods = ['doubling', 'collapse', 'qz'];

/** The total residual of both papers, which is absolute. */
function totalResidual({ A, B, Q }, { X, K }) {
  const defect = (a, k) => {
    const loop = subtract(a, multiply(B[k], K[k]));
    return norm(subtract(subtract(X[k], Q[k]), multiply(adjoint(dense(a)), at(X, k + 1), loop)));
  };
  return Math.hypot(...A.map(defect));
}

describe.each(['auto', ...methods])('the published examples by %s', (method) => {
  test.each(['auto', 'none'])('varying dimensions and R = 0, refine %s', (refine) => {
    const { X, K, multipliers } = periodicDare(varying.problem, { method, refine });
    X.forEach((x, k) => expect(relativeError(x, varying.X[k])).toBeLessThan(1e-10));
    K.forEach((gain, k) => expect(relativeError(gain, varying.K[k])).toBeLessThan(1e-10));
    expect(multipliers).toHaveLength(3);
    expect(modulus(multipliers[0])).toBeLessThan(1e-6);
  });

  test('Hench and Laub', () => {
    expect(totalResidual(henchLaub, periodicDare(henchLaub, { method }))).toBeLessThan(2.18e-8);
  });

  test('optimal control of the spacecraft', () => {
    const problem = spacecraft(120, publishedSpacecraft);
    // The published 2e-14 is that of one equation, and counts as a total of √120 times as much.
    expect(totalResidual(problem, periodicDare(problem, { method }))).toBeLessThan(
      2e-14 * Math.sqrt(120),
    );
  });

  test.each([
    [40, 1.0e-11],
    [120, 7.7e-14],
    [360, 8.4e-12],
    [600, 2.4e-11],
  ])('deadbeat control of the spacecraft at the period %i', (period, published) => {
    const { A, B } = spacecraft(period);
    const Q = periodicStaircase({ A, B }).Z.map((z) => gram(block(z, 0, 3, 4, 1)));
    const problem = { A, B, Q, R: times(period, () => 0) };
    const solution = periodicDare(problem, { method });
    expect(totalResidual(problem, solution)).toBeLessThan(published);
    expect(modulus(solution.multipliers[0])).toBeLessThan(1e-100);
  });
});

test('the gains keep their digits where BᴴXB cancels', () => {
  const { A, B } = spacecraft(600);
  const Q = periodicStaircase({ A, B }).Z.map((z) => gram(block(z, 0, 3, 4, 1)));
  const { K } = periodicDare({ A, B, Q, R: times(600, () => 0) });
  expect(sequenceError(K, periodicDeadbeat({ A, B }).K)).toBeLessThan(1e-7);
});

test('the continuous spacecraft gives the published samples', () => {
  for (const [name, value] of Object.entries(sampledSpacecraft(120))) {
    expect(relativeError(value, publishedSpacecraft[name])).toBeLessThan(1e-5);
  }
});

describe('random problems agree with the limit of the difference equation', () => {
  const shapes = [[4], [3, 3], [5, 5, 5, 5, 5], [4, 2, 3], [2, 5, 3, 6], [2, 0, 3], [1, 1, 1]];
  const kinds = [
    {},
    { complex: true },
    { withE: true },
    { free: 1 },
    { withE: true, complex: true, free: 1 },
  ];
  test.each(kinds)('%o', (kind) => {
    const random = seeded(1);
    for (const states of shapes) {
      const inputs = states.map((_, k) => Math.min(at(states, k + 1), 2 - (k % 3)));
      const system = only(randomSystem(random, states, { ...kind, inputs, gain: 1.2 }), 'ABE');
      const problem = { ...system, ...randomCost(random, system, kind) };
      const exact = riccatiLimit(problem);
      for (const method of methods) {
        const solution = periodicDare(problem, { method, refine: 'none' });
        expect(solution.method).toBe(method);
        expect(sequenceError(solution.X, exact.X)).toBeLessThan(1e-9);
        expect(sequenceError(solution.K, exact.K)).toBeLessThan(1e-9);
      }
      const solution = periodicDare(problem, { refine: 'extended' });
      expect(sequenceError(solution.X, exact.X)).toBeLessThan(1e-10);
      expect(powerSumError(transition(problem, exact.K), solution.multipliers)).toBeLessThan(1e-9);
      expect(solution.residual).toBeLessThan(1e-13);
      expect(solution.errorEstimate).toBeLessThan(1e-15);
      expect(solution.warnings).toEqual([]);
    }
  });

  test('with badly scaled states, inputs and costs', () => {
    const random = seeded(2);
    for (const withE of [false, true]) {
      const system = only(randomSystem(random, [4, 4, 4], { inputs: 2, withE }), 'ABE');
      const { Q, R } = randomCost(random, system);
      const exact = riccatiLimit({ ...system, Q, R });
      const { system: scaled, left, right } = disguised(system, units(random, 40));
      const input = diagonal([2 ** -30, 2 ** 25]);
      const problem = {
        ...scaled,
        B: scaled.B.map((b) => multiply(b, input)),
        Q: Q.map((q, k) => scale(2 ** 100, congruence(right[k], q))),
        R: R.map((r) => scale(2 ** 100, congruence(input, r))),
      };
      for (const method of methods) {
        const X = periodicDare(problem, { method }).X.map((x, k) =>
          scale(2 ** -100, congruence(at(left, k - 1), x)),
        );
        expect(sequenceError(X, exact.X)).toBeLessThan(1e-9);
      }
    }
  });

  test.each(methods)('over a period in which the open loop overflows, by %s', (method) => {
    const random = seeded(3);
    const system = only(
      randomSystem(
        random,
        times(800, () => 2),
        { gain: 5, inputs: 2 },
      ),
      'AB',
    );
    const problem = {
      ...system,
      Q: system.A.map(() => identity(2)),
      R: system.A.map(() => identity(2)),
    };
    expect(
      sequenceError(periodicDare(problem, { method }).X, riccatiLimit(problem).X),
    ).toBeLessThan(1e-9);
  });
});

test.each([false, true])('the filter solves the forward equation (complex: %s)', (complex) => {
  const random = seeded(4);
  const system = only(
    randomSystem(random, [3, 5, 2, 4], {
      outputs: [1, 2, 2, 1],
      gain: 1.5,
      complex,
      withE: complex,
    }),
    'ACE',
  );
  const { A, C } = system;
  const { Q, R, S } = randomCost(random, { A: A.map(adjoint), B: C.map(adjoint) }, { complex });
  for (const method of methods) {
    const { P: X, L, M, Z, multipliers } = periodicKalmanFilter({ ...system, Q, R, S }, { method });
    A.forEach((a, k) => {
      const coupling = add(multiply(a, X[k], adjoint(C[k])), S[k]);
      const gain = adjoint(solve(add(R[k], congruence(adjoint(C[k]), X[k])), adjoint(coupling)));
      const right = subtract(
        add(Q[k], congruence(adjoint(a), X[k])),
        multiply(gain, adjoint(coupling)),
      );
      expect(relativeError(L[k], gain)).toBeLessThan(1e-11);
      expect(relativeError(multiply(M[k], R[k]), multiply(Z[k], adjoint(C[k])))).toBeLessThan(
        1e-11,
      );
      expect(relativeError(Z[k], subtract(X[k], multiply(M[k], C[k], X[k])))).toBeLessThan(1e-11);
      expect(relativeError(congruence(adjoint(eAt(system, k)), at(X, k + 1)), right)).toBeLessThan(
        1e-11,
      );
    });
    expect(powerSumError(transition({ ...system, B: L }, C), multipliers)).toBeLessThan(1e-10);
    expect(modulus(multipliers[0])).toBeLessThan(1);
  }
});

describe.each(['auto', ...methods])('special problems by %s', (method) => {
  const solveBy = (problem) => periodicDare(problem, { method });
  const turn = [
    [0.6, 0.8],
    [-0.8, 0.6],
  ];

  test('Q = 0 mirrors an unstable multiplier, and leaves a stable system alone', () => {
    const { X, multipliers } = solveBy({ A: [2, 3], B: [0, 1], Q: [0, 0], R: [1, 1] });
    expect(sequenceError(X, [35, 35 / 4])).toBeLessThan(1e-14);
    expect(multipliers[0].re).toBeCloseTo(1 / 6, 14);
    expect(solveBy({ A: [2, 0.3], B: [1, 1], Q: [0, 0], R: [1, 1] }).X.map(norm)).toEqual([0, 0]);
  });

  test('no states, and no inputs', () => {
    const empty = solveBy({ A: [zeros(0)], B: [zeros(0, 1)], Q: [zeros(0)], R: [1] });
    expect([empty.X[0].rows, empty.K[0].rows, empty.multipliers]).toEqual([0, 1, []]);
    const { X } = solveBy({ A: [0.5], B: [zeros(1, 0)], Q: [3], R: [zeros(0)] });
    expect(relativeError(X[0], 4)).toBeLessThan(1e-15);
  });

  test('a slow closed loop keeps all its digits', () => {
    for (const q of [1e-10, 1e-16]) {
      const solution = solveBy({ A: [1, 1], B: [1, 1], Q: [q, q], R: [1, 1] });
      expect(relativeError(solution.X[1], q / 2 + Math.sqrt(q + (q * q) / 4))).toBeLessThan(1e-14);
      expect(codes(solution)).toEqual(q < 1e-12 ? ['BOUNDARY_POLE'] : []);
    }
  });

  test('an unstabilizable system names its multiplier', () => {
    const A = [diagonal([0.5, 2]), diagonal([3, 1.5])];
    const plain = { A, B: times(2, () => [1, 0]) };
    const random = seeded(5);
    for (const system of [plain, ...times(5, () => disguised(plain, random.unitary).system)]) {
      const problem = { ...system, Q: times(2, () => identity(2)), R: [1, 1] };
      expectFailure(() => solveBy(problem), 'NO_SOLUTION', /not stabilizable.* multiplier 3$/);
    }
    const filter = { A, C: plain.B, Q: times(2, () => identity(2)), R: [1, 1] };
    expectFailure(
      () => periodicKalmanFilter(filter, { method }),
      'NO_SOLUTION',
      /not detectable.* 3$/,
    );
    const long = {
      A: times(1100, () => 10),
      B: times(1100, () => 0),
      Q: times(1100, () => 1),
      R: times(1100, () => 1),
    };
    expectFailure(() => solveBy(long), 'NO_SOLUTION', /1e\+1100/);
  });

  test('a multiplier on the unit circle is named', () => {
    const unweighted = {
      A: [turn, identity(2)],
      B: times(2, () => [1, 0]),
      Q: times(2, () => zeros(2)),
      R: [1, 1],
    };
    expectFailure(() => solveBy(unweighted), 'NO_SOLUTION', /0\.6.*0\.8i.*unit circle/);
    expectFailure(
      () => solveBy({ A: [2, 0.5], B: [1, 1], Q: [0, 0], R: [1, 1] }),
      'NO_SOLUTION',
      /multiplier 1 .*unit circle/,
    );
    // The cost (x + u)² is 0 along x₊ = 2x − x, and an indefinite one has no real solution.
    expectFailure(
      () => solveBy({ A: [2], B: [1], Q: [1], R: [1], S: [1] }),
      'NO_SOLUTION',
      /unit circle/,
    );
    expectFailure(
      () => solveBy({ A: [1, 1], B: [1, 1], Q: [-1, -1], R: [1, 1] }),
      'NO_SOLUTION',
      /unit circle/,
    );
  });

  test('so is a chain of them that rounding errors have scattered', () => {
    const A = [
      [
        [0.5, 0, 0],
        [1, 1, 1],
        [0, 0, 1],
      ],
    ];
    const { system } = disguised({ A, B: [[1, 1, 1]], C: [[[1, 0, 0]]] }, seeded(6).unitary);
    const problem = { ...only(system, 'AB'), Q: system.C.map(adjoint).map(gram), R: [1] };
    expectFailure(() => solveBy(problem), 'NO_SOLUTION', /unit circle/);
  });

  test.each([2, 3, 4])('a chain of %i is found however it is disguised', (length) => {
    const random = seeded(length);
    for (const period of [1, 1, 1, 2, 2, 5, 5, 30]) {
      const n = 3 + length;
      const { A, B } = randomSystem(random, Array(period).fill(n), { inputs: 2 });
      const chain = build(n, n, (i, j) => +(i >= 3 && (j === i || j === i + 1)));
      const weighted = (a) => masked(a, (_, j) => j < 3);
      const plain = { A: A.map((a) => add(weighted(a), chain)), B, C: A.map(weighted) };
      const { system } = disguised(plain, random.unitary);
      const Q = system.C.map(adjoint).map(gram);
      const problem = { ...only(system, 'AB'), Q, R: times(period, () => identity(2)) };
      expectFailure(() => solveBy(problem), 'NO_SOLUTION', /unit circle/);
    }
  });

  test('unweighted multipliers on both sides of the circle are no chain', () => {
    const rates = [1.001, 1 / 1.001, 1.002, 1 / 1.002];
    const { X } = solveBy({
      A: [diagonal(rates)],
      B: [identity(4)],
      Q: [zeros(4)],
      R: [identity(4)],
    });
    expect(relativeError(X[0], diagonal(rates.map((a) => Math.max(a * a - 1, 0))))).toBeLessThan(
      1e-9,
    );
  });

  test('free inputs that outnumber the weighted outputs have no unique gain', () => {
    const random = seeded(7);
    for (let trial = 0; trial < 30; trial++) {
      const period = 1 + (trial % 3);
      const { A, B, C } = randomSystem(random, Array(period).fill(3), { inputs: 2 });
      const problem = { A, B, Q: C.map(adjoint).map(gram), R: times(period, () => zeros(2)) };
      let report;
      try {
        report = codes(solveBy(problem)).join();
      } catch (error) {
        report = error.message;
      }
      expect(report).toMatch(/no unique gain|NEARLY_SINGULAR/);
    }
    const A = [
      [
        [2, 0, 0],
        [0, 2, 1],
        [1, 1, 0],
      ],
    ];
    const problem = {
      A,
      B: [
        [
          [1, 1],
          [1, 1],
          [1, 0],
        ],
      ],
      Q: [gram(dense([1, 2, 0.5]))],
      R: [zeros(2)],
    };
    expectFailure(() => solveBy(problem), 'NO_SOLUTION', /no unique gain/);
  });

  test('an input without effect or cost has no gain', () => {
    expectFailure(
      () => solveBy({ A: [0.5, 0.5], B: [1, 0], Q: [1, 1], R: [0, 0] }),
      'NO_SOLUTION',
      /no unique gain/,
    );
  });
});

test('bad input names the step and both sizes', () => {
  const { problem } = varying;
  const fails = (change, message, code = 'INVALID_INPUT') =>
    expectFailure(() => periodicDare({ ...problem, ...change }), code, message);
  fails({ A: [zeros(2, 3), zeros(2), zeros(4, 2)] }, /step 2: A\[2\] is 4×2.*A\[0\] is 2×3/);
  fails({ B: [zeros(2, 1), zeros(3, 1), zeros(3, 1)] }, /B\[1\] is 3×1, but it must have 2 rows/);
  fails({ R: [0, 0] }, /R has 2 items, but A has 3/);
  fails({ A: [] }, /A is empty/);
  fails({ Q: identity(3) }, /Q is .*give an array/);
  fails(
    {
      Q: [
        identity(3),
        [
          [1, 2],
          [3, 4],
        ],
        identity(2),
      ],
    },
    /Q\[1\]/,
    'NOT_STRUCTURED',
  );
  fails({ E: [identity(2), diagonal([1, 0]), identity(3)] }, /E\[1\] is singular/, 'NO_SOLUTION');
  expectFailure(() => periodicDare(spacecraft(600), { maxMemory: 4e5 }), 'TOO_LARGE');
});

test('the promised solver gives the same bits', async () => {
  expect(await promised.periodicDare(henchLaub)).toEqual(periodicDare(henchLaub));
});
