import {
  perfectShiftCertificate,
  perfectShiftStep,
  periodicEigenvalues,
  schurFromEigenvalues,
} from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, normBelow, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { blockDiagonal, codes, formError, range, rotation, triangular } from './planted';

const { EPSILON } = la;
const clement = (n) => la.build(n, n, (i, j) => (j === i + 1 ? j : i === j + 1 ? n - i : 0));
const clementValues = (n) => range(n, (i) => 2 * i + 1 - n);
const chow = (n) => la.build(n, n, (i, j) => +(i <= j + 1));
const chowValues = (n) =>
  range(n, (k) => (k < n / 2 ? 4 * Math.cos(((k + 1) * Math.PI) / (n + 2)) ** 2 : 0));

function expectPerfect(problem, options) {
  const step = perfectShiftStep(problem, options);
  const { H, Q, eigenvalues } = step;
  const dropped = Math.max(step.belowHessenberg, step.subdiagonal, step.shiftError);
  expect(dropped).toBeLessThanOrEqual(10 * H.rows * EPSILON);
  expect([step.perfect, step.warnings]).toEqual([true, []]);
  expect(formError({ factors: [problem.H] }, [H], [Q])).toBeLessThanOrEqual(10);
  const count = eigenvalues.length;
  expect(normBelow(H, 1) + la.norm(la.block(H, count, 0, H.rows - count, count))).toBe(0);
  return step;
}

describe('the examples of Mastronardi and Van Dooren', () => {
  test('2.1, where an ordinary step blurs the shift', () => {
    const [s, root] = [Math.SQRT1_2, Math.sqrt(EPSILON)];
    const R = [
      [0, 1, 0],
      [0, root, 1],
      [0, 0, root],
    ];
    const Q = [
      [s, -s, 0],
      [s, s, 0],
      [0, 0, 1],
    ];
    const turn = [
      [1, 0, 0],
      [0, s, -s],
      [0, s, s],
    ];
    const H = la.multiply(R, Q, turn);
    expect(H.get(1, 0)).toBeCloseTo(1.0536712e-8, 15);
    expectPerfect({ H, eigenvalue: 0 });
  });

  test.each([1e-8, 1e-10, 1e-12, 1e-14])('2.2 with ρ = %d', (rho) => {
    const diagonal = [2, 1 + rho, 2 * rho, 1 + rho, 2];
    const beside = [1, rho, rho, 1];
    const H = la.build(5, 5, (i, j) =>
      i === j ? diagonal[i] : Math.abs(i - j) === 1 ? beside[Math.min(i, j)] : 0,
    );
    // The fixed point of the Schur complement on the middle entry.
    const eigenvalue = range(3).reduce(
      (x) => 2 * rho - (2 * rho ** 2) / (1 + rho - x - 1 / (2 - x)),
      0,
    );
    const { belowHessenberg, subdiagonal } = expectPerfect({ H, eigenvalue });
    expect(Math.max(belowHessenberg, subdiagonal) * la.norm(H)).toBeLessThanOrEqual(1e-20);
  });

  test('3.1, whose vector has a small residual but no certificate', () => {
    const c = Math.cbrt(EPSILON);
    const problem = {
      H: [
        [0, 1, c],
        [c, 0, 1],
        [0, c, 0],
      ],
      eigenvalue: 0,
      vector: [1, c * c, -c],
    };
    const { certificate, residual, perfect } = perfectShiftCertificate(problem);
    expect(perfect).toBe(false);
    expect(residual).toBeLessThanOrEqual(EPSILON);
    expect((certificate * Math.SQRT2) / c ** 2).toBeCloseTo(1, 4);
  });

  test.each([
    ['clement', clement(100), clementValues(100), 99],
    ['chow', chow(100), chowValues(100), 64],
  ])('7.3, %s', (_, H, values, twoNorm) => {
    const steps = values.map((eigenvalue) => perfectShiftStep({ H, eigenvalue }));
    expect(steps.every(({ perfect }) => perfect)).toBe(true);
    expect(steps.map(({ eigenvalues }) => eigenvalues[0].re)).toEqual(values);
    for (const name of ['belowHessenberg', 'subdiagonal', 'shiftError']) {
      const mean = steps.reduce((sum, step) => sum + step[name], 0) / steps.length;
      expect((mean * la.norm(H)) / twoNorm).toBeLessThanOrEqual(1e-14);
    }
  });
});

describe.each([false, true])('complex: %s', (complex) => {
  test('single and double steps on random matrices, reduced ones too', () => {
    const random = seeded(1);
    for (const [n, split] of [[1], [2], [3], [8], [9, 4], [30]]) {
      const H = la.masked(random.matrix(n, n, complex), (i, j) => i <= j + (i === split ? 0 : 1));
      for (const eigenvalue of periodicEigenvalues({ factors: [H] }).eigenvalues) {
        const { eigenvalues } = expectPerfect({ H, eigenvalue });
        expect(eigenvalues).toHaveLength(!complex && eigenvalue.im !== 0 ? 2 : 1);
        expect(spectrumError([eigenvalues[0]], [eigenvalue], 1)).toBeLessThan(1e-9);
      }
    }
  });

  test('the Schur form has planted eigenvalues in the order given', () => {
    const random = seeded(2);
    const blocks = blockDiagonal(3, rotation(1, 2), -1, 0.5, rotation(2));
    const q = random.unitary(7, complex);
    const A = la.multiply(
      q,
      la.add(
        blocks,
        la.masked(random.matrix(7), (i, j) => j > i + 1),
      ),
      la.adjoint(q),
    );
    const pair = (angle, r) =>
      [1, -1].map((s) => ({ re: r * Math.cos(angle), im: s * r * Math.sin(angle) }));
    const real = (re) => ({ re, im: 0 });
    const eigenvalues = [...pair(2, 1), real(0.5), real(3), ...pair(1, 2), real(-1)];
    for (const count of [3, 7]) {
      const result = schurFromEigenvalues({ A, eigenvalues: eigenvalues.slice(0, count) });
      expect(formError({ factors: [A] }, [result.T], [result.Q])).toBeLessThanOrEqual(10);
      expect(normBelow(la.block(result.T, 0, 2, 7, 1), 2) + normBelow(result.T, 1)).toBe(0);
      const errors = result.eigenvalues.map((z, i) => spectrumError([z], [eigenvalues[i]]));
      expect([errors.length, Math.max(...errors) < 1e-12]).toEqual([count, true]);
    }
  });
});

test('defective and repeated eigenvalues stay exact in the Schur form', () => {
  const random = seeded(3);
  const hidden = (t) => {
    const q = random.unitary(t.rows);
    return la.multiply(q, t, la.adjoint(q));
  };
  for (const [A, eigenvalues] of [
    [clement(30), clementValues(30)],
    [chow(20), chowValues(20).reverse()],
    [hidden(la.diagonal([1, 1, 1, 2, 2])), [2, 1, 1, 2, 1]],
    [hidden(la.build(4, 4, (i, j) => (i === j ? 2 : +(j === i + 1)))), [2, 2, 2, 2]],
  ]) {
    const { T, Q, warnings } = schurFromEigenvalues({ A, eigenvalues });
    expect(formError({ factors: [A] }, [T], [Q])).toBeLessThanOrEqual(10);
    expect([normBelow(T), warnings]).toEqual([0, []]);
    expect(
      relativeError(
        range(T.rows, (i) => T.get(i, i)),
        eigenvalues,
      ),
    ).toBeLessThan(1e-13);
  }
});

test('a tail beyond the range of double', () => {
  const n = 60;
  const H = la.build(n, n, (i, j) => (i === j ? i : i === j + 1 ? 1e-9 : 0));
  expectPerfect({ H, eigenvalue: 0 });
});

test('without balancing a step can fail, and then clears nothing', () => {
  const H = clement(100);
  const step = perfectShiftStep({ H, eigenvalue: -99 }, { balance: false });
  expect([step.perfect, codes(step)]).toEqual([false, ['IMPERFECT_SHIFT']]);
  expect(formError({ factors: [H] }, [step.H], [step.Q])).toBeLessThanOrEqual(10);
});

test('a certified vector is used as it is', () => {
  const problem = { H: clement(5), eigenvalue: 4, vector: [1, 4, 6, 4, 1] };
  expect(perfectShiftCertificate(problem)).toMatchObject({ certificate: 0, perfect: true });
  const { Q, certificate } = expectPerfect(problem);
  expect(certificate).toBe(0);
  expect(Math.abs(Q.get(2, 0))).toBeCloseTo(6 / Math.sqrt(70), 15);
});

test('a rough eigenvalue is corrected with a warning, and a wrong one refused', () => {
  const H = triangular(seeded(4), [1, 2, 3], 1);
  const step = perfectShiftStep({ H: clement(6), eigenvalue: 3.00001 });
  expect([step.perfect, codes(step)]).toEqual([true, ['EIGENVALUE_CORRECTED']]);
  expect(step.eigenvalues[0].re).toBeCloseTo(3, 13);
  expectFailure(() => perfectShiftStep({ H, eigenvalue: 2.5 }), 'NO_SOLUTION', /not an eigenvalue/);
  expectFailure(
    () => schurFromEigenvalues({ A: H, eigenvalues: [1, 1] }),
    'NO_SOLUTION',
    /more often/,
  );
  expectFailure(() => schurFromEigenvalues({ A: H, eigenvalues: [1, 2, 3, 4] }), 'INVALID_INPUT');
  expectFailure(
    () => perfectShiftStep({ H: la.transpose(H), eigenvalue: 1 }),
    'NOT_STRUCTURED',
    /H\[2\]\[0\]/,
  );
  expectFailure(() => perfectShiftStep({ H, eigenvalue: '1' }), 'INVALID_INPUT', /eigenvalue/);
});
