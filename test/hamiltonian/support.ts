// Pencils of every kind, and checks that hold in both fields.
import { expect } from 'vitest';
import * as la from '../support/algebra';

export const J = (a) => la.symplecticUnit(a.rows / 2);
export const quadrant = (a, i, j) =>
  la.block(a, (i * a.rows) / 2, (j * a.cols) / 2, a.rows / 2, a.cols / 2);

export const hamiltonian = (random, n, complex) =>
  la.multiply(la.symplecticUnit(n), random.hermitian(2 * n, complex));
export const skewHamiltonian = (random, n, complex) =>
  la.multiply(la.symplecticUnit(n), random.skew(2 * n, complex));

/** JXᴴJᵀAX. */
export const congruent = (a, x) => la.multiply(J(a), la.adjoint(la.multiply(J(a), x)), a, x);

/** The S of a problem that gives S, Z or neither. */
export const matrixS = ({ S, Z, H }) =>
  S ?? (Z ? congruent(la.identity(Z.rows), Z) : la.identity(H.rows));

export function randomProblem(random, kind, n, complex) {
  const H = hamiltonian(random, n, complex);
  if (kind === 'S') return { S: skewHamiltonian(random, n, complex), H };
  return kind === 'Z' ? { Z: random.matrix(2 * n, 2 * n, complex), H } : { H };
}

/** [U₁ U₂; −U₂ U₁] with U₁ ± iU₂ unitary. */
export function unitarySymplectic(random, n, complex) {
  const p = random.unitary(n, true);
  const other = complex ? random.unitary(n, true) : la.conjugate(p);
  const u1 = la.scale(0.5, la.add(p, other));
  const u2 = la.scale({ re: 0, im: -0.5 }, la.subtract(p, other));
  const u = la.blocks([
    [u1, u2],
    [la.scale(-1, u2), u1],
  ]);
  return complex ? u : u.re;
}

/**
 * A problem with the eigenvalues λ and −λ̄ for each { re, im }, in a real one their conjugates too, and
 * two infinite ones for each Infinity. An imaginary pair of a complex problem is (iω, −2iω).
 */
export function plantedProblem(random, kind, pairs, complex) {
  const n = pairs.reduce((sum, z) => sum + (!complex && z.re && z.im ? 2 : 1), 0);
  const [a, re, im, f, g] = [la.identity(n), ...Array.from({ length: 4 }, () => la.zeros(n))];
  const eigenvalues = [];
  let at = 0;
  for (const z of pairs) {
    if (z === Infinity) {
      [a.data[at], re.data[at]] = [0, 1];
      eigenvalues.push(Infinity, Infinity);
    } else if (z.re === 0) {
      const [center, radius] = complex ? [-z.im / 2, 1.5 * z.im] : [0, z.im];
      [im.data[at], f.data[at], g.data[at]] = [center, radius, -radius];
      eigenvalues.push([0, center + radius], [0, center - radius]);
    } else {
      [re.data[at], im.data[at]] = [z.re, complex ? z.im : 0];
      eigenvalues.push([z.re, z.im], [-z.re, z.im]);
      if (!complex && z.im) {
        [re.data[at + 1], re.data[at + n], re.data[at + n + 1]] = [-z.im, z.im, z.re];
        eigenvalues.push([z.re, -z.im], [-z.re, -z.im]);
        at += n + 1;
      }
    }
    at += n + 1;
  }
  const b = complex ? la.complex(re, im) : re;
  const x = kind === 'I' ? unitarySymplectic(random, n, complex) : random.unitary(2 * n, complex);
  const H = congruent(
    la.blocks([
      [b, f],
      [g, la.scale(-1, la.adjoint(b))],
    ]),
    x,
  );
  const z = la.blocks([
    [a, la.zeros(n)],
    [la.zeros(n), la.identity(n)],
  ]);
  const Z = la.multiply(unitarySymplectic(random, n, complex), z, x);
  return { problem: { S: { S: matrixS({ Z }), H }, Z: { Z, H }, I: { H } }[kind], eigenvalues };
}

/** An orthonormal basis of independent columns, by Gram–Schmidt done twice. */
export function orthonormalized(a) {
  const q = la.scale(1, a);
  const [n, re, im] = [q.rows, la.realPart(q).data, la.imaginaryPart(q).data];
  for (let j = 0; j < n * q.cols; j += n) {
    for (let pass = 0; pass < 2 * j; pass += n) {
      const k = pass % j;
      let [x, y] = [0, 0];
      for (let i = 0; i < n; i++) {
        x += re[k + i] * re[j + i] + im[k + i] * im[j + i];
        y += re[k + i] * im[j + i] - im[k + i] * re[j + i];
      }
      for (let i = 0; i < n; i++) {
        re[j + i] -= x * re[k + i] - y * im[k + i];
        im[j + i] -= x * im[k + i] + y * re[k + i];
      }
    }
    const length = Math.hypot(...re.subarray(j, j + n), ...im.subarray(j, j + n));
    for (let i = j; i < j + n; i++) [re[i], im[i]] = [re[i] / length, im[i] / length];
  }
  return q;
}

/** The norm of the part of B outside the range of the orthonormal W. */
export const outside = (w, b) =>
  la.norm(la.subtract(b, la.multiply(w, la.multiply(la.adjoint(w), b))));

/** Expects HQ = SQΛ, where the real parts of the eigenvalues of Λ have this sign. */
export function expectDeflating(problem, q, sign = -1, bound = 1e-11) {
  if (q.cols === 0) return;
  const [sq, hq] = [matrixS(problem), problem.H].map((m) =>
    la.scale(1 / la.norm(m), la.multiply(m, q)),
  );
  const [sum, difference] = [sign, -sign].map((s) => la.add(sq, la.scale(s, hq)));
  const w = orthonormalized(sum);
  expect(outside(w, sq)).toBeLessThan(bound);
  // The powers of the Cayley transform die out.
  let power = la.solve(...[sum, difference].map((m) => la.multiply(la.adjoint(w), m)));
  for (let k = 0; k < 50 && la.norm(power) >= 0.5; k++) power = la.multiply(power, power);
  expect(la.norm(power)).toBeLessThan(0.5);
}

/** ‖(λS − H)v‖ for column j of the vectors. */
export function eigenvectorDefect(problem, lambda, vectors, j) {
  const v = la.block(vectors, 0, j, vectors.rows, 1);
  return la.norm(
    la.subtract(la.scale(lambda, la.multiply(matrixS(problem), v)), la.multiply(problem.H, v)),
  );
}

export function randomPairs(random, length) {
  const size = () => 0.1 + 3 * random.uniform();
  const kinds = [
    [1, 0],
    [0, 1],
    [1, 1],
  ];
  return Array.from({ length }, () => random.pick(kinds)).map(([x, y]) => ({
    re: x * size(),
    im: y * size(),
  }));
}

export const codes = ({ warnings }) => warnings.map(({ code }) => code);
