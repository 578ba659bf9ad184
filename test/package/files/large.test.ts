// Memory is measured here, and time by `npm run bench -- files`.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { matBytes, npyBytes } from './mat-bytes';
import { root, scratch } from './support';

const path = scratch();
const SIZE = 100e6;
const COLUMNS = 2500;
const ENTRY = -0.12345678901234566;

/** A process inherits the peak memory of its parent, so a small one starts the reader. */
const LAUNCHER =
  "child_process.spawnSync(process.execPath, process.argv.slice(1), { stdio: 'inherit' })";

const mat = matBytes();
const doubles = () => Buffer.from(new Float64Array(SIZE / 8).fill(ENTRY).buffer);
const row = Array(COLUMNS).fill(ENTRY).join();
const [binaryRows, textRows] = [SIZE / 8 / COLUMNS, Math.ceil(SIZE / row.length)];

it.each([
  [
    'a.mat',
    binaryRows,
    () => mat.file([mat.array(6, [binaryRows, COLUMNS], 'A', mat.element(9, doubles()))]),
  ],
  ['a.npy', binaryRows, () => npyBytes('<f8', [binaryRows, COLUMNS], doubles())],
  ['a.csv', textRows, () => `${row}\n`.repeat(textRows)],
])('%s of 100 MB is read within five times its size', (name, rows, contents) => {
  const script = `
    const { loadMatrix } = require('symplect/io');
    const before = process.memoryUsage.rss();
    const a = loadMatrix(process.argv[1]);
    JSON.stringify([a.rows, a.cols, a.data.at(-1), 1024 * process.resourceUsage().maxRSS - before])`;
  const args = ['-e', LAUNCHER, '--', '-p', script, path(name, contents())];
  const run = spawnSync(process.execPath, args, { cwd: root });
  rmSync(path(name));
  expect(String(run.stderr)).toBe('');
  const [height, width, last, memory] = JSON.parse(String(run.stdout));
  expect([height, width, last]).toEqual([rows, COLUMNS, ENTRY]);
  expect(memory).toBeLessThan(5 * SIZE);
});
