import { frequencyResponse } from 'symplect';
import { expect, test } from 'vitest';
import { norm } from '../support/algebra';
import { expectFailure, relativeError } from '../support/checks';
import { seeded } from '../support/random';
import { resonance, responseAt, spectralNorm, withConstraints } from '../support/systems';

test.each([1, 2, 15, 16, 17, 31, 40])('agrees with a dense solve at %i states', (n) => {
  const random = seeded(n);
  for (let kind = 0; kind < 8; kind++) {
    const [complex, descriptor, dt] = [n < 17 && kind % 2 === 1, kind & 2, kind & 4 ? 0.3 : 0];
    const draw = (rows, cols) => random.matrix(rows, cols, complex);
    const [m, p] = [random.integer(1, 4), random.integer(1, 4)];
    const E = descriptor ? draw(n, n) : undefined;
    const system = { A: draw(n, n), B: draw(n, m), C: draw(p, n), D: draw(p, m), E, dt };
    const { frequencies, response, singularValues } = frequencyResponse({
      ...system,
      frequencies: [0, -1.3, 7],
    });
    frequencies.forEach((frequency, k) => {
      const exact = responseAt(system, frequency);
      expect(relativeError(response[k], exact)).toBeLessThan(1e-10);
      expect(singularValues[k]).toHaveLength(Math.min(m, p));
      expect(singularValues[k][0] / spectralNorm(exact)).toBeCloseTo(1, 9);
      expect(Math.hypot(...singularValues[k]) / norm(exact)).toBeCloseTo(1, 9);
    });
  }
});

test('follows an improper system', () => {
  const inductor = withConstraints({ A: -1, B: 1, C: 0 }, [2, 3]);
  const [value] = frequencyResponse({ ...inductor, frequencies: [1e6] }).response;
  expect(relativeError(value, { re: 2, im: 3e6 })).toBeLessThan(1e-15);
});

test('keeps its relative accuracy far down a roll-off', () => {
  const A = Array.from({ length: 8 }, (_, i) =>
    Array.from({ length: 8 }, (_, j) => +(i === j + 1) - +(i === j)),
  );
  const chain = { A, B: A.map((_, i) => +(i === 0)), C: A.map((_, i) => +(i === 7)) };
  const [[gain]] = frequencyResponse({ ...chain, frequencies: [1e5] }).singularValues;
  expect(gain * (1 + 1e10) ** 4).toBeCloseTo(1, 13);
});

test('the default frequencies ascend, and resolve a sharp peak', () => {
  const { system, peak } = resonance(37, 1e-6);
  const { frequencies, singularValues } = frequencyResponse(system);
  expect(frequencies.every((x, k) => k === 0 || x > frequencies[k - 1])).toBe(true);
  expect(Math.max(...singularValues.flat()) / peak).toBeCloseTo(1, 6);
  const turning = frequencyResponse({ A: { re: -0.1, im: -2 }, B: 1, C: 1 });
  expect(Math.max(...turning.singularValues.flat())).toBeCloseTo(10, 12);
  expect(frequencyResponse({ A: 0.5, B: 1, C: 1, dt: 0.5 }).frequencies.at(-1)).toBe(2 * Math.PI);
});

test('is infinite at a pole, and says so', () => {
  const result = frequencyResponse({ A: 0, B: 1, C: 1, frequencies: Float64Array.of(0, 2) });
  expect(result.singularValues).toEqual([[Infinity], [0.5]]);
  expect(result.warnings[0].code).toBe('BOUNDARY_POLE');
});

test('takes empty input, and names a bad frequency', () => {
  expect(frequencyResponse({ A: -1, B: 1, C: 1, frequencies: [] }).response).toEqual([]);
  expect(frequencyResponse({ A: [], B: [], C: [], D: 2, frequencies: [1] }).singularValues).toEqual(
    [[2]],
  );
  const bad = { A: -1, B: 1, C: 1, frequencies: [1, NaN] };
  expectFailure(() => frequencyResponse(bad), 'INVALID_INPUT', /frequencies\[1\]/);
});
