import { shhImaginaryEigenvectors } from 'symplect';
import * as slicot from 'symplect/slicot';
import { expect, test } from 'vitest';
import * as shh from '../hamiltonian/support';
import * as la from '../support/algebra';
import { normBelow, orthogonalityError, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import {
  eigenvalueKeys,
  expectHalfSpectrum,
  halfOrders,
  packedProblem,
  SKEW,
  triangle,
  valuesOf,
} from './support';

const { unpack } = slicot;
const T = la.adjoint;

const expectClose = (actual, exact) => expect(relativeError(actual, exact)).toBeLessThan(2e-14);
const expectUnitary = (q) =>
  expect(orthogonalityError(q)).toBeLessThanOrEqual(20 * q.rows * la.EPSILON);
const symplectic = (u1, u2) =>
  la.blocks([
    [u1, u2],
    [la.scale(-1, u2), u1],
  ]);
const mirrored = (q) => la.multiply(shh.J(q), q, T(shh.J(q)));
const completed = (upper, sign) =>
  la.add(upper, la.scale(sign, T(la.masked(upper, (i, j) => i < j))));

/** NaN wherever `keep` is false. */
const spoiled = (a, keep) =>
  la.add(
    a,
    la.build(a.rows, a.cols, (i, j) => (keep(i, j) ? 0 : NaN)),
  );

function expectQuasiTriangular(b) {
  expect(normBelow(b, 1)).toBe(0);
  for (let j = 0; j + 2 < b.rows; j++)
    expect(b.get(j + 1, j) === 0 || b.get(j + 2, j + 1) === 0).toBe(true);
}

/** Expects the mode 'U' to multiply the given bases, and the modes 'E' and 'N' to leave results out. */
function expectModes(routine, problem, result, modes, bases, random) {
  const all = (mode) => Object.fromEntries(modes.map((name) => [name, mode]));
  const like = (a) => random.matrix(a.rows, a.rows, 're' in a);
  const given = Object.fromEntries(bases.flat().map((name) => [name, like(result[name])]));
  const updated = routine({ ...problem, ...given }, all('U'));
  for (const [first, second] of bases) {
    const whole = (from) => (second ? symplectic(from[first], from[second]) : from[first]);
    expectClose(whole(updated), la.multiply(whole(given), whole(result)));
  }
  const bare = routine(problem, all('N'));
  for (const name of bases.flat()) expect(bare).not.toHaveProperty(name);
  if (!result.beta) return;
  const spectrum = routine(problem, { ...all('N'), job: 'E' });
  expect(Object.keys(spectrum)).toEqual(eigenvalueKeys);
  expect(spectrumError(valuesOf(spectrum), valuesOf(result), 1)).toBeLessThan(1e-10);
}

test.each([
  ['dghust', 'S'],
  ['dghfst', 'Z'],
])('%s gives the skew/skew Schur form', (name, kind) => {
  const random = seeded(3);
  for (const n of halfOrders) {
    const problem = {
      ...shh.randomProblem(random, kind, n, false),
      H: shh.skewHamiltonian(random, n, false),
    };
    const arrays = packedProblem(problem, SKEW);
    const result = slicot[name](arrays);
    expectUnitary(result.Q);
    expectQuasiTriangular(result.B);
    expectClose(unpack({ A: result.B, DE: result.FG }, SKEW), shh.congruent(problem.H, result.Q));
    if (kind === 'S') {
      expect(normBelow(result.A)).toBe(0);
      expectClose(unpack(result, SKEW), shh.congruent(problem.S, result.Q));
      expectModes(slicot.dghust, arrays, result, ['compq'], [['Q']], random);
    } else {
      const U = symplectic(result.U1, result.U2);
      expectUnitary(U);
      expectClose(result.Z, la.multiply(T(U), problem.Z, result.Q));
      expect(
        normBelow(la.block(result.Z, 0, 0, 2 * n, n)) + normBelow(T(shh.quadrant(result.Z, 1, 1))),
      ).toBe(0);
      expectModes(slicot.dghfst, arrays, result, ['compq', 'compu'], [['Q'], ['U1', 'U2']], random);
    }
  }
});

test('dghutr gives the URV decomposition, and mb04bv the eigenvectors from it', () => {
  const random = seeded(4);
  for (const n of halfOrders) {
    const { S, H } = shh.randomProblem(random, 'S', n, false);
    const { B: C, FG: VW, ...ofS } = packedProblem({ S, H });
    const arrays = { ...ofS, C1: C, VW };
    const result = slicot.dghutr(arrays);
    const { A, B, F, C1, C2, V, Q1, Q2 } = result;
    [Q1, Q2].forEach(expectUnitary);
    expect(normBelow(A) + normBelow(B) + normBelow(C1)).toBe(0);
    expectQuasiTriangular(C2);
    expectClose(unpack(result, SKEW), la.multiply(T(Q1), S, mirrored(Q1)));
    expectClose(triangle(B, completed(F, -1), T(B)), shh.congruent(S, Q2));
    expectClose(triangle(C1, V, T(C2)), la.multiply(T(Q1), H, Q2));
    expectHalfSpectrum(result, { S, H });
    expectModes(slicot.dghutr, arrays, result, ['compq1', 'compq2'], [['Q1']], random);
    const Q = random.unitary(2 * n);
    expectClose(
      slicot.dghutr({ ...arrays, Q1: Q }, { compq2: 'U' }).Q2,
      la.multiply(mirrored(Q), Q2),
    );

    const [N1, M1, H11] = [A, B, C1].map((a) => spoiled(a, (i, j) => i <= j));
    const { neig, alphai, beta, evec } = slicot.mb04bv({
      N1,
      M1,
      H11,
      H22: spoiled(C2, (i, j) => i <= j + 1),
      Q1,
      Q2,
    });
    expect(neig).toBe(shhImaginaryEigenvectors({ S, H }).frequencies.length);
    alphai.forEach((alpha, j) => {
      const im = alpha / beta[j];
      expect(shh.eigenvectorDefect({ S, H }, { re: 0, im }, evec, j)).toBeLessThan(
        1e-14 * (im * la.norm(S) + la.norm(H)),
      );
    });
  }
});

test('dghurv gives the factored URV decomposition', () => {
  const random = seeded(5);
  for (const n of halfOrders) {
    const { Z, H } = shh.randomProblem(random, 'Z', n, false);
    const result = slicot.dghurv({ Z, H });
    const [U1, U2] = [symplectic(result.U11, result.U12), symplectic(result.U21, result.U22)];
    [U1, U2, result.Q1, result.Q2].forEach(expectUnitary);
    expectClose(result.T, la.multiply(T(result.Q1), mirrored(T(Z)), U1));
    expectClose(result.Z, la.multiply(T(U2), Z, result.Q2));
    expectClose(result.H, la.multiply(T(result.Q1), H, result.Q2));
    for (const name of ['T', 'Z', 'H']) {
      expect(normBelow(la.block(result[name], 0, 0, 2 * n, n))).toBe(0);
      expect(normBelow(T(shh.quadrant(result[name], 1, 1)), +(name === 'H'))).toBe(0);
    }
    expectHalfSpectrum(result, { Z, H });
    const modes = ['compq1', 'compq2', 'compu1', 'compu2'];
    expectModes(
      slicot.dghurv,
      { Z, H },
      result,
      modes,
      [['Q1'], ['Q2'], ['U11', 'U12'], ['U21', 'U22']],
      random,
    );
  }
});

test('dghuyr and dghfyr take an anti-diagonal pencil to Schur form', () => {
  const random = seeded(6);
  for (const n of halfOrders) {
    const degenerate = n === 5 ? [Infinity, { re: 0, im: 0 }] : [];
    const { problem } = shh.plantedProblem(
      random,
      'Z',
      [...shh.randomPairs(random, n), ...degenerate],
      false,
    );
    const urv = slicot.dghurv(problem);
    const [t, z, h] = [urv.T, urv.Z, urv.H].map((a) => [
      shh.quadrant(a, 0, 0),
      T(shh.quadrant(a, 1, 1)),
    ]);
    const O = la.zeros(t[0].rows);
    const [A, B] = [
      la.blocks([
        [t[0], O],
        [O, z[1]],
      ]),
      la.blocks([
        [t[1], O],
        [O, z[0]],
      ]),
    ];
    const D = la.blocks([
      [O, h[0]],
      [la.scale(-1, h[1]), O],
    ]);
    const isDiagonal = (i, j) => i < O.rows === j < O.rows;
    const offDiagonal = spoiled(D, (i, j) => !isDiagonal(i, j));

    const factored = { A: spoiled(A, isDiagonal), B: spoiled(B, isDiagonal), D: offDiagonal };
    const three = slicot.dghfyr(factored);
    [three.Q1, three.Q2, three.Q3].forEach(expectUnitary);
    expectClose(three.A, la.multiply(T(three.Q3), A, three.Q2));
    expectClose(three.B, la.multiply(T(three.Q2), B, three.Q1));
    expectClose(three.D, la.multiply(T(three.Q3), D, three.Q1));
    expectModes(
      slicot.dghfyr,
      factored,
      three,
      ['compq1', 'compq2', 'compq3'],
      [['Q1'], ['Q2'], ['Q3']],
      random,
    );

    const unfactored = { A: la.multiply(A, B), B: offDiagonal };
    const two = slicot.dghuyr(unfactored);
    expectClose(two.A, la.multiply(T(two.Q2), unfactored.A, two.Q1));
    expectClose(two.B, la.multiply(T(two.Q2), D, two.Q1));
    expect(normBelow(two.A) + normBelow(three.A) + normBelow(three.B)).toBe(0);
    [two.B, three.D].forEach(expectQuasiTriangular);
    expectModes(slicot.dghuyr, unfactored, two, ['compq1', 'compq2'], [['Q1'], ['Q2']], random);
  }
});

test.each([
  ['dghuxc', false, false],
  ['dghfxc', true, false],
  ['zghuxc', false, true],
  ['zghfxc', true, true],
])('%s moves the stable eigenvalues to the top', (name, factored, complex) => {
  const random = seeded(7);
  const isUpper = (i, j) => i <= j;
  for (const n of halfOrders) {
    const next = (keep = () => true) => la.masked(random.matrix(n, n, complex), keep);
    const dominant = (keep) => la.add(next(keep), la.scale(4, la.identity(n)));
    const infinite = n > 2 ? 1 : 0;
    const A = la.masked(dominant(isUpper), (i, j) => !(i === 2 && j === 2));
    const B = next((i, j) => i <= j || (!complex && i === j + 1 && j % 3 === 0));
    const [C, F] = [dominant((i, j) => i >= j), random.hermitian(n, complex)];
    const D = factored ? next() : random.skew(n, complex);
    const arrays = {
      A: spoiled(A, isUpper),
      B: spoiled(B, (i, j) => i <= j + +!complex),
      F: spoiled(F, isUpper),
      ...(factored ? { C: spoiled(C, (i, j) => i >= j), D } : { D: spoiled(D, (i, j) => i < j) }),
    };
    const result = slicot[name](arrays);
    const H = triangle(B, F, la.scale(-1, T(B)));
    const problem = factored ? { Z: triangle(A, D, C), H } : { S: triangle(A, D, T(A)), H };
    expectUnitary(result.Q);
    expectClose(
      triangle(result.B, completed(result.F, 1), la.scale(-1, T(result.B))),
      shh.congruent(H, result.Q),
    );
    if (factored) {
      const U = symplectic(result.U1, result.U2);
      expectUnitary(U);
      expectClose(triangle(result.A, result.D, result.C), la.multiply(T(U), problem.Z, result.Q));
    } else {
      expectClose(
        triangle(result.A, completed(result.D, -1), T(result.A)),
        shh.congruent(problem.S, result.Q),
      );
    }
    expect(normBelow(result.A) + normBelow(result.B, +!complex)).toBe(0);
    expect(result.neig).toBe(n - infinite);
    shh.expectDeflating(problem, la.block(result.Q, 0, 0, 2 * n, result.neig));
    const bases = factored ? [['Q'], ['U1', 'U2']] : [['Q']];
    expectModes(
      slicot[name],
      arrays,
      result,
      factored ? ['compq', 'compu'] : ['compq'],
      bases,
      random,
    );
  }
});

test('tol decides the sign of a small real part', () => {
  const arrays = { A: 1, D: 0, B: { re: 1e-10, im: 1 }, F: 1 };
  expect([0, 1e-8].map((tol) => slicot.zghuxc(arrays, { tol }).neig)).toEqual([1, 0]);
});
