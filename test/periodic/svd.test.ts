import { hkSvd, productSvd, weightedLeastSquares } from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure, orthogonalityError, relativeError, spectrumError } from '../support/checks';
import { seeded } from '../support/random';
import { codes, formed, log2, range } from './planted';

const ways = [{}, { refine: 'always' }, { method: 'jacobi' }];

/** Factors whose product is U diag(rates^K) Vᴴ. */
function planted(random, rates, signs, complex) {
  const Q = range(signs.length + 1, () => random.unitary(rates.length, complex));
  const factors = signs.map((sign, k) => {
    const [rows, columns] = sign > 0 ? [Q[k + 1], Q[k]] : [Q[k], Q[k + 1]];
    return la.multiply(rows, la.diagonal(rates.map((rate) => rate ** sign)), la.adjoint(columns));
  });
  return { problem: { factors, signs }, U: Q[signs.length], V: Q[0] };
}

/** How far the columns of A are from those of B, up to their phases. */
function misalignment(a, b) {
  return la.norm(la.masked(la.multiply(la.adjoint(a), b), (i, j) => i !== j));
}

function expectDecomposition(problem, options, bound = 1e-12) {
  const { U, V, singularValues } = productSvd(problem, options);
  const product = formed(problem.factors, problem.signs);
  expect(singularValues).toHaveLength(Math.min(product.rows, product.cols));
  expect(singularValues).toEqual([...singularValues].sort((a, b) => b - a));
  expect(Math.max(orthogonalityError(U), orthogonalityError(V))).toBeLessThan(1e-13);
  const rebuilt = la.multiply(U, la.diagonal(singularValues), la.adjoint(V));
  expect(relativeError(rebuilt, product)).toBeLessThan(bound);
  return singularValues;
}

describe.each([false, true])('complex: %s', (complex) => {
  test.each(ways)('short products of any signs and shapes, %o', (options) => {
    const random = seeded(1);
    for (let trial = 0; trial < 40; trial++) {
      const signs = range(random.integer(1, 5), () => random.pick([1, 1, -1]));
      let size = random.integer(trial < 2 ? 0 : 1, 8);
      const factors = signs.map((sign) => {
        if (sign < 0) return la.add(random.positiveDefinite(size, complex), random.skew(size));
        const cols = size;
        if (trial % 2) size = random.integer(trial < 4 ? 0 : 1, 8);
        return random.matrix(size, cols, complex);
      });
      const values = expectDecomposition({ factors, signs }, options);
      const alone = productSvd({ factors, signs }, { ...options, vectors: false });
      expect([alone.singularValues, alone.U, alone.V]).toEqual([values, undefined, undefined]);
    }
  });

  test.each(ways)('singular, zero and unitary factors, %o', (options) => {
    const random = seeded(2);
    const thin = la.multiply(random.matrix(6, 2, complex), random.matrix(2, 6));
    const sparse = () => la.masked(random.matrix(6, 6, complex), () => random.uniform() < 0.4);
    for (const factors of [
      [random.matrix(6), thin, random.matrix(6)],
      [thin, la.zeros(6)],
      range(3, () => random.unitary(6, complex)),
      ...range(10, () => range(3, sparse)),
    ]) {
      expectDecomposition({ factors }, options);
    }
  });

  test.each(ways)('the 20th power of a matrix of condition 10, %o', (options) => {
    const q = seeded(3).unitary(10, complex);
    const rates = range(10, (i) => (-1) ** i * 10 ** (-i / 9));
    const S = la.multiply(q, la.diagonal(rates), la.adjoint(q));
    const { singularValues } = productSvd({ factors: range(20, () => S) }, options);
    const exact = rates.map((rate) => rate ** 20);
    expect(spectrumError(singularValues, exact)).toBeLessThan(1e-11);
  });

  test.each(ways)('values beyond 1e±308, some close together, %o', (options) => {
    const random = seeded(4);
    const rates = [9, 1.001, 1, 0.125, 0.1];
    const signs = range(400, () => random.pick([1, -1]));
    const { problem, U, V } = planted(random, rates, signs, complex);
    const result = productSvd(problem, options);
    rates.forEach((rate, i) =>
      expect(log2(result.scaled[i])).toBeCloseTo(400 * Math.log2(rate), 10),
    );
    expect([result.singularValues[0], result.singularValues[4]]).toEqual([Infinity, 0]);
    expect(Math.max(misalignment(result.U, U), misalignment(result.V, V))).toBeLessThan(1e-10);
  });

  test('selected triplets are those of the whole decomposition', () => {
    const random = seeded(5);
    for (const rates of [
      [5, 3, 1, 0.5, 0.2, 0.1],
      [5, 3, 1, 1 - 1e-5, 0.2, 0.1],
    ]) {
      const { problem } = planted(random, rates, [1, -1, 1, 1, -1], complex);
      const triplets = [5, 0, 2];
      const [whole, part] = [undefined, triplets].map((places) =>
        productSvd(problem, { triplets: places }),
      );
      const dyad = ({ U, V }, j) =>
        la.multiply(la.block(U, 0, j, 6, 1), la.adjoint(la.block(V, 0, j, 6, 1)));
      expect([part.U.cols, part.singularValues]).toEqual([3, whole.singularValues]);
      triplets.forEach((place, j) => {
        expect(relativeError(dyad(part, j), dyad(whole, place))).toBeLessThan(1e-12);
      });
    }
  });

  test('the HK-SVD diagonalizes all three matrices', () => {
    const random = seeded(6);
    const gram = (n, rank) => {
      const f = random.matrix(n, rank, complex);
      return la.multiply(f, la.adjoint(f));
    };
    for (const [n, p, r, s] of [
      [6, 4, 6, 4],
      [7, 5, 4, 3],
      [3, 6, 2, 5],
      [3, 3, 0, 2],
    ]) {
      const [A, H, K] = [random.matrix(n, p), gram(n, r), gram(p, s)];
      const { Y, Z, singularValues, rank } = hkSvd({ A, H, K });
      const D = la.build(r, s, (i, j) => (i === j ? singularValues[i] : 0));
      expect(rank).toBe(Math.min(r, s));
      expect(relativeError(la.multiply(la.adjoint(Y), H, Y), la.identity(r))).toBeLessThan(1e-9);
      expect(relativeError(la.multiply(la.adjoint(Z), K, Z), la.identity(s))).toBeLessThan(1e-9);
      expect(relativeError(la.multiply(la.adjoint(Y), A, Z), D)).toBeLessThan(1e-12);
    }
  });

  test('weighted least squares meet their conditions of optimality', () => {
    const random = seeded(7);
    const [F, G] = [random.matrix(7, 3, complex), random.matrix(3, 5)];
    const [H, K] = [random.positiveDefinite(7, complex), random.positiveDefinite(5)];
    const b = random.matrix(7, 2);
    const { x, rank } = weightedLeastSquares({ A: la.multiply(F, G), b, H, K });
    const weighted = la.adjoint(la.solve(H, F));
    const y = la.solve(la.multiply(weighted, F), la.multiply(weighted, b));
    const lifted = la.solve(K, la.adjoint(G));
    expect(rank).toBe(3);
    expect(relativeError(x, la.multiply(lifted, la.solve(la.multiply(G, lifted), y)))).toBeLessThan(
      1e-11,
    );
  });
});

test.each(ways)('Example 6.2 of Bojanczyk, Ewerbring, Luk and Van Dooren, %o', (options) => {
  const factors = [
    [
      [1, -1],
      [0, 1e-10],
    ],
    [
      [0.80964660644531, 0.45243835449219],
      [0, 0.8074951171875],
    ],
    [
      [0.21131896972656, 0.75987243652344],
      [0, 0.00872802734375],
    ],
  ];
  const [large, small] = expectDecomposition({ factors }, options, 1e-15);
  const determinant = factors.reduce((all, [[a], [, d]]) => all * a * d, 1);
  expect(large).toBeCloseTo(0.241963012140921, 14);
  expect((large * small) / determinant).toBeCloseTo(1, 14);
  expect(small / 4.98358e-13).toBeCloseTo(1, 5);
});

test('the estimate shows when cancellation spoils the bidiagonal, and refinement repairs it', () => {
  const random = seeded(8);
  const [q, u, v] = range(3, () => random.unitary(6));
  const steep = (sign) => la.diagonal(range(6, (i) => 2 ** (sign * i)));
  const rates = range(6, (i) => 1 + i);
  // Exact factors that grow by 2^50 and shrink again.
  const factors = [
    q,
    ...range(10, () => steep(1)),
    ...range(10, () => steep(-1)),
    la.multiply(u, la.diagonal(rates), v),
  ];
  const rough = productSvd({ factors }, { refine: 'none' });
  const refined = productSvd({ factors });
  expect([rough.sweeps, codes(rough)]).toEqual([0, ['DIGITS_LOST']]);
  expect(rough.errorEstimate).toBeGreaterThan(1e-8);
  expect(refined.sweeps).toBeGreaterThan(0);
});

test.each(ways)('a singular inverted factor gives ∞, and 0/0 an error, %o', (options) => {
  const singular = [
    [1, 1],
    [0, 0],
  ];
  const result = productSvd(
    { factors: [singular, la.scale(2, la.identity(2))], signs: [-1, 1] },
    options,
  );
  expect(result.singularValues[0]).toBe(Infinity);
  expect(result.singularValues[1]).toBeCloseTo(Math.SQRT2, 14);
  expect(codes(result)).toEqual(['NEARLY_INFINITE']);
  const both = { factors: [singular, singular], signs: [-1, 1] };
  expectFailure(() => productSvd(both, options), 'SINGULAR_PENCIL');
});

test('a quotient of two singular factors has the generalized singular values', () => {
  const B = [
    [0, 0, 0, 0],
    [-1, 0, -1, -1],
    [0, 0, 0, 0],
    [-1, 0, -1, 0],
  ];
  const A = [
    [0, 2, 0, 0],
    [0, 1, 0, 0],
    [0, 1, 0, 0],
    [0, 1, -1, 1],
  ];
  const { singularValues } = productSvd({ factors: [B, A], signs: [-1, 1] });
  expect(singularValues.slice(0, 2)).toEqual([Infinity, Infinity]);
  expect(singularValues[2]).toBeLessThan(1e-14);
});

test.each(ways)('a 0/0 that the diagonals do not show is reported, %o', (options) => {
  const parse = (rows) => rows.split(',').map((row) => row.trim().split(' ').map(Number));
  const hidden = [
    '0 1 -1 0 0 0, 1 0 0 1 0 0, 0 0 0 0 0 0, -1 0 0 0 0 0, 0 0 0 0 0 0, 0 0 0 0 2 0',
    '0 0 1 0 -1 1, 0 -1 1 0 1 0, 0 0 0 -1 0 0, 0 0 2 0 0 -1, 0 0 0 0 2 0, 1 0 0 0 -1 -1',
    '0 0 0 0 0 0, 0 1 1 0 0 0, 0 0 0 0 -1 0, 0 0 0 0 0 0, 0 0 0 0 0 2, 0 0 0 2 0 0',
  ];
  // The first two annihilate (1, −2, −1).
  const shared = ['-1 0 -1, -1 0 -1, 2 1 0', '0 0 0, 0 0 0, -1 0 -1', '-1 0 0, 1 0 0, 0 2 1'];
  for (const [factors, signs] of [
    [hidden, [1, 1, -1]],
    [shared, [-1, 1, -1]],
  ]) {
    let reported;
    try {
      reported = codes(productSvd({ factors: factors.map(parse), signs }, options));
    } catch (error) {
      reported = [error.code];
    }
    expect(reported.join()).toMatch(/NEARLY_SINGULAR|SINGULAR_PENCIL/);
  }
});

test('weights of very different sizes keep their rank', () => {
  const A = [
    [1, 1],
    [1, 0],
    [0, 1],
  ];
  const { x } = weightedLeastSquares({ A, b: [1, 3, 0], H: la.diagonal([1e-20, 1, 1]) });
  expect(relativeError(x, [2, -1])).toBeLessThan(1e-12);
  expect(relativeError(weightedLeastSquares({ A, b: [3, 3, 0] }).x, [3, 0])).toBeLessThan(1e-15);
});

test('bad input names the field', () => {
  const [tall, two] = [la.zeros(3, 2), la.identity(2)];
  const invalid = (action, message) => expectFailure(action, 'INVALID_INPUT', message);
  invalid(() => productSvd({ factors: [tall, two] }), /factors\[1\] is 2×2.*3 columns/);
  invalid(() => productSvd({ factors: [tall], signs: [-1] }), /factors\[0\].*square/);
  invalid(() => productSvd({ factors: [two] }, { triplets: [2] }), /triplets has the place 2/);
  expectFailure(
    () =>
      hkSvd({
        A: two,
        K: [
          [1, 2],
          [2, 1],
        ],
      }),
    'NOT_STRUCTURED',
    /K is not positive/,
  );
});
