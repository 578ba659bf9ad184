// Sparse matrices for the tests, as triplets.
import { matrix, shhEigenvalues } from 'symplect';
import { expect } from 'vitest';
import { blocks, scale, zeros } from '../support/algebra';
import { distance, nearest } from './family.mjs';

export const triplets = (rows, entries, cols = rows) => ({ rows, cols, entries });

export const sparseDiagonal = (n, value: (i: number) => number = () => 1) =>
  triplets(
    n,
    Array.from({ length: n }, (_, i) => [i, i, value(i)]),
  );

/** The second differences on a grid, whose boundary is held, or `free`. */
export function laplacian(sides, { free = false, factor = 1 } = {}) {
  const n = sides.reduce((a, b) => a * b);
  const entries = [];
  for (let v = 0; v < n; v++) {
    let stride = 1;
    for (const side of sides) {
      for (const step of [-1, 1]) {
        const at = (Math.floor(v / stride) % side) + step;
        const inside = at >= 0 && at < side;
        if (inside) entries.push([v + step * stride, v, -factor]);
        if (inside || !free) entries.push([v, v, factor]);
      }
      stride *= side;
    }
  }
  return triplets(n, entries);
}

/** Its eigenvalues. */
export function laplacianSpectrum(sides, { free = false } = {}) {
  const along = (m) =>
    Array.from({ length: m }, (_, k) => {
      const angle = free ? k / m : (k + 1) / (m + 1);
      return 4 * Math.sin((Math.PI / 2) * angle) ** 2;
    });
  return sides.map(along).reduce((sums, terms) => sums.flatMap((a) => terms.map((b) => a + b)));
}

/** About six entries a column, with Aᵀ = sign · A unless the sign is 0, and this diagonal. */
export function randomSparse(random, n, sign, diagonal = () => 0) {
  const entries = sparseDiagonal(n, diagonal).entries;
  for (let k = 0; k < (sign ? 3 : 6) * n; k++) {
    const [i, j, x] = [random.integer(0, n - 1), random.integer(0, n - 1), random.uniform() - 0.5];
    if (i === j) continue;
    entries.push([i, j, x]);
    if (sign) entries.push([j, i, sign * x]);
  }
  return triplets(n, entries);
}

/** All the eigenvalues of a gyroscopic problem, from its dense pencil. */
export function denseSpectrum(problem) {
  const [M, G, K] = [problem.M, problem.G, problem.K].map((a) => matrix(a));
  const O = zeros(M.rows);
  const S = blocks([
    [M, G],
    [O, M],
  ]);
  const H = blocks([
    [O, scale(-1, K)],
    [M, O],
  ]);
  return shhEigenvalues({ S, H }).eigenvalues;
}

/** Expects at least `count` of the eigenvalues `all`, none twice, and none nearer left out. */
export function expectNearest({ eigenvalues }, all, target, count, tolerance) {
  expect(eigenvalues.length).toBeGreaterThanOrEqual(count);
  expect(eigenvalues.length).toBeLessThanOrEqual(count + 3);
  const left = nearest(all, target, all.length);
  const radius = distance(left[eigenvalues.length - 1], target);
  for (const z of eigenvalues) {
    const errors = left.map(({ re, im }) => Math.hypot(re - z.re, im - z.im));
    const least = errors.reduce((a, b) => Math.min(a, b));
    expect(least).toBeLessThanOrEqual(tolerance);
    left.splice(errors.indexOf(least), 1);
  }
  if (left.length > 0) expect(distance(left[0], target)).toBeGreaterThan(radius - tolerance);
}

/** Expects a list that is its own mirror image in both axes, to the bit. */
export function expectSymmetric(eigenvalues) {
  const mirrored = (a, b) => eigenvalues.map(({ re, im }) => `${a * re} ${b * im}`).sort();
  expect(mirrored(-1, 1)).toEqual(mirrored(1, 1));
  expect(mirrored(1, -1)).toEqual(mirrored(1, 1));
}
