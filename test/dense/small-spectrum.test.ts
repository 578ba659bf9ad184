// The poles of small real loops take a path of their own, which a plant without inputs shows bare.
import { dare, schur } from 'symplect';
import { expect, test } from 'vitest';
import { build, identity, masked, norm, scale, zeros } from '../support/algebra';
import { spectrumError } from '../support/checks';
import { seeded } from '../support/random';

const polesOf = (A) => dare({ A, B: zeros(A.rows, 0), Q: identity(A.rows), R: zeros(0) }).poles;

test('they are those of the Schur form, for full, Hessenberg and triangular matrices', () => {
  const random = seeded(1);
  for (let n = 1; n <= 17; n++) {
    for (const bandwidth of [n, 1, 0]) {
      const full = masked(random.matrix(n), (i, j) => i <= j + bandwidth);
      const A = scale(random.pick([0.9, 1e-20, 1e-200]) / norm(full), full);
      expect(spectrumError(polesOf(A), schur({ A }).eigenvalues, norm(A))).toBeLessThan(1e-11);
    }
  }
});

test.each([3, 4, 7])('a cyclic shift of order %i, on which plain shifts stall', (n) => {
  const roots = Array.from({ length: n }, (_, k) =>
    [Math.cos, Math.sin].map((part) => 0.5 * part((2 * Math.PI * k) / n)),
  );
  expect(
    spectrumError(polesOf(build(n, n, (i, j) => 0.5 * +(i === (j + 1) % n))), roots),
  ).toBeLessThan(1e-14);
});
