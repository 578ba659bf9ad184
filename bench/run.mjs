// Runs the suites named on the command line, or all of them, each in a process of its own in which
// the peers have one thread and the best kernels that ours have.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { runtimeInfo } from 'symplect';

const { kernels } = runtimeInfo();
const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
delete env.OPENBLAS_L2_SIZE;
delete env.OPENBLAS_CORETYPE;
const core = { avx512: 'SkylakeX', avx2: 'Haswell' }[kernels];
if (core) env.OPENBLAS_CORETYPE = core;

const folder = new URL('suites/', import.meta.url);
const all = readdirSync(folder)
  .filter((file) => file.endsWith('.mjs'))
  .map((file) => file.slice(0, -4));
const named = process.argv.slice(2);
const unknown = named.filter((name) => !all.includes(name));
if (unknown.length > 0) {
  console.error(`There is no suite ${unknown.join(', ')}. The suites are ${all.join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, Node ${process.version}, ${kernels} kernels`);
for (const name of named.length > 0 ? named : all) {
  const script = fileURLToPath(new URL(`${name}.mjs`, folder));
  const { status } = spawnSync(process.execPath, ['--expose-gc', script], {
    env,
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
