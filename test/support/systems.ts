// Systems with known answers, and a frequency response that shares nothing with the code under test.
import {
  add,
  adjoint,
  blocks,
  build,
  dense,
  diagonal,
  identity,
  inverse,
  multiply,
  norm,
  scale,
  solve,
  subtract,
  zeros,
} from './algebra';

/** G(s), by a dense solve. */
export function valueAt({ A, B, C, D, E }, s) {
  const a = dense(A);
  const state = solve(subtract(scale(s, E ?? identity(a.rows)), a), B);
  return D === undefined ? multiply(C, state) : add(multiply(C, state), D);
}

/** G at a frequency. */
export function responseAt(system, frequency) {
  const angle = frequency * system.dt;
  const point = system.dt ? { re: Math.cos(angle), im: Math.sin(angle) } : { re: 0, im: frequency };
  return valueAt(system, point);
}

/** The largest eigenvalue of a positive semidefinite matrix, by repeated squaring. */
export function largestEigenvalue(a) {
  if (norm(a) === 0) return 0;
  let power = scale(1 / norm(a), a);
  for (let k = 0; k < 30; k++) {
    power = multiply(power, power);
    power = scale(1 / norm(power), power);
  }
  return norm(multiply(a, power));
}

export const spectralNorm = (g) => Math.sqrt(largestEigenvalue(multiply(adjoint(g), g)));
export const gainAt = (system, frequency) => spectralNorm(responseAt(system, frequency));

export function blockDiagonal(...parts) {
  const all = parts.map(dense);
  return blocks(all.map((a, i) => all.map((b, j) => (i === j ? a : zeros(a.rows, b.cols)))));
}

/** Systems side by side, each with its own inputs and outputs. */
export function appended(...systems) {
  const join = (name) => blockDiagonal(...systems.map((system) => system[name]));
  return { A: join('A'), B: join('B'), C: join('C') };
}

/** gain·ω²/(s² + 2ζωs + ω²), with the height and the place of its peak. */
export function resonance(omega, zeta, gain = 1) {
  const A = [
    [0, omega],
    [-omega, -2 * zeta * omega],
  ];
  return {
    system: { A, B: [[0], [omega]], C: [[gain, 0]] },
    peak: gain / (2 * zeta * Math.sqrt(1 - zeta * zeta)),
    frequency: omega * Math.sqrt(1 - 2 * zeta * zeta),
  };
}

/** The same transfer function in the state T⁻¹x, or with its equations combined by P. */
export function transformed(system, T, P = undefined) {
  const left = P ?? inverse(T);
  const { A, B, C, E } = system;
  const result = { ...system, A: multiply(left, A, T), B: multiply(left, B), C: multiply(C, T) };
  return P || E ? { ...result, E: multiply(left, E ?? identity(T.rows), T) } : result;
}

/** A diagonal matrix of powers of two, up to 2^spread either way. */
export const randomScaling = (random, n, spread) =>
  diagonal(Array.from({ length: n }, () => 2 ** random.integer(-spread, spread)));

/** A stable system whose A has a negative definite symmetric part, or a norm below 1. */
export function randomSystem(random, n, m, p, dt = 0) {
  const [V, W] = [random.matrix(n), random.matrix(n)];
  const A = dt
    ? multiply(
        random.unitary(n),
        diagonal(Array.from(V.data.slice(0, n), () => 0.97)),
        random.unitary(n),
      )
    : subtract(
        subtract(W, adjoint(W)),
        add(scale(0.3 / n, multiply(V, adjoint(V))), scale(0.01, identity(n))),
      );
  return { A, B: random.matrix(n, m), C: random.matrix(p, n), D: random.matrix(p, m), dt };
}

/** The companion form of numerator / denominator, each from its constant term up; the latter is monic. */
export function companion(numerator, denominator) {
  const n = denominator.length - 1;
  return {
    A: build(n, n, (i, j) => (i === n - 1 ? -denominator[j] : +(j === i + 1))),
    B: build(n, 1, (i) => +(i === n - 1)),
    C: build(1, n, (_, j) => numerator[j] ?? 0),
  };
}

/** The product of polynomials. */
export const convolve = (...factors) =>
  factors.reduce((a, b) =>
    Array.from({ length: a.length + b.length - 1 }, (_, k) =>
      a.reduce((sum, x, i) => sum + x * (b[k - i] ?? 0), 0),
    ),
  );

/**
 * Adds a chain of constraints whose states are u, u′, u″, … for the first input, and adds
 * Σ weights[k]·sᵏ·u to the first output. Its index is the number of weights.
 */
export function withConstraints(system, weights) {
  const [A, B, C] = [system.A, system.B, system.C].map(dense);
  const k = weights.length;
  return {
    ...system,
    E: blockDiagonal(
      system.E ?? identity(A.rows),
      build(k, k, (i, j) => +(i === j + 1)),
    ),
    A: blockDiagonal(A, identity(k)),
    B: blocks([[B], [build(k, B.cols, (i, j) => -(i + j === 0))]]),
    C: blocks([[C, build(C.rows, k, (i, j) => (i === 0 ? weights[j] : 0))]]),
  };
}
