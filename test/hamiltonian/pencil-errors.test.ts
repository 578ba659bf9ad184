import { shhEigenvalues, shhStableSubspace } from 'symplect';
import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { expectFailure } from '../support/checks';
import { congruent, pencilOf, randomPencil } from '../support/pencils';
import { seeded } from '../support/random';

describe.each([shhEigenvalues, shhStableSubspace])('$name', (solve) => {
  const { S, H } = randomPencil(seeded(1), 3);
  const changed = (a, i, j, value) =>
    la.build(6, 6, (p, q) => (p === i && q === j ? value : a.get(p, q)));

  test('refuses wrong shapes and values', () => {
    expectFailure(
      () => solve({ S: la.identity(3), H: la.zeros(3) }),
      'INVALID_INPUT',
      /odd order 3/,
    );
    expectFailure(() => solve({ S, H: la.zeros(4) }), 'INVALID_INPUT', /H is 4×4.*6×6/);
    expectFailure(() => solve({ S: la.zeros(2, 4), H }), 'INVALID_INPUT', /S is 2×4.*square/);
    expectFailure(
      () => solve({ S, H: changed(H, 1, 2, NaN) }),
      'INVALID_INPUT',
      /H\[1\]\[2\] is NaN/,
    );
    expectFailure(() => solve({ S }), 'INVALID_INPUT', /H is missing/);
    expectFailure(() => solve({ S, H, E: S }), 'INVALID_INPUT', /no field E/);
    expectFailure(() => solve({ S, H }, { balanced: true }), 'INVALID_INPUT', /no option balanced/);
    expectFailure(() => solve({ S, H }, { balance: 1 }), 'INVALID_INPUT', /true or false/);
  });

  test('names the worst entry of a matrix without its structure, and forgives roundoff', () => {
    expectFailure(() => solve({ S, H: changed(H, 0, 4, 9) }), 'NOT_STRUCTURED', /H\[0\]\[4\] = 9/);
    expectFailure(() => solve({ S: changed(S, 1, 4, 1), H }), 'NOT_STRUCTURED', /should be 0/);
    expectFailure(() => solve({ S: H, H: S }), 'NOT_STRUCTURED', /S is not skew-Hamiltonian/);
    expect(solve({ S: changed(S, 1, 4, 1e-11), H }).eigenvalues).toHaveLength(6);
  });

  test('recognizes a singular pencil, also behind roundoff', () => {
    const random = seeded(2);
    expectFailure(() => solve({ S: la.zeros(2), H: la.zeros(2) }), 'SINGULAR_PENCIL');
    for (let n = 2; n < 30; n++) {
      const commonNullVector = la.multiply(
        random.matrix(2 * n, 2 * n - 1),
        random.matrix(2 * n - 1, 2 * n),
      );
      expectFailure(
        () => solve(congruent(randomPencil(random, n), commonNullVector)),
        'SINGULAR_PENCIL',
      );
      // No common null vector: λA − B has a zero row, and so a null vector that depends on λ.
      const [A, B] = [0, 1].map(() => la.masked(random.matrix(n), (i) => i > 0));
      const mixed = congruent(pencilOf({ A, B }), random.unitary(2 * n));
      expectFailure(() => solve(mixed), 'SINGULAR_PENCIL');
    }
  });

  test('stops at maxMemory, before densifying too', () => {
    const large = randomPencil(seeded(3), 50);
    for (const maxMemory of [1000, 200_000, 330_000]) {
      expectFailure(() => solve(large, { maxMemory }), 'TOO_LARGE', /maxMemory/);
    }
    const huge = { rows: 1e6, cols: 1e6, entries: [] };
    expectFailure(() => solve({ S: huge, H: huge }), 'TOO_LARGE');
  });

  test('leaves its input as it was', () => {
    const before = structuredClone({ S: S.data, H: H.data });
    solve({ S, H });
    expect({ S: S.data, H: H.data }).toEqual(before);
  });
});

test('order 200 fits in 6N² doubles for eigenvalues and 20N² for the subspace', () => {
  const pencil = randomPencil(seeded(4), 100);
  const room = (multiple) => ({ maxMemory: 8 * multiple * 200 ** 2 });
  expect(shhEigenvalues(pencil, room(6)).eigenvalues).toHaveLength(200);
  expect(shhStableSubspace(pencil, room(20)).basis.rows).toBe(200);
});
