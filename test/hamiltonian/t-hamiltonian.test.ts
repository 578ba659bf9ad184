import {
  tHamiltonianEigenvalues,
  tHamiltonianSchur,
  tSymplecticQr,
  tSymplecticUrv,
} from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import * as check from '../support/checks';
import { seeded } from '../support/random';

const quadrant = (a, i, j) =>
  la.block(a, (i * a.rows) / 2, (j * a.cols) / 2, a.rows / 2, a.cols / 2);
const symmetric = (a) => la.add(a, la.transpose(a));
const assemble = (a, g, f) =>
  la.blocks([
    [a, g],
    [f, la.scale(-1, la.transpose(a))],
  ]);

function randomTHamiltonian(random, n) {
  const next = () => random.matrix(n, n, true);
  return assemble(next(), symmetric(next()), symmetric(next()));
}

/** A product of quaternion reflectors I − 2(vvᴴ + wwᴴ)/‖v‖² with w = Jv̄. */
function randomTSymplectic(random, n) {
  let q = la.identity(2 * n);
  for (let k = 0; k < 4; k++) {
    const v = random.matrix(2 * n, 1, true);
    const pair = la.blocks([[v, la.multiply(la.symplecticUnit(n), la.conjugate(v))]]);
    q = la.add(
      q,
      la.multiply(la.scale(-2 / la.norm(v) ** 2, la.multiply(q, pair)), la.adjoint(pair)),
    );
  }
  return q;
}

function planted(random, r, coupling = 1) {
  const q = randomTSymplectic(random, r.rows);
  const c = la.scale(coupling, symmetric(random.matrix(r.rows, r.rows, true)));
  return la.multiply(q, assemble(r, c, la.zeros(r.rows)), la.adjoint(q));
}

function expectTSymplectic(q) {
  const J = la.symplecticUnit(q.rows / 2);
  const bound = 10 * q.rows * la.EPSILON;
  expect(check.orthogonalityError(q)).toBeLessThanOrEqual(bound);
  expect(la.norm(la.subtract(la.multiply(la.transpose(q), J, q), J))).toBeLessThanOrEqual(bound);
}

function checkedSchur(H, options = {}, bound = 2e-14) {
  const result = tHamiltonianSchur({ H }, options);
  const { Q, T, residual } = result;
  expectTSymplectic(Q);
  const [R, C] = [quadrant(T, 0, 0), quadrant(T, 0, 1)];
  expect(check.normBelow(R)).toBe(0);
  expect(la.norm(la.subtract(T, assemble(R, la.transpose(C), la.zeros(R.rows))))).toBe(0);
  expect(check.relativeError(la.multiply(Q, T, la.adjoint(Q)), H)).toBeLessThan(bound);
  expect(residual).toBeLessThan(bound);
  for (const { re } of result.eigenvalues.slice(0, R.rows)) {
    expect(re).toBeGreaterThanOrEqual(-1e-14 * la.norm(H));
  }
  return result;
}

describe.each([false, true])('T-symplectic decompositions, complex: %s', (complex) => {
  test.each([false, true])('URV, reduced: %s', (reduced) => {
    const random = seeded(1);
    for (const n of [0, 1, 2, 3, 8, 9, 35]) {
      const A = random.matrix(2 * n, 2 * n, complex);
      const { U, R, V } = tSymplecticUrv({ A }, { reduced });
      [U, V].forEach(expectTSymplectic);
      expect(check.relativeError(la.multiply(U, R, la.adjoint(V)), A)).toBeLessThan(1e-14);
      expect(check.normBelow(la.block(R, 0, 0, 2 * n, n))).toBe(0);
      expect(check.normBelow(la.transpose(quadrant(R, 1, 1)), reduced && complex ? 0 : 1)).toBe(0);
    }
  });

  test('QR of any shape and scale', () => {
    const random = seeded(2);
    for (const [n, cols, size] of [
      [0, 0, 1],
      [1, 1, 0],
      [3, 2, 1e-300],
      [3, 7, 1e300],
      [20, 19, 1],
    ]) {
      const A = la.scale(size, random.matrix(2 * n, cols, complex));
      const { Q, R } = tSymplecticQr({ A });
      expectTSymplectic(Q);
      expect(check.relativeError(la.multiply(Q, R), A)).toBeLessThan(4e-15);
      expect(check.normBelow(la.block(R, 0, 0, n, cols))).toBe(0);
      expect(check.normBelow(la.block(R, n, 0, n, cols), -1)).toBe(0);
    }
  });
});

describe('tHamiltonianSchur', () => {
  test('random matrices need one pass, and have the eigenvalues of the URV decomposition', () => {
    const random = seeded(3);
    for (const n of [1, 2, 3, 10, 50]) {
      const H = randomTHamiltonian(random, n);
      const { eigenvalues, passes } = checkedSchur(H);
      expect(passes).toBe(1);
      const pairs = tHamiltonianEigenvalues({ H }).eigenvalues;
      expect(check.spectrumError(pairs, eigenvalues, la.norm(H))).toBeLessThan(1e-14);
      pairs.slice(0, n).forEach(({ re, im }, j) => {
        expect(re).toBeGreaterThan(0);
        expect(pairs[n + j]).toEqual({ re: -re, im: -im });
      });
    }
  });

  test('the sign variant needs one pass on a well separated spectrum', () => {
    const random = seeded(4);
    const r = la.add(la.scale(8, la.identity(6)), random.matrix(6, 6, true));
    expect(checkedSchur(planted(random, r), { method: 'sign' }).passes).toBe(1);
  });

  describe.each(['reordering', 'sign'])('by %s', (method) => {
    test('one cluster of radius 1e-6', () => {
      const random = seeded(5);
      const offsets = () => la.diagonal(Array.from({ length: 50 }, () => 7e-7 * random.uniform()));
      const H = planted(random, la.complex(la.subtract(offsets(), la.identity(50)), offsets()));
      checkedSchur(H, { method });
    });

    test('far from normal, nilpotent, singular, and multiple on the axis', () => {
      const random = seeded(6);
      const above = la.masked(random.matrix(8, 8, true), (i, j) => i < j);
      const graded = la.diagonal([3, 2, 1, 1e-4, 1e-8, 1e-12, 0, 0]);
      for (const r of [la.add(la.identity(8), la.scale(30, above)), above, la.add(graded, above)]) {
        checkedSchur(planted(random, r), { method });
      }
      checkedSchur(planted(random, graded, 0), { method });
      checkedSchur(planted(random, la.complex(la.zeros(8), la.identity(8)), 0), { method });
    });

    test('already condensed, real, zero and empty', () => {
      expect(checkedSchur(la.diagonal([-1, 1]), { method }).eigenvalues[0].re).toBeCloseTo(1, 14);
      for (const H of [
        la.symplecticUnit(4),
        la.zeros(4),
        la.zeros(0),
        [
          [0, 0],
          [1, 0],
        ],
      ]) {
        checkedSchur(H, { method });
      }
    });
  });

  test('eigenvectors, at any scale', () => {
    const random = seeded(7);
    const jordan = assemble(
      la.build(30, 30, (i, j) => +(j === i + 1)),
      la.zeros(30),
      la.zeros(30),
    );
    const H = randomTHamiltonian(random, 12);
    for (const A of [H, la.scale(1e-200, H), la.scale(1e200, H), jordan]) {
      const { eigenvalues, vectors } = checkedSchur(A, { vectors: true });
      eigenvalues.forEach((lambda, j) => {
        const x = la.block(vectors, 0, j, A.rows, 1);
        expect(la.norm(x)).toBeCloseTo(1, 13);
        const defect = la.subtract(la.multiply(A, x), la.scale(lambda, x));
        expect(la.norm(defect) / la.norm(A)).toBeLessThan(1e-14);
      });
    }
  });

  test('bad input', () => {
    const H = {
      re: [
        [1, 0],
        [0, -1],
      ],
      im: [
        [1, 0],
        [0, 1],
      ],
    };
    check.expectFailure(() => tHamiltonianSchur({ H }), 'NOT_STRUCTURED', /T-Hamiltonian/);
    check.expectFailure(() => tSymplecticQr({ A: [1, 2, 3] }), 'INVALID_INPUT', /3 rows/);
  });
});
