// Reading files of 10 and 100 MB: the time for each byte, and the memory, should not grow with the size.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serialize } from 'symplect/io';
import { figure, randomMatrix, ratio, sizes, table } from '../harness.mjs';

const COLUMNS = 1000;

/** A file of about this many bytes, from rows that repeat. */
function repeated(start, rows, bytes, end = '') {
  return (
    start(Math.round(bytes / rows.length)) + rows.repeat(Math.round(bytes / rows.length)) + end
  );
}

const line = `${randomMatrix(1, COLUMNS).data.join()}\n`;

const formats = {
  'a.mat': (bytes) => serialize(randomMatrix(Math.round(bytes / 8 / COLUMNS), COLUMNS), 'mat'),
  'a.npy': (bytes) => {
    const { rows, data } = randomMatrix(Math.round(bytes / 8 / COLUMNS), COLUMNS);
    const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows}, ${COLUMNS}), }`;
    const start = Buffer.from(`\x93NUMPY\x01\0v\0${header.padEnd(117)}\n`, 'latin1');
    return Buffer.concat([start, Buffer.from(data.buffer)]);
  },
  'a.csv': (bytes) => repeated(() => '', line, bytes),
  'a.json': (bytes) => repeated(() => '[', `[${line}],`, bytes, `[${line}]]`),
  'a.mtx': (bytes) =>
    repeated(
      (count) => `%%MatrixMarket matrix coordinate real general\n1000 1000 ${count}\n`,
      '123 456 -1.234567890123456e-1\n',
      bytes,
    ),
};

// Each file is read in a process of its own, whose peak memory is then that of the reading.
const reader = `
  const { load } = require('symplect/io');
  const [before, start] = [process.memoryUsage.rss(), performance.now()];
  load(process.argv[1]);
  JSON.stringify([performance.now() - start, 1024 * process.resourceUsage().maxRSS - before])`;

/** A process inherits the peak memory of its parent, so a small one starts the reader. */
const LAUNCHER =
  "child_process.spawnSync(process.execPath, process.argv.slice(1), { stdio: 'inherit' })";

const row = table('Reading files', ['file', 'MB', 'ms', 'MB/s', 'memory over size']);
const folder = mkdtempSync(join(tmpdir(), 'symplect-'));
try {
  for (const [name, contents] of Object.entries(formats)) {
    for (const megabytes of sizes(10, 100)) {
      const path = join(folder, name);
      writeFileSync(path, contents(1e6 * megabytes));
      const { size } = statSync(path);
      const args = ['-e', LAUNCHER, '--', '-p', reader, path];
      const [time, memory] = JSON.parse(execFileSync(process.execPath, args));
      row(name, figure(size / 1e6), figure(time), figure(size / 1e3 / time), ratio(memory / size));
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
