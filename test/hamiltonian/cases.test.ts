// Real or complex, with S, its factor Z, or S = I.
import {
  hamiltonianEigenvalues,
  hamiltonianStableSubspace,
  shhEigenvalues,
  shhStableSubspace,
} from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, orthogonalityError, spectrumError } from '../support/checks';
import { eigenvalueBackwardError } from '../support/pencils';
import { seeded } from '../support/random';
import { hasReferenceData, referenceCases } from '../support/reference';
import * as shh from './support';

const solversOf = ({ S, Z }) =>
  S || Z
    ? [shhEigenvalues, shhStableSubspace]
    : [hamiltonianEigenvalues, hamiltonianStableSubspace];
const count = (values, holds) => values.filter(holds).length;

/** Checks what holds for every regular pencil, and returns the result of the eigenvalue solver. */
function solveAndCheck(problem, exact?, options = {}, tolerance = 1e-11) {
  const [spectrum, subspaces] = solversOf(problem);
  const order = problem.H.rows;
  const result = spectrum(problem);
  const found = subspaces(problem, { unstable: true, ...options });
  for (const { eigenvalues } of [result, found]) {
    const finite = eigenvalues.filter(({ re }) => re !== Infinity);
    const text = (sign) => finite.map(({ re, im }) => `${sign * re},${im}`).sort();
    expect(eigenvalues).toHaveLength(order);
    expect(text(-1)).toEqual(text(1));
    if (exact) expect(spectrumError(eigenvalues, exact, 1)).toBeLessThan(tolerance);
  }
  const { basis, unstable, companion } = found;
  const p = count(result.eigenvalues, ({ re }) => re < 0);
  for (const q of [basis, unstable, ...(problem.Z ? [companion] : [])]) {
    expect([q.rows, q.cols]).toEqual([order, p]);
    expect(orthogonalityError(q)).toBeLessThanOrEqual(20 * order * la.EPSILON);
  }
  shh.expectDeflating(problem, basis, -1);
  shh.expectDeflating(problem, unstable, 1);
  const S = shh.matrixS(problem);
  const isotropy = la.norm(la.multiply(la.adjoint(basis), shh.J(S), S, basis));
  expect(isotropy).toBeLessThanOrEqual(1e-11 * la.norm(S));
  if (problem.Z) {
    expect(shh.outside(companion, la.multiply(problem.Z, basis))).toBeLessThanOrEqual(
      1e-11 * la.norm(problem.Z),
    );
  }
  expect(found.residual).toBeLessThanOrEqual(1e-11);
  expect(shh.codes(found)).toEqual(2 * p < order ? ['SMALLER_SUBSPACE'] : []);
  return result;
}

describe.each([
  ['Z', false],
  ['I', false],
  ['S', true],
  ['Z', true],
  ['I', true],
])('given %s, complex: %s', (kind, complex) => {
  test('random problems, by either orthogonalization', () => {
    const random = seeded(1);
    for (const n of [0, 1, 2, 3, 5, 9, 20, 37]) {
      const problem = shh.randomProblem(random, kind, n, complex);
      const { eigenvalues } = solveAndCheck(problem, undefined, {
        orthogonalization: n % 2 ? 'qr' : 'svd',
      });
      for (const lambda of eigenvalues.slice(0, 2)) {
        const error = eigenvalueBackwardError(
          { S: shh.matrixS(problem), H: problem.H },
          lambda,
          random,
        );
        expect(error).toBeLessThan(20 * n * la.EPSILON);
      }
    }
  });

  test('planted eigenvalues return: repeated, zero, infinite, and exactly on the axis', () => {
    const random = seeded(2);
    for (let trial = 0; trial < 40; trial++) {
      const pairs = shh.randomPairs(random, 1 + (trial % 7));
      if (trial % 3 === 0) pairs.push(pairs[0]);
      if (trial % 4 === 0) pairs.push({ re: 0, im: 0 });
      if (trial % 5 < 2 && kind !== 'I') pairs.push(...Array(1 + (trial % 5)).fill(Infinity));
      const { problem, eigenvalues } = shh.plantedProblem(random, kind, pairs, complex);
      const { imaginary } = solveAndCheck(problem, eigenvalues);
      expect(imaginary).toHaveLength((complex ? 2 : 1) * count(pairs, (z) => z.re === 0));
      expect(imaginary).toEqual([...imaginary].sort((a, b) => a - b));
    }
  });

  test('balancing undoes scalings of up to 2^±18, and any common scale', () => {
    const random = seeded(3);
    const steep = (length) => Array.from({ length }, () => 2 ** random.integer(-18, 18));
    const symplectic = (d) => la.diagonal([...d, ...d.map((x) => 1 / x)]);
    for (let n = 1; n < 12; n++) {
      const problem = shh.randomProblem(random, kind, n, complex);
      const [spectrum, subspaces] = solversOf(problem);
      const size = random.pick([1, 1e140, 1e-140]);
      const D = kind === 'I' ? symplectic(steep(n)) : la.diagonal(steep(2 * n));
      const scaled = { H: la.scale(size, shh.congruent(problem.H, D)) };
      if (problem.S) scaled.S = shh.congruent(problem.S, D);
      if (problem.Z) scaled.Z = la.multiply(symplectic(steep(n)), problem.Z, D);
      const exact = spectrum(problem).eigenvalues.map(({ re, im }) => [size * re, size * im]);
      const { eigenvalues, basis, companion } = subspaces(scaled);
      expect(spectrumError(eigenvalues, exact, size)).toBeLessThan(1e-10);
      shh.expectDeflating(problem, shh.orthonormalized(la.multiply(D, basis)));
      if (companion) {
        expect(shh.outside(companion, la.multiply(scaled.Z, basis))).toBeLessThanOrEqual(
          1e-11 * la.norm(scaled.Z),
        );
      }
    }
  });

  test('at order 40, SQ and HQ are within an angle of 1e-10', () => {
    const random = seeded(4);
    for (let trial = 0; trial < 12; trial++) {
      const problem = shh.randomProblem(random, kind, 20, complex);
      const { basis } = solversOf(problem)[1](problem);
      const [sq, hq] = [shh.matrixS(problem), problem.H].map((m) =>
        shh.orthonormalized(la.multiply(m, basis)),
      );
      expect(shh.outside(sq, hq)).toBeLessThan(1e-10);
    }
  });

  if (kind === 'I') return;

  test('a singular pencil is recognized behind roundoff', () => {
    const random = seeded(5);
    for (let n = 1; n < 12; n++) {
      const x = la.multiply(
        random.matrix(2 * n, 2 * n - 1, complex),
        random.matrix(2 * n - 1, 2 * n, complex),
      );
      const { S, Z, H } = shh.randomProblem(random, kind, n, complex);
      const problem = {
        H: shh.congruent(H, x),
        ...(Z ? { Z: la.multiply(Z, x) } : { S: shh.congruent(S, x) }),
      };
      expectFailure(() => shhEigenvalues(problem), 'SINGULAR_PENCIL');
    }
  });
});

test.each(['S', 'Z', 'I'])(
  'real data given %s have the same spectrum through the complex path',
  (kind) => {
    const random = seeded(6);
    for (const n of [1, 2, 7, 30]) {
      const problem = shh.randomProblem(random, kind, n, false);
      const { eigenvalues, imaginary } = solversOf(problem)[0](problem);
      const other = solveAndCheck({ ...problem, H: la.complex(problem.H) }, eigenvalues, {}, 1e-10);
      expect(other.imaginary).toHaveLength(2 * imaginary.length);
    }
  },
);

test('a factor resolves eigenvalues that S would lose', () => {
  const random = seeded(7);
  const x = random.unitary(4);
  const Z = la.multiply(
    shh.unitarySymplectic(random, 2, false),
    la.diagonal([1, 1e-9, 1, 1e-9]),
    x,
  );
  const H = shh.congruent(la.diagonal([1, 1, -1, -1]), x);
  expect(spectrumError(shhEigenvalues({ Z, H }).eigenvalues, [1, -1, 1e18, -1e18])).toBeLessThan(
    1e-5,
  );
});

test('a complex pencil of order 2 with two imaginary eigenvalues has no stable subspace', () => {
  const S = la.dense({
    re: [
      [2, 0],
      [0, 2],
    ],
    im: [
      [-3, 3],
      [-5, 3],
    ],
  });
  const H = la.dense({
    re: [
      [-19, -4],
      [-1, 19],
    ],
    im: [
      [-3, 0],
      [0, -3],
    ],
  });
  const exact = [-1, 1].map((sign) => [0, (143 + sign * Math.sqrt(23441)) / 4]);
  expect(solveAndCheck({ S, H }, exact, {}, 5e-15).imaginary).toHaveLength(2);
});

test.each([false, true])(
  'small eigenvalues of a matrix keep their absolute accuracy, complex: %s',
  (complex) => {
    const values = [1, 1e-2, 1e-4, 1e-6, 1e-8].flatMap((x) => [x, -x]).sort((a, b) => b - a);
    const diagonal = la.diagonal([...values.slice(0, 5), ...values.slice(5).reverse()]);
    const H = shh.congruent(diagonal, shh.unitarySymplectic(seeded(8), 5, complex));
    expect(spectrumError(hamiltonianEigenvalues({ H }).eigenvalues, values, 1)).toBeLessThan(2e-15);
  },
);

test.each([
  ['S', false],
  ['Z', false],
  ['I', false],
  ['S', true],
  ['Z', true],
  ['I', true],
])(
  'a defective imaginary pair never gives a basis of half the order silently: %s, complex: %s',
  (kind, complex) => {
    const random = seeded(9);
    const [turn, O] = [la.symplecticUnit(1), la.zeros(2)];
    const jordan = la.blocks([
      [turn, la.identity(2)],
      [O, turn],
    ]);
    for (let trial = 0; trial < 20; trial++) {
      const x = shh.unitarySymplectic(random, 2, complex);
      const problem = {
        H: shh.congruent(jordan, x),
        ...(kind !== 'I' && { [kind]: la.identity(4) }),
      };
      const result = solversOf(problem)[1](problem);
      expect(shh.codes(result)).toContain(
        result.basis.cols < 2 ? 'SMALLER_SUBSPACE' : 'NEAR_BOUNDARY',
      );
    }
  },
);

test('S and Z exclude each other, and Z has an even order', () => {
  const [S, H] = [la.identity(2), la.zeros(2)];
  expectFailure(() => shhEigenvalues({ S, Z: S, H }), 'INVALID_INPUT', /both given/);
  expectFailure(() => shhEigenvalues({ H }), 'INVALID_INPUT', /S is missing/);
  expectFailure(() => shhEigenvalues({ Z: la.identity(3), H }), 'INVALID_INPUT', /odd order 3/);
  expectFailure(() => hamiltonianEigenvalues({ H: S }), 'NOT_STRUCTURED', /not Hamiltonian/);
  expectFailure(() => shhEigenvalues({ S: la.complex(S, S), H }), 'NOT_STRUCTURED', /S\.im/);
});

describe.skipIf(!hasReferenceData)('published examples', () => {
  test.each(['MB04BZ', 'MB03LF'])('the example of %s', (name) => {
    const { pencil, eigenvalues } = referenceCases('packed').find(({ id }) => id === name);
    const problem = Object.fromEntries(
      Object.entries(pencil).map(([key, a]) => [key, la.dense(a)]),
    );
    solveAndCheck(problem, eigenvalues, {}, 1e-14);
  });
});
