// What makes an answer right. Each check gives named errors, all of which must be small.
import { Matrix } from 'symplect';
import * as la from '../support/algebra';
import { orthogonalityError } from '../support/checks';
import { deflationError, eigenvalueError, minus, star, sumError } from './measures';

/** The data are ill-conditioned at will, so this tells wrong from right, and no more. */
const TOLERANCE = 1e-6;

const unless = (holds) => (holds ? 0 : 1);
const identityOf = (a) => la.identity(a.rows);

/** The factors of S, given as it is or as Z. */
function factorsOfS({ S, Z, H, T }) {
  if (!Z) return [S ?? identityOf(H ?? T)];
  const J = la.symplecticUnit(Z.rows / 2);
  return [J, star(Z), la.transpose(J), Z];
}

const spectrum = (eigenvalues, ...coefficients) => ({
  count: unless(eigenvalues.length === coefficients[0][0].rows * (coefficients.length - 1)),
  eigenvalues: eigenvalueError(eigenvalues, coefficients),
});

const pencilSpectrum = (problem, { eigenvalues }) =>
  spectrum(eigenvalues, [minus(problem.H ?? problem.T)], factorsOfS(problem));

const subspace = (S, H, { basis, eigenvalues }) => ({
  dimension: unless(basis.cols === eigenvalues.filter(({ re }) => re < 0).length),
  orthogonality: orthogonalityError(basis),
  deflation: deflationError(S, H, basis),
});

const pencilSubspace = (problem, result) => subspace(factorsOfS(problem), [problem.H], result);

const similarity = (A, { Q, T }) => ({
  orthogonality: orthogonalityError(Q),
  similarity: sumError([A, Q], [minus(Q), T]),
});

const wantsStability = ({ solution = 'stabilizing' }) => solution === 'stabilizing';

function continuousRiccati({ A, B, G, Q, R, S, E = identityOf(A) }, { X, K, poles }, { options }) {
  const quadratic = G
    ? [[minus(star(E)), X, G, X, E]]
    : [
        [minus(star(E)), X, B, K],
        [minus(S), K],
      ];
  return {
    equation: sumError([star(A), X, E], [star(E), X, A], [Q], ...quadratic),
    gain: G ? 0 : sumError([minus(R), K], [star(B), X, E], [star(S)]),
    stability: wantsStability(options) ? unless(poles.every(({ re }) => re <= 0)) : 0,
  };
}

function discreteStep({ A, B, Q, R, S, E }, X, next, K) {
  const left = E ? [minus(star(E)), X, E] : [minus(X)];
  return {
    equation: sumError([star(A), next, A], left, [minus(star(A)), next, B, K], [minus(S), K], [Q]),
    gain: sumError([minus(R), K], [minus(star(B)), next, B, K], [star(B), next, A], [star(S)]),
  };
}

const inUnitDisc = (poles) => unless(poles.every(({ re, im }) => Math.hypot(re, im) <= 1));

const discreteRiccati = (problem, { X, K, poles }, { options }) => ({
  ...(problem.B && discreteStep(problem, X, X, K)),
  stability: wantsStability(options) ? inUnitDisc(poles) : 0,
});

/** The worst of each error over the steps of a period. */
function overSteps(count, errorsOf) {
  const steps = Array.from({ length: count }, (_, k) => errorsOf(k, (k + 1) % count));
  const worst = (key) => Math.max(...steps.map((errors) => errors[key]));
  return Object.fromEntries(Object.keys(steps[0]).map((key) => [key, worst(key)]));
}

const atStep = (problem, k) =>
  Object.fromEntries(Object.entries(problem).map(([name, sequence]) => [name, sequence[k]]));

const gyroscopic = ({ M, G, K }, { eigenvalues }) => ({
  eigenvalues: eigenvalueError(eigenvalues, [[K], [G], [M]]),
});

/** ‖G(z)‖ in the Frobenius norm, which is within √min(m, p) of the gain. */
function responseSize({ A, B, C, D, E = identityOf(A), dt }, w) {
  const z = dt ? { re: Math.cos(w * dt), im: Math.sin(w * dt) } : { re: 0, im: w };
  const g = la.multiply(C, la.solve(la.subtract(la.scale(z, E), A), B));
  return la.norm(D ? la.add(g, D) : g);
}

function peakGain(system, { norm, frequency }, { mood }) {
  // Only here can this file's own arithmetic be trusted with the response.
  if (!/benign|normal/.test(mood) || norm === Infinity || system.dt > 1e9 || system.dt < 1e-9)
    return {};
  const spread = Math.sqrt(Math.min(system.B.cols, system.C.rows));
  const excess = (w) => (responseSize(system, w) - spread * norm) / (norm || 1);
  return {
    bound: Math.max(...[0, 0.3, 1, 3].map(excess)),
    attained: frequency < Infinity ? (norm - responseSize(system, frequency)) / (norm || 1) : 0,
  };
}

const checks = {
  shhEigenvalues: pencilSpectrum,
  hamiltonianEigenvalues: pencilSpectrum,
  tHamiltonianEigenvalues: pencilSpectrum,
  skewHamiltonianPencilEigenvalues: pencilSpectrum,
  skewHamiltonianPencilSchur: pencilSpectrum,
  skewHamiltonianEigenvalues: ({ S }, result) => pencilSpectrum({ H: S }, result),
  evenPencilEigenvalues: ({ N, M }, result) => pencilSpectrum({ S: N, H: M }, result),
  shhStableSubspace: pencilSubspace,
  hamiltonianStableSubspace: pencilSubspace,
  evenPencilStableSubspace: ({ N, M }, result) => subspace([N], [M], result),
  gyroscopicEigenvalues: ({ M, G, K }, { eigenvalues }) => spectrum(eigenvalues, [K], [G], [M]),
  sparseGyroscopicEigenvalues: gyroscopic,
  symplecticEigenvalues({ A, G, Q }, { eigenvalues }) {
    const [I, O] = [identityOf(A), la.zeros(A.rows)];
    const [left, right] = [
      [
        [I, G],
        [O, la.transpose(A)],
      ],
      [
        [A, O],
        [minus(Q), I],
      ],
    ].map(la.blocks);
    return spectrum(eigenvalues, [minus(right)], [left]);
  },
  tHamiltonianSchur: ({ H }, result) => similarity(H, result),
  skewHamiltonianSchur: ({ S }, result) => similarity(S, result),
  schurFromEigenvalues: ({ A }, result) => similarity(A, result),
  tSymplecticQr: ({ A }, { Q, R }) => ({ product: sumError([minus(A)], [Q, R]) }),
  skewHamiltonianFactor: ({ S }, { Z }) => ({ product: sumError([minus(S)], factorsOfS({ Z })) }),
  care: continuousRiccati,
  lqr: continuousRiccati,
  dare: discreteRiccati,
  dlqr: discreteRiccati,
  lyap: ({ A, Q, E = identityOf(A) }, { X }) => ({
    equation: sumError([A, X, star(E)], [E, X, star(A)], [Q]),
  }),
  dlyap: ({ A, Q, E = identityOf(A) }, { X }) => ({
    equation: sumError([A, X, star(A)], [minus(E), X, star(E)], [Q]),
  }),
  lyapCholesky: ({ A, B, E = identityOf(A) }, { R }) => ({
    equation: sumError([A, star(R), R, star(E)], [E, star(R), R, star(A)], [B, star(B)]),
  }),
  dlyapCholesky: ({ A, B, E = identityOf(A) }, { R }) => ({
    equation: sumError([A, star(R), R, star(A)], [minus(E), star(R), R, star(E)], [B, star(B)]),
  }),
  sylvester: ({ A, B, C }, { X }) => ({ equation: sumError([A, X], [X, B], [C]) }),
  dsylvester: ({ A, B, C }, { X }) => ({ equation: sumError([A, X, B], [minus(X)], [C]) }),
  nonsymmetricRiccati: ({ A, B, C, D }, { X }) => ({
    equation: sumError([X, C, X], [minus(X), D], [minus(A), X], [B]),
  }),
  periodicSchur: ({ factors, signs }, { T, Q }) =>
    overSteps(factors.length, (k, next) => {
      const [from, to] = signs?.[k] < 0 ? [Q[next], Q[k]] : [Q[k], Q[next]];
      return {
        orthogonality: orthogonalityError(Q[k]),
        equivalence: sumError([factors[k], from], [minus(to), T[k]]),
      };
    }),
  floquetTransform: ({ factors, E: descriptors }, { A, E, T, L }) =>
    overSteps(T.length, (k, next) => {
      const step = k % factors.length;
      return {
        equivalence: sumError([factors[step], T[k]], [minus(descriptors ? L[k] : T[next]), A]),
        descriptor: descriptors ? sumError([descriptors[step], T[next]], [minus(L[k]), E]) : 0,
      };
    }),
  productSvd({ factors, signs = [] }, { U, V, singularValues }, { options }) {
    const isPlain =
      U && !signs.includes(-1) && !options.triplets && !singularValues.includes(Infinity);
    if (!isPlain) return {};
    return {
      orthogonality: orthogonalityError(U) + orthogonalityError(V),
      product: sumError([...factors.toReversed(), V], [minus(U), la.diagonal(singularValues)]),
    };
  },
  periodicDare: (problem, { X, K, multipliers }) => ({
    ...(!problem.E &&
      overSteps(X.length, (k, next) => discreteStep(atStep(problem, k), X[k], X[next], K[k]))),
    stability: inUnitDisc(multipliers),
  }),
  linfNorm: peakGain,
  hinfNorm: peakGain,
};

export const checkedSolvers = Object.keys(checks);

/** The path of the first number for which `holds` is true, in matrices or outside them. */
function findNumber(value, holds, path = '', inMatrix = false) {
  if (typeof value === 'number') return holds(value, inMatrix) ? path : undefined;
  if (value instanceof Matrix) return value.data.some((x) => holds(x, true)) ? path : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, item] of Object.entries(value)) {
    const found = findNumber(item, holds, `${path}.${key}`);
    if (found) return found;
  }
}

/** These tell of the problem, not of the accuracy of the answer. */
const remarks = /^(SMALLER_SUBSPACE|MULTIPLE_EIGENVALUE|UNSTABLE|IMPROPER|FEEDTHROUGH|TARGET_FAR)$/;

/** What is wrong with an answer, if anything. A warning of its accuracy excuses all but NaN. */
export function faultOf(name, drawn, result) {
  const nan = findNumber(result, Number.isNaN);
  if (nan) return `NaN in ${nan}`;
  if (!Array.isArray(result.warnings)) return 'no list of warnings';
  if (result.warnings.some(({ code }) => !remarks.test(code))) return undefined;
  const overflow = findNumber(result, (x, inMatrix) => inMatrix && !Number.isFinite(x));
  if (overflow) return `no warning of the overflow in ${overflow}`;
  // The residual of a certificate judges what it was given.
  const errors = {
    residual: 'certificate' in result ? 0 : (result.residual ?? 0),
    ...(drawn.mood !== 'junk' && checks[name]?.(drawn.problem, result, drawn)),
  };
  const [what, error] = Object.entries(errors).find(([, x]) => !(x <= TOLERANCE)) ?? [];
  return what && `no warning of the error in ${what}: ${error}`;
}
