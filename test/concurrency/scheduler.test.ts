import { readFile } from 'node:fs/promises';
import { availableParallelism, totalmem } from 'node:os';
import { shhStableSubspace } from 'symplect';
import * as solve from 'symplect/promises';
import { configure, schedulerStatus } from 'symplect/promises';
import { expect, test } from 'vitest';
import { expectFailure } from '../support/checks';
import { randomPencil } from '../support/pencils';
import { seeded } from '../support/random';
import { brief, endless, later, occupy, products, reaches, restoreScheduler } from './support';

restoreScheduler();

test('the limits start at all cores and half the memory, and are checked', () => {
  const { concurrency, memoryBudget } = schedulerStatus();
  expect(concurrency).toBe(availableParallelism());
  expect(memoryBudget).toBeLessThanOrEqual(totalmem() / 2);
  configure({ concurrency: 5 });
  expect(schedulerStatus()).toEqual({ concurrency: 5, memoryBudget, running: 0, waiting: 0 });
  expectFailure(() => configure({ concurrency: 0 }), 'INVALID_INPUT', /concurrency is 0/);
  expectFailure(() => configure({ memoryBudget: NaN }), 'INVALID_INPUT', /memoryBudget/);
  expectFailure(() => configure({ cores: 1 }), 'INVALID_INPUT', /no option cores/);
});

test('a file is read while more solves run than libuv has threads', async () => {
  configure({ concurrency: 5 });
  const stops = Array.from({ length: 16 }, () => occupy());
  await reaches(5, 11);
  expect(await readFile(__filename, 'utf8')).toContain('libuv');
  await Promise.all(stops.map((stop) => stop()));
});

test('an abort takes a solve out of the queue, or frees its core', async () => {
  configure({ concurrency: 1 });
  const [stopRunning, stopWaiting] = [occupy(), occupy()];
  const next = later.products(brief);
  await reaches(1, 2);
  const stopped = stopWaiting('second');
  expect(schedulerStatus().waiting).toBe(1);
  expect(await stopped).toBe('second');
  expect(await stopRunning('first')).toBe('first');
  expect((await next).corner).toBe(2);
});

test('the concurrency can be changed while solves wait, and they start in order', async () => {
  configure({ concurrency: 1 });
  const stop = occupy();
  const order = [];
  const waiting = [0, 1, 2, 3].map((k) => later.products(brief).then(() => order.push(k)));
  await reaches(1, 4);
  configure({ concurrency: 2 });
  await Promise.all(waiting);
  expect(order).toEqual([0, 1, 2, 3]);
  await stop();
});

test('a solve with several threads takes as many cores', async () => {
  configure({ concurrency: 3 });
  const stops = [occupy({ threads: 2 }), occupy(), occupy(), occupy({ threads: 8 })];
  await reaches(2, 2);
  await stops[0]();
  await reaches(2, 1);
  await Promise.all([stops[1](), stops[2]()]);
  await reaches(1, 0);
  await stops[3]();
});

test('solves wait when together they would pass the memory budget', async () => {
  const { peakBytes } = products({ order: endless.order, times: 1 });
  for (const [share, running] of [
    [0.5, 1],
    [1.9, 1],
    [16, 4],
  ]) {
    configure({ concurrency: 4, memoryBudget: share * peakBytes });
    const stops = Array.from({ length: 4 }, () => occupy());
    await reaches(running, 4 - running);
    await Promise.all(stops.map((stop) => stop()));
    await reaches(0, 0);
  }
});

test('a solve that outgrows its share is run again, with the same bits', async () => {
  const random = seeded(1);
  const pencils = [2, 12, 5, 3, 8, 1].map((n) => randomPencil(random, n));
  const exact = pencils.map((pencil) => shhStableSubspace(pencil));
  for (const memoryBudget of [1, 4e4, 3e5, Infinity]) {
    configure({ concurrency: 8, memoryBudget });
    expect(await Promise.all(pencils.map((pencil) => solve.shhStableSubspace(pencil)))).toEqual(
      exact,
    );
    const many = await solve.batch(
      'shhStableSubspace',
      Array(12).fill(pencils).flat().slice(0, 66),
    );
    expect(many.slice(-6).map(({ value }) => value)).toEqual(exact);
    await expect(solve.shhStableSubspace(pencils[1], { maxMemory: 2e4 })).rejects.toThrow(
      /maxMemory is 20000;/,
    );
  }
});
