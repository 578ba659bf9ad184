// The problems that reduce to a structured pencil.
import * as symplect from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import {
  expectFailure,
  normBelow,
  orthogonalityError,
  relativeError,
  spectrumError,
} from '../support/checks';
import { eigenvalueBackwardError } from '../support/pencils';
import { seeded } from '../support/random';
import * as shh from './support';

const finite = (values) => values.filter(({ re }) => re !== Infinity);

function expectEigenvaluesOf(S, H, eigenvalues, random, bound = 1e-14) {
  expect(eigenvalues).toHaveLength(S.rows);
  for (const lambda of finite(eigenvalues).filter((_, k) => k % 5 === 0 || S.rows < 10)) {
    expect(eigenvalueBackwardError({ S, H }, lambda, random)).toBeLessThan(bound);
  }
}

describe.each([false, true])('complex: %s', (complex) => {
  test('even pencils of any order', () => {
    const random = seeded(1);
    for (const order of [0, 1, 2, 3, 6, 11]) {
      const [N, M] = [random.skew(order, complex), random.hermitian(order, complex)];
      const { eigenvalues } = symplect.evenPencilEigenvalues({ N, M });
      expectEigenvaluesOf(N, M, eigenvalues, random);
      expect(finite(eigenvalues)).toHaveLength(complex ? order : order - (order % 2));
      const { basis, unstable, ...rest } = symplect.evenPencilStableSubspace(
        { N, M },
        { unstable: true },
      );
      expect([basis.rows, basis.cols]).toEqual([
        order,
        eigenvalues.filter(({ re }) => re < 0).length,
      ]);
      expect(orthogonalityError(basis)).toBeLessThan(1e-14);
      shh.expectDeflating({ S: N, H: M }, basis, -1);
      shh.expectDeflating({ S: N, H: M }, unstable, 1);
      expect(shh.codes(rest)).toEqual(basis.cols < order >> 1 ? ['SMALLER_SUBSPACE'] : []);
    }
  });

  test.each([0, 1, 2, 3])(
    'the pencil of LQ data with %i inputs solves the Riccati equation',
    (m) => {
      const random = seeded(m);
      const n = 4;
      const [A, B] = [random.matrix(n, n, complex), random.matrix(n, m, complex)];
      const E = random.positiveDefinite(n, complex);
      const weight = random.positiveDefinite(n + m, complex);
      const [Q, S, R] = [
        [0, 0, n, n],
        [0, n, n, m],
        [n, n, m, m],
      ].map((at) => la.block(weight, ...at));
      const stable = la.subtract(A, la.scale(m ? 0 : 9, E));
      const { pencil, rows } = symplect.lqPencil({ A: stable, B, Q, R, S, E });
      const { basis } = symplect.shhStableSubspace(pencil);
      const [x, mu, u] = [rows.state, rows.costate, rows.input].map((list) =>
        la.multiply(
          la.build(list.length, basis.rows, (i, j) => +(list[i] === j)),
          basis,
        ),
      );
      const [XE, K] = [mu, la.scale(-1, u)].map((top) => la.multiply(top, la.inverse(x)));
      const gain = la.add(la.multiply(la.adjoint(B), XE), la.adjoint(S));
      expect(relativeError(la.multiply(R, K), gain)).toBeLessThan(1e-10);
      const linear = la.multiply(la.adjoint(stable), XE);
      expect(
        relativeError(
          la.subtract(la.multiply(la.adjoint(gain), K), la.add(linear, la.adjoint(linear))),
          Q,
        ),
      ).toBeLessThan(1e-9);
    },
  );

  test.each(['S', 'Z'])('the eigenvalues of a skew/skew pencil given %s', (kind) => {
    const random = seeded(2);
    for (const n of [0, 1, 2, 4, 18]) {
      const { H, ...first } = shh.randomProblem(random, kind, n, complex);
      const T = shh.skewHamiltonian(random, n, complex);
      const { eigenvalues } = symplect.skewHamiltonianPencilEigenvalues({ ...first, T });
      expectEigenvaluesOf(shh.matrixS({ ...first, H }), T, eigenvalues, random);
      expect(
        spectrumError(
          eigenvalues,
          eigenvalues.map(({ re, im }) => [re, -im]),
        ),
      ).toBe(0);
      if (!complex) expect(eigenvalues.slice(n)).toEqual(eigenvalues.slice(0, n));
    }
  });

  test('the Schur form of a skew-Hamiltonian matrix', () => {
    const random = seeded(3);
    for (const n of [0, 1, 2, 3, 9, 26]) {
      const pairs = Array.from({ length: n }, () => ({
        re: 0.1 + random.uniform(),
        im: random.normal(),
      }));
      const real = shh.skewHamiltonian(random, n, false);
      const inputs = complex
        ? [
            la.scale({ re: 0, im: 1 }, shh.plantedProblem(random, 'I', pairs, true).problem.H),
            la.complex(real),
          ]
        : [real, la.scale(1e200, real), la.identity(2 * n)];
      for (const S of inputs) {
        const { Q, T, eigenvalues, residual } = symplect.skewHamiltonianSchur({ S });
        expect(orthogonalityError(Q)).toBeLessThanOrEqual(20 * n * la.EPSILON);
        expect(relativeError(la.multiply(shh.J(Q), Q), la.multiply(Q, shh.J(Q)))).toBeLessThan(
          1e-14,
        );
        expect(relativeError(la.multiply(Q, T, la.adjoint(Q)), S)).toBeLessThan(2e-14);
        expect(residual).toBeLessThan(2e-14);
        expect(normBelow(la.block(T, 0, 0, 2 * n, n), complex ? 0 : 1)).toBe(0);
        const form = la.multiply(shh.J(T), T);
        expect(la.norm(la.add(form, la.adjoint(form)))).toBe(0);
        expect(
          spectrumError(
            symplect.skewHamiltonianEigenvalues({ S }).eigenvalues,
            eigenvalues,
            la.norm(S),
          ),
        ).toBeLessThan(1e-13);
      }
    }
  });

  test('a gyroscopic system with M, K > 0 is stable, with every real part exactly 0', () => {
    const random = seeded(4);
    for (const n of [0, 1, 2, 5, 30]) {
      const [M, K] = [random.positiveDefinite(n, complex), random.positiveDefinite(n, complex)];
      for (const problem of [
        { M, G: random.skew(n, complex), K },
        { M, G: la.zeros(n), K: M },
      ]) {
        const result = symplect.gyroscopicEigenvalues(problem);
        expect(result).toMatchObject({ stability: 'stable', growthRate: 0, warnings: [] });
        expect(result.imaginary).toHaveLength(complex ? 2 * n : n);
      }
    }
  });

  test('an indefinite or singular mass matrix', () => {
    const random = seeded(5);
    for (const [n, rank] of [
      [1, 1],
      [4, 4],
      [5, 3],
      [6, 2],
      [4, 0],
    ]) {
      const l = random.matrix(rank, n, complex);
      const M = la.multiply(la.adjoint(l), random.hermitian(rank, complex), l);
      const [G, K] = [random.skew(n, complex), random.hermitian(n, complex)];
      const { eigenvalues } = symplect.gyroscopicEigenvalues({ M, G, K });
      expect(finite(eigenvalues)).toHaveLength(n + rank);
      const [I, O] = [la.identity(n), la.zeros(n)];
      const companion = [
        la.blocks([
          [M, G],
          [O, I],
        ]),
        la.blocks([
          [O, la.scale(-1, K)],
          [I, O],
        ]),
      ];
      expectEigenvaluesOf(...companion, eigenvalues, random);
    }
  });
});

test('a complex skew-Hamiltonian matrix with the spectrum {−2, 0} has no structured Schur form', () => {
  const S = {
    re: [
      [-1, 0],
      [0, -1],
    ],
    im: [
      [0, -1],
      [1, 0],
    ],
  };
  expect(
    spectrumError(symplect.skewHamiltonianEigenvalues({ S }).eigenvalues, [-2, 0]),
  ).toBeLessThan(1e-15);
  expectFailure(() => symplect.skewHamiltonianSchur({ S }), 'NO_SOLUTION', /2 real eigenvalues/);
});

test.each(['S', 'Z'])('the Schur form of a real skew/skew pencil given %s', (kind) => {
  const random = seeded(6);
  for (const n of [0, 1, 2, 5, 40]) {
    const first = shh.randomProblem(random, kind, n, false)[kind];
    const T = shh.skewHamiltonian(random, n, false);
    const form = symplect.skewHamiltonianPencilSchur({ [kind]: first, T });
    const expected =
      kind === 'S'
        ? shh.congruent(first, form.Q)
        : la.multiply(la.transpose(form.U), first, form.Q);
    expect(relativeError(form[kind], expected)).toBeLessThan(1e-14);
    expect(relativeError(form.T, shh.congruent(T, form.Q))).toBeLessThan(1e-14);
    expect(normBelow(la.block(form[kind], 0, 0, 2 * n, n))).toBe(0);
    expect(normBelow(la.block(form.T, 0, 0, 2 * n, n), 1)).toBe(0);
  }
});

// A top with the stiffness −I stands once it spins fast enough: λ² ± iΩλ − 1 = 0.
test.each([
  [1, 'unstable', Math.sqrt(3) / 2],
  [2, 'marginal', 0],
  [3, 'stable', 0],
])('a top that spins at the rate %d is %s', (rate, stability, growthRate) => {
  const problem = {
    M: la.identity(2),
    G: la.scale(rate, la.symplecticUnit(1)),
    K: la.scale(-1, la.identity(2)),
  };
  expect(symplect.gyroscopicEigenvalues(problem)).toMatchObject({
    stability,
    growthRate: expect.closeTo(growthRate, 7),
  });
});

// λ² ± iΩλ + 1 = 0 has the roots ±iΩ and ±i/Ω, nearly; a third coordinate does not spin.
test.each([1e4, 1e8, 1e12, 1e30, 1e150])(
  'a spin of %d keeps its slow and its fast modes',
  (rate) => {
    const fast = rate / 2 + Math.hypot(rate / 2, 1);
    for (const n of rate < 1e10 ? [2, 3] : [2]) {
      const x = seeded(10).unitary(n);
      const spin = la.build(n, n, (i, j) => (i + j === 1 ? rate * (j - i) : 0));
      const [M, G] = [la.identity(n), spin].map((a) => la.multiply(la.transpose(x), a, x));
      const { imaginary, warnings } = symplect.gyroscopicEigenvalues({ M, G, K: M });
      expect(spectrumError([imaginary[0], imaginary[n - 1]], [1 / fast, fast])).toBeLessThan(1e-13);
      expect(warnings).toEqual([]);
    }
  },
);

test('a balancing that goes wrong is noticed', () => {
  const random = seeded(11);
  for (let trial = 0; trial < 20; trial++) {
    const [N, dense] = [random.skew(4), random.hermitian(4)];
    const M = la.build(4, 4, (i, j) => dense.get(i, j) * 1e40 ** Math.abs(i - j));
    const { eigenvalues, warnings } = symplect.evenPencilEigenvalues({ N, M });
    const errors = finite(eigenvalues).map((lambda) =>
      eigenvalueBackwardError({ S: N, H: M }, lambda, random),
    );
    expect(Math.max(...errors) < 1e-8 || warnings.length > 0).toBe(true);
  }
});

test('a free mass is marginal, and a tiny mass beside none is kept', () => {
  expect(symplect.gyroscopicEigenvalues({ M: 1, G: 0, K: 0 }).stability).toBe('marginal');
  const problem = { M: la.diagonal([1, 1e-20, 0]), G: la.zeros(3), K: la.diagonal([1, 4e-20, 1]) };
  expect(symplect.gyroscopicEigenvalues(problem).imaginary).toEqual(
    [1, 2].map((x) => expect.closeTo(x, 14)),
  );
  expectFailure(() => symplect.gyroscopicEigenvalues({ M: 0, G: 0, K: 0 }), 'SINGULAR_PENCIL');
});

describe('symplecticEigenvalues', () => {
  const pencilOf = ({ A, G, Q }) => {
    const [I, O] = [la.identity(A.rows), la.zeros(A.rows)];
    return [
      la.blocks([
        [I, G],
        [O, la.transpose(A)],
      ]),
      la.blocks([
        [A, O],
        [la.scale(-1, Q), I],
      ]),
    ];
  };

  test('the eigenvalues come in reciprocal pairs, the inner ones first', () => {
    const random = seeded(7);
    for (const n of [0, 1, 2, 3, 10, 45]) {
      const problem = { A: random.matrix(n), G: random.hermitian(n), Q: random.hermitian(n) };
      const { eigenvalues, warnings } = symplect.symplecticEigenvalues(problem);
      expectEigenvaluesOf(...pencilOf(problem), eigenvalues, random, 1e-13);
      expect(warnings).toEqual([]);
      eigenvalues.slice(0, n).forEach(({ re, im }, i) => {
        const other = eigenvalues[n + i];
        expect(Math.hypot(re, im)).toBeLessThanOrEqual(1 + la.EPSILON);
        expect(
          Math.hypot(re * other.re - im * other.im - 1, re * other.im + im * other.re),
        ).toBeLessThan(8 * la.EPSILON);
      });
    }
  });

  test('a singular A gives the pairs (0, ∞)', () => {
    const A = la.build(4, 4, (i, j) => (i + j === 0 ? 0.5 : +(i === j + 1)));
    const problem = { A, G: la.diagonal([4, 0, 0, 0]), Q: la.diagonal([0, 0, 0, 1]) };
    const exact = [-1, 1].flatMap((sign) => [
      (21 + sign * 5 * Math.sqrt(17)) / 4,
      ...Array(3).fill(sign < 0 ? 0 : Infinity),
    ]);
    expect(spectrumError(symplect.symplecticEigenvalues(problem).eigenvalues, exact)).toBeLessThan(
      1e-14,
    );
    expect(symplect.symplecticEigenvalues({ A: 0, G: 1, Q: 1 }).eigenvalues).toEqual([
      { re: 0, im: 0 },
      { re: Infinity, im: 0 },
    ]);
  });

  test('the units of the states do not matter, and neither does the size of A', () => {
    const random = seeded(8);
    const [A, G, Q] = [random.matrix(8), random.positiveDefinite(8), random.positiveDefinite(8)];
    const units = Array.from({ length: 8 }, () => 2 ** random.integer(-30, 30));
    const [D, E] = [units, units.map((x) => 1 / x)].map(la.diagonal);
    const scaled = { A: la.multiply(E, A, D), G: la.multiply(E, G, E), Q: la.multiply(D, Q, D) };
    const exact = symplect.symplecticEigenvalues({ A, G, Q }).eigenvalues;
    expect(spectrumError(symplect.symplecticEigenvalues(scaled).eigenvalues, exact)).toBeLessThan(
      1e-11,
    );
    expect(
      spectrumError(
        symplect.symplecticEigenvalues({ A: 1e200, G: 0, Q: 0 }).eigenvalues,
        [1e-200, 1e200],
      ),
    ).toBeLessThan(1e-15);
  });

  test('a tiny column of A does not spoil the other eigenvalues', () => {
    const [G, Q] = [
      [
        [1, 1],
        [1, 1],
      ],
      [
        [2, 0.5],
        [0.5, 5],
      ],
    ];
    const [tiny, zero] = [1e-41, 0].map(
      (x) =>
        symplect.symplecticEigenvalues({
          A: [
            [0.2, -3 * x],
            [-0.7, -2 * x],
          ],
          G,
          Q,
        }).eigenvalues,
    );
    const inner = (values) => values.slice(0, 2);
    expect(spectrumError(inner(tiny), inner(zero), 1)).toBeLessThan(1e-14);
  });

  test('cancellation in the transform comes with a warning', () => {
    const random = seeded(9);
    const q = random.unitary(2);
    const A = la.multiply(q, la.diagonal([1e10, 0.5]), la.transpose(q));
    expect(
      shh.codes(symplect.symplecticEigenvalues({ A, G: la.zeros(2), Q: la.zeros(2) })),
    ).toEqual(['DIGITS_LOST']);
    expectFailure(() => symplect.symplecticEigenvalues({ A: 0, G: 1, Q: -1 }), 'SINGULAR_PENCIL');
  });
});
