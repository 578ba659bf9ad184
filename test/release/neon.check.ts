// The arm64 prebuild, loaded by an arm64 Node under qemu-user.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { nodeBinary, root, run } from './tools';

const emulated = join(root, 'build', 'nodes', 'emulated-node');
const variables = {
  SYMPLECT_ADDON: join(root, 'prebuilds/linux-arm64/symplect.glibc.node'),
  WORKER_NODE: emulated,
  NO_COLOR: '1',
};

beforeAll(async () => {
  const node = await nodeBinary(20, 'arm64');
  // This processor has NEON but no pointer authentication, which is slow to emulate.
  const command = `qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu '${node}'`;
  writeFileSync(emulated, `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
});

test('it chooses the NEON kernels and solves, also off the event loop', async () => {
  const output = await run(emulated, ['test/release/consumer/solve.cjs'], root, variables);
  expect(JSON.parse(output)).toMatchObject({ platform: 'linux-arm64', kernels: 'neon' });
});

test('the tests of the kernels and factorizations pass', async () => {
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1'];
  const tests = [
    '--config',
    'test/release/arm64.config.mts',
    'dense/kernels',
    'dense/factorizations',
  ];
  const output = await run(process.execPath, [...vitest, ...tests], root, variables);
  expect(output).toMatch(/Tests +\d+ passed \(/);
});
