import { dare, periodicSchur, SymplectError } from 'symplect';
import { batch, configure, schedulerStatus } from 'symplect/promises';
import { expect, test } from 'vitest';
import { runBatch } from '../../lib/core/batch';
import { recipeOf } from '../../lib/core/solver';
import * as la from '../support/algebra';
import { seeded } from '../support/random';
import { brief, endless, later, occupy, products, reaches, restoreScheduler } from './support';

restoreScheduler();

const random = seeded(1);
const regulator = (n) => ({
  A: random.matrix(n),
  B: random.matrix(n),
  Q: la.identity(n),
  R: la.identity(n),
});
const inTurn = (solver, problems, options?) =>
  Promise.allSettled(problems.map(async (problem) => solver(problem, options)));
const batchOfProducts = (problems, options?) => runBatch(recipeOf(products), problems, options);

test('outcomes keep their order and their bits, and a bad problem fails alone', async () => {
  const problems = Array.from({ length: 600 }, () => regulator(random.integer(0, 5)));
  Object.assign(problems, {
    0: null,
    17: { A: 2, B: 0, Q: 1, R: 1 },
    18: { ...regulator(2), B: [1, 2, 3] },
    300: regulator(100),
    599: { ...regulator(2), Q: random.matrix(2) },
  });
  const outcomes = await batch('dare', problems, { refine: 'none' });
  expect(outcomes).toStrictEqual(await inTurn(dare, problems, { refine: 'none' }));
  const failures = outcomes.filter(({ reason }) => reason instanceof SymplectError);
  expect(failures.map(({ reason }) => reason.code)).toEqual([
    'INVALID_INPUT',
    'NO_SOLUTION',
    'INVALID_INPUT',
    'NOT_STRUCTURED',
  ]);
});

test('results with matrices attached and within may share a part', async () => {
  const problems = Array.from({ length: 20 }, (_, k) => ({
    factors: [random.matrix(k % 3 ? 3 : 70)],
  }));
  configure({ concurrency: 1 });
  expect(await batch('periodicSchur', problems)).toStrictEqual(
    await inTurn(periodicSchur, problems),
  );
});

test('a solver may take several steps, and a select that throws fails its problem only', async () => {
  const problems = Array.from({ length: 100 }, () => ({
    factors: [random.matrix(4), random.matrix(4)],
  }));
  problems[50] = { factors: [7] };
  const select = ({ re }) => {
    if (re === 7) throw new RangeError('seven');
    return re > 0;
  };
  const outcomes = await batch('periodicSchur', problems, { select });
  expect(outcomes).toStrictEqual(await inTurn(periodicSchur, problems, { select }));
  expect(outcomes.flatMap(({ reason }) => reason?.message ?? [])).toEqual(['seven']);
});

test('any iterable will do, even one that reuses its object', async () => {
  function* problems() {
    const problem = { A: 0, B: 1, Q: 0, R: 1 };
    for (problem.Q = 1; problem.Q <= 3; problem.Q++) yield problem;
  }
  const solutions = (await batch('dare', problems())).map(({ value }) => value.X.data[0]);
  solutions.forEach((x, k) => expect(x).toBeCloseTo(k + 1, 14));
  expect(solutions.length).toBe(3);
  expect(await batch('dare', [])).toEqual([]);
});

test('an iterable that throws fails the batch, and leaves no task behind', async () => {
  function* problems() {
    yield endless;
    throw new RangeError('no more');
  }
  await expect(batchOfProducts(problems())).rejects.toThrow('no more');
});

test.each([
  ['lqg', [], {}, /the string "lqg"; give one of the names .*dare/],
  ['matrix', [], {}, /give one of the names/],
  ['dare', regulator(1), {}, /problems of the batch are an object/],
  ['dare', [regulator(1)], { refine: 'much' }, /option refine/],
])('a wrong name, list or option fails the whole batch (%#)', async (name, list, options, text) => {
  await expect(batch(name, list, options)).rejects.toThrow(text);
});

test('many problems cross in few parts', async () => {
  configure({ concurrency: 1 });
  const stop = occupy();
  const outcomes = batchOfProducts(Array(10_000).fill(brief));
  expect(schedulerStatus().waiting).toBeLessThan(50);
  await stop();
  expect((await outcomes).filter(({ value }) => value.corner === 2).length).toBe(10_000);
});

test('it takes every core, and an abort frees them all', async () => {
  configure({ concurrency: 3 });
  const stopper = new AbortController();
  const outcomes = batchOfProducts(Array(8).fill(endless), { signal: stopper.signal });
  await reaches(3, 5);
  stopper.abort('enough');
  await expect(outcomes).rejects.toBe('enough');
});

test('a later call does not wait for the whole batch', async () => {
  configure({ concurrency: 1 });
  const [stop, stopper] = [occupy(), new AbortController()];
  await reaches(1, 0);
  const outcomes = batchOfProducts([brief, endless, endless], { signal: stopper.signal });
  const single = later.products(brief);
  await stop();
  expect((await single).corner).toBe(2);
  stopper.abort('enough');
  await expect(outcomes).rejects.toBe('enough');
});

test('progress counts the problems, and an onProgress that throws stops the batch', async () => {
  configure({ concurrency: 1 });
  const fractions = [];
  await batchOfProducts(Array(4).fill(brief), { onProgress: (x) => fractions.push(x) });
  expect(fractions).toEqual([0.25, 0.5, 0.75, 1]);
  const onProgress = () => {
    throw new RangeError('from the user');
  };
  await expect(batchOfProducts([brief, endless], { onProgress })).rejects.toThrow(RangeError);
});
