import { floquetExistence, floquetTransform, productRoot } from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import { blockDiagonal, disguised, formed, range, rotation } from './planted';

const jordan = (order, value = 0) =>
  la.build(order, order, (i, j) => (j === i ? value : +(j === i + 1)));
const nilpotent = (orders) => blockDiagonal(...orders.map((order) => jordan(order)));

const mild = (random, n, complex) =>
  la.add(random.unitary(n, complex), la.scale(0.2 / Math.sqrt(n), random.matrix(n, n, complex)));

/** A periodic system that is equivalent to the constant one. */
function equivalentTo(random, a, period, complex = false) {
  const T = range(period, () => mild(random, a.rows, complex));
  return T.map((t, k) => la.multiply(T[(k + 1) % period], a, la.inverse(t)));
}

/** Checks the identities, the wrap-around included, and that no T_k is near singular. */
function transformed(problem, options, bound = 1e-13) {
  const result = floquetTransform(problem, options);
  const { A, E, T, L } = result;
  const error = (f, t, l, c) =>
    la.norm(la.subtract(la.multiply(f, t), la.multiply(l, c))) /
    (la.norm(f) * la.norm(t) + la.norm(l) * la.norm(c) || 1);
  const errors = T.flatMap((t, k) => {
    const [step, next] = [k % problem.factors.length, T[(k + 1) % T.length]];
    const first = error(problem.factors[step], t, L?.[k] ?? next, A);
    return E ? [first, error(problem.E[step], next, L[k], E)] : [first];
  });
  expect(Math.max(...errors)).toBeLessThanOrEqual(bound);
  expect(result.warnings).toEqual([]);
  expect(result.real).toBe(!A.im);
  return result;
}

function expectRoot(factors, options, bound = 1e-11) {
  const result = productRoot({ factors }, options);
  const power = formed(factors.map(() => result.root));
  const size = factors.reduce((all, a) => all * la.norm(a), 1);
  const exact = formed(factors);
  expect(la.norm(la.subtract(power, exact))).toBeLessThanOrEqual(
    bound * la.norm(exact) + 1e-15 * size,
  );
  return result;
}

describe.each([false, true])('complex: %s', (complex) => {
  test('nonsingular systems', () => {
    const random = seeded(1);
    for (const [n, period] of [
      [0, 2],
      [1, 1],
      [5, 1],
      [1, 4],
      [6, 2],
      [12, 3],
      [7, 8],
      [4, 301],
    ]) {
      const factors = range(period, () => random.matrix(n, n, complex));
      const { real, T, blocksAtZero } = transformed({ factors });
      expect([T.length, blocksAtZero]).toEqual([period, []]);
      if (complex || period % 2 === 1) expect(real).toBe(!complex);
      if (period < 10) expectRoot(factors);
    }
  });

  test('the Jordan structure at zero is found, and kept in A', () => {
    const random = seeded(2);
    for (const orders of [[1], [3], [2, 2], [3, 2, 1, 1]]) {
      for (const [period, rest] of [
        [1, 2],
        [2, 0],
        [3, 3],
        [6, 1],
      ]) {
        const constant = blockDiagonal(nilpotent(orders), random.positiveDefinite(rest));
        const factors = equivalentTo(random, constant, period, complex);
        expect(floquetExistence({ factors })).toMatchObject({ exists: true, blocksAtZero: orders });
        const { condition, multipliers } = transformed({ factors });
        expect(condition).toBeLessThan(1e4);
        expect(multipliers.filter(({ re }) => re === 0)).toHaveLength(constant.rows - rest);
        expectRoot(factors);
      }
    }
  });

  test('equal and close multipliers take one branch', () => {
    const random = seeded(3);
    const nearHalfTurn = (period) => rotation((Math.PI - 1e-9) / period);
    for (const period of [2, 3, 5]) {
      const turn = nearHalfTurn(period);
      const straddling = la.blocks([
        [turn, random.matrix(2)],
        [la.zeros(2), turn],
      ]);
      for (const constant of [jordan(4, 2), jordan(3, -1), la.identity(3), straddling]) {
        const factors = equivalentTo(random, constant, period, complex);
        expect(transformed({ factors }, undefined, 1e-11).condition).toBeLessThan(1e5);
      }
    }
  });

  test('descriptor systems, with blocks at zero and at infinity', () => {
    const random = seeded(4);
    for (const [zero, infinite, rest] of [
      [[], [], 3],
      [[], [1], 2],
      [[2, 1], [3, 1], 3],
      [[], [2], 0],
    ]) {
      for (const period of [1, 2, 5]) {
        const N = blockDiagonal(la.zeros(0), ...infinite.map((order) => jordan(order)));
        const F = blockDiagonal(
          ...zero.map((order) => jordan(order)),
          mild(random, rest || 1, false),
        );
        const finite = rest ? F : la.zeros(0);
        const a = blockDiagonal(finite, la.identity(N.rows));
        const e = blockDiagonal(la.identity(finite.rows), N);
        const [left, right] = range(2, () => range(period, () => mild(random, a.rows, complex)));
        const factors = left.map((l, k) => la.multiply(l, a, right[k]));
        const E = left.map((l, k) => la.multiply(l, e, right[(k + 1) % period]));
        for (const form of ['auto', 'doubled']) {
          const result = transformed({ factors, E }, { form });
          expect(result).toMatchObject({ blocksAtZero: zero, blocksAtInfinity: infinite });
          expect(
            result.L.map((l) => la.norm(l) * la.norm(la.inverse(l))).every((c) => c < 1e5),
          ).toBe(true);
        }
      }
    }
  });
});

describe('negative multipliers of a real system', () => {
  const withMonodromy = (random, monodromy, period) =>
    disguised(
      random,
      range(period, (k) => (k === 0 ? monodromy : la.identity(monodromy.rows))),
    );

  test('one alone is an obstacle only over an even period', () => {
    const random = seeded(5);
    const monodromy = blockDiagonal(-2, 2, rotation(Math.PI / 2), rotation(3, 0.5));
    expect(transformed({ factors: withMonodromy(random, monodromy, 3) }).real).toBe(true);
    const factors = withMonodromy(random, monodromy, 4);
    expect(transformed({ factors }).real).toBe(false);
    expect(expectRoot(factors).real).toBe(false);
    expectFailure(() => floquetTransform({ factors }, { form: 'real' }), 'NO_SOLUTION', /negative/);
    const doubled = transformed({ factors }, { form: 'doubled' });
    expect([doubled.real, doubled.T.length]).toEqual([true, 8]);
  });

  test('equal ones pair up', () => {
    const random = seeded(6);
    for (const values of [
      [-1, -1],
      [-2, 3, -0.5, -2, -0.5],
      [-1, -1, -1, -1],
    ]) {
      for (const period of [2, 6]) {
        const factors = withMonodromy(random, la.diagonal(values), period);
        expect(transformed({ factors }, { form: 'real' }).real).toBe(true);
        expect(expectRoot(factors).real).toBe(true);
      }
    }
  });

  test('a defective one does not', () => {
    const random = seeded(7);
    for (let trial = 0; trial < 6; trial++) {
      expect(transformed({ factors: withMonodromy(random, jordan(2, -1), 2) }).real).toBe(false);
    }
  });
});

test('long periods and extreme scales', () => {
  const random = seeded(8);
  const constant = blockDiagonal(rotation(0.002, 3), 0.25, rotation(0.001));
  const { A } = transformed({ factors: equivalentTo(random, constant, 1000) }, undefined, 1e-14);
  expect(Math.abs(range(5, (i) => A.get(i, i)).reduce((a, b) => a + b))).toBeCloseTo(
    6 * Math.cos(0.002) + 0.25 + 2 * Math.cos(0.001),
    11,
  );
  const factors = equivalentTo(random, blockDiagonal(jordan(2), 1, 2), 3);
  transformed({ factors: factors.map((a, k) => la.scale([1e100, 1e-70, 1e50][k], a)) });
});

describe('the examples of Van Dooren and Sreedhar', () => {
  const first = [la.identity(2), jordan(2)];
  const second = [
    [
      [0, 0, 1],
      [1, 0, 0],
      [0, 0, 0],
    ],
    [
      [1, 0, 0],
      [0, 0, 1],
      [0, 0, 0],
    ],
    jordan(3),
  ].map(la.dense);

  test('have no transform, and the failure gives the ranks', () => {
    const random = seeded(9);
    for (const hide of [(factors) => factors, (factors) => disguised(random, factors)]) {
      const mismatchOf = (factors) => floquetExistence({ factors: hide(factors) }).mismatch;
      expect(mismatchOf(first)).toMatchObject({ length: 1, starts: [0, 1], ranks: [2, 1] });
      expect(mismatchOf(second)).toMatchObject({ length: 3, starts: [0, 1], ranks: [0, 1] });
    }
    expectFailure(() => floquetTransform({ factors: first }), 'NO_SOLUTION', /rank 2 .* rank 1/);
    expectFailure(() => floquetTransform({ factors: second }), 'NO_SOLUTION', /3 factors.*rank 0/);
  });

  test('only the second has a root', () => {
    expectFailure(() => productRoot({ factors: first }), 'NO_SOLUTION', /Jordan block of order 2/);
    expect(la.norm(productRoot({ factors: second }).root)).toBe(0);
  });
});

test('the root is the principal one, also where there is no transform', () => {
  const random = seeded(10);
  const root = la.blocks([
    [blockDiagonal(rotation(1, 2), 0.5), random.matrix(3, 1)],
    [la.zeros(1, 3), 0],
  ]);
  const [u, v] = [mild(random, 4, false), mild(random, 4, false)];
  const factors = [u, v, la.multiply(root, root, root, la.inverse(la.multiply(v, u)))];
  expect(floquetExistence({ factors }).exists).toBe(false);
  expect(relativeError(productRoot({ factors }).root, root)).toBeLessThan(1e-11);
  expectRoot([la.identity(6), blockDiagonal(nilpotent([3, 2]), 4)]);
});

test('descriptor systems without a transform, and the tolerance', () => {
  const [two, singular] = [la.identity(2), la.diagonal([1, 0])];
  expectFailure(
    () => floquetTransform({ factors: [two, two], E: [two, singular] }),
    'NO_SOLUTION',
    /E\[k\]/,
  );
  expectFailure(() => floquetTransform({ factors: [singular], E: [singular] }), 'SINGULAR_PENCIL');
  const factors = [singular, la.diagonal([1, 1e-9])];
  expect(floquetExistence({ factors }).exists).toBe(false);
  expect(floquetExistence({ factors }, { rankTolerance: 1e-8 }).exists).toBe(true);
});

test('steps that leave the range of double are refused', () => {
  const random = seeded(11);
  const sized = (size) => la.scale(size, mild(random, 4, false));
  const problem = { factors: [sized(1), sized(1e-300)], E: [sized(1e-315), sized(1e150)] };
  expectFailure(() => floquetTransform(problem), 'NO_CONVERGENCE', /scale the data/);
});
