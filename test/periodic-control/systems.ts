// Periodic systems with known properties, and the plain recursions that the solvers are held to.
import {
  add,
  adjoint,
  block,
  blocks,
  build,
  dense,
  diagonal,
  identity,
  inverse,
  masked,
  multiply,
  norm,
  scale,
  solve,
  subtract,
  zeros,
} from '../support/algebra';

export const times = (count, item) => Array.from({ length: count }, (_, k) => item(k));

/** Item k of a periodic sequence, for any whole k. */
export const at = (sequence, k) =>
  sequence[((k % sequence.length) + sequence.length) % sequence.length];

export const largest = (values) => values.reduce((most, x) => Math.max(most, x), 0);
export const modulus = ({ re, im }) => Math.hypot(re, im);
export const codes = ({ warnings }) => warnings.map(({ code }) => code);
export const gram = (a) => multiply(a, adjoint(a));
export const congruence = (a, x) => multiply(adjoint(a), x, a);

/** The largest error in a sequence, over its largest exact item. */
export const sequenceError = (actual, exact) =>
  largest(exact.map((x, k) => norm(subtract(actual[k], x)))) / (largest(exact.map(norm)) || 1);

/** E_k, or the identity. */
export const eAt = ({ A, E }, k) => (E ? at(E, k) : identity(dense(at(A, k)).rows));

export const blockDiagonal = (a, b) =>
  blocks([
    [a, zeros(a.rows, b.cols)],
    [zeros(b.rows, a.cols), b],
  ]);

/** A matrix with a condition number of at most 4. */
export const wellConditioned = (random, n, complex = false) =>
  multiply(
    random.unitary(n, complex),
    diagonal(times(n, () => 2 ** (2 * random.uniform() - 1))),
    random.unitary(n, complex),
  );

/** A random system with these numbers of states. Each step stretches by about `gain`. */
export function randomSystem(
  random,
  states,
  { inputs = 1, outputs = 1, gain = 1, complex = false, withE = false } = {},
) {
  const each = (item) => states.map((n, k) => item(n, at(states, k + 1), k));
  const system = {
    A: each((n, next) => scale(gain / Math.sqrt(n || 1), random.matrix(next, n, complex))),
    B: each((_, next, k) => random.matrix(next, at([inputs].flat(), k), complex)),
    C: each((n, _, k) => random.matrix(at([outputs].flat(), k), n, complex)),
  };
  return withE
    ? { ...system, E: each((_, next) => wellConditioned(random, next, complex)) }
    : system;
}

/** The fields that are there, of those named. */
export const only = (system, names) =>
  Object.fromEntries([...names].filter((name) => system[name]).map((name) => [name, system[name]]));

/** With the equations of step k multiplied by left[k], and x_k replaced by right[k] x_k. */
export function transformed({ A, E, B, C }, left, right) {
  const system = {
    A: A.map((a, k) => multiply(left[k], a, right[k])),
    E: E?.map((e, k) => multiply(left[k], e, at(right, k + 1))),
    B: B?.map((b, k) => multiply(left[k], b)),
    C: C?.map((c, k) => multiply(c, right[k])),
  };
  return only(system, 'AEBC');
}

/** The same system in other coordinates, which `basis(n)` makes. */
export function disguised(system, basis) {
  const right = system.A.map((a) => basis(dense(a).cols));
  const left = system.A.map((a, k) =>
    system.E ? basis(dense(a).rows) : inverse(at(right, k + 1)),
  );
  return { system: transformed(system, left, right), left, right };
}

/** Diagonal matrices of powers of two up to 2^±range. */
export const units = (random, range) => (n) =>
  diagonal(times(n, () => 2 ** random.integer(-range, range)));

/** The map from x_start to x_{start + steps} under u = −Kx. */
export function transition(system, K, start = 0, steps = system.A.length) {
  let map = identity(dense(at(system.A, start)).cols);
  for (let k = start; k < start + steps; k++) {
    const loop = K
      ? subtract(at(system.A, k), multiply(at(system.B, k), at(K, k)))
      : at(system.A, k);
    map = solve(eAt(system, k), multiply(loop, map));
  }
  return map;
}

/** How far the traces of the powers of M are from the power sums of the values, which decide them. */
export function powerSumError(m, values) {
  let powers = values.map(() => ({ re: 1, im: 0 }));
  let power = identity(m.rows);
  let worst = 0;
  for (let p = 1; p <= m.rows; p++) {
    power = multiply(power, m);
    powers = powers.map(({ re, im }, i) => {
      const z = typeof values[i] === 'number' ? { re: values[i], im: 0 } : values[i];
      return { re: re * z.re - im * z.im, im: re * z.im + im * z.re };
    });
    const trace = (a) => (a ? times(a.rows, (i) => a.get(i, i)).reduce((s, x) => s + x, 0) : 0);
    const sum = (part) => powers.reduce((s, z) => s + z[part], 0);
    const error = Math.hypot(trace(power.re ?? power) - sum('re'), trace(power.im) - sum('im'));
    worst = Math.max(worst, error / Math.max(1, norm(power)));
  }
  return worst;
}

/** The gain of step k and the X_k that follow from X_{k+1}. */
export function riccatiStep(problem, k, next) {
  const { A, B, Q, R, S } = problem;
  let coupling = multiply(adjoint(dense(B[k])), next, A[k]);
  if (S) coupling = add(coupling, adjoint(S[k]));
  const K = solve(add(R[k], congruence(dense(B[k]), next)), coupling);
  const right = subtract(add(Q[k], congruence(dense(A[k]), next)), multiply(adjoint(coupling), K));
  const X = congruence(inverse(eAt(problem, k - 1)), right);
  return { K, X: scale(0.5, add(X, adjoint(X))) };
}

/** The limit of the Riccati difference equation, from X = I. */
export function riccatiLimit(problem) {
  const period = problem.A.length;
  const X = problem.A.map((a) => identity(dense(a).cols));
  const K = [];
  for (let round = 0, settled = 0; settled < 3; round++) {
    if (round > 5000) throw new Error('the difference equation has not converged');
    const before = X[0];
    for (let k = period - 1; k >= 0; k--)
      ({ X: X[k], K: K[k] } = riccatiStep(problem, k, at(X, k + 1)));
    settled += +(norm(subtract(X[0], before)) <= 1e-12 * norm(X[0]));
  }
  return { X, K };
}

/** A definite cost with a cross term; the first `free` inputs cost nothing. */
export function randomCost(random, { A, B }, { complex = false, free = 0 } = {}) {
  const weights = A.map((a, k) => {
    const paid = (i) => i < a.cols || i >= a.cols + free;
    return masked(
      random.positiveDefinite(a.cols + B[k].cols, complex),
      (i, j) => paid(i) && paid(j),
    );
  });
  return {
    Q: A.map(({ cols: n }, k) => block(weights[k], 0, 0, n, n)),
    R: A.map(({ cols: n }, k) => block(weights[k], n, n, B[k].cols, B[k].cols)),
    S: A.map(({ cols: n }, k) => block(weights[k], 0, n, n, B[k].cols)),
  };
}

/** The descriptor system of a system without E and one with it. */
export const directSum = (causal, noncausal) => ({
  A: causal.A.map((a, k) => blockDiagonal(a, noncausal.A[k])),
  E: causal.A.map((a, k) => blockDiagonal(identity(a.rows), noncausal.E[k])),
  B: causal.B.map((b, k) => blocks([[b], [noncausal.B[k]]])),
  C: causal.C.map((c, k) => blocks([[c, noncausal.C[k]]])),
});

/**
 * A stable descriptor system in canonical form, and in disguise. Its noncausal part has `chains`
 * chains of the length `index`; each period moves a state one place along its chain.
 */
export function plantedDescriptor(
  random,
  causalStates,
  index,
  { chains = 1, complex = false, signals = 2 } = {},
) {
  const options = { inputs: signals, outputs: signals, complex };
  const causal = randomSystem(random, causalStates, options);
  causal.A = causal.A.map((a) => scale(0.8 / (norm(a) || 1), a));
  const n = index * chains;
  const noncausal = randomSystem(
    random,
    causalStates.map(() => n),
    options,
  );
  noncausal.A = noncausal.A.map(() => identity(n));
  noncausal.E = noncausal.A.map((_, k) =>
    build(n, n, (i, j) => +(j === i + (k === 0 ? chains : 0))),
  );
  return {
    causal,
    noncausal,
    ...disguised(directSum(causal, noncausal), (order) => wellConditioned(random, order, complex)),
  };
}

/** The response of y_i to an impulse in u_j, of a system with nonsingular E. */
export function causalResponse(system, i, j) {
  const [b, c] = [at(system.B, j), at(system.C, i)];
  if (i <= j) return zeros(c.rows, b.cols);
  return multiply(c, transition(system, undefined, j + 1, i - j - 1), solve(eAt(system, j), b));
}

/** The same of a system with nonsingular A, which runs backward. */
export function noncausalResponse({ A, E, B, C }, i, j) {
  if (i > j) return zeros(at(C, i).rows, at(B, j).cols);
  let state = scale(-1, solve(at(A, j), at(B, j)));
  for (let k = j - 1; k >= i; k--) state = solve(at(A, k), multiply(at(E, k), state));
  return multiply(at(C, i), state);
}
