import {
  hamiltonianOperatorEigenvalues,
  Matrix,
  shhEigenvalues,
  skewHamiltonianOperatorEigenvalues,
  symplecticOperatorEigenvalues,
} from 'symplect';
import * as promises from 'symplect/promises';
import { describe, expect, it } from 'vitest';
import {
  add,
  blocks,
  diagonal,
  identity,
  inverse,
  multiply,
  norm,
  scale,
  subtract,
  symplecticUnit,
  transpose,
  zeros,
} from '../support/algebra';
import { expectFailure, orthogonalityError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { backwardError } from './family.mjs';
import { expectSymmetric } from './support';

const n = 50;
const order = 2 * n;
const J = symplecticUnit(n);
const I = identity(order);
const operator = (a) => (x) => multiply(a, new Matrix(x.length, 1, x)).data;
const square = ({ re, im }) => ({ re: re * re - im * im, im: 2 * re * im });
const modulus = ({ re, im }) => Math.hypot(re, im);
const best = (values, size, count) => values.toSorted((a, b) => size(b) - size(a)).slice(0, count);

const W = scale(0.1, multiply(J, seeded(1).hermitian(order)));
const spectrum = shhEigenvalues({ S: I, H: W }).eigenvalues;
const shifted = (sigma) => inverse(subtract(multiply(W, W), scale(sigma ** 2, I)));

function expectEigenpairs(a, result) {
  expect(backwardError([a, scale(-1, identity(a.rows))], result)).toBeLessThan(1e-10);
  expect(result.residual).toBeLessThan(1e-10);
  expect(orthogonalityError(result.basis)).toBeLessThan(1e-13);
  expect(norm(multiply(transpose(result.basis), J, result.basis))).toBeLessThan(1e-13);
}

describe('a skew-Hamiltonian operator', () => {
  it('gives each double eigenvalue once, and an isotropic basis across restarts', () => {
    const A = multiply(W, W);
    const options = { count: 6, basisSize: 18, vectors: true };
    const result = skewHamiltonianOperatorEigenvalues({ order, apply: operator(A) }, options);
    const halved = spectrum.filter(({ re, im }) => (re || im) > 0).map(square);
    const exact = best(halved, modulus, result.eigenvalues.length);
    expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-11);
    expect(result.restarts).toBeGreaterThan(2);
    expectEigenpairs(A, result);
  });

  it('gives all the copies of a multiple eigenvalue', () => {
    const d = Array.from({ length: 300 }, (_, k) => (k < 3 ? 2 : 1 - k / 300));
    const apply = (x) => x.map((entry, k) => entry * d[k % 300]);
    const { eigenvalues } = skewHamiltonianOperatorEigenvalues({ order: 600, apply }, { count: 4 });
    expect(spectrumError(eigenvalues, [2, 2, 2, 0.99])).toBeLessThan(1e-13);
  });

  it('may be zero, or empty', () => {
    const zero = skewHamiltonianOperatorEigenvalues({ order, apply: (x) => x.fill(0) });
    expect(zero.eigenvalues).toEqual(Array(6).fill({ re: 0, im: 0 }));
    const empty = skewHamiltonianOperatorEigenvalues({ order: 0, apply: (x) => x });
    expect(empty.eigenvalues).toEqual([]);
  });
});

describe('a Hamiltonian operator', () => {
  const problem = { order, apply: operator(W) };

  it.each([
    ['that are largest', undefined, modulus],
    [
      'at which a transform is largest',
      operator(shifted(0.5)),
      (z) => 1 / modulus({ ...square(z), re: square(z).re - 0.25 }),
    ],
  ])('gives the eigenvalues %s', (_, transform, size) => {
    const options = { count: 10, vectors: true };
    const result = hamiltonianOperatorEigenvalues({ ...problem, transform }, options);
    const exact = best(spectrum, size, result.eigenvalues.length);
    expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-10);
    expectSymmetric(result.eigenvalues);
    expectEigenpairs(W, result);
  });

  it('fails the invariance check if its transform merges two eigenvalues', () => {
    const d = [1, 2, 3, 4, 5];
    const signed = [...d, ...d.map((x) => -x)];
    const transform = operator(diagonal(signed.map((x) => 1 / (x * x - 2.5) ** 2)));
    const merged = { order: 10, apply: operator(diagonal(signed)), transform };
    const attempt = () => hamiltonianOperatorEigenvalues(merged, { count: 2 });
    expectFailure(attempt, 'NO_CONVERGENCE', /not invariant/);
  });

  it('gives the same bits when promised', async () => {
    const result = hamiltonianOperatorEigenvalues(problem, { count: 2 });
    expect(await promises.hamiltonianOperatorEigenvalues(problem, { count: 2 })).toEqual(result);
    const [outcome] = await promises.batch('hamiltonianOperatorEigenvalues', [problem], {
      count: 2,
    });
    expect(outcome.value).toEqual(result);
  });

  it('says what is wrong', () => {
    const failing = (changes, options) => () =>
      hamiltonianOperatorEigenvalues({ ...problem, ...changes }, options);
    const general = operator(seeded(2).matrix(order));
    expectFailure(failing({ apply: general }), 'NOT_STRUCTURED', /lacks its structure/);
    expectFailure(failing({ order: 7 }), 'INVALID_INPUT', /even/);
    expectFailure(failing({ apply: W }), 'INVALID_INPUT', /give a function/);
    expectFailure(failing({ apply: () => [1] }), 'INVALID_INPUT', /returned 1 entries/);
    expectFailure(failing({ apply: (x) => x.fill(NaN) }), 'INVALID_INPUT', /returned NaN/);
    expectFailure(failing({ apply: (x) => Promise.resolve(x) }), 'INVALID_INPUT', /a promise/);
    expectFailure(failing({}, { maxRestarts: 0 }), 'NO_CONVERGENCE', /only \d of the 6/);
    const refuse = () => {
      throw new RangeError('mine');
    };
    expect(failing({ apply: refuse })).toThrow(RangeError);
  });
});

describe('a symplectic operator', () => {
  it('gives reciprocal pairs: those of a Cayley transform', () => {
    const S = multiply(inverse(subtract(W, scale(0.5, I))), add(W, scale(0.5, I)));
    const problem = { order, apply: operator(S), applyInverse: operator(inverse(S)) };
    const result = symplecticOperatorEigenvalues(problem, { count: 8, vectors: true });
    const cayley = ({ re, im }) => {
      const divisor = (re - 0.5) ** 2 + im * im;
      return { re: (re * re + im * im - 0.25) / divisor, im: -im / divisor };
    };
    const size = (z) => Math.hypot(z.re * (1 + modulus(z) ** -2), z.im * (1 - modulus(z) ** -2));
    const exact = best(spectrum.map(cayley), size, result.eigenvalues.length);
    expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-10);
    expectEigenpairs(S, result);
  });

  it('keeps negative eigenvalues, and those on the unit circle', () => {
    const [c, s] = [diagonal([0, 0.6]), diagonal([0, 0.8])];
    const S = blocks([
      [add(c, diagonal([-4, 0])), s],
      [subtract(zeros(2), s), add(c, diagonal([-0.25, 0]))],
    ]);
    const problem = { order: 4, apply: operator(S), applyInverse: operator(inverse(S)) };
    const result = symplecticOperatorEigenvalues(problem, { vectors: true });
    const exact = [-4, -0.25, [0.6, 0.8], [0.6, -0.8]];
    expect(spectrumError(result.eigenvalues, exact)).toBeLessThan(1e-14);
    expect(backwardError([S, scale(-1, identity(4))], result)).toBeLessThan(1e-14);
  });
});
