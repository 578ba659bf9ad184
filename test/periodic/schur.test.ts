import {
  orderedPeriodicSchur,
  periodicEigenvalues,
  periodicEigenvectors,
  periodicHessenberg,
  periodicSchur,
} from 'symplect';
import * as promises from 'symplect/promises';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, normBelow, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { hasReferenceData, referenceCases } from '../support/reference';
import {
  basesAround,
  blockDiagonal,
  codes,
  disguised,
  expectSchurForm,
  formError,
  log2,
  range,
  rotation,
  triangular,
} from './planted';

const randomSigns = (random, period) => range(period, () => random.pick([1, -1]));

/** Factor k has the diagonal `entry(k, i)`. */
function planted(random, n, signs, complex, entry) {
  const diagonal = (k) => range(n, (i) => entry(k, i));
  const T = signs.map((_, k) => triangular(random, diagonal(k), 0.2, complex));
  return { factors: disguised(random, T, signs, complex), signs };
}

function expectEigenvectors(problem) {
  const { vectors, gains, scaled } = periodicEigenvectors(problem);
  const n = gains.cols;
  problem.factors.forEach((a, k) => {
    const [rows, columns] = basesAround(vectors, problem.signs, k);
    const part = (name) => la.diagonal(range(n, (j) => gains.get(k, j)[name]));
    const image = la.multiply(rows, la.complex(part('re'), part('im')));
    const defect = la.norm(la.subtract(la.multiply(a, columns), image));
    expect(defect).toBeLessThanOrEqual(50 * n * la.EPSILON * la.norm(a));
    expect(la.norm(columns)).toBeCloseTo(Math.sqrt(n), 12);
  });
  return { vectors, gains, scaled };
}

describe.each([false, true])('complex: %s', (complex) => {
  test('random products have Hessenberg and Schur forms, for any signs', () => {
    const random = seeded(1);
    for (const [n, period] of [
      [0, 2],
      [1, 1],
      [2, 5],
      [7, 1],
      [9, 2],
      [12, 3],
      [5, 40],
      [3, 1000],
    ]) {
      const signs = randomSigns(random, period);
      const problem = { factors: range(period, () => random.matrix(n, n, complex)), signs };
      const { H, Q } = periodicHessenberg(problem);
      expect(formError(problem, H, Q)).toBeLessThanOrEqual(50);
      expect(Math.max(...H.map((h, k) => normBelow(h, +(k === 0))))).toBe(0);
      expectSchurForm(problem, periodicSchur(problem));
    }
  });

  test('planted multipliers beyond 1e±308 are right in scaled, and can be reordered', () => {
    const random = seeded(2);
    const signs = randomSigns(random, 1000);
    const rates = [4, -2.5, 1, 0.25];
    const problem = planted(random, 4, signs, complex, (k, i) => rates[i] ** signs[k]);
    const form = periodicSchur(problem, { select: (_, { exponent }) => exponent < -10 });
    expectSchurForm(problem, form);
    expect([form.selected, form.eigenvalues[0]]).toEqual([1, { re: 0, im: 0 }]);
    for (const { scaled } of [form, periodicEigenvalues(problem)]) {
      const logs = scaled.map(log2).sort((a, b) => b - a);
      rates.forEach((rate, i) => expect(logs[i]).toBeCloseTo(1000 * Math.log2(Math.abs(rate)), 10));
      for (const { re, im } of scaled) expect(Math.abs(Math.atan2(im, re))).toBeLessThan(1e-11);
    }
    expect(form.eigenvalues.filter(({ re }) => re === Infinity)).toHaveLength(2);
  });

  test('0, ∞ and 0/0 are found at every position, in every factor', () => {
    const random = seeded(3);
    const n = 4;
    for (const signs of [[1], [-1], [1, -1], [-1, 1, 1], [1, -1, -1, 1]]) {
      const regular = (k, i) => (k === 0 ? (i + 2) ** signs[0] : 1);
      for (const [where, at] of signs.flatMap((_, k) => range(n, (i) => [k, i]))) {
        const vanishing = (...places) =>
          planted(random, n, signs, complex, (k, i) =>
            i === at && places.includes(k) ? 0 : regular(k, i),
          );
        const problem = vanishing(where);
        const form = periodicSchur(problem);
        expectSchurForm(problem, form);
        // Roundoff may leave 0 or ∞ merely tiny or huge; a Möbius map brings both into view.
        const seen = ({ re, im }) => (re === Infinity ? 0 : 1 / (1 + Math.hypot(re, im)));
        const exact = range(n, (i) => (i !== at ? 1 / (i + 3) : +(signs[where] > 0)));
        expect(spectrumError(form.eigenvalues.map(seen), exact, 1)).toBeLessThan(1e-12);
        expectEigenvectors(problem);

        const other = signs.indexOf(-signs[where]);
        for (const solver of other < 0 ? [] : [periodicSchur, periodicEigenvalues]) {
          expectFailure(() => solver(vanishing(where, other)), 'SINGULAR_PENCIL', /0\/0/);
        }
      }
    }
  });

  test('each region leads when it is selected, also through windows', () => {
    const random = seeded(4);
    const inside = {
      insideUnitCircle: ({ re, im }) => Math.hypot(re, im) < 1,
      outsideUnitCircle: ({ re, im }) => Math.hypot(re, im) > 1,
      leftHalfPlane: ({ re }) => re < 0,
      rightHalfPlane: ({ re }) => re > 0,
    };
    Object.entries(inside).forEach(([select, holds], trial) => {
      const n = trial === 0 ? 75 : 11;
      const signs = trial === 0 ? [1, -1] : [-1, 1, 1, -1];
      const problem = { factors: signs.map(() => random.matrix(n, n, complex)), signs };
      const { eigenvalues } = periodicSchur(problem);
      const form = periodicSchur(problem, { select });
      expectSchurForm(problem, form);
      const expected = [...eigenvalues.filter(holds), ...eigenvalues.filter((z) => !holds(z))];
      expect(form.selected).toBe(eigenvalues.filter(holds).length);
      const moves = expected.map((z, i) => spectrumError([form.eigenvalues[i]], [z]));
      expect(Math.max(...moves)).toBeLessThan(1e-9);
      expect(periodicSchur(problem, { select: holds }).T).toEqual(form.T);
    });
  });

  test('the gains of the eigenvectors multiply to the eigenvalues', () => {
    const random = seeded(5);
    for (const [n, period] of [
      [0, 1],
      [6, 1],
      [8, 3],
      [4, 300],
    ]) {
      const signs = randomSigns(random, period);
      const factors = range(period, () => random.matrix(n, n, complex));
      const { gains, scaled } = expectEigenvectors({ factors, signs });
      scaled.forEach((z, j) => {
        const total = (part) => signs.reduce((sum, s, k) => sum + s * part(gains.get(k, j)), 0);
        expect(total((g) => log2({ ...g, exponent: 0 }))).toBeCloseTo(log2(z), 8);
        const turn = total(({ re, im }) => Math.atan2(im, re)) - Math.atan2(z.im, z.re);
        expect(Math.abs(Math.sin(turn / 2))).toBeLessThan(1e-8);
      });
    }
  });
});

describe('an existing form', () => {
  test.each([
    [1, 1],
    [1, 2],
    [2, 1],
    [2, 2],
  ])('blocks of the orders %i and %i change places', (upper, lower) => {
    const random = seeded(6);
    const n = upper + lower;
    for (const period of [1, 2, 3, 50]) {
      const signs = randomSigns(random, period);
      const withBlocks = random.integer(0, period - 1);
      const part = (order, k, radius) =>
        k !== withBlocks ? la.identity(order) : order === 1 ? radius : rotation(radius, radius);
      const coupling = () => la.masked(random.matrix(n), (i, j) => i < upper && j >= upper);
      const T = range(period, (k) =>
        la.add(blockDiagonal(part(upper, k, 2), part(lower, k, 0.5)), coupling()),
      );
      const form = orderedPeriodicSchur({ T, signs }, { select: range(n, (i) => i === n - 1) });
      expectSchurForm({ factors: T, signs }, form, withBlocks);
      expect(form.selected).toBe(lower);
      form.scaled.forEach((z, i) =>
        expect(log2(z) * signs[withBlocks]).toBeCloseTo(i < lower ? -1 : 1, 11),
      );
    }
  });

  test('zero and infinite eigenvalues stay exact, and tiny ones accurate', () => {
    const random = seeded(7);
    const T = [
      [0, 1, 1e-40, 2],
      [1, 0, 1, 1],
      [1, 1, 1e-40, 1],
    ].map((d) => triangular(random, d, 1));
    const signs = [1, -1, 1];
    const form = orderedPeriodicSchur({ T, signs }, { select: (_, __, i) => i > 0 && i !== 2 });
    expectSchurForm({ factors: T, signs }, form);
    const [infinite, two, zero, tiny] = form.eigenvalues.map(({ re }) => re);
    expect([infinite, zero]).toEqual([Infinity, 0]);
    expect(spectrumError([two, tiny], [2, 1e-80])).toBeLessThan(1e-14);
  });

  test('a swap succeeds where its Sylvester equation overflows', () => {
    const T = range(800, (k) =>
      la.dense([
        [k < 400 ? 100 : 0.01, 1],
        [0, k === 0 ? 2 : 1],
      ]),
    );
    const form = orderedPeriodicSchur({ T }, { select: [false, true] });
    expectSchurForm({ factors: T }, form);
    expect(spectrumError([form.eigenvalues[0]], [2])).toBeLessThan(1e-12);
  });

  test('a swap that would be unstable is refused', () => {
    const block = (k) => (k === 0 ? rotation(1) : la.identity(2));
    const top = (k) => la.scale(k < 400 ? 100 : 0.01, block(k));
    const T = range(800, (k) =>
      la.blocks([
        [top(k), rotation(k)],
        [la.zeros(2), la.transpose(block(k))],
      ]),
    );
    const select = [false, false, true, true];
    expectFailure(
      () => orderedPeriodicSchur({ T }, { select }),
      'NO_CONVERGENCE',
      /swapped stably/,
    );
  });

  test('given bases are updated, and a block with real eigenvalues is split', () => {
    const random = seeded(8);
    const problem = { factors: range(3, () => random.matrix(6)) };
    const { T, Q } = periodicSchur(problem);
    expectSchurForm(problem, orderedPeriodicSchur({ T, Q }, { select: 'leftHalfPlane' }));
    const factors = [
      la.dense([
        [2, 1],
        [1, 2],
      ]),
      la.identity(2),
    ];
    const form = orderedPeriodicSchur({ T: factors }, { select: ({ re }) => re < 2 });
    expectSchurForm({ factors }, form);
    expect(form.eigenvalues[0].re).toBeCloseTo(1, 14);
  });
});

test('equal factors, cyclic shifts and graded factors converge', () => {
  const random = seeded(9);
  const shift = la.build(6, 6, (i, j) => +(i === (j + 1) % 6));
  const graded = () => la.multiply(la.diagonal(range(6, (i) => 1000 ** -i)), random.matrix(6));
  const same = random.matrix(6);
  for (const period of [1, 2, 7, 18, 60]) {
    for (const make of [
      () => same,
      () => shift,
      graded,
      () => la.scale(1e250, random.unitary(6)),
    ]) {
      const problem = { factors: range(period, make) };
      expectSchurForm(problem, periodicSchur(problem));
    }
  }
});

test.skipIf(!hasReferenceData)('the inputs on which other solvers have failed', () => {
  const faults = referenceCases('known-faults');
  const problem = { factors: faults.find(({ kind }) => kind === 'periodic').input.factors };
  expectSchurForm(problem, periodicSchur(problem));
  const { input, expected } = faults.find(({ fault }) => fault.startsWith('QZ shifts stall'));
  const pencil = { factors: [input.A, input.E], signs: [1, -1] };
  const form = periodicSchur(pencil);
  expectSchurForm(pencil, form);
  expect(spectrumError(form.eigenvalues, expected.eigenvalues)).toBeLessThan(1e-13);
});

test('eigenvectors of repeated eigenvalues are finite, and independent if they can be', () => {
  const random = seeded(10);
  const signs = [1, -1, 1];
  const diagonals = [
    [0, 0, 1, 1, 2, 2],
    [1, 1, 0, 0, 1, 1],
    [1, 1, 1, 1, 1, 1],
  ];
  const { vectors } = expectEigenvectors({ factors: diagonals.map(la.diagonal), signs });
  expect(vectors[0].re).toEqual(la.identity(6));
  expectEigenvectors({ factors: diagonals.map((d) => triangular(random, d, 1)), signs });
  expectEigenvectors({
    factors: range(5, () =>
      triangular(
        random,
        range(30, () => 1),
        1,
      ),
    ),
  });
});

test('a product close to a singular one has a warning', () => {
  const factors = [la.diagonal([1, 1e-11]), la.diagonal([1, 2e-11])];
  const result = periodicEigenvalues({ factors, signs: [1, -1] });
  expect([result.eigenvalues[1].re, codes(result)]).toEqual([0.5, ['NEARLY_SINGULAR']]);
});

test('ill-conditioned factors of both signs do not make a product singular', () => {
  const random = seeded(12);
  const signs = range(12, (k) => (k < 6 ? 1 : -1));
  const problem = planted(random, 2, signs, false, (_, i) => (i === 0 ? 1 : 1e-9));
  expectSchurForm(problem, periodicSchur(problem));
});

test('real and complex factors mix, and the promise gives the same bits', async () => {
  const random = seeded(11);
  const problem = { factors: [random.matrix(5), random.matrix(5, 5, true)] };
  const options = { select: ({ im }) => im > 0 };
  const form = periodicSchur(problem, options);
  expectSchurForm(problem, form);
  expect(await promises.periodicSchur(problem, options)).toEqual(form);
});

test('bad input names the factor', () => {
  const [two, three] = [la.identity(2), la.identity(3)];
  const full = [
    [1, 2],
    [3, 4],
  ];
  const invalid = (action, message) => expectFailure(action, 'INVALID_INPUT', message);
  invalid(() => periodicSchur({ factors: [two, two, three] }), /factors\[2\] is 3×3.*2×2/);
  invalid(() => periodicSchur({ factors: [la.zeros(2, 3)] }), /factors\[0\].*square/);
  invalid(() => periodicSchur({ factors: [] }), /factors is empty/);
  invalid(() => periodicSchur({ factors: [two], signs: [0] }), /signs\[0\] is 0/);
  invalid(() => periodicSchur({ factors: [two], signs: [1, 1] }), /signs has 2/);
  invalid(() => periodicSchur({ factors: [two] }, { select: 'stable' }), /insideUnitCircle/);
  invalid(() => periodicSchur({ factors: [two] }, { select: [true] }), /1 flags.*2 eigenvalues/);
  invalid(() => orderedPeriodicSchur({ T: [two], Q: [two, two] }), /Q has 2/);
  expectFailure(
    () => orderedPeriodicSchur({ T: [full, full] }),
    'NOT_STRUCTURED',
    /T\[1\]\[1\]\[0\]/,
  );
  expectFailure(() => orderedPeriodicSchur({ T: [two], Q: [full] }), 'NOT_STRUCTURED', /Q\[0\]/);
  const hessenberg = la.build(3, 3, (i, j) => +(i <= j + 1));
  expectFailure(() => orderedPeriodicSchur({ T: [hessenberg] }), 'NOT_STRUCTURED', /two rows/);
});

test('short real products have Schur forms, whatever their factors are like', () => {
  const random = seeded(20);
  const kinds = [
    (n) => random.matrix(n),
    (n) => la.scale(2 ** random.pick([-36, 36]), random.matrix(n)),
    (n) => la.build(n, n, (i, j) => +(i === (j + 1) % n)),
    (n) => la.build(n, n, (i, j) => +(i === j || i === j + 1)),
    (n) =>
      triangular(
        random,
        range(n, () => 10 ** -random.integer(0, 5)),
        1e-5,
      ),
  ];
  for (const n of [4, 5, 9, 16]) {
    for (let period = 2; period <= 9; period++) {
      for (const kind of kinds) {
        const factors = range(period, () => random.pick([kind, kind, kinds[0]])(n));
        const problem = { factors, signs: randomSigns(random, period) };
        expectSchurForm(problem, periodicSchur(problem));
      }
    }
  }
});
