import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ComplexMatrix, Matrix, matrix } from 'symplect';
import { afterAll } from 'vitest';

export const root = join(__dirname, '../../..');

/** A folder for one file of tests. `path(name, contents)` also writes the file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'symplect-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name = '', contents?: string | Uint8Array) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
}

/** A file in memory. */
export const file = (name, contents) => ({ name, bytes: Buffer.from(contents) });

const PYTHON = '/usr/bin/python3';

/** CI installs SciPy, so there its tests are never skipped. */
export const hasScipy =
  Boolean(process.env.CI) || spawnSync(PYTHON, ['-c', 'import scipy']).status === 0;

export function python(script, folder) {
  const run = spawnSync(PYTHON, [join(__dirname, script)], { cwd: folder, encoding: 'utf8' });
  if (run.status !== 0) throw new Error(run.stderr || String(run.error));
  return run.stdout;
}

const column = (...entries) => new Matrix(entries.length, 1, Float64Array.from(entries));

/** Every kind of value. The files in format-1/ hold exactly this, so it must not change. */
export const everything = {
  A: matrix([
    [1, 0.1, -1 / 3],
    [4, 5e-324, Number.MAX_VALUE],
  ]),
  special: column(Infinity, -Infinity, NaN, -0, 1e21),
  single: matrix(7),
  Z: matrix({ re: [[1, -2e-7]], im: [[0, -1e-7]] }),
  realAsComplex: matrix({ re: 1, im: 0 }),
  none: new Matrix(0, 0),
  noRows: new Matrix(0, 3),
  noColumns: new Matrix(2, 0),
  complexEmpty: new ComplexMatrix(new Matrix(2, 0), new Matrix(2, 0)),
  norm: Infinity,
  residual: 1.5e-16,
  target: { re: 0, im: 2 },
  eigenvalues: [
    { re: -1, im: 2 },
    { re: Infinity, im: 0 },
    { re: NaN, im: -Infinity },
  ],
  onePole: [{ re: -1, im: 0 }],
  imaginary: [0.5, 2],
  oneNumber: [3],
  nothing: [],
  X: [matrix(1), matrix([[1, 2]]), new Matrix(0, 2), matrix({ re: [1, 2], im: [3, 4] })],
  oneStep: [matrix([[1, 2]])],
  ragged: [[1, 2], [3], []],
  scaled: [
    { re: 0.5, im: 0, exponent: 5000 },
    { re: -0.75, im: 0.5, exponent: -5000 },
  ],
  controller: { A: matrix(-1), inner: { gamma: 2 }, empty: {} },
  M: {
    rows: 3,
    cols: 4,
    entries: [
      [2, 0, -1.5],
      [0, 3, 2],
    ],
  },
  W: {
    re: { rows: 2, cols: 2, entries: [[0, 0, 1]] },
    im: { rows: 2, cols: 2, entries: [[1, 0, 2]] },
  },
  method: 'doubling',
  stable: true,
  flags: [false, true],
  absent: null,
  mixed: [1, 'two', null, ''],
  warnings: [{ code: 'NEAR_BOUNDARY', message: ' λ ≈ 0, "near";\r\n# a \\n and 𝜔 ' }],
};
