import { h2Norm, hinfNorm, passivityCheck, passivityEnforcement, spectralFactor } from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  identity,
  inverse,
  multiply,
  norm,
  scale,
  solve,
  subtract,
  transpose,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import {
  appended,
  companion,
  gainAt,
  largestEigenvalue,
  randomSystem,
  responseAt,
  transformed,
  withConstraints,
} from '../support/systems';

const bounded = { kind: 'boundedReal' };

/** Passive by construction, with the storage function xᵀx. */
function portHamiltonian(random, n, m, loss) {
  const B = random.matrix(n, m);
  return {
    A: subtract(random.skew(n), scale(loss, random.positiveDefinite(n))),
    B,
    C: transpose(B),
  };
}

/** The discrete system with the same values on the boundary. */
function bilinear({ A, B, C, D }) {
  const I = identity(A.rows);
  const W = inverse(subtract(I, A));
  return {
    A: multiply(W, add(I, A)),
    B: multiply(W, B),
    C: scale(2, multiply(C, W)),
    D: add(D, multiply(C, W, B)),
    dt: 1,
  };
}

/** By how much passivity fails at a frequency. */
function excess(system, kind, frequency) {
  if (kind === 'boundedReal') return gainAt(system, frequency) - 1;
  const g = responseAt(system, frequency);
  const lifted = add(scale(-0.5, add(g, adjoint(g))), scale(norm(g), identity(g.rows)));
  return largestEigenvalue(lifted) - norm(g);
}

/** Passive at ∞, but not in between. */
function violating(random, kind, dt) {
  const system = randomSystem(random, 6, 2, 2, dt);
  const C = scale(2 / hinfNorm({ ...system, D: undefined }).norm, system.C);
  return { ...system, C, D: scale(kind === 'boundedReal' ? 0.5 : 0.02, identity(2)) };
}

const cases = ['positiveReal', 'boundedReal'].flatMap((kind) => [
  [kind, 0],
  [kind, 0.5],
]);

describe('passivityCheck', () => {
  test.each(cases)('gives exactly the bands of violation (%s, dt = %s)', (kind, dt) => {
    const random = seeded(1);
    const system = violating(random, kind, dt);
    const { passive, stable, bands } = passivityCheck(system, { kind });
    expect([passive, stable]).toEqual([false, true]);
    const top = dt ? Math.PI / dt : Infinity;
    for (const { from, to, frequency, violation } of bands) {
      for (const edge of [from, to].filter((x) => x > 0 && x < top)) {
        expect(excess(system, kind, edge)).toBeCloseTo(0, 9);
      }
      expect(excess(system, kind, frequency)).toBeCloseTo(violation, 9);
    }
    for (let frequency = 0; frequency < 6.2; frequency += 0.1) {
      const band = bands.find(({ from, to }) => from <= frequency && frequency <= to);
      const found = excess(system, kind, frequency);
      expect(found > 0).toBe(band !== undefined);
      expect(found).toBeLessThan((band?.violation ?? 0) + 1e-9);
    }
  });

  test('finds a shallow, narrow band beside a lossless port', () => {
    const [zeta, depth] = [1e-4, 1e-6];
    const dip = companion([0, -(1 + depth) * 2 * zeta * 10], [100, 2 * zeta * 10, 1]);
    const system = {
      ...appended(dip, portHamiltonian(seeded(2), 4, 1, 0)),
      D: [
        [1, 0],
        [0, 0],
      ],
    };
    const { bands } = passivityCheck(system);
    expect(bands).toHaveLength(1);
    expect(bands[0].violation / depth).toBeCloseTo(1, 4);
    expect((bands[0].to - bands[0].from) / (20 * zeta * Math.sqrt(depth))).toBeCloseTo(1, 2);
  });

  test('a band may reach 0 or ∞', () => {
    // Re 1/(s + 1)² has the sign of 1 − ω².
    const [band] = passivityCheck(companion([1], [1, 2, 1])).bands;
    expect([band.from, band.to]).toEqual([expect.closeTo(1, 12), Infinity]);
    expect(band.violation).toBeCloseTo(1 / 8, 9);
    expect(passivityCheck({ A: -1, B: 1, C: 2 }, bounded).bands).toEqual([
      { from: 0, to: expect.closeTo(Math.sqrt(3), 12), frequency: 0, violation: 1 },
    ]);
  });

  test('accepts lossless and improper circuits, but not their negatives', () => {
    const random = seeded(3);
    for (const loss of [0, 1]) {
      const circuit = portHamiltonian(random, 5, 2, loss);
      const inductive = transformed(
        withConstraints(circuit, [0, 1]),
        random.unitary(7),
        random.unitary(7),
      );
      for (const system of [circuit, inductive]) {
        expect(passivityCheck(system)).toMatchObject({ passive: true, bands: [], warnings: [] });
        expect(passivityCheck({ ...system, C: scale(-1, system.C) }).passive).toBe(false);
      }
    }
    expect(passivityCheck({ A: -1, B: 1, C: 2, D: -1 }, bounded).passive).toBe(true);
    // An inductor under the trapezoidal rule, (z − 1)/(z + 1).
    expect(passivityCheck({ A: -1, B: 1, C: -2, D: 1, dt: 1 }).passive).toBe(true);
  });

  test('accepts a lone capacitor in descriptor form, whose pole at 0 rounding moves', () => {
    const random = seeded(11);
    for (let trial = 0; trial < 10; trial++) {
      const circuit = withConstraints(portHamiltonian(random, 1, 2, 0), [0, 1]);
      const system = transformed(circuit, random.unitary(3), random.unitary(3));
      expect(passivityCheck(system)).toMatchObject({ passive: true, bands: [], warnings: [] });
      expect(passivityCheck({ ...system, C: scale(-1, system.C) }).passive).toBe(false);
    }
  });

  test.each([
    ['UNSTABLE', { A: 1, B: 1, C: -1 }],
    ['BOUNDARY_POLE', { A: 0, B: 1, C: -1 }],
    ['BOUNDARY_POLE', companion([1], [0, 0, 0, 1])],
    ['IMPROPER', withConstraints({ A: -1, B: 1, C: 1 }, [0, -1])],
  ])('names a fault that no band shows: %s', (code, system) => {
    expect(passivityCheck(system)).toMatchObject({
      passive: false,
      stable: false,
      bands: [],
      warnings: [{ code }],
    });
  });

  test('takes a system without states, and refuses one that is not square', () => {
    const gain = { A: [], B: [], C: [], D: 2 };
    expect(passivityCheck(gain).passive).toBe(true);
    expect(passivityCheck(gain, bounded).bands).toMatchObject([
      { from: 0, to: Infinity, violation: 1 },
    ]);
    expectFailure(
      () => passivityCheck({ A: -1, B: [1, 2], C: 1 }),
      'INVALID_INPUT',
      /2 inputs and 1 outputs/,
    );
  });
});

describe('passivityEnforcement', () => {
  test.each(cases)('makes a system passive, and tells the change (%s, dt = %s)', (kind, dt) => {
    const random = seeded(4);
    const system = violating(random, kind, dt);
    const { C, change } = passivityEnforcement(system, { kind });
    for (let frequency = 0; frequency < 6.2; frequency += 0.2) {
      expect(excess({ ...system, C }, kind, frequency)).toBeLessThan(1e-9);
    }
    const energy = (weights) => h2Norm({ ...system, C: weights, D: undefined }).norm;
    expect(energy(subtract(C, system.C)) / energy(system.C)).toBeCloseTo(change, 6);
    expect(passivityEnforcement({ ...system, C }, { kind })).toMatchObject({
      C,
      change: 0,
      iterations: 0,
    });

    const descriptor = transformed(
      withConstraints(system, [0, 0]),
      random.unitary(8),
      random.unitary(8),
    );
    expect(passivityEnforcement(descriptor, { kind }).change).toBeCloseTo(change, 3);
  });

  test('changes only the port at fault, and no more than it must', () => {
    const system = appended({ A: -1, B: 1, C: 1.25 }, { A: -2, B: 1, C: 1 });
    const { C } = passivityEnforcement(system, { ...bounded, margin: 1e-8 });
    expect(relativeError(C, identity(2))).toBeLessThan(2e-8);
  });

  test('makes CB symmetric where D + Dᵀ = 0', () => {
    const random = seeded(5);
    const circuit = portHamiltonian(random, 6, 2, 1);
    const noise = scale(0.05, random.matrix(2, 6));
    const { C, change } = passivityEnforcement({ ...circuit, C: add(circuit.C, noise) });
    const product = multiply(C, circuit.B);
    expect(relativeError(product, transpose(product))).toBeLessThan(1e-10);
    expect(passivityCheck({ ...circuit, C }).passive).toBe(true);
    expect(change).toBeLessThan(0.2);
  });

  test('gives up promptly where only roundoff is left to change', () => {
    // With D = 0 in discrete time, only G = 0 is positive real.
    const delay = {
      A: zeros(2),
      B: [
        [-1, -1],
        [1, -1],
      ],
      C: [
        [-1, 0.5],
        [-1, -1],
      ],
      E: [
        [-1, 1],
        [1, 1],
      ],
      dt: 1,
    };
    try {
      expect(norm(passivityEnforcement(delay).C)).toBeLessThan(1e-10);
    } catch (error) {
      expect(error.message).toMatch(/is left after .* strictly passive/);
    }
  });

  test('refuses what C cannot mend', () => {
    const refuse = (system, options, message) =>
      expectFailure(() => passivityEnforcement(system, options), 'NO_SOLUTION', message);
    refuse({ A: 1, B: 1, C: 1 }, {}, /pole 1.*not stable/);
    refuse({ A: -1, B: 1, C: 1, D: 2 }, bounded, /scale D/);
    refuse({ A: -1, B: 1, C: 1, D: -1 }, {}, /D \+ Dᵀ/);
    refuse(withConstraints({ A: -1, B: 1, C: 1 }, [0, -1]), {}, /polynomial part/);
  });
});

describe('spectralFactor', () => {
  test.each([
    [1, 0],
    [0, 0],
    [1, 1],
    [0, 1],
  ])('Z + Z~ = W~W for D + Dᵀ = %s, dt = %s', (weight, dt) => {
    const random = seeded(6);
    const continuous = {
      ...portHamiltonian(random, 6, 2, 1),
      D: add(scale(weight, identity(2)), random.skew(2)),
    };
    const Z = dt ? bilinear(continuous) : continuous;
    const { factor, residual } = spectralFactor(Z);
    expect(residual).toBeLessThan(1e-13);
    for (const frequency of [0, 0.3, 1, 2.5]) {
      const [z, w] = [responseAt(Z, frequency), responseAt(factor, frequency)];
      expect(relativeError(multiply(adjoint(w), w), add(z, adjoint(z)))).toBeLessThan(1e-12);
    }
    if (weight === 0) return;
    const A = subtract(factor.A, multiply(factor.B, solve(factor.D, factor.C)));
    expect(hinfNorm({ ...factor, A }).norm).toBeLessThan(Infinity);
  });

  test('has the closed forms', () => {
    // (s + 2)/(s + 1), and 1 + 1/z with its zero on the circle.
    const { factor, P } = spectralFactor({ A: -1, B: 1, C: 1.5, D: 0.5 });
    expect([factor.C, factor.D, P].map((x) => x.get(0, 0))).toEqual(
      [1, 1, 0.5].map((x) => expect.closeTo(x, 13)),
    );
    const average = spectralFactor({ A: 0, B: 1, C: 1, D: 1, dt: 1 }).factor;
    expect(gainAt(average, 1)).toBeCloseTo(2 * Math.cos(0.5), 12);
    expect(spectralFactor({ A: [], B: [], C: [], D: 2 }).factor.D.toArray()).toEqual([[2]]);
  });

  test('of a lossless system is zero', () => {
    const { factor, P } = spectralFactor({ ...portHamiltonian(seeded(7), 2, 1, 0), D: zeros(1) });
    expect(relativeError(P, identity(2))).toBeLessThan(1e-6);
    expect(norm(factor.C)).toBeLessThan(1e-6);
  });

  test('refuses a system that is not positive real', () => {
    expectFailure(
      () => spectralFactor(companion([1], [1, 2, 1])),
      'NO_SOLUTION',
      /at the frequency 1.73/,
    );
    expectFailure(() => spectralFactor({ A: 1, B: 1, C: -1, D: 1 }), 'NO_SOLUTION', /not stable/);
  });
});
