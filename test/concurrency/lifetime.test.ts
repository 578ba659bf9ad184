// Workers and processes that end at awkward moments. The scenes are in lifetime.cjs.
import { expect, test } from 'vitest';
import { runNode } from '../support/processes';

// Node's workers pass memory by atomics that ThreadSanitizer cannot see. So here it watches the
// addon's own reads and writes, but not those of the C library.
const TSAN_OPTIONS = `${process.env.TSAN_OPTIONS ?? ''}:ignore_interceptors_accesses=1`;

test.each([
  ['workers load it at once and share the cores', 'together'],
  ['a worker is terminated during a promised, a batched and a synchronous solve', 'terminated'],
  ['workers are terminated at any moment, the last owner of the threads among them', 'anyMoment'],
  ['a worker exits or throws during a solve', 'workerEnds'],
  ['process.exit comes while this thread and workers solve', 'exit'],
  ['a solve keeps the process alive, and idle threads do not', 'alive'],
])('%s', async (_, scene) => {
  const { stdout, stderr } = await runNode(['test/concurrency/lifetime.cjs', scene], {
    TSAN_OPTIONS,
  });
  expect({ stdout, stderr }).toEqual({ stdout: 'done\n', stderr: '' });
});
