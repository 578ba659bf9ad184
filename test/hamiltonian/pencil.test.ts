import { shhEigenvalues, shhStableSubspace } from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { orthogonalityError, relativeError, spectrumError } from '../support/checks';
import {
  congruent,
  deflationError,
  eigenvalueBackwardError,
  orthonormalized,
  outside,
  pencilOf,
  plantedPencil,
  randomPencil,
  spansStablePart,
} from '../support/pencils';
import { seeded } from '../support/random';
import { hasReferenceData, referenceCases } from '../support/reference';

const count = (eigenvalues, holds) => eigenvalues.filter(holds).length;
const upper = (a) => la.masked(a, (i, j) => i <= j);

/** Checks what holds for every regular pencil, and returns the eigenvalues. */
function solveAndCheck(pencil, exact?, tolerance = 1e-12) {
  const order = pencil.S.rows;
  const { eigenvalues } = shhEigenvalues(pencil);
  const subspace = shhStableSubspace(pencil);
  for (const values of [eigenvalues, subspace.eigenvalues]) {
    const finite = values.filter(({ re }) => re !== Infinity);
    const text = (a, b) => finite.map(({ re, im }) => `${a * re},${b * im}`).sort();
    expect(values.length).toBe(order);
    expect(text(-1, 1)).toEqual(text(1, 1));
    expect(text(1, -1)).toEqual(text(1, 1));
    if (exact) expect(spectrumError(values, exact, 1)).toBeLessThan(tolerance);
  }
  const { basis, residual } = subspace;
  const bound = 20 * order * la.EPSILON;
  expect([basis.rows, basis.cols]).toEqual([order, count(eigenvalues, ({ re }) => re < 0)]);
  expect(orthogonalityError(basis)).toBeLessThanOrEqual(bound);
  expect(deflationError(pencil, basis)).toBeLessThanOrEqual(1e-11);
  expect(residual).toBeLessThanOrEqual(1e-11);
  if (basis.cols > 0) expect(spansStablePart(pencil, basis)).toBe(true);
  const codes = subspace.warnings.map(({ code }) => code);
  expect(codes).toEqual(2 * basis.cols < order ? ['SMALLER_SUBSPACE'] : []);
  return eigenvalues;
}

function randomPairs(random, length) {
  const size = () => 0.1 + 3 * random.uniform();
  const kinds = [
    () => ({ re: size(), im: 0 }),
    () => ({ re: 0, im: size() }),
    () => ({ re: size(), im: size() }),
  ];
  return Array.from({ length }, () => random.pick(kinds)());
}

describe('real pencils', () => {
  test.each([0, 2, 4, 6, 10, 16, 34, 66, 98, 170, 300])('a random one of order %i', (order) => {
    const random = seeded(order);
    const pencil = randomPencil(random, order / 2);
    const eigenvalues = solveAndCheck(pencil);
    for (let trial = 0; trial < Math.min(order, order > 100 ? 1 : 4); trial++) {
      const error = eigenvalueBackwardError(pencil, random.pick(eigenvalues), random);
      expect(error).toBeLessThan(10 * order * la.EPSILON);
    }
  });

  test('planted eigenvalues return, the imaginary ones exactly on the axis', () => {
    const random = seeded(1);
    for (const length of [...Array.from({ length: 60 }, (_, k) => 1 + (k % 12)), 70]) {
      const pairs = randomPairs(random, length);
      const { pencil, eigenvalues } = plantedPencil(random, pairs);
      solveAndCheck(pencil, eigenvalues);
      const frequencies = pairs.filter(({ re }) => re === 0).map(({ im }) => im);
      const { imaginary } = shhEigenvalues(pencil);
      expect(imaginary).toEqual(frequencies.sort().map((omega) => expect.closeTo(omega, 12)));
    }
  });

  test.each([
    ['S', Infinity, ({ re }) => re === Infinity],
    ['H', { re: 0, im: 0 }, ({ re, im }) => re === 0 && im === 0],
  ])('a singular %s gives exact zeros or infinities', (_, pair, isSpecial) => {
    const random = seeded(2);
    for (let trial = 0; trial < 100; trial++) {
      const special = Array(random.integer(1, 5)).fill(pair);
      const planted = plantedPencil(random, [...randomPairs(random, trial % 13), ...special]);
      const eigenvalues = solveAndCheck(planted.pencil, planted.eigenvalues);
      expect(count(eigenvalues, isSpecial)).toBe(2 * special.length);
    }
  });

  test('S = diag(E, Eᵀ) of any rank has twice that many finite eigenvalues', () => {
    const random = seeded(3);
    for (let trial = 0; trial < 60; trial++) {
      const n = random.integer(1, 14);
      const rank = random.integer(0, n);
      const A = la.multiply(random.matrix(n, rank), random.matrix(rank, n));
      const pencil = { S: pencilOf({ A, B: A }).S, H: randomPencil(random, n).H };
      expect(count(solveAndCheck(pencil), ({ re }) => re !== Infinity)).toBe(2 * rank);
    }
  });

  test('repeated eigenvalues keep their values and their side of the axis', () => {
    const random = seeded(4);
    for (let trial = 0; trial < 100; trial++) {
      const pairs = randomPairs(random, 1 + (trial % 4)).flatMap((z) =>
        Array(random.integer(2, 4)).fill(z),
      );
      const planted = plantedPencil(random, pairs);
      const eigenvalues = solveAndCheck(planted.pencil, planted.eigenvalues);
      expect(count(eigenvalues, ({ re }) => re === 0)).toBe(2 * count(pairs, ({ re }) => re === 0));
    }
  });

  test.each([1, 2, 3, 8, 40])('triangular and diagonal input of half order %i', (n) => {
    const random = seeded(n);
    const entries = () =>
      Array.from({ length: n }, () => random.pick([-1, 1]) * (1 + random.uniform()));
    const [a, b] = [entries(), entries()];
    const exact = a.flatMap((x, i) => [b[i] / x, -b[i] / x]);
    solveAndCheck(pencilOf({ A: la.diagonal(a), B: la.diagonal(b) }), exact, 1e-15);
    const strict = () => la.masked(la.scale(0.1 / n, random.matrix(n)), (i, j) => i < j);
    const [A, B] = [a, b].map((d) => upper(la.add(la.diagonal(d), strict())));
    solveAndCheck(pencilOf({ A, B, D: random.skew(n), F: random.hermitian(n) }), exact);
  });

  test.each([2, 3, 4, 5, 8, 12, 50, 101])('the cyclic shift of order %i', (n) => {
    const B = la.build(n, n, (i, j) => +(i === (j + 1) % n));
    const angles = Array.from({ length: n }, (_, k) => (2 * Math.PI * k) / n);
    const exact = angles.flatMap((t) => [1, -1].map((s) => [s * Math.cos(t), Math.sin(t)]));
    const eigenvalues = solveAndCheck(pencilOf({ A: la.identity(n), B }), exact);
    expect(count(eigenvalues, ({ re }) => re === 0)).toBe(n % 4 ? 0 : 4);
    solveAndCheck(pencilOf({ A: B, B: la.identity(n) }), exact);
  });

  test('a gyroscopic system with M, K > 0 has every real part exactly 0', () => {
    const random = seeded(5);
    for (const n of [1, 2, 5, 20, 90]) {
      const [M, K] = [random.positiveDefinite(n), random.positiveDefinite(n)];
      const pencil = pencilOf({
        A: M,
        D: random.skew(n),
        B: la.zeros(n),
        F: la.scale(-1, K),
        G: M,
      });
      expect(shhEigenvalues(pencil).imaginary).toHaveLength(n);
    }
  });

  test('in 1000 pencils of order 40, SQ and HQ are within an angle of 1e-10', () => {
    const random = seeded(6);
    let widest = 0;
    for (let trial = 0; trial < 1000; trial++) {
      const [A, B] = [random.matrix(20), random.matrix(20)];
      const { S, H } = pencilOf({ A, B, F: random.hermitian(20), G: random.hermitian(20) });
      const { basis } = shhStableSubspace({ S, H });
      const [sq, hq] = [S, H].map((m) => orthonormalized(la.multiply(m, basis)));
      widest = Math.max(widest, la.norm(outside(sq, hq)));
    }
    expect(widest).toBeLessThan(1e-10);
  });

  // The level sets of ‖C(iωI − A)⁻¹B‖ just below a peak: two imaginary eigenvalues about to meet.
  test('no imaginary eigenvalue is lost as γ nears the L∞ norm', () => {
    const random = seeded(7);
    const [n, inputs, damping] = [100, 5, 0.01];
    const [A, B, C] = [la.zeros(n), la.zeros(n, inputs), la.zeros(inputs, n)];
    for (let i = 0; i < n; i += 2) {
      const omega = 1 + i / 20;
      A.data[i + (i + 1) * n] = omega;
      A.data[i + 1 + i * n] = -omega;
      A.data[(i + 1) * (n + 1)] = -2 * omega * (i === 0 ? damping : 0.5);
      const channel = i === 0 ? 0 : 1 + ((i / 2) % (inputs - 1));
      B.data[i + 1 + channel * n] = 1;
      C.data[channel + i * inputs] = 1;
    }
    const peak = 1 / (2 * damping * Math.sqrt(1 - damping ** 2));
    for (let k = 2; k <= 12; k += 2) {
      const gamma = (1 - 10 ** -k) * peak;
      const F = la.scale(1 / gamma, la.multiply(B, la.transpose(B)));
      const G = la.scale(-1 / gamma, la.multiply(la.transpose(C), C));
      const pencil = congruent(pencilOf({ A: la.identity(n), B: A, F, G }), random.unitary(2 * n));
      const spread = Math.sqrt(1 / gamma ** 2 - 1 / peak ** 2);
      const exact = [-spread, spread].map((s) => Math.sqrt(1 - 2 * damping ** 2 + s));
      expect(shhEigenvalues(pencil).imaginary).toEqual(exact.map((w) => expect.closeTo(w, 8)));
    }
  });
});

describe('balancing', () => {
  const tridiagonal = (random, n) => {
    const band = (a) => la.masked(a, (i, j) => Math.abs(i - j) <= 1);
    const [B, F, G] = [random.matrix(n), random.hermitian(n), random.hermitian(n)].map(band);
    return pencilOf({ A: la.identity(n), B, F, G });
  };
  const singular = (random, n) =>
    plantedPencil(random, [Infinity, ...randomPairs(random, n)]).pencil;

  test.each([
    ['dense', randomPencil],
    ['tridiagonal', tridiagonal],
    ['singular S', singular],
  ])('undoes scalings of up to 2^±18: %s', (_, make) => {
    const random = seeded(8);
    for (let trial = 0; trial < 40; trial++) {
      const pencil = make(random, 1 + (trial % 20));
      const factors = Array.from({ length: pencil.S.rows }, () => 2 ** random.integer(-18, 18));
      const scaled = congruent(pencil, la.diagonal(factors));
      const { eigenvalues, basis } = shhStableSubspace(scaled);
      const exact = shhEigenvalues(pencil, { balance: false }).eigenvalues;
      expect(spectrumError(shhEigenvalues(scaled).eigenvalues, exact, 1)).toBeLessThan(1e-11);
      expect(spectrumError(eigenvalues, exact, 1)).toBeLessThan(1e-11);
      const unscaled = orthonormalized(la.multiply(la.diagonal(factors), basis));
      expect(deflationError(pencil, unscaled)).toBeLessThan(1e-11);
    }
  });

  test.each([
    [1e140, 1e140],
    [1e-140, 1e-140],
    [1e140, 1e-140],
    [1e-140, 1e140],
    [1e300, 1e300],
    [1e-300, 1e-300],
  ])('entries near %d in S and %d in H', (s, h) => {
    const { S, H } = randomPencil(seeded(9), 7);
    const exact = shhEigenvalues({ S, H }).eigenvalues.map(({ re, im }) => [
      re * (h / s),
      im * (h / s),
    ]);
    for (const balance of [true, false]) {
      const result = shhStableSubspace({ S: la.scale(s, S), H: la.scale(h, H) }, { balance });
      expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-12);
      expect(deflationError({ S, H }, result.basis)).toBeLessThan(1e-13);
      expect(result.residual).toBeLessThan(1e-13);
    }
  });

  test('eigenvalues beyond the range of a double come with a warning', () => {
    const pencil = pencilOf({ A: la.diagonal([1e-200]), B: la.diagonal([1e200]) });
    expect(shhEigenvalues(pencil).warnings).toMatchObject([{ code: 'OUT_OF_RANGE' }]);
  });
});

describe.skipIf(!hasReferenceData)('published examples', () => {
  test('the example of MB04BD', () => {
    const { pencil, eigenvalues } = referenceCases('packed').find(({ id }) => id === 'MB04BD');
    solveAndCheck({ S: la.dense(pencil.S), H: la.dense(pencil.H) }, eigenvalues, 1e-14);
  });

  test.each([3, 4, 5, 6, 24])('the stable basis of CAREX case %i gives X', (number) => {
    const { problem, X } = referenceCases('carex')[number - 1];
    const [A, B, Q, R] = ['A', 'B', 'Q', 'R'].map((name) => la.dense(problem[name]));
    const n = A.rows;
    const F = la.scale(-1, la.multiply(B, la.solve(R, la.transpose(B))));
    const { basis } = shhStableSubspace(
      pencilOf({ A: la.identity(n), B: A, F, G: la.scale(-1, Q) }),
    );
    const [u1, u2] = [0, n].map((top) => la.transpose(la.block(basis, top, 0, n, n)));
    expect(relativeError(la.solve(u1, u2), X)).toBeLessThan(1e-9);
  });
});
