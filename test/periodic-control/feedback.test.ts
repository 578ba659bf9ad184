import {
  periodicDeadbeat,
  periodicObservability,
  periodicPolePlacement,
  periodicReachability,
  periodicStaircase,
} from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  adjoint,
  block,
  blocks,
  diagonal,
  identity,
  masked,
  norm,
  scale,
  zeros,
} from '../support/algebra';
import { expectFailure, normBelow, orthogonalityError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { spacecraft, varying } from './examples.mjs';
import {
  at,
  codes,
  disguised,
  modulus,
  only,
  powerSumError,
  randomSystem,
  sequenceError,
  times,
  transformed,
  transition,
  units,
} from './systems';

const kinds = [{}, { complex: true }, { withE: true }, { withE: true, complex: true }];
const shapes = [[5], [4, 4], [3, 3, 3, 3], [4, 3, 5], [2, 4, 3]];

/** A reachable system, with further states of the diagonal `fixed[k]` that no input reaches. */
function withFixedPart(random, states, fixed, kind = {}) {
  const extra = fixed[0].length;
  const full = randomSystem(
    random,
    states.map((n) => n + extra),
    { ...kind, inputs: 2 },
  );
  const A = states.map((n, k) =>
    blocks([
      [block(full.A[k], 0, 0, at(states, k + 1), n + extra)],
      [blocks([[zeros(extra, n), diagonal(fixed[k])]])],
    ]),
  );
  const B = full.B.map((b) => masked(b, (i) => i < b.rows - extra));
  const E = kind.withE && A.map((a) => identity(a.rows));
  return disguised(only({ A, B, E }, 'ABE'), (n) => random.unitary(n, kind.complex)).system;
}

/** The adjoint system in reverse time. */
function dual({ A, B, E }) {
  const reversed = (sequence, shift) => sequence?.map((_, k) => adjoint(at(sequence, shift - k)));
  return only({ A: reversed(A, -1), C: reversed(B, -1), E: reversed(E, -2) }, 'ACE');
}

describe.each(kinds)('%o', (kind) => {
  test('the staircase has its form, and finds the planted dimensions', () => {
    const random = seeded(1);
    for (const states of shapes) {
      const system = withFixedPart(
        random,
        states,
        states.map(() => [0.5, 1.1]),
        kind,
      );
      const form = periodicStaircase(system);
      expect(form.dimensions).toEqual(states);
      expect(form.residual).toBeLessThan(1e-12);
      const rebuilt = transformed(system, form.V.map(adjoint), form.Z);
      for (const name of Object.keys(rebuilt))
        expect(sequenceError(form[name], rebuilt[name])).toBeLessThan(1e-11);
      states.forEach((n, k) => {
        const rowLevel = (i) => at(form.steps, k + 1)[i] ?? Infinity;
        expect(norm(masked(form.B[k], (i) => rowLevel(i) > 1))).toBe(0);
        expect(norm(masked(form.A[k], (i, j) => j < n && rowLevel(i) > form.steps[k][j] + 1))).toBe(
          0,
        );
        expect(orthogonalityError(form.Z[k]) + orthogonalityError(form.V[k])).toBeLessThan(1e-13);
        if (kind.withE) expect(normBelow(form.E[k])).toBe(0);
      });
    }
  });

  test.each([
    [
      [
        [0.5, 2],
        [1, 0.4],
      ],
      false,
      true,
    ],
    [
      [
        [0.5, 2],
        [1, 0.6],
      ],
      false,
      false,
    ],
    [
      [
        [0.5, 2],
        [1, -0.5],
      ],
      false,
      false,
    ],
    [
      [
        [0, 2],
        [1, 0],
      ],
      true,
      true,
    ],
  ])('fixed parts %j', (fixed, controllable, stabilizable) => {
    const system = withFixedPart(seeded(2), [3, 2], fixed, kind);
    const exact = fixed[0].map((x, i) => x * fixed[1][i]);
    const reach = periodicReachability(system);
    expect(reach).toMatchObject({
      reachable: false,
      controllable,
      stabilizable,
      dimensions: [3, 2],
    });
    expect(spectrumError(reach.unreachableMultipliers, exact, 1)).toBeLessThan(1e-7);
    const sight = periodicObservability(dual(system));
    expect(sight).toMatchObject({
      observable: false,
      reconstructible: controllable,
      detectable: stabilizable,
      dimensions: [3, 2],
    });
    expect(spectrumError(sight.unobservableMultipliers, exact, 1)).toBeLessThan(1e-7);
  });

  test.each(['subspaces', 'riccati'])('deadbeat control by %s', (method) => {
    const random = seeded(3);
    const systems = shapes.flatMap((states) =>
      [2, [2, 0, 3]].map((inputs) =>
        only(randomSystem(random, states, { ...kind, inputs }), 'ABE'),
      ),
    );
    for (const system of [
      ...systems,
      withFixedPart(
        random,
        [3, 2],
        [
          [0, 2],
          [1, 0],
        ],
        kind,
      ),
    ]) {
      const { K, steps, residual } = periodicDeadbeat(system, { method });
      const after = (count) =>
        Math.max(...system.A.map((_, k) => norm(transition(system, K, k, count))));
      expect(after(steps)).toBeLessThan(1e-8 * (1 + after(1)));
      if (method === 'subspaces') expect(after(steps - 1)).toBeGreaterThan(1e-4);
      expect(residual).toBeLessThan(1e-11);
    }
  });

  test('pole placement', () => {
    const random = seeded(4);
    for (const states of shapes) {
      for (const inputs of [1, 2]) {
        const system = only(randomSystem(random, states, { ...kind, inputs, gain: 1.3 }), 'ABE');
        const count = Math.min(...states);
        for (let pairs = 0; 2 * pairs <= count; pairs++) {
          const poles = times(count, (i) =>
            i < 2 * pairs ? { re: 0.3 * (i >> 1), im: i % 2 ? 0.5 : -0.5 } : 0.5 - 0.25 * i,
          );
          const { K, multipliers } = periodicPolePlacement({ ...system, poles });
          expect(powerSumError(transition(system, K), poles)).toBeLessThan(1e-7);
          expect(powerSumError(transition(system, K), multipliers)).toBeLessThan(1e-7);
        }
      }
    }
  });
});

test('one input in a long period reaches everything', () => {
  const turn = [
    [0.6, 0.8],
    [-0.8, 0.6],
  ];
  const system = { A: times(3001, () => turn), B: times(3001, (k) => [+(k === 0), 0]) };
  expect(periodicStaircase(system).steps[0]).toEqual([3001, 6002]);
  expect(periodicDeadbeat(system).steps).toBe(6002);
});

test('reachability does not depend on units', () => {
  const random = seeded(5);
  const { system } = disguised(only(randomSystem(random, [4, 4]), 'AB'), units(random, 30));
  expect(periodicReachability(system).reachable).toBe(true);
  expect(
    periodicReachability({ A: [diagonal([2, 2])], B: [diagonal([1e-20, 1e20])] }).reachable,
  ).toBe(true);
});

test.each([false, true])('nor does that of a sparse system, with E: %s', (withE) => {
  const random = seeded(9);
  for (const period of [1, 2, 5, 40]) {
    // A chain of three lags. Balancing leaves its couplings as small as the units make them.
    const plain = {
      A: times(period, () => [
        [0.5, 0, 0],
        [1, 0.5, 0],
        [0, 1, 0.5],
      ]),
      B: times(period, () => [1, 0, 0]),
      E: withE ? times(period, () => identity(3)) : undefined,
    };
    for (let trial = 0; trial < 5; trial++) {
      const { system } = disguised(plain, units(random, 40));
      const all = times(period, () => 3);
      for (const result of [periodicReachability(system), periodicStaircase(system)])
        if (result.warnings.length === 0) expect(result.dimensions).toEqual(all);
      if (period > 2) expect(periodicReachability(system).dimensions).toEqual(all);
    }
  }
});

test('gains are found in units that hide a coupling', () => {
  const [big, small] = [2 ** 40, 2 ** -40];
  // The chain x₁ → x₂ → x₃ with unit couplings, and its states in the units 1, 2⁴⁰ and 1.
  const system = {
    A: [
      [
        [1, 0, 0],
        [small, 1, 0],
        [0, big, 1],
      ],
    ],
    B: [[1, 0, 0]],
  };
  const faint = {
    A: [
      [
        [1, 0, 0],
        [small ** 2, 1, 0],
        [0, big, 1],
      ],
    ],
    B: [[1, 0, 0]],
  };
  for (const [problem, unit] of [
    [system, 1],
    [faint, big],
  ]) {
    expect(periodicReachability(problem).reachable).toBe(true);
    for (const { K } of [
      periodicDeadbeat(problem),
      periodicPolePlacement({ ...problem, poles: [0, 0, 0] }),
    ])
      [3, 3 * big * unit, unit].forEach((gain, j) =>
        expect(K[0].get(0, j) / gain).toBeCloseTo(1, 10),
      );
  }
});

test('a coupling that may be a rounding error or a unit is reported', () => {
  const system = { A: [diagonal([1, 2])], B: [[1, 1e-17]] };
  for (const solver of [periodicReachability, periodicStaircase]) {
    expect(solver(system).dimensions).toEqual([1]);
    expect(codes(solver(system))).toEqual(['RANK_UNCERTAIN']);
    expect(codes(solver({ ...system, B: [[1, 0]] }))).toEqual([]);
  }
});

test('an unstable multiplier is found out of reach behind many stairs', () => {
  const n = 40;
  const A = [diagonal(times(n, (i) => (i === 0 ? 3 : 0.9 * Math.cos(i))))];
  const { system } = disguised({ A, B: [times(n, (i) => +(i > 0))] }, seeded(6).unitary);
  const { stabilizable, unreachableMultipliers } = periodicReachability(system);
  expect(stabilizable).toBe(false);
  expect(unreachableMultipliers[0].re).toBeCloseTo(3, 10);
});

test('a doubtful rank is reported, and follows the tolerance', () => {
  const system = {
    A: [
      [
        [0.5, 0],
        [4e-10, 0.5],
      ],
    ],
    B: [[1, 0]],
  };
  expect(periodicReachability(system)).toMatchObject({ reachable: true, warnings: [] });
  expect(codes(periodicReachability(system, { rankTolerance: 1e-10 }))).toEqual(['RANK_UNCERTAIN']);
  expect(periodicReachability(system, { rankTolerance: 1e-6 }).reachable).toBe(false);
});

test('the deadbeat gains of one input are unique', () => {
  const { A, B } = spacecraft(40);
  const { K, steps } = periodicDeadbeat({ A, B });
  expect(steps).toBe(4);
  expect(sequenceError(periodicDeadbeat({ A, B }, { method: 'riccati' }).K, K)).toBeLessThan(1e-9);
  const example = only(varying.problem, 'AB');
  const deadbeat = periodicDeadbeat(example);
  expect(norm(transition(example, deadbeat.K, 0, deadbeat.steps))).toBeLessThan(1e-11);
});

describe('pole placement in hard cases', () => {
  const pair = [
    { re: 0.3, im: 0.4 },
    { re: 0.3, im: -0.4 },
  ];
  const place = (system, poles, tolerance = 1e-12) => {
    const result = periodicPolePlacement({ ...system, poles });
    expect(powerSumError(transition(system, result.K), poles)).toBeLessThan(tolerance);
    return result;
  };

  test('no single input direction is cyclic', () => {
    place({ A: [identity(2)], B: [identity(2)] }, pair);
    place({ A: [zeros(2), zeros(2)], B: [identity(2), identity(2)] }, pair);
    place(
      {
        A: [diagonal([1, 2]), diagonal([0.5, 0.5])],
        B: [
          [1, 0],
          [0, 1],
        ],
      },
      pair,
    );
    place(
      {
        A: [
          [
            [1, 1e-13],
            [-1e-13, 1],
          ],
        ],
        B: [identity(2)],
      },
      [0.1, 0.2],
    );
  });

  test('repeated poles, and poles that the system has already', () => {
    const system = only(randomSystem(seeded(7), [4, 4, 4], { inputs: 2 }), 'AB');
    for (const poles of [
      [0.5, 0.5, 0.5, 0.5],
      [0, 0, 0, 0],
      [...pair, ...pair],
    ])
      place(system, poles, 1e-9);
    const { K } = place(
      {
        A: [diagonal([0.5, 0.2]), identity(2)],
        B: [
          [1, 1],
          [1, 1],
        ],
      },
      [0.2, 0.5],
    );
    expect(norm(K[0]) + norm(K[1])).toBeLessThan(1e-14);
  });

  test('a long period whose open loop overflows', () => {
    const random = seeded(8);
    const system = {
      A: times(1100, () => scale(2, random.unitary(2))),
      B: times(1100, () => random.matrix(2)),
    };
    place(system, pair, 1e-8);
    place(system, [0.5, -0.1], 1e-8);
  });

  test('a long period whose open loop underflows', () => {
    const system = only(
      randomSystem(
        seeded(11),
        times(100, () => 2),
        { gain: 0.3, inputs: 2 },
      ),
      'AB',
    );
    expect(periodicPolePlacement({ ...system, poles: pair }).residual).toBeLessThan(1e-7);
  });

  test('many poles for one input are sensitive, and it says so', () => {
    const A = [diagonal(times(20, (i) => 1 + i / 20))];
    const result = periodicPolePlacement({
      A,
      B: [times(20, () => 1)],
      poles: times(20, (i) => -i / 40),
    });
    expect(codes(result)).toContain('SENSITIVE_POLES');
  });

  test('the spacecraft', () => {
    const { residual, warnings } = place(only(spacecraft(120), 'AB'), [...pair, 0.5, -0.2], 1e-9);
    expect(residual).toBeLessThan(1e-9);
    expect(warnings).toEqual([]);
  });

  test('a complex system needs no conjugates', () => {
    place(only(randomSystem(seeded(9), [2, 2], { complex: true }), 'AB'), [pair[0], 0.1], 1e-11);
  });

  test('unreachable multipliers stay', () => {
    const system = withFixedPart(seeded(10), [2, 2], [[3], [0.5]]);
    expect(codes(place(system, [...pair, 1.5], 1e-10))).toEqual(['NOT_STABILIZABLE']);
    expect(modulus(periodicPolePlacement({ ...system, poles: pair }).multipliers[0])).toBeCloseTo(
      1.5,
      10,
    );
    expectFailure(
      () => periodicPolePlacement({ ...system, poles: [...pair, 0] }),
      'NO_SOLUTION',
      /multiplier 1.5 cannot/,
    );
    for (const method of ['subspaces', 'riccati']) {
      expectFailure(() => periodicDeadbeat(system, { method }), 'NO_SOLUTION', /multiplier 1.5/);
    }
  });

  test('bad poles', () => {
    const fails = (poles, message) =>
      expectFailure(
        () => periodicPolePlacement({ A: [identity(2)], B: [identity(2)], poles }),
        'INVALID_INPUT',
        message,
      );
    fails([0.5], /1 items, but the feedback sets 2/);
    fails([0, 0, 0], /only 2 multipliers/);
    fails([pair[0], 0.5], /without its conjugate/);
    fails([0, NaN], /poles\[1\] is NaN/);
  });
});
