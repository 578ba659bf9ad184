// Equations whose data, or whose balanced data, come near the ends of the range of double.
import { care, dare, lyap, lyapCholesky, periodicDare } from 'symplect';
import { expect, test } from 'vitest';
import { faultOf } from '../fuzz/answers';
import { drawCase } from '../fuzz/problems';
import { outcomeOf } from '../fuzz/outcomes';
import { show } from '../fuzz/trials';
import { build, multiply, scale } from '../support/algebra';
import { relativeError } from '../support/checks';
import { seeded } from '../support/random';
import { codesOf } from './equations';

test.each([
  // K = BXA/R with X = Q, and K = BXE/R with X = −Q/2AE.
  [dare, { A: -3e-9, B: 1e-150, Q: 1e30, R: 1.5e160 }, -2e-289],
  [care, { A: -4e159, B: 1e6, Q: 1e30, R: 2e150, E: 0.5 }, 6.25e-275],
])('a gain that underflows only while it is balanced: %#', (solver, problem, gain) => {
  const { K, warnings } = solver(problem);
  expect(K.get(0, 0) / gain).toBeCloseTo(1, 13);
  expect(warnings).toEqual([]);
});

test.each([1e-170, 1e-200])('a gain of 1e-150 times %d warns that it has underflowed', (B) => {
  const result = dare({ A: 0.5, B, Q: 1, R: 1e150 });
  expect(result.X.get(0, 0)).toBeCloseTo(4 / 3, 15);
  expect(codesOf(result)).toEqual(['DIGITS_LOST']);
  expect(result.warnings[0].message).toMatch(/underflow has left K/);
});

test('an entry that hardly matters does not spoil X through the balancing', () => {
  const S = [[0.05356239827678997], [-0.006298008358111735]];
  const problem = (tiny) => ({
    A: [
      [tiny, 0],
      [-0.9284960068681718, 0.03165605771505299],
    ],
    B: [0, 0],
    Q: build(2, 2, () => 0),
    R: 1,
    S,
  });
  const result = dare(problem(1e-160));
  expect(relativeError(result.X, dare(problem(0)).X)).toBeLessThan(1e-15);
  expect(result.warnings).toEqual([]);
});

test('nor does balancing lose an equation that is solved as it is given', () => {
  const { X, warnings } = care({ A: -5e298, G: 4e-50, Q: 3e8 });
  expect(X.get(0, 0) / 3e-291).toBeCloseTo(1, 14);
  expect(warnings).toEqual([]);
});

test('inputs so cheap and redundant that the pencil is singular to working precision', () => {
  const B = [[3.5e7, 2.2e7]];
  const R = scale(1e-8, [
    [1.3, -0.15],
    [-0.15, 1.9],
  ]);
  const { X, K } = dare({ A: 0.5, B, Q: 1, R });
  expect(X.get(0, 0)).toBeCloseTo(1, 14);
  expect(multiply(B, K).get(0, 0)).toBeCloseTo(0.5, 14);
});

test('a periodic gain that underflows is not passed over', () => {
  const steps = (...values) => values.map((x) => [[x]]);
  const result = periodicDare({
    A: steps(0.5, 0.5),
    B: steps(1, 1e-170),
    Q: steps(1, 1),
    R: steps(1, 1e150),
  });
  expect(codesOf(result)).toEqual(['LARGE_RESIDUAL']);
});

test('a factor of a Gramian keeps its digits where the balanced B would underflow', () => {
  const { R } = lyapCholesky({ A: -0.5, B: 1.5e-160, E: 1e160 });
  expect(R.get(0, 0) / 1.5e-240).toBeCloseTo(1, 14);
});

test('a Lyapunov equation whose eigenvalue underflows warns', () => {
  expect(codesOf(lyap({ A: -6.5e-161, E: 1e160, Q: 1e150 }))).toContain('DIGITS_LOST');
});

test('no answer to data of wild sizes is wrong without a warning', () => {
  const random = seeded(1);
  for (let trial = 0; trial < 1500; trial++) {
    const solver = trial % 2 ? dare : care;
    const drawn = drawCase(random, solver, { mood: 'rescaled', order: random.integer(1, 3) });
    const { value } = outcomeOf(() => solver(drawn.problem, drawn.options));
    const fault = value && faultOf(solver.name, drawn, value);
    expect(fault && `${fault}\n${show(solver.name, drawn)}`).toBeUndefined();
  }
});
