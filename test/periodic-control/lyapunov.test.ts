import {
  periodicDiscreteSylvester,
  periodicLyapunov,
  periodicLyapunovCholesky,
  periodicSylvester,
} from 'symplect';
import { describe, expect, test } from 'vitest';
import {
  add,
  adjoint,
  diagonal,
  identity,
  multiply,
  norm,
  scale,
  subtract,
  zeros,
} from '../support/algebra';
import { expectFailure, normBelow, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import {
  at,
  codes,
  congruence,
  disguised,
  eAt,
  gram,
  only,
  randomSystem,
  sequenceError,
  times,
  units,
} from './systems';

const shapes = [[1], [6], [4, 4], [7, 7, 7], [4, 2, 5], [3, 0, 2], [0, 0], times(40, () => 3)];
const kinds = [{}, { complex: true }, { withE: true }, { withE: true, complex: true }];

/** The right sides that make X the solution. */
function plantedTerms(system, X, direction) {
  return system.A.map((a, k) =>
    direction === 'forward'
      ? subtract(congruence(adjoint(eAt(system, k)), at(X, k + 1)), congruence(adjoint(a), X[k]))
      : subtract(congruence(eAt(system, k - 1), X[k]), congruence(a, at(X, k + 1))),
  );
}

describe.each(kinds)('%o', (kind) => {
  test.each(['forward', 'reverse'])('the %s Lyapunov equation, stable or not', (direction) => {
    const random = seeded(1);
    for (const states of shapes) {
      const system = only(randomSystem(random, states, { ...kind, gain: 1.5 }), 'AE');
      const exact = states.map((n) => random.hermitian(n, kind.complex));
      const { X, residual } = periodicLyapunov(
        { ...system, Q: plantedTerms(system, exact, direction) },
        { direction },
      );
      expect(sequenceError(X, exact)).toBeLessThan(1e-9);
      expect(residual).toBeLessThan(1e-14);
      X.forEach((x) => expect(norm(subtract(x, adjoint(x)))).toBe(0));
    }
  });

  test.each(['B', 'C'])('Cholesky factors from %s', (name) => {
    const random = seeded(2);
    for (const states of shapes) {
      const full = randomSystem(random, states, {
        ...kind,
        inputs: [1, 9, 0],
        outputs: [2, 0, 9],
      });
      full.A = full.A.map((a) => scale(0.45 / (norm(a) || 1), a)); // stable, as ‖E⁻¹‖ ≤ 2
      const { R, residual } = periodicLyapunovCholesky(only(full, `AE${name}`));
      const terms = plantedTerms(
        full,
        R.map(adjoint).map(gram),
        name === 'B' ? 'forward' : 'reverse',
      );
      expect(
        sequenceError(terms, name === 'B' ? full.B.map(gram) : full.C.map(adjoint).map(gram)),
      ).toBeLessThan(1e-13);
      expect(residual).toBeLessThan(1e-13);
      for (const u of R) {
        expect(normBelow(u)).toBe(0);
        times(u.rows, (i) => expect((u.re ?? u).get(i, i)).toBeGreaterThanOrEqual(0));
      }
    }
  });
});

test.each([false, true])('both Sylvester equations (complex: %s)', (complex) => {
  const random = seeded(3);
  const pairs = [
    [[5], [3]],
    [
      [4, 4, 4],
      [6, 6, 6],
    ],
    [
      [2, 5, 3],
      [3, 3, 3],
    ],
    [
      [3, 3, 3],
      [4, 2, 5],
    ],
    [
      [2, 2],
      [0, 0],
    ],
  ];
  for (const [rows, cols] of [
    ...pairs,
    [
      [2, 4],
      [3, 1],
    ],
  ]) {
    const { A } = randomSystem(random, rows, { complex });
    const { A: B } = randomSystem(random, cols, { gain: 2 });
    const exact = rows.map((n, k) => random.matrix(n, cols[k], complex));
    const discrete = {
      A,
      B: B.map(adjoint),
      C: A.map((a, k) => subtract(at(exact, k + 1), multiply(a, exact[k], adjoint(B[k])))),
    };
    expect(sequenceError(periodicDiscreteSylvester(discrete).X, exact)).toBeLessThan(1e-9);
    const C = A.map((a, k) =>
      scale(-1, add(multiply(a, exact[k]), multiply(at(exact, k + 1), B[k]))),
    );
    if (pairs.some((pair) => pair[0] === rows))
      expect(sequenceError(periodicSylvester({ A, B, C }).X, exact)).toBeLessThan(1e-9);
    else expectFailure(() => periodicSylvester({ A, B, C }), 'INVALID_INPUT', /both A and B vary/);
  }
});

test('multipliers beyond the range of double, on both sides of the circle', () => {
  const random = seeded(4);
  const { system } = disguised({ A: times(1200, () => diagonal([3, 0.2])) }, random.unitary);
  const exact = system.A.map(() => random.hermitian(2));
  const { X } = periodicLyapunov({ ...system, Q: plantedTerms(system, exact, 'forward') });
  expect(sequenceError(X, exact)).toBeLessThan(1e-12);
});

test.each([false, true])('badly scaled states (with E: %s)', (withE) => {
  const random = seeded(5);
  const plain = only(randomSystem(random, [5, 5, 5], { gain: 0.3, withE }), 'ABE');
  const exact = periodicLyapunov({ ...only(plain, 'AE'), Q: plain.B.map(gram) }).X;
  const { system, right } = disguised(plain, units(random, 40));
  const restored = (X) => X.map((x, k) => congruence(right[k], x));
  expect(
    sequenceError(restored(periodicLyapunovCholesky(system).R.map(adjoint).map(gram)), exact),
  ).toBeLessThan(1e-11);
  expect(
    sequenceError(
      restored(periodicLyapunov({ ...only(system, 'AE'), Q: system.B.map(gram) }).X),
      exact,
    ),
  ).toBeLessThan(1e-11);
});

test.each([2 ** -1010, 2 ** 1010])('the factors scale with B, by %d', (size) => {
  const { A, B } = randomSystem(seeded(8), [3, 3], { gain: 0.3 });
  const { R } = periodicLyapunovCholesky({ A, B: B.map((b) => scale(size, b)) });
  expect(
    sequenceError(
      R.map((r) => scale(1 / size, r)),
      periodicLyapunovCholesky({ A, B }).R,
    ),
  ).toBeLessThan(1e-14);
});

test('a factor keeps what its square would lose', () => {
  const random = seeded(6);
  const { system, right } = disguised(
    { A: [diagonal([0.6, 0]), diagonal([1, 0])], B: [diagonal([0.8, 1e-11]), zeros(2)] },
    random.unitary,
  );
  const { R } = periodicLyapunovCholesky(system);
  expect(norm(multiply([[0, 1]], right[1], adjoint(R[1]))) / 1e-11).toBeCloseTo(1, 3);
  expect(
    relativeError(multiply(right[0], gram(adjoint(R[0])), adjoint(right[0])), diagonal([1, 0])),
  ).toBeLessThan(1e-14);
});

test('no unique solution, or no Gramian, names the multiplier', () => {
  const A = [diagonal([4, 1]), diagonal([0.5, 0.5])];
  const I = [identity(2), identity(2)];
  expectFailure(() => periodicLyapunov({ A, Q: I }), 'NO_SOLUTION', /λ = 2 and μ = 0.5/);
  expectFailure(
    () => periodicLyapunovCholesky({ A, B: I }),
    'NO_SOLUTION',
    /multiplier 2 lies outside/,
  );
  expectFailure(
    () => periodicLyapunovCholesky({ A: [-4, 0.25], C: [1, 1] }),
    'NO_SOLUTION',
    /multiplier -1 lies on/,
  );
  expectFailure(
    () => periodicSylvester({ A: [2, 3], B: [6, 1], C: [1, 1] }),
    'NO_SOLUTION',
    /multiplier 6/,
  );
  expectFailure(
    () => periodicDiscreteSylvester({ A: [2, 2], B: [0.25, 1], C: [1, 1] }),
    'NO_SOLUTION',
    /multiplier 4/,
  );
  expectFailure(() => periodicLyapunov({ A: [0], E: [0], Q: [1] }), 'SINGULAR_PENCIL');
});

test('a multiplier near the unit circle is worth a warning', () => {
  const { system } = disguised({ A: [diagonal([1 - 1e-12, 0.3]), identity(2)] }, seeded(7).unitary);
  const I = [identity(2), identity(2)];
  expect(codes(periodicLyapunov({ ...system, Q: I }))).toEqual(['DIGITS_LOST']);
  const Q = plantedTerms(system, I, 'forward'); // the solution is of ordinary size
  expect(codes(periodicLyapunov({ ...system, Q }))).toEqual(['DIGITS_LOST']);
  expect(codes(periodicLyapunovCholesky({ ...system, B: I }))).toEqual(['DIGITS_LOST']);
});

test('bad input', () => {
  expectFailure(() => periodicLyapunovCholesky({ A: [0.5] }), 'INVALID_INPUT', /neither B nor C/);
  const B = [zeros(2, 3), zeros(2, 2)];
  expectFailure(
    () => periodicDiscreteSylvester({ A: [1, 1], B, C: [1, 1] }),
    'INVALID_INPUT',
    /step 0: B\[0\] is 2×3.*B\[1\] is 2×2/,
  );
});
