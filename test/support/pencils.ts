// Skew-Hamiltonian/Hamiltonian pencils with known properties, and measures of their solutions.
import * as la from './algebra';

/** [A D; E Aᵀ] and [B F; G −Bᵀ]; blocks that are left out are zero. */
export function pencilOf({ A, D, E, B, F, G }) {
  const zero = la.zeros(A.rows);
  return {
    S: la.blocks([
      [A, D ?? zero],
      [E ?? zero, la.transpose(A)],
    ]),
    H: la.blocks([
      [B, F ?? zero],
      [G ?? zero, la.scale(-1, la.transpose(B))],
    ]),
  };
}

export function randomPencil(random, n) {
  const [A, B] = [random.matrix(n), random.matrix(n)];
  const [D, E, F, G] = [random.skew(n), random.skew(n), random.hermitian(n), random.hermitian(n)];
  return pencilOf({ A, D, E, B, F, G });
}

/** JXᵀJᵀ(λS − H)X, which has the same eigenvalues. */
export function congruent({ S, H }, X) {
  const J = la.symplecticUnit(S.rows / 2);
  const left = la.multiply(J, la.transpose(la.multiply(J, X)));
  return { S: la.multiply(left, S, X), H: la.multiply(left, H, X) };
}

/**
 * A pencil with the given pairs, mixed by an orthogonal congruence. Each is { re, im } with im > 0 for
 * a quadruple, im = 0 for a real pair, re = 0 for an imaginary one; or Infinity.
 */
export function plantedPencil(random, pairs) {
  const n = pairs.reduce((sum, z) => sum + (z.re && z.im ? 2 : 1), 0);
  const [A, B, F, G] = [la.identity(n), la.zeros(n), la.zeros(n), la.zeros(n)];
  const eigenvalues = [];
  let i = 0;
  for (const pair of pairs) {
    const { re, im } = pair === Infinity ? { re: Infinity, im: 0 } : pair;
    const at = i * (n + 1);
    if (re === Infinity) {
      [A.data[at], B.data[at]] = [0, 1];
      eigenvalues.push(Infinity, Infinity);
    } else if (re && im) {
      [B.data[at], B.data[at + 1], B.data[at + n], B.data[at + n + 1]] = [re, -im, im, re];
      eigenvalues.push([re, im], [re, -im], [-re, im], [-re, -im]);
      i++;
    } else {
      [B.data[at], F.data[at], G.data[at]] = [re, im, -im];
      eigenvalues.push([re, im], [-re, -im]);
    }
    i++;
  }
  return { pencil: congruent(pencilOf({ A, B, F, G }), random.unitary(2 * n)), eigenvalues };
}

/** An orthonormal basis of independent columns, by Gram–Schmidt done twice. */
export function orthonormalized(a) {
  const q = la.scale(1, a);
  const column = (j) => q.data.subarray(j * q.rows, (j + 1) * q.rows);
  for (let j = 0; j < q.cols; j++) {
    const v = column(j);
    for (let k = 0; k < 2 * j; k++) {
      const u = column(k % j);
      let overlap = 0;
      for (let i = 0; i < v.length; i++) overlap += u[i] * v[i];
      for (let i = 0; i < v.length; i++) v[i] -= overlap * u[i];
    }
    const length = Math.hypot(...v);
    for (let i = 0; i < v.length; i++) v[i] /= length;
  }
  return q;
}

/** The part of B outside the range of the orthonormal W. */
export const outside = (w, b) => la.subtract(b, la.multiply(w, la.multiply(la.transpose(w), b)));

/** How far SQ/‖S‖ and HQ/‖H‖ are from lying in one space of the dimension of Q. */
export function deflationError({ S, H }, q) {
  const [sq, hq] = [S, H].map((m) => la.scale(1 / (la.norm(m) || 1), la.multiply(m, q)));
  const w = orthonormalized(la.subtract(sq, hq));
  return Math.hypot(la.norm(outside(w, sq)), la.norm(outside(w, hq)));
}

/** True if the Λ with HQ = SQΛ is stable: the powers of its Cayley transform then die out. */
export function spansStablePart({ S, H }, q) {
  const [sq, hq] = [S, H].map((m) => la.scale(1 / la.norm(m), la.multiply(m, q)));
  const w = la.transpose(orthonormalized(la.subtract(sq, hq)));
  let power = la.solve(la.multiply(w, la.subtract(sq, hq)), la.multiply(w, la.add(sq, hq)));
  for (let k = 0; k < 50 && la.norm(power) >= 0.5; k++) power = la.multiply(power, power);
  return la.norm(power) < 0.5;
}

/** An upper bound on σ_min(λS − H) / (|λ|‖S‖ + ‖H‖), from inverse iteration. */
export function eigenvalueBackwardError({ S, H }, lambda, random) {
  const m = la.subtract(la.scale(lambda, S), H);
  const y = la.solve(la.adjoint(m), random.matrix(S.rows, 1));
  const x = la.solve(m, la.scale(1 / la.norm(y), y));
  const size = Math.hypot(lambda.re, lambda.im) * la.norm(S) + la.norm(H);
  return 1 / la.norm(x) / size || 0; // an exactly singular matrix gives NaN
}
