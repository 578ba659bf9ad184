import { shhEigenvalues, shhStableSubspace } from 'symplect';
import { expect, test } from 'vitest';
import { callNative } from '../support/native';
import { randomPencil } from '../support/pencils';
import { seeded } from '../support/random';

test.each([2, 3])('%i threads give the bits of one', (threads) => {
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
