import { shhEigenvalues, shhImaginaryEigenvectors } from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure } from '../support/checks';
import { pencilOf } from '../support/pencils';
import { seeded } from '../support/random';
import * as shh from './support';

const defects = (problem, { frequencies, vectors }) =>
  frequencies.map((omega, j) => shh.eigenvectorDefect(problem, { re: 0, im: omega }, vectors, j));

function solveAndCheck(problem) {
  const result = shhImaginaryEigenvectors(problem);
  const { frequencies, vectors, residual } = result;
  const expected = shhEigenvalues(problem).imaginary.filter((omega) => omega > 0);
  expect(frequencies).toEqual(expected.map((omega) => expect.closeTo(omega, 9)));
  expect([vectors.rows, vectors.cols]).toEqual([problem.H.rows, frequencies.length]);
  expect(residual).toBeLessThan(1e-14);
  defects(problem, result).forEach((defect, j) => {
    expect(la.norm(la.block(vectors, 0, j, vectors.rows, 1))).toBeCloseTo(1, 14);
    expect(
      defect / (frequencies[j] * la.norm(shh.matrixS(problem)) + la.norm(problem.H)),
    ).toBeLessThan(1e-14);
  });
  return result;
}

describe.each(['S', 'Z'])('shhImaginaryEigenvectors given %s', (kind) => {
  test('random pencils, also badly scaled', () => {
    const random = seeded(1);
    for (const n of [0, 1, 2, 3, 8, 15, 40]) {
      const problem = shh.randomProblem(random, kind, n, false);
      solveAndCheck(problem);
      const D = la.diagonal(Array.from({ length: 2 * n }, () => 2 ** random.integer(-18, 18)));
      const first = kind === 'S' ? shh.congruent(problem.S, D) : la.multiply(problem.Z, D);
      solveAndCheck({ [kind]: first, H: shh.congruent(problem.H, D) });
    }
  });

  test('beside zero, infinite and repeated eigenvalues', () => {
    const random = seeded(2);
    const double = { re: 0, im: 5 };
    for (let trial = 0; trial < 30; trial++) {
      const pairs = [
        Infinity,
        { re: 0, im: 0 },
        ...shh.randomPairs(random, trial % 6),
        double,
        double,
      ];
      const { frequencies } = solveAndCheck(shh.plantedProblem(random, kind, pairs, false).problem);
      expect(frequencies.slice(-2)).toEqual([expect.closeTo(5, 12), expect.closeTo(5, 12)]);
    }
  });
});

test('a multiple eigenvalue comes with a warning, and a complex pencil is refused', () => {
  const [S, H] = [la.identity(4), la.symplecticUnit(2)];
  expect(shh.codes(solveAndCheck({ S, H }))).toEqual(['MULTIPLE_EIGENVALUE']);
  expectFailure(
    () => shhImaginaryEigenvectors({ S, H: la.complex(H) }),
    'INVALID_INPUT',
    /H is complex/,
  );
});

// The level sets of a descriptor system with 100 states and 5 inputs, just below its L∞ norm. A
// lightly damped mode makes the peak, whose height is known.
test('no eigenvector is lost, and none degrades, as γ nears the L∞ norm', () => {
  const random = seeded(3);
  const [n, m, damping] = [100, 5, 0.01];
  const [A, B, C] = [la.zeros(n), la.zeros(n, m), la.zeros(m, n)];
  for (let i = 0; i < n; i += 2) {
    const omega = 1 + i / 20;
    const channel = i === 0 ? 0 : 1 + ((i / 2) % (m - 1));
    [A.data[i + (i + 1) * n], A.data[i + 1 + i * n]] = [omega, -omega];
    A.data[(i + 1) * (n + 1)] = -2 * omega * (i === 0 ? damping : 0.5);
    B.data[i + 1 + channel * n] = C.data[channel + i * m] = 1;
  }
  const [left, right] = [random.unitary(n), random.unitary(n)];
  const corner = (a, last) =>
    la.blocks([
      [a, la.zeros(n, m)],
      [la.zeros(m, n), la.scale(last, la.identity(m))],
    ]);
  const [l, r] = [corner(left, 1), corner(right, 1)];
  const system = la.multiply(
    l,
    la.blocks([
      [A, B],
      [C, la.zeros(m)],
    ]),
    r,
  );
  const E = corner(la.multiply(left, right), 0);
  const peak = 1 / (2 * damping * Math.sqrt(1 - damping ** 2));
  for (let k = 2; k <= 12; k += 2) {
    const gamma = (1 - 10 ** -k) * peak;
    const problem = pencilOf({
      A: E,
      B: system,
      F: corner(la.zeros(n), gamma),
      G: corner(la.zeros(n), -gamma),
    });
    const result = shhImaginaryEigenvectors(problem);
    const spread = Math.sqrt(1 / gamma ** 2 - 1 / peak ** 2);
    const exact = [-spread, spread].map((s) => Math.sqrt(1 - 2 * damping ** 2 + s));
    expect(result.frequencies).toEqual(exact.map((omega) => expect.closeTo(omega, 8)));
    expect(Math.max(...defects(problem, result))).toBeLessThan(2e-13);
  }
});
