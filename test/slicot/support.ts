import { shhEigenvalues } from 'symplect';
import { pack } from 'symplect/slicot';
import { expect } from 'vitest';
import * as la from '../support/algebra';
import { spectrumError } from '../support/checks';

export const [SKEW, HAMILTONIAN] = ['skew-Hamiltonian', 'Hamiltonian'] as const;
export const halfOrders = [0, 1, 2, 5, 12];
export const eigenvalueKeys = ['alphar', 'alphai', 'beta', 'gamma', 'warnings'];

export const triangle = (a, d, c) =>
  la.blocks([
    [a, d],
    [la.zeros(a.rows), c],
  ]);

export const valuesOf = ({ alphar, alphai, beta }) =>
  beta.map((b, j) => (b ? { re: alphar[j] / b, im: alphai[j] / b } : Infinity));
export const withNegatives = (half) => [
  ...half,
  ...half.map(({ re, im }) => ({ re: -re, im: -im })),
];

export function packedProblem({ S, Z, H }, structure = HAMILTONIAN) {
  const { A: B, DE: FG } = pack(H, structure);
  return { ...(Z ? { Z } : pack(S, SKEW)), B, FG };
}

export function expectHalfSpectrum(result, problem) {
  const half = valuesOf(result);
  for (const { re, im } of half) expect(re > 0 || (re === 0 && im >= 0)).toBe(true);
  expect(spectrumError(withNegatives(half), shhEigenvalues(problem).eigenvalues, 1)).toBeLessThan(
    1e-10,
  );
}
