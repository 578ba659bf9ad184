import { periodicSchur, shhEigenvalues, shhStableSubspace } from 'symplect';
import * as solve from 'symplect/promises';
import { expect, test } from 'vitest';
import { expectFailure } from '../support/checks';
import { callNative } from '../support/native';
import { randomPencil } from '../support/pencils';
import { seeded } from '../support/random';

test.each([2, 4])('%i threads give the bits of one', (threads) => {
  const random = seeded(1);
  const pencil = randomPencil(random, 160);
  expect(shhEigenvalues(pencil, { threads })).toEqual(shhEigenvalues(pencil));
  const [shared, alone] = [{ threads }, {}].map((options) => shhStableSubspace(pencil, options));
  expect(Buffer.from(shared.basis.data.buffer).equals(Buffer.from(alone.basis.data.buffer))).toBe(
    true,
  );

  for (const [m, n, k] of [
    [193, 1, 1600],
    [1, 290, 1100],
    [97, 193, 70],
    [385, 20, 300],
  ]) {
    for (const op of [0, 2]) {
      const [a, b] = [random.matrix(op ? k : m, op ? m : k, true), random.matrix(k, n, true)];
      const args = [1, 1.5, -1, op, 0, a, b, random.matrix(m, n, true)];
      const product = (settings) => callNative('gemm', args, (reply) => reply.matrix(), settings);
      expect(product({ threads })).toEqual(product());
    }
  }
});

test('two threads give the bits of one for a factored pencil and a sorted product', () => {
  const random = seeded(2);
  const factored = { Z: random.matrix(200), H: randomPencil(random, 100).H };
  expect(shhEigenvalues(factored, { threads: 2 })).toEqual(shhEigenvalues(factored));
  const problem = { factors: [random.matrix(130), random.matrix(130)], signs: [1, -1] };
  const [shared, alone] = [2, 1].map((threads) => {
    const { T, Q } = periodicSchur(problem, { select: ({ re }) => re > 0, threads });
    return Buffer.concat([...T, ...Q].map(({ data }) => new Uint8Array(data.buffer)));
  });
  expect(shared.equals(alone)).toBe(true);
});

test('a solve on two threads can run out of memory or be aborted at any stage', async () => {
  const pencil = randomPencil(seeded(3), 140);
  for (const squares of [4.2, 4.6, 4.9]) {
    const options = { threads: 2, maxMemory: 8 * squares * 280 ** 2 };
    expectFailure(() => shhEigenvalues(pencil, options), 'TOO_LARGE');
  }
  for (const from of [0, 0.2, 0.5]) {
    const stopper = new AbortController();
    const onProgress = (fraction) => fraction > from && stopper.abort('enough');
    const options = { threads: 2, signal: stopper.signal, onProgress };
    await expect(solve.shhStableSubspace(pencil, options)).rejects.toBe('enough');
  }
});
