// That every solver gives the same bits, and reads its problem at once, is in test/fuzz.
import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { deserialize, serialize } from 'node:v8';
import * as library from 'symplect';
import * as solve from 'symplect/promises';
import { describe, expect, test } from 'vitest';
import { recipeOf } from '../../lib/core/solver';
import { randomPencil } from '../support/pencils';
import { seeded } from '../support/random';
import { brief, endless, later, reaches, restoreScheduler } from './support';

restoreScheduler();

const pencil = randomPencil(seeded(1), 60);
const exact = library.shhStableSubspace(pencil);

test('every solver is there, under its name', () => {
  const names = Object.keys(library).filter((name) => recipeOf(library[name]));
  expect(names).toContain('dare');
  expect(names.map((name) => solve[name]?.name)).toEqual(names);
});

test('a small and a large result have the same bits as the synchronous ones', async () => {
  const small = randomPencil(seeded(2), 3);
  expect(await solve.shhStableSubspace(small)).toStrictEqual(library.shhStableSubspace(small));
  const large = { A: seeded(3).matrix(100), Q: seeded(4).hermitian(100) };
  expect(await solve.lyap(large)).toStrictEqual(library.lyap(large));
});

test.each([
  [{ S: 1 }, undefined, /H is missing/],
  [pencil, null, /options of shhEigenvalues are null/],
  [pencil, { signal: 'now' }, /signal is the string "now"; give an AbortSignal/],
  [pencil, { onProgress: 1 }, /onProgress is 1; give a function/],
  [pencil, { signals: 1 }, /no option signals/],
])('bad input rejects, and does not throw (%#)', async (problem, options, message) => {
  const promise = solve.shhEigenvalues(problem, options);
  await expect(promise).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  await expect(promise).rejects.toThrow(message);
});

test.each([
  ['changed', (buffer) => new Float64Array(buffer).fill(NaN)],
  ['transferred', (buffer) => structuredClone(buffer, { transfer: [buffer] })],
  ['resized', (buffer) => buffer.resize(0)],
])('an input buffer may be %s as soon as the call returns', async (_, spoil) => {
  for (const call of [
    (problem) => solve.shhStableSubspace(problem),
    async (problem) => (await solve.batch('shhStableSubspace', [problem]))[0].value,
  ]) {
    const { byteLength } = pencil.H.data;
    const data = new Float64Array(new ArrayBuffer(byteLength, { maxByteLength: byteLength }));
    data.set(pencil.H.data);
    const promise = call({ S: pencil.S, H: { ...pencil.H, data } });
    spoil(data.buffer);
    expect(await promise).toEqual(exact);
  }
});

test('a result owns its buffers, crosses a structured clone and can be passed back', async () => {
  for (const n of [2, 100]) {
    const problem = { A: seeded(n).matrix(n), Q: seeded(n).hermitian(n) };
    const [{ value }] = await solve.batch('lyap', [problem, problem]);
    for (const { X } of [library.lyap(problem), await solve.lyap(problem), value]) {
      expect(X.data.buffer.byteLength).toBe(8 * n * n);
      const [original, sent] = [library.matrix(X), deserialize(serialize(X))];
      const moved = structuredClone(X, { transfer: [X.data.buffer] });
      expect([library.matrix(sent), library.matrix(moved)]).toEqual([original, original]);
    }
  }
});

describe('signal', () => {
  test('one that is aborted already rejects with its reason', async () => {
    await expect(later.products(endless, { signal: AbortSignal.abort('no') })).rejects.toBe('no');
  });

  test('a timeout stops a running solve', async () => {
    const promise = later.products(endless, { signal: AbortSignal.timeout(20) });
    await expect(promise).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  test('an abort after the solve, but before its news, still rejects', async () => {
    const stopper = new AbortController();
    const promise = later.products(brief, { signal: stopper.signal });
    for (let busy = true; busy;) {
      const { running, waiting } = solve.schedulerStatus();
      busy = running + waiting > 0;
    }
    stopper.abort('late');
    await expect(promise).rejects.toBe('late');
  });

  test('calls that share one add a single listener, and leave none', async () => {
    const stopper = new AbortController();
    const { signal } = stopper;
    for (const problem of [brief, endless]) {
      const calls = Array.from({ length: 20 }, () => later.products(problem, { signal }));
      expect(getEventListeners(signal, 'abort').length).toBe(1);
      if (problem === endless) stopper.abort();
      const ends = new Set((await Promise.allSettled(calls)).map(({ status }) => status));
      expect([...ends]).toEqual([problem === endless ? 'rejected' : 'fulfilled']);
      expect(getEventListeners(signal, 'abort')).toEqual([]);
    }
  });
});

describe('onProgress', () => {
  test('it rises to 1 before the result, in the context of its own call', async () => {
    const storage = new AsyncLocalStorage();
    const watch = (name) =>
      storage.run(name, async () => {
        const [fractions, contexts] = [[], new Set()];
        const onProgress = (fraction) => {
          fractions.push(fraction);
          contexts.add(storage.getStore());
        };
        expect(await solve.shhStableSubspace(pencil, { onProgress })).toEqual(exact);
        expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
        expect(fractions[0]).toBeGreaterThan(0);
        expect(fractions[0]).toBeLessThan(1);
        expect(fractions.at(-1)).toBe(1);
        expect([...contexts]).toEqual([name]);
      });
    await Promise.all([watch('first'), watch('second')]);
  });

  const error = new Error('from the user');
  const thrower = () => {
    throw error;
  };

  test.each([
    ['throws', thrower],
    ['rejects', async () => thrower()],
    ['throws at the end', (fraction) => fraction === 1 && thrower()],
  ])('one that %s fails its own call only', async (_, onProgress) => {
    const calls = [{ onProgress }, {}].map((options) => solve.shhStableSubspace(pencil, options));
    const [failed, other] = await Promise.allSettled(calls);
    expect(failed.reason).toBe(error);
    expect(other.value).toEqual(exact);
    await reaches(0, 0);
  });

  test('so does a select that throws', async () => {
    const problem = { factors: [seeded(5).matrix(6), seeded(6).matrix(6)] };
    const select = ({ re }) => re > 0;
    expect(() => library.periodicSchur(problem, { select: thrower })).toThrow(error);
    const calls = [thrower, select].map((each) => solve.periodicSchur(problem, { select: each }));
    const [failed, other] = await Promise.allSettled(calls);
    expect(failed.reason).toBe(error);
    expect(other.value).toEqual(library.periodicSchur(problem, { select }));
  });
});
