import { frequencyResponse, h2Norm, hinfNorm, linfNorm } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  blocks,
  build,
  identity,
  multiply,
  scale,
  subtract,
  transpose,
} from '../support/algebra';
import { expectFailure } from '../support/checks';
import { seeded } from '../support/random';
import { hasReferenceData, referenceCases } from '../support/reference';
import {
  appended,
  blockDiagonal,
  companion,
  convolve,
  gainAt,
  randomScaling,
  randomSystem,
  resonance,
  transformed,
  withConstraints,
} from '../support/systems';

function expectNorm(result, exact, tolerance = 1e-10) {
  expect(result.warnings).toEqual([]);
  expect(Math.abs(result.norm - exact)).toBeLessThanOrEqual(tolerance * exact);
}

function expectInfinite(result, code) {
  expect(result.norm).toBe(Infinity);
  expect(result.warnings.map((warning) => warning.code)).toEqual([code]);
}

/** Modes over five decades whose peaks differ by at most `spread`, with mixed inputs and outputs. */
function plantedModes(random, count, spread) {
  const modes = Array.from({ length: count }, () => {
    const zeta = 10 ** (-1 - 4 * random.uniform());
    const gain = 2 * zeta * (1 + spread * random.uniform());
    return resonance(10 ** (5 * random.uniform() - 2), zeta, gain);
  });
  const { A, B, C } = appended(...modes.map(({ system }) => system));
  const highest = modes.reduce((a, b) => (a.peak > b.peak ? a : b));
  const system = {
    A,
    B: multiply(B, random.unitary(count)),
    C: multiply(random.unitary(count), C),
  };
  return { ...highest, system };
}

describe('the peak gain', () => {
  test.each([0, 0.1])('is attained, and no frequency exceeds it (dt = %s)', (dt) => {
    const random = seeded(1);
    for (let k = 0; k < 20; k++) {
      const system = randomSystem(
        random,
        random.integer(1, 20),
        random.integer(1, 3),
        random.integer(1, 3),
        dt,
      );
      const result = hinfNorm(system);
      expectNorm(result, gainAt(system, Math.min(result.frequency, 1e30)));
      const sweep = frequencyResponse(system).singularValues.map(([largest]) => largest);
      expect(Math.max(...sweep)).toBeLessThanOrEqual(result.norm * (1 + 1e-10));
    }
  });

  test('of lightly damped modes over five decades, however they are scaled', () => {
    const random = seeded(2);
    for (const spread of [1, 1e-3, 1e-7]) {
      const { system, peak, frequency } = plantedModes(random, 20, spread);
      const [T, P] = [randomScaling(random, 40, 30), randomScaling(random, 40, 30)];
      for (const form of [system, transformed(system, T), transformed(system, T, P)]) {
        const result = hinfNorm(form);
        expectNorm(result, peak);
        expect(result.frequency / frequency).toBeCloseTo(1, 6);
      }
    }
  });

  test('is found by the level set where no probe lies', () => {
    // The highest peak is the least resonant of 40, so it is not among those that are probed.
    const low = Array.from({ length: 39 }, (_, k) => resonance(1 + k / 20, 1e-5, 2e-5).system);
    const { system, peak } = resonance(1.512, 1e-4, 2.00001e-4);
    const result = hinfNorm(appended(...low, system));
    expectNorm(result, peak);
    expect(result.levelSets).toBeGreaterThan(1);
  });

  test('of a companion form with entries up to 1e10', () => {
    // A resonance behind the all-pass a(−s)/a(s).
    const allPass = convolve([10, 1], [100, 1], [1000, 1]);
    const numerator = allPass.map((x, k) => 1e4 * (-1) ** k * x);
    const { A, B, C } = companion(numerator, convolve(allPass, [1e4, 0.25, 1]));
    const { peak } = resonance(100, 0.25 / 200);
    expectNorm(hinfNorm({ A, B, C }), peak);
    expectNorm(hinfNorm({ A, B, C, E: identity(5) }), peak);
    expectNorm(hinfNorm({ A: transpose(A), B: transpose(C), C: transpose(B) }), peak);
  });

  test('of a Butterworth filter in companion form, with entries up to 1e48', () => {
    const pair = (k) => [1e6, 2e3 * Math.sin((Math.PI * (2 * k + 1)) / 32), 1];
    const denominator = convolve(...Array.from({ length: 8 }, (_, k) => pair(k)));
    const filter = companion([denominator[0]], denominator);
    for (const E of [undefined, identity(16)]) expectNorm(hinfNorm({ ...filter, E }), 1);
  });

  test('of long chains of delays and of lags, however they are scaled', () => {
    const random = seeded(11);
    const n = 50;
    const first = build(n, 1, (i) => +(i === 0));
    const rates = Array.from({ length: n }, (_, i) => (i === 0 ? 1 : 1e4 ** random.uniform()));
    const average = {
      A: build(n, n, (i, j) => +(i === j + 1)),
      B: first,
      C: build(1, n, () => 1 / n),
      dt: 1,
    };
    const lags = {
      A: build(n, n, (i, j) => rates[i] * (+(i === j + 1) - +(i === j))),
      B: first,
      C: build(1, n, (_, j) => +(j === n - 1)),
    };
    const T = randomScaling(random, n, 30);
    const shuffled = multiply(
      build(n, n, (i, j) => +(j === (7 * i) % n)),
      randomScaling(random, n, 30),
    );
    for (const chain of [average, lags]) {
      for (const form of [chain, transformed(chain, T), transformed(chain, T, shuffled)])
        expectNorm(hinfNorm(form), 1);
    }
  });

  test.each([1e-3, 1e-6, 1e-9])('that lies %s above ‖D‖', (excess) => {
    for (const zeta of [1e-3, 5]) {
      const bump = companion([0, 2 * zeta * 30 * excess], [900, 2 * zeta * 30, 1]);
      expectNorm(hinfNorm({ ...bump, D: 1 }), 1 + excess, 1e-13);
    }
  });

  test('of an all-pass system, which meets its level everywhere', () => {
    const random = seeded(3);
    const B = random.matrix(9, 2);
    const A = subtract(random.skew(9), scale(0.5, multiply(B, transpose(B))));
    expectNorm(hinfNorm({ A, B, C: scale(-1, transpose(B)), D: identity(2) }), 1);
  });

  test('of the difference of two systems that agree to eight digits', () => {
    const { A, B, C } = randomSystem(seeded(4), 6, 2, 2);
    const rounded = build(2, 6, (i, j) => Math.fround(C.get(i, j)));
    const both = { A: blockDiagonal(A, A), B: blocks([[B], [B]]) };
    const difference = hinfNorm({ ...both, C: blocks([[rounded, scale(-1, C)]]) });
    expectNorm(difference, hinfNorm({ A, B, C: subtract(rounded, C) }).norm);
    expect(hinfNorm({ ...both, C: blocks([[C, scale(-1, C)]]) }).norm).toBeLessThan(1e-20);
  });

  test('scales with time and with the units, to the ends of the range', () => {
    const { A, B, C, D } = randomSystem(seeded(5), 5, 2, 2);
    const { norm } = hinfNorm({ A, B, C, D });
    for (const [time, unit] of [
      [1e100, 1e-150],
      [1e-100, 1e150],
    ]) {
      const scaled = { A: scale(time, A), B: scale(time, B), C: scale(unit, C), D: scale(unit, D) };
      expectNorm(hinfNorm(scaled), unit * norm);
    }
  });

  test('of a complex system may lie at a negative frequency', () => {
    const result = hinfNorm({ A: { re: -0.01, im: -3 }, B: 2, C: { re: 0, im: 1 } });
    expectNorm(result, 200);
    expect(result.frequency).toBeCloseTo(-3, 6);
  });

  test.each([
    ['no states', { A: [], B: [], C: [[]], D: [[1]] }, 1, 0],
    ['no states and a wide D', { A: [], B: [], C: [], D: [[3, 4]] }, 5, 0],
    ['no inputs', { A: -1, B: [[]], C: 1 }, 0, 0],
    ['zero B', { A: -1, B: 0, C: 1, D: 2 }, 2, 0],
    ['zero C and D', { A: -1, B: 1, C: 0 }, 0, 0],
    ['a peak at 0', { A: -2, B: 1, C: 1 }, 0.5, 0],
    ['a peak at ∞', { A: -1, B: 1, C: -1, D: 1 }, 1, Infinity],
    ['a peak at the Nyquist frequency', { A: -0.5, B: 1, C: 1, dt: 0.5 }, 2, 2 * Math.PI],
    ['a pole at z = 0', { A: 0, B: 1, C: 1, D: 1, dt: 1 }, 2, 0],
    ['a pole next to z = −1', { A: 2 ** -30 - 1, B: 1, C: 1, dt: 1 }, 2 ** 30, Math.PI],
    [
      'a pole at −1e-14',
      {
        A: [
          [-1e-14, 1],
          [0, -100],
        ],
        B: [0, 100],
        C: [1, 0],
      },
      1e14,
      0,
    ],
    ['no dynamics', { E: 0, A: 2, B: 1, C: 3 }, 1.5, 0],
  ])('with %s', (_, system, norm, frequency) => {
    for (const solver of [linfNorm, hinfNorm]) {
      expectNorm(solver(system), norm);
      expect(solver(system).frequency).toBe(frequency);
    }
  });

  test.skipIf(!hasReferenceData)('of the CTDSX and DTDSX plants', () => {
    for (const { id, system, stable, linfNorm: exact } of referenceCases('plants')) {
      const { norm } = (stable ? hinfNorm : linfNorm)(system);
      expect(Math.abs(norm / exact - 1), id).toBeLessThan(1e-9);
      if (!stable) expectInfinite(hinfNorm(system), 'UNSTABLE');
    }
  });
});

describe('a descriptor system', () => {
  const disguises = (random, system) => {
    const n = system.A.rows;
    const dense = transformed(system, random.unitary(n), random.unitary(n));
    return [
      system,
      dense,
      transformed(dense, randomScaling(random, n, 25), randomScaling(random, n, 25)),
    ];
  };

  test.each([0, 0.1])('has one norm whatever its index (dt = %s)', (dt) => {
    const random = seeded(6);
    const system = randomSystem(random, 7, 2, 3, dt);
    const D = add(
      system.D,
      build(3, 2, (i, j) => (i + j === 0 ? 0.7 : 0)),
    );
    const { norm } = hinfNorm({ ...system, D });
    for (const weights of [[0.7], [0.7, 0], [0.7, 0, 0]]) {
      for (const form of disguises(random, withConstraints(system, weights))) {
        expectNorm(hinfNorm(form), norm);
      }
    }
  });

  test('that is improper has an infinite norm', () => {
    const random = seeded(7);
    for (const weights of [
      [0, 1e-6],
      [1, 0, 1],
    ]) {
      for (const form of disguises(
        random,
        withConstraints(randomSystem(random, 4, 2, 2), weights),
      )) {
        for (const solver of [linfNorm, hinfNorm, h2Norm]) expectInfinite(solver(form), 'IMPROPER');
      }
    }
  });

  test('that is not causal has infinite norms too, though it is bounded on the unit circle', () => {
    const system = withConstraints({ A: 0.5, B: 1, C: 1, dt: 1 }, [0, 1]);
    for (const solver of [linfNorm, hinfNorm, h2Norm]) expectInfinite(solver(system), 'IMPROPER');
  });

  test('whose only pole is an integrator has an infinite norm in any coordinates', () => {
    const random = seeded(8);
    const system = withConstraints({ A: 0, B: 1, C: 1 }, [0, 0]);
    for (let trial = 0; trial < 10; trial++) {
      const form = transformed(system, random.unitary(3), random.unitary(3));
      for (const solver of [linfNorm, hinfNorm]) expectInfinite(solver(form), 'BOUNDARY_POLE');
    }
  });

  test('with a nearly singular E keeps its fast pole', () => {
    const [slow, fast] = [resonance(1, 0.1), resonance(1, 0.01)];
    const E = blockDiagonal(identity(2), scale(1e-9, identity(2)));
    const result = hinfNorm({ ...appended(slow.system, fast.system), E });
    expectNorm(result, fast.peak);
    expect(result.frequency / fast.frequency / 1e9).toBeCloseTo(1, 6);
  });

  test('with a singular pencil is refused', () => {
    const singular = { E: blockDiagonal(1, 0), A: blockDiagonal(-1, 0), B: [1, 0], C: [1, 0] };
    for (const solver of [linfNorm, h2Norm, frequencyResponse]) {
      expectFailure(() => solver(singular), 'SINGULAR_PENCIL', /no transfer function/);
    }
  });
});

describe('stability', () => {
  const [c, s] = [Math.cos(1), Math.sin(1)];
  test.each([
    ['an integrator', 0, [[0]]],
    [
      'an oscillator',
      0,
      [
        [0, 2],
        [-2, 0],
      ],
    ],
    [
      'a triple integrator',
      0,
      [
        [0, 1, 0],
        [0, 0, 1],
        [0, 0, 0],
      ],
    ],
    ['a pole at −1', 1, [[-1]]],
    [
      'a double pole at 1',
      1,
      [
        [1, 1],
        [0, 1],
      ],
    ],
    [
      'a rotation',
      1,
      [
        [c, s],
        [-s, c],
      ],
    ],
  ])('%s gives Infinity in any coordinates', (_, dt, modes) => {
    const random = seeded(8);
    const A = blockDiagonal(randomSystem(random, 4, 1, 1, dt).A, modes);
    const system = { A, B: random.matrix(A.rows, 2), C: random.matrix(2, A.rows), dt };
    for (const form of [system, transformed(system, random.unitary(A.rows))]) {
      for (const solver of [linfNorm, hinfNorm, h2Norm])
        expectInfinite(solver(form), 'BOUNDARY_POLE');
    }
  });

  test('matters to hinfNorm alone, even for a state that is cut off', () => {
    for (const [A, B, code] of [
      [1, 1, 'UNSTABLE'],
      [1, 0, 'UNSTABLE'],
      [0, 0, 'BOUNDARY_POLE'],
    ]) {
      expectNorm(linfNorm({ A, B, C: 1, D: -1 }), 1 + B);
      expectInfinite(hinfNorm({ A, B, C: 1, D: -1 }), code);
    }
  });

  test('a pole that rounding nearly puts on the boundary is flagged', () => {
    const system = {
      A: [
        [-1, 1],
        [1, -1 - 2 ** -40],
      ],
      B: [1, 0],
      C: [0, 1],
    };
    const { norm, warnings } = hinfNorm(system);
    expect(norm / 2 ** 40).toBeCloseTo(1, 10);
    expect(warnings.map(({ code }) => code)).toEqual(['ILL_CONDITIONED']);
  });
});

describe('h2Norm', () => {
  test('has the closed forms', () => {
    expectNorm(h2Norm(resonance(50, 1e-4).system), Math.sqrt(50 / 4e-4));
    expectNorm(h2Norm({ A: 0.6, B: 2, C: 1, D: 6, dt: 0.1 }), 6.5);
    expectNorm(h2Norm({ A: { re: -2, im: 5 }, B: { re: 3, im: 4 }, C: 1 }), 2.5);
    expectNorm(h2Norm({ A: [], B: [], C: [], D: [[3, 4]], dt: 1 }), 5);
    expectNorm(h2Norm({ A: -1, B: 0, C: 1 }), 0);
  });

  test('is finite just if G(∞) = 0, whatever D is', () => {
    const random = seeded(9);
    const lag = withConstraints({ A: -2, B: 1, C: 1 }, [0.3, 0]);
    const dense = transformed(lag, random.unitary(3), random.unitary(3));
    expectInfinite(h2Norm(dense), 'FEEDTHROUGH');
    expectNorm(h2Norm({ ...dense, D: -0.3 }), 0.5);
  });
});

test('bad input is named', () => {
  const system = { A: -1, B: 1, C: 1 };
  expectFailure(() => linfNorm({ ...system, dt: -1 }), 'INVALID_INPUT', /dt is -1/);
  expectFailure(() => linfNorm({ ...system, D: [[1, 2]] }), 'INVALID_INPUT', /D is 1×2.*1×1/);
  expectFailure(() => hinfNorm({ ...system, B: [[1], [2]] }), 'INVALID_INPUT', /B is 2×1/);
  expectFailure(() => hinfNorm(system, { tolerance: 0 }), 'INVALID_INPUT', /tolerance/);
  const large = randomSystem(seeded(10), 60, 1, 1);
  expectFailure(() => linfNorm(large, { maxMemory: 1e5 }), 'TOO_LARGE');
});
