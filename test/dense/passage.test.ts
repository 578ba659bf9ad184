import { describe, expect, test } from 'vitest';
import * as la from '../support/algebra';
import { relativeError } from '../support/checks';
import { callNative } from '../support/native';
import { seeded } from '../support/random';

const upper = (a, from) => la.build(a.rows, a.cols, (i, j) => (j - i >= from ? a.get(i, j) : 0));
const diagonal = (a) => Array.from({ length: a.rows }, (_, i) => a.get(i, i));

describe.each([
  ['left', 'descending'],
  ['left', 'ascending'],
  ['right', 'descending'],
  ['right', 'ascending'],
])('a chain on the %s, %s', (side, direction) => {
  const random = seeded(1);

  /** Checks every identity, and returns the new triangle. */
  function pass(t, top, slopes) {
    const a = random.matrix(t.rows);
    const m = la.subtract(a, la.transpose(a));
    const args = [side === 'right', direction === 'descending', a, t, upper(m, 1), slopes, top];
    const [g, w, passed, both, skew] = callNative('passChain', args, (reply) =>
      Array.from({ length: 5 }, () => reply.real()),
    );
    const turned = (left, x, right) => la.multiply(la.transpose(left), x, right);
    const expected = side === 'left' ? turned(g, t, w) : turned(w, t, g);
    expect(relativeError(la.multiply(la.transpose(w), w), la.identity(t.rows))).toBeLessThan(2e-15);
    expect(relativeError(passed, expected)).toBeLessThan(2e-15);
    expect(passed.data).toEqual(upper(passed, 0).data);
    expect(relativeError(both, turned(g, a, w))).toBeLessThan(2e-15);
    expect(relativeError(skew, upper(turned(g, m, g), 1))).toBeLessThan(2e-15);
    return passed;
  }

  test('keeps a triangle, at every edge of the tiles and at every scale', () => {
    for (const count of [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 24, 35]) {
      for (const scale of [1, 1e-40, 1e100]) {
        const [above, below] = [random.integer(0, 9), random.integer(0, 3)];
        const t = la.scale(scale, upper(random.matrix(above + count + 1 + below), 0));
        pass(t, above, random.matrix(count, 1));
      }
    }
  });

  test('keeps the determinant of a nearly singular triangle, and an exact zero', () => {
    const determinant = (t) => Math.abs(diagonal(t).reduce((product, x) => product * x));
    for (const at of [0, 5, 8, 20]) {
      for (const tiny of [1e-30, 0]) {
        const t = upper(random.matrix(21), 0);
        t.data[22 * at] = tiny;
        const drift = determinant(pass(t, 0, random.matrix(20, 1))) - determinant(t);
        expect(Math.abs(drift)).toBeLessThanOrEqual(1e-14 * determinant(t));
      }
    }
  });

  test('takes identities and exchanges among its rotations', () => {
    const slopes = random.matrix(19, 1);
    for (const k of [0, 3, 4, 12]) slopes.data[k] = 0;
    for (const k of [7, 8, 18]) slopes.data[k] = 1e300;
    pass(upper(random.matrix(20), 0), 0, slopes);
  });
});
