// Workers and processes that end at awkward moments. The scenes are in lifetime.cjs.
import { expect, test } from 'vitest';
import { runNode } from '../support/processes';

test.each([
  ['workers load it at once and share the cores', 'together'],
  ['a worker is terminated during a promised, a batched and a synchronous solve', 'terminated'],
  ['workers are terminated at any moment, the last owner of the threads among them', 'anyMoment'],
  ['a worker exits or throws during a solve', 'workerEnds'],
  ['process.exit comes while this thread and workers solve', 'exit'],
  ['a solve keeps the process alive, and idle threads do not', 'alive'],
])('%s', async (_, scene) => {
  const { stdout, stderr } = await runNode(['test/concurrency/lifetime.cjs', scene]);
  expect({ stdout, stderr }).toEqual({ stdout: 'done\n', stderr: '' });
});
