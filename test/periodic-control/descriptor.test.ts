import {
  periodicBalancedRealization,
  periodicBalancedTruncation,
  periodicCausalSplitting,
  periodicGramians,
  periodicHankelSingularValues,
  periodicObservability,
  periodicReachability,
  periodicStructure,
} from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  block,
  blocks,
  diagonal,
  identity,
  inverse,
  masked,
  multiply,
  norm,
  scale,
  subtract,
  zeros,
} from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import {
  at,
  blockDiagonal,
  causalResponse,
  codes,
  congruence,
  directSum,
  disguised,
  gram,
  largest,
  noncausalResponse,
  only,
  plantedDescriptor,
  powerSumError,
  randomSystem,
  sequenceError,
  times,
  transformed,
  transition,
  units,
  wellConditioned,
} from './systems';

const response = ({ causal, noncausal }, i, j) =>
  add(causalResponse(causal, i, j), noncausalResponse(noncausal, i, j));

/** The impulse responses from each step of a period, well to both sides of it. */
function responses(parts) {
  const period = parts.causal.A.length;
  return times(period, (j) => times(4 * period + 6, (i) => response(parts, j + 5 - i, j))).flat();
}

/** The two parts of a balanced system, which is block diagonal. */
function partsOf({ A, E, B, C, causalOrders }) {
  const part = (causal) => {
    const cut = (a, rows, cols) => {
      const [i, m] = rows === undefined ? [0, a.rows] : causal ? [0, rows] : [rows, a.rows - rows];
      const [j, n] = cols === undefined ? [0, a.cols] : causal ? [0, cols] : [cols, a.cols - cols];
      return block(a, i, j, m, n);
    };
    const later = (k) => at(causalOrders, k + 1);
    return {
      A: A.map((a, k) => cut(a, later(k), causalOrders[k])),
      E: E.map((e, k) => cut(e, later(k), later(k))),
      B: B.map((b, k) => cut(b, later(k))),
      C: C.map((c, k) => cut(c, undefined, causalOrders[k])),
    };
  };
  return { causal: part(true), noncausal: part(false) };
}

/** The Gramians of a planted system by their series, which the recursions sum. */
function seriesGramians({ causal, noncausal, left, right }) {
  const none = (part, side) =>
    part.A.map((_, k) => zeros(side === 'rows' ? at(part.A, k - 1).rows : part.A[k].cols));
  const [cr, co, nr, no] = [none(causal), none(causal), none(noncausal), none(noncausal, 'rows')];
  const period = cr.length;
  for (let step = 0; step < 90; step++) {
    const k = step % period;
    const [j, next] = [period - 1 - k, (k + 1) % period];
    cr[next] = add(congruence(adjoint(causal.A[k]), cr[k]), gram(causal.B[k]));
    co[j] = add(congruence(causal.A[j], at(co, j + 1)), gram(adjoint(causal.C[j])));
    nr[j] = add(congruence(adjoint(noncausal.E[j]), at(nr, j + 1)), gram(noncausal.B[j]));
    no[next] = add(congruence(at(noncausal.E, k - 1), no[k]), gram(adjoint(noncausal.C[k])));
  }
  const ofStates = (f, b) =>
    f.map((g, k) => congruence(adjoint(inverse(right[k])), blockDiagonal(g, b[k])));
  const ofEquations = (f, b) =>
    f.map((g, k) => congruence(inverse(at(left, k - 1)), blockDiagonal(g, b[k])));
  return {
    causalReachability: ofStates(cr, none(noncausal)),
    noncausalReachability: ofStates(none(causal), nr),
    causalObservability: ofEquations(co, none(noncausal)),
    noncausalObservability: ofEquations(none(causal), no),
  };
}

const cases = [
  [[3], 0, {}],
  [[3], 1, { chains: 2 }],
  [[2], 3, {}],
  [[3, 3, 3], 1, { chains: 2 }],
  [[3, 3], 2, { complex: true }],
  [[4, 2, 3], 2, { chains: 2 }],
  [[2, 2, 2, 2], 3, {}],
  [[0, 0], 2, {}],
];

describe.each(cases)('causal orders %j, index %i, %o', (states, index, options) => {
  const planted = plantedDescriptor(seeded(1), states, index, options);
  const { system } = planted;
  const { A, E, B, C } = system;
  const noncausalOrders = states.map(() => index * (options.chains ?? 1));

  test('structure', () => {
    const structure = periodicStructure({ A, E });
    expect(structure).toMatchObject({
      regular: true,
      stable: true,
      index,
      causalOrders: states,
      noncausalOrders,
    });
    expect(structure.lookahead).toBe(index * states.length);
    expect(powerSumError(transition(planted.causal), structure.multipliers)).toBeLessThan(1e-11);
    const dimensions = A.map(({ cols }) => cols);
    expect(periodicReachability({ A, E, B })).toMatchObject({ reachable: true, dimensions });
    expect(periodicObservability({ A, E, C })).toMatchObject({ observable: true, dimensions });
  });

  test('splitting', () => {
    const split = periodicCausalSplitting(system);
    const both = transformed(system, split.left, split.right);
    for (const name of 'AE') {
      const exact = split.causal[name].map((a, k) => blockDiagonal(a, split.noncausal[name][k]));
      expect(sequenceError(both[name], exact)).toBeLessThan(1e-12);
    }
    const onCausal = (t, count) =>
      multiply(
        inverse(t),
        masked(identity(t.rows), (i) => i < count),
        t,
      );
    expect(
      sequenceError(
        split.rightProjectors,
        planted.right.map((t, k) => onCausal(t, states[k])),
      ),
    ).toBeLessThan(1e-11);
    expect(
      sequenceError(
        split.leftProjectors,
        planted.left.map((t, k) => onCausal(inverse(t), at(states, k + 1))),
      ),
    ).toBeLessThan(1e-11);
    expect(sequenceError(responses(split), responses(planted))).toBeLessThan(1e-11);
    expect(split.residual).toBeLessThan(1e-13);
  });

  test('Gramians', () => {
    const gramians = periodicGramians(system);
    for (const [name, exact] of Object.entries(seriesGramians(planted))) {
      expect(sequenceError(gramians[name], exact)).toBeLessThan(1e-10);
      expect(sequenceError(gramians[`${name}Factors`].map(gram), exact)).toBeLessThan(1e-10);
    }
    expect(gramians.causalReachabilityFactors.map(({ cols }) => cols)).toEqual(states);
    expect(gramians.residual).toBeLessThan(1e-13);
    const { leftProjectors } = periodicCausalSplitting(system);
    const G = gramians.causalReachability;
    A.forEach((a, k) => {
      const sides = subtract(congruence(adjoint(E[k]), at(G, k + 1)), congruence(adjoint(a), G[k]));
      expect(norm(subtract(sides, gram(multiply(leftProjectors[k], B[k]))))).toBeLessThanOrEqual(
        1e-13 * largest(G.map(norm)) * norm(E[k]) ** 2,
      );
    });
  });

  test('Hankel singular values do not depend on coordinates or units', () => {
    const random = seeded(2);
    const values = ({ causalValues, noncausalValues }) => [causalValues, noncausalValues].flat(2);
    const exact = values(periodicHankelSingularValues(system));
    for (const basis of [(n) => wellConditioned(random, n), units(random, 30)]) {
      const other = periodicHankelSingularValues(disguised(system, basis).system);
      expect(relativeError(values(other), exact)).toBeLessThan(1e-9);
    }
  });

  test('balanced realization', () => {
    const balanced = periodicBalancedRealization(system);
    const { causalValues, noncausalValues } = balanced;
    expect(balanced).toMatchObject({
      causalOrders: states,
      noncausalOrders,
      errorBound: 0,
      warnings: [],
    });
    expect(sequenceError(responses(partsOf(balanced)), responses(planted))).toBeLessThan(1e-10);
    expect(
      sequenceError(transformed(system, balanced.left, balanced.right).A, balanced.A),
    ).toBeLessThan(1e-9);
    const gramians = periodicGramians(only(balanced, 'AEBC'));
    const padded = (f, b) => diagonal([...f, ...b]);
    const zero = (values) => values.map(() => 0);
    const causal = causalValues.map((values, k) => padded(values, zero(noncausalValues[k])));
    expect(sequenceError(gramians.causalReachability, causal)).toBeLessThan(1e-9);
    expect(sequenceError(gramians.causalObservability, causal)).toBeLessThan(1e-9);
    const noncausal = (shift) =>
      causalValues.map((values, k) => padded(zero(values), at(noncausalValues, k - shift)));
    expect(sequenceError(gramians.noncausalReachability, noncausal(0))).toBeLessThan(1e-9);
    expect(sequenceError(gramians.noncausalObservability, noncausal(1))).toBeLessThan(1e-9);
  });

  test('truncation keeps within its bound', () => {
    const order = states.map((n, k) => Math.max(0, n - 1 - (k % 2)));
    const reduced = periodicBalancedTruncation(system, { order });
    expect(reduced).toMatchObject({ causalOrders: order, noncausalOrders });
    expect(periodicStructure(only(reduced, 'AE'))).toMatchObject({ stable: true, index });
    const exact = responses(planted);
    const errors = responses(partsOf(reduced)).map((h, i) => norm(subtract(h, exact[i])));
    expect(largest(errors)).toBeLessThanOrEqual(reduced.errorBound + 1e-10);
  });
});

test('the number of equations may vary apart from that of the states', () => {
  const random = seeded(6);
  const causal = randomSystem(random, [2, 2, 2], { gain: 0.3 });
  const orders = [1, 2, 0];
  const noncausal = {
    A: orders.map((n) => identity(n)),
    E: orders.map((n, k) => random.matrix(n, at(orders, k + 1))),
    B: orders.map((n) => random.matrix(n, 1)),
    C: orders.map((n) => random.matrix(1, n)),
  };
  const { system } = disguised(directSum(causal, noncausal), (n) => wellConditioned(random, n));
  expect(periodicStructure(only(system, 'AE'))).toMatchObject({
    index: 1,
    lookahead: 2,
    noncausalOrders: orders,
  });
  expect(periodicObservability(only(system, 'AEC')).dimensions).toEqual([3, 4, 2]);
  const balanced = periodicCausalSplitting(only(periodicBalancedRealization(system), 'AEBC'));
  expect(sequenceError(responses(balanced), responses({ causal, noncausal }))).toBeLessThan(1e-11);
});

test('an E that counts as zero beside the others is worth a warning', () => {
  const split = periodicCausalSplitting({ A: [0.5, 0.5], E: [1e-150, 1] });
  expect(split.index).toBe(1);
  expect(codes(split)).toEqual(['LARGE_RESIDUAL']);
});

test('a singular system is reported', () => {
  const { system } = disguised(
    { A: [diagonal([1, 0]), identity(2)], E: [identity(2), diagonal([1, 0])] },
    seeded(3).unitary,
  );
  expect(periodicStructure(system)).toMatchObject({ regular: false, stable: false });
  expectFailure(() => periodicCausalSplitting(system), 'SINGULAR_PENCIL');
  expectFailure(
    () => periodicStructure({ A: [zeros(2, 3)], E: [zeros(2, 3)] }),
    'INVALID_INPUT',
    /2 rows and 3 columns/,
  );
});

test('an unstable system has multipliers but no Gramians', () => {
  const system = {
    A: [diagonal([4, 1]), diagonal([0.5, 1])],
    E: times(2, () => diagonal([1, 0])),
    B: times(2, () => [1, 1]),
    C: times(2, () => [1, 1]),
  };
  expect(periodicStructure(only(system, 'AE'))).toMatchObject({
    stable: false,
    index: 1,
    lookahead: 1,
  });
  for (const solver of [
    periodicGramians,
    periodicHankelSingularValues,
    periodicBalancedTruncation,
  ]) {
    expectFailure(() => solver(system), 'NO_SOLUTION', /multiplier 2 lies outside/);
  }
  expect(periodicStructure({ A: times(2000, () => 2) }).scaled).toEqual([
    { re: 0.5, im: 0, exponent: 2001 },
  ]);
});

test('an unreachable noncausal state is told from a causal one, and is dropped', () => {
  const canonical = {
    A: [diagonal([0.5, 1, 1])],
    E: [
      [
        [1, 0, 0],
        [0, 0, 1],
        [0, 0, 0],
      ],
    ],
    B: [[1, 1, 0]],
    C: [[[1, 1, 1]]],
  };
  const { system } = disguised(canonical, seeded(4).unitary);
  expect(periodicReachability(only(system, 'AEB'))).toMatchObject({
    reachable: false,
    causalReachable: true,
    noncausalReachable: false,
    stabilizable: true,
    dimensions: [2],
  });
  const balanced = periodicBalancedRealization(system);
  expect(balanced).toMatchObject({ causalOrders: [1], noncausalOrders: [1] });
  expect(codes(balanced)).toEqual(['NOT_MINIMAL']);
  expect(balanced.causalValues[0][0]).toBeCloseTo(4 / 3, 13);
  expect(balanced.noncausalValues[0][0]).toBeCloseTo(1, 13);
});

describe('the period 1 is ordinary model reduction', () => {
  // A symmetric realization has equal Gramians b_i b_j / (1 − a_i a_j).
  const poles = [0.9, 0.6, 0.3, -0.2, -0.7];
  const ones = poles.map(() => 1);
  const system = { A: [diagonal(poles)], B: [ones], C: [ones], D: [2] };

  test('the values are the eigenvalues of the Cauchy matrix', () => {
    const cauchy = blocks([[poles.map((a) => poles.map((b) => 1 / (1 - a * b)))]]);
    const [values] = periodicHankelSingularValues(system).causalValues;
    expect(powerSumError(cauchy, values)).toBeLessThan(1e-13);
  });

  test('the frequency response stays within the bound', () => {
    const reduced = periodicBalancedTruncation(system, { order: 2 });
    expect(reduced.E).toBeUndefined();
    expect(reduced.D[0].get(0, 0)).toBe(2);
    const errors = times(50, (i) => {
      const z = { re: Math.cos(i / 15.6), im: Math.sin(i / 15.6) };
      const gain = (a, b, c) => multiply(c, inverse(subtract(scale(z, identity(a.rows)), a)), b);
      return norm(
        subtract(gain(system.A[0], ones, [ones]), gain(reduced.A[0], reduced.B[0], reduced.C[0])),
      );
    });
    expect(largest(errors)).toBeLessThan(reduced.errorBound);
    expect(largest(errors)).toBeGreaterThan(reduced.causalValues[0][2]);
  });

  test('each limit chooses the order', () => {
    const [values] = periodicHankelSingularValues(system).causalValues;
    const orderWith = (options) => periodicBalancedTruncation(system, options).causalOrders[0];
    expect(orderWith({})).toBe(5);
    expect(orderWith({ order: 0 })).toBe(0);
    expect(orderWith({ tolerance: (1.01 * values[3]) / values[0] })).toBe(3);
    expect(orderWith({ maxError: 2.01 * (values[3] + values[4]) })).toBe(3);
    expect(orderWith({ maxError: 1.99 * (values[3] + values[4]) })).toBe(4);
    expectFailure(() => orderWith({ order: [1, 2] }), 'INVALID_INPUT', /period is 1/);
    expectFailure(() => orderWith({ order: -1 }), 'INVALID_INPUT', /order/);
  });
});

test('a minimal realization may have fewer states at some times', () => {
  const system = randomSystem(seeded(5), [1, 4, 4], { gain: 0.4 });
  const balanced = periodicBalancedRealization(system);
  expect(balanced.causalOrders).toEqual([1, 2, 2]);
  const impulses = (s) => times(9, (i) => causalResponse(s, i, 0));
  expect(sequenceError(impulses(balanced), impulses(system))).toBeLessThan(1e-12);
});
