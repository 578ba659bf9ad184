import { hinfNorm, hinfOptimalGamma, hinfSynthesis, schur } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  blocks,
  build,
  dense,
  diagonal,
  identity,
  inverse,
  multiply,
  scale,
  solve,
  subtract,
  transpose,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import { hasReferenceData, referenceCases } from '../support/reference';
import { randomScaling, responseAt } from '../support/systems';

const scalar = (a) => ({
  A: a,
  B1: [[1, 0]],
  B2: 1,
  C1: [[1], [0]],
  C2: 1,
  D11: zeros(2),
  D12: [[0], [1]],
  D21: [[0, 1]],
});

function randomPlant(random, n) {
  const draw = random.matrix;
  const dynamics = {
    A: scale(0.5, draw(n)),
    B1: draw(n, 4),
    B2: draw(n, 2),
    C1: draw(3, n),
    C2: draw(2, n),
  };
  return { ...dynamics, D11: draw(3, 4), D12: draw(3, 2), D21: draw(2, 4), D22: draw(2, 2) };
}

function dual({ A, B1, B2, C1, C2, D11, D12, D21 }) {
  const parts = { A, B1: C1, B2: C2, C1: B1, C2: B2, D11, D12: D21, D21: D12 };
  return Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, transpose(part)]));
}

function inState(plant, T) {
  const back = inverse(T);
  const [A, B1, B2] = [multiply(plant.A, T), plant.B1, plant.B2].map((x) => multiply(back, x));
  return { ...plant, A, B1, B2, C1: multiply(plant.C1, T), C2: multiply(plant.C2, T) };
}

/** Checks the loop P₁₁ + P₁₂K(I − P₂₂K)⁻¹P₂₁ against the plant and the controller themselves. */
function expectVerified(plant, { controller, closedLoop, gamma }) {
  for (const frequency of [0.1, 1, 10]) {
    const P = (i, j) =>
      responseAt(
        { A: plant.A, B: plant[`B${j}`], C: plant[`C${i}`], D: plant[`D${i}${j}`] },
        frequency,
      );
    const K = responseAt(controller, frequency);
    const loop = subtract(identity(K.cols), multiply(P(2, 2), K));
    const exact = add(P(1, 1), multiply(P(1, 2), K, solve(loop, P(2, 1))));
    expect(relativeError(responseAt(closedLoop, frequency), exact)).toBeLessThan(1e-6);
  }
  expect(Math.max(...schur({ A: closedLoop.A }).eigenvalues.map(({ re }) => re))).toBeLessThan(0);
  expect(hinfNorm(closedLoop).norm).toBe(gamma);
}

describe('hinfOptimalGamma', () => {
  test.each([-1, 0, 1, 1e4])('is a + √(a² + 2) for the scalar plant with a = %s', (a) => {
    expect(hinfOptimalGamma(scalar(a)).gamma / (a + Math.sqrt(a * a + 2))).toBeCloseTo(1, 11);
  });

  test.skipIf(!hasReferenceData)('has the published values, down to a pole at −1e-14', () => {
    for (const { id, plant, gamma } of referenceCases('hinf')) {
      const found = hinfOptimalGamma(plant);
      expect(Math.abs(found.gamma / gamma - 1), id).toBeLessThan(1e-11);
      expect(found.warnings, id).toEqual([]);
      const achieved = hinfSynthesis(plant).gamma / gamma;
      expect(achieved, id).toBeGreaterThan(1 - 1e-11);
      if (!/e-1[024]/.test(id)) expect(achieved, id).toBeLessThan(1.001);
    }
  });

  test('does not depend on coordinates, units or transposition', () => {
    const random = seeded(1);
    for (const n of [1, 3, 6]) {
      const plant = randomPlant(random, n);
      const { gamma } = hinfOptimalGamma(plant);
      const moved = inState(plant, multiply(random.unitary(n), randomScaling(random, n, 20)));
      const factors = {
        A: 1e6,
        B1: 1e3,
        B2: 1e11,
        C1: 1,
        C2: 1e-7,
        D11: 1e-3,
        D12: 1e5,
        D21: 1e-10,
      };
      const scaled = Object.fromEntries(
        Object.entries(factors).map(([name, factor]) => [name, scale(factor, moved[name])]),
      );
      expect(hinfOptimalGamma(dual(scaled)).gamma / gamma / 1e-3).toBeCloseTo(1, 9);
    }
  });

  test('keeps its digits where an unstable mode is barely within reach', () => {
    const plant = {
      ...scalar(0),
      A: diagonal([1, -1]),
      B1: [
        [1, 0],
        [1, 0],
      ],
      B2: [[1e-4], [1]],
      C1: [
        [1, 1],
        [0, 0],
      ],
      C2: [[1e-4, 1]],
    };
    const rotated = inState(
      plant,
      dense([
        [0.6, 0.8],
        [-0.8, 0.6],
      ]),
    );
    expect(hinfOptimalGamma(rotated).gamma / hinfOptimalGamma(plant).gamma).toBeCloseTo(1, 9);
  });

  test('is the open-loop norm if the controller reaches nothing, and 0 if it cancels all', () => {
    const { gamma } = hinfOptimalGamma({ ...scalar(-4), B2: 0 });
    expect(gamma).toBeCloseTo(0.25, 11);
    const square = { A: -1, B1: 0.5, B2: 1, C1: 1, C2: 1, D11: 1, D12: 1, D21: 1 };
    expect(hinfOptimalGamma(square).gamma).toBeLessThan(1e-7);
    expect(hinfSynthesis(square).gamma).toBeLessThan(1e-6);
  });

  test('is Parrott’s bound without states', () => {
    const empty = { A: [], B1: [], B2: [], C1: [], C2: [] };
    const plant = {
      ...empty,
      D11: [
        [3, 4],
        [1, 9],
      ],
      D12: [[0], [1]],
      D21: [[0, 1]],
    };
    expect(hinfOptimalGamma(plant).gamma).toBeCloseTo(5, 13);
    expect(hinfSynthesis(plant).gamma).toBeLessThan(5.005);
  });
});

describe('hinfSynthesis', () => {
  test('comes within 0.1% of the optimum, for general D11 and D22', () => {
    const random = seeded(2);
    for (const n of [1, 2, 4, 6]) {
      const plant = randomPlant(random, n);
      const [result, { gamma }] = [hinfSynthesis(plant), hinfOptimalGamma(plant)];
      expectVerified(plant, result);
      expect(result.gamma).toBeGreaterThan(gamma * (1 - 1e-10));
      expect(result.gamma).toBeLessThan(gamma * 1.001);
    }
  });

  test('backs off no further than it must where rounding spoils the nearest controllers', () => {
    const [ones, none] = [build(6, 1, () => 1), zeros(6, 1)];
    const B1 = blocks([[ones, none]]);
    const dynamics = { A: diagonal([1, 2, 3, 4, 5, 6]), B1, B2: ones };
    const plant = { ...scalar(0), ...dynamics, C1: transpose(B1), C2: transpose(ones) };
    const { gamma, closedLoop, warnings } = hinfSynthesis(plant);
    expect(gamma / hinfOptimalGamma(plant).gamma).toBeLessThan(1.05);
    expect(hinfNorm(closedLoop).norm).toBe(gamma);
    expect(warnings.map(({ code }) => code)).toContain('SUBOPTIMAL');
  });

  test('meets a given gamma, and refuses one below the optimum', () => {
    const plant = scalar(1);
    const optimum = 1 + Math.sqrt(3);
    for (const share of [1e-6, 0.01, 1e6]) {
      const result = hinfSynthesis(plant, { gamma: optimum * (1 + share) });
      expectVerified(plant, result);
      expect(result.gamma).toBeLessThanOrEqual(optimum * (1 + share));
    }
    for (const gamma of [optimum * (1 - 1e-9), 1.2, 1e-3, 1e-200]) {
      expectFailure(() => hinfSynthesis(plant, { gamma }), 'NO_SOLUTION', /optimum 2.732050807/);
    }
  });

  test('leaves the central controller where that would close an algebraic loop', () => {
    const plant = { ...scalar(1), D11: diagonal([0, 1]), D22: 1 };
    expectVerified(plant, hinfSynthesis(plant));
  });
});

describe('a plant that breaks an assumption is refused, with the remedy', () => {
  const twoStates = {
    ...scalar(0),
    B1: [
      [1, 0],
      [1, 0],
    ],
    B2: [[1], [1]],
    C1: [
      [1, 1],
      [0, 0],
    ],
    C2: [[1, 1]],
  };
  const oscillator = [
    [0, 2],
    [-2, 0],
  ];
  test.each([
    [
      { ...scalar(1), D12: [[0], [0]] },
      /D12 .* full column rank; weight/,
      /D21 .* full row rank; give/,
    ],
    [
      { ...twoStates, A: diagonal([-1, 2]), B2: [[1], [0]] },
      /stabilizable; add.* 2$/,
      /detectable; add.* 2$/,
    ],
    [
      { ...twoStates, A: diagonal([-1, 0]), B2: [[1], [0]] },
      /stabilizable.* 0$/,
      /detectable.* 0$/,
    ],
    [{ ...twoStates, A: oscillator, C1: zeros(2) }, /u to z .* zero .*2i$/, /w to y .* zero .*2i$/],
    [{ ...scalar(-1), C1: [[0], [-1]] }, /u to z .* zero .* 0$/, /w to y .* zero .* 0$/],
  ])('%#', (plant, message, dualMessage) => {
    for (const form of [plant, inState(plant, seeded(3).unitary(dense(plant.A).rows))]) {
      for (const solver of [hinfOptimalGamma, hinfSynthesis]) {
        expectFailure(() => solver(form), 'NO_SOLUTION', message);
        expectFailure(() => solver(dual(form)), 'NO_SOLUTION', dualMessage);
      }
    }
  });

  test('also a zero that a large feedback hides in the rounding of A', () => {
    const random = seeded(12);
    const draw = random.matrix;
    for (let trial = 0; trial < 30; trial++) {
      const modes = dense(
        [
          oscillator,
          [
            [0, 1],
            [0, 0],
          ],
          diagonal([0, -1]),
        ][trial % 3],
      );
      const unseen = blocks([
        [draw(2), zeros(2)],
        [draw(2), modes],
      ]);
      // A nearly singular D12 makes the rounding errors in A − B₂D₁₂⁺C₁ large.
      const D12 = multiply(draw(2 + (trial % 2), 2), diagonal([1, 0.01]), random.unitary(2));
      const [B2, F] = [draw(4, 2), scale(10, draw(2, 4))];
      const plant = {
        ...randomPlant(random, 4),
        A: add(unseen, multiply(B2, F)),
        B2,
        C1: add(blocks([[draw(D12.rows, 2), zeros(D12.rows, 2)]]), multiply(D12, F)),
        D11: zeros(D12.rows, 4),
        D12,
      };
      expectFailure(() => hinfOptimalGamma(plant), 'NO_SOLUTION', /u to z .* zero/);
      expectFailure(() => hinfOptimalGamma(dual(plant)), 'NO_SOLUTION', /w to y .* zero/);
    }
  });

  test.skipIf(!hasReferenceData)('also the one on which other searches hang', () => {
    const { A, B, C, D } = referenceCases('known-faults').find(
      ({ expected }) => expected.rankD12 === 0,
    ).input;
    const [B1, B2] = transpose(B).toArray();
    const plant = {
      A,
      B1,
      B2,
      C1: C[0],
      C2: C[1],
      D11: D[0][0],
      D12: D[0][1],
      D21: D[1][0],
      D22: D[1][1],
    };
    expectFailure(() => hinfSynthesis(plant), 'NO_SOLUTION', /D12.*Its rank is 0, not 1/);
  });

  test('and so is a wrong shape', () => {
    expectFailure(
      () => hinfSynthesis({ ...scalar(1), D22: zeros(2) }),
      'INVALID_INPUT',
      /D22 is 2×2/,
    );
  });
});
