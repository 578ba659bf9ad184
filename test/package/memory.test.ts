import { expect, test } from 'vitest';
import { runNode } from '../support/processes';

test('resident memory is flat over a million calls, failures and aborts among them', async () => {
  const { stdout } = await runNode(['--expose-gc', 'test/package/million-calls.mjs']);
  const { counts, resident } = JSON.parse(stdout);
  expect(counts).toEqual({
    solved: 874_000,
    NO_SOLUTION: 38_000,
    INVALID_INPUT: 38_000,
    stop: 50_000,
  });
  // The first rounds size the heaps. After them, 16 bytes lost in each call would make 12 MB.
  const quarter = resident.length / 4;
  const least = (from) => Math.min(...resident.slice(from, from + quarter / 2));
  expect(least(3.5 * quarter) - least(quarter)).toBeLessThan(10e6);
});
