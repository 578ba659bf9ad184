import { Matrix as MlMatrix } from 'ml-matrix';
import { shhEigenvalues } from 'symplect';
import * as slicot from 'symplect/slicot';
import { describe, expect, test } from 'vitest';
import * as shh from '../hamiltonian/support';
import * as la from '../support/algebra';
import { expectFailure, normBelow, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { hasReferenceData, referenceCases } from '../support/reference';
import {
  eigenvalueKeys,
  expectHalfSpectrum,
  halfOrders,
  HAMILTONIAN,
  packedProblem,
  SKEW,
  triangle,
  valuesOf,
  withNegatives,
} from './support';

const { pack, unpack } = slicot;

describe('packed storage', () => {
  test.each([false, true])('unpack undoes pack, complex: %s', (complex) => {
    const random = seeded(1);
    for (const n of halfOrders) {
      const { S, H } = shh.randomProblem(random, 'S', n, complex);
      expect(relativeError(unpack(pack(S, SKEW), SKEW), S)).toBe(0);
      expect(relativeError(unpack(pack(H, HAMILTONIAN), HAMILTONIAN), H)).toBe(0);
    }
  });

  test('unreferenced entries may hold anything, in every input form', () => {
    const A = la.identity(2);
    const rows = [
      [NaN, Infinity, 3],
      [5, NaN, NaN],
    ];
    const entries = rows.flatMap((row, i) => row.map((x, j) => [i, j, x]));
    const forms = [
      rows,
      la.build(2, 3, (i, j) => rows[i][j]),
      { rows: 2, cols: 3, entries },
      new MlMatrix(rows),
    ];
    for (const DE of forms) {
      expect(unpack({ A, DE }, SKEW).toArray()).toEqual([
        [1, 0, 0, 3],
        [0, 1, -3, 0],
        [0, -5, 1, 0],
        [5, 0, 0, 1],
      ]);
      expectFailure(() => unpack({ A, DE }, HAMILTONIAN), 'INVALID_INPUT', /DE\[0\]\[0\] is NaN/);
    }
    expect(unpack({ A: 2, DE: [undefined, 'unused'] }, SKEW).toArray()).toEqual([
      [2, 0],
      [0, 2],
    ]);
  });

  test('bad input', () => {
    expectFailure(() => pack(la.identity(2), HAMILTONIAN), 'NOT_STRUCTURED');
    expectFailure(() => pack(la.identity(2), 'symplectic'), 'INVALID_INPUT', /give 'Hamiltonian'/);
    expectFailure(
      () => unpack({ A: la.zeros(2), DE: la.zeros(2) }, SKEW),
      'INVALID_INPUT',
      /must be 2×3/,
    );
    const problem = { A: 1, DE: [0, 0], B: 1, FG: [0, 0] };
    expectFailure(() => slicot.dghust(problem, { compq: 'U' }), 'INVALID_INPUT', /Q is missing/);
    expectFailure(
      () => slicot.dghust({ ...problem, Q: la.identity(2) }),
      'INVALID_INPUT',
      /mode 'U'/,
    );
    expectFailure(
      () => slicot.dghudf({ ...problem, A: { re: 1, im: 1 } }),
      'INVALID_INPUT',
      /A is complex/,
    );
    const full = la.build(3, 3, () => 1);
    expectFailure(
      () => slicot.dghuxc({ A: full, D: full, B: full, F: full }),
      'INVALID_INPUT',
      /quasi-triangular/,
    );
    expectFailure(() => slicot.dghuxc({ A: 0, D: 0, B: 0, F: 1 }), 'SINGULAR_PENCIL');
  });
});

describe.each([
  ['dghudf', 'S', false],
  ['dghfdf', 'Z', false],
  ['zghudf', 'S', true],
  ['zghfdf', 'Z', true],
])('%s', (name, kind, complex) => {
  const nothing = { compq: 'N', ...(kind === 'Z' && { compu: 'N' }) };

  test.each(['P', 'S'])('with the orthogonalization %s', (orth) => {
    const random = seeded(2);
    for (const n of halfOrders) {
      const problem = shh.randomProblem(random, kind, n, complex);
      const { eigenvalues } = shhEigenvalues(problem);
      const result = slicot[name](packedProblem(problem), { orth });
      const bare = slicot[name](packedProblem(problem), nothing);
      expect(Object.keys(bare)).toEqual(eigenvalueKeys);
      for (const found of [result, bare]) {
        if (complex) expect(spectrumError(valuesOf(found), eigenvalues, 1)).toBeLessThan(1e-10);
        else expectHalfSpectrum(found, problem);
      }
      expect(result.neig).toBe(eigenvalues.filter(({ re }) => re < 0).length);
      expect(result.Q.cols).toBe(result.neig);
      shh.expectDeflating(problem, result.Q);
      if (kind === 'Z')
        expect(shh.outside(result.U, la.multiply(problem.Z, result.Q))).toBeLessThan(1e-10);
      if (!complex) continue;

      // The embedded pencil has each eigenvalue twice, and the stable ones lead.
      const S =
        kind === 'Z'
          ? shh.matrixS({ Z: triangle(result.Z, result.D, result.C) })
          : unpack(result, SKEW);
      const H = unpack({ A: result.B, DE: result.FG }, HAMILTONIAN);
      const diagonal = Array.from({ length: 2 * n }, (_, j) =>
        la.solve(la.block(S, j, j, 1, 1), la.block(H, j, j, 1, 1)).get(0, 0),
      );
      expect(normBelow(result.B)).toBe(0);
      expect(diagonal.map(({ re }) => re < -1e-9)).toEqual(
        diagonal.map((_, j) => j < 2 * result.neig),
      );
      const doubled = diagonal.flatMap(({ re, im }) => [
        [re, im],
        [-re, im],
      ]);
      expect(spectrumError(doubled, [...eigenvalues, ...eigenvalues], 1)).toBeLessThan(1e-10);
    }
  });
});

test('an eigenvalue beyond the range of a double is still represented', () => {
  const exponentOf = ({ alphar, beta, gamma }) =>
    Math.log2(alphar[0]) - Math.log2(beta[0]) + gamma[0];
  const large = slicot.dghudf({ A: 2 ** -600, DE: [0, 0], B: 2 ** 600, FG: [0, 0] });
  const larger = slicot.dghfdf({ Z: la.diagonal([2 ** -900, 2 ** -900]), B: 2 ** 900, FG: [0, 0] });
  expect([large, larger].map(exponentOf)).toEqual([1200, 2700]);
  expect([large, larger].map(shh.codes)).toEqual([[], ['OUT_OF_RANGE']]);
  const huge = la.build(2, 2, () => 1.7e308);
  const overflowing = { A: huge, DE: la.zeros(2, 3), B: la.identity(2), FG: la.zeros(2, 3) };
  expect(shh.codes(slicot.dghust(overflowing))).toEqual(['OUT_OF_RANGE']);
  expect(slicot.dghudf({ A: 0, DE: [0, 0], B: 1, FG: [0, 0] }).beta).toEqual([0]);
});

describe.skipIf(!hasReferenceData)('published examples', () => {
  test.each([
    ['MB04BD', 'dghudf'],
    ['MB04BZ', 'zghudf'],
    ['MB03LF', 'dghfdf'],
  ])('that of %s through %s', (id, name) => {
    const { packed, pencil, eigenvalues } = referenceCases('packed').find((item) => item.id === id);
    expect(relativeError(unpack({ A: packed.B, DE: packed.FG }, HAMILTONIAN), pencil.H)).toBe(0);
    if (pencil.S) expect(relativeError(unpack(packed, SKEW), pencil.S)).toBe(0);
    const values = valuesOf(slicot[name](packed));
    expect(
      spectrumError(name === 'zghudf' ? values : withNegatives(values), eigenvalues, 1),
    ).toBeLessThan(1e-14);
  });
});
