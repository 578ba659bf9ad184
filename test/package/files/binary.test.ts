// MAT-files that SciPy does not write, the memory limit, and damaged files.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import AdmZip from 'adm-zip';
import { lqr, matrix, shhEigenvalues } from 'symplect';
import { load, loadMatrix, loadProblem, serialize } from 'symplect/io';
import { describe, expect, it, vi } from 'vitest';
import { expectFailure } from '../../support/checks';
import { expectToSurviveDamage } from './damage';
import { matBytes, npyBytes } from './mat-bytes';
import { file, scratch } from './support';

const path = scratch();
const mat = matBytes();

function zipped(name, contents) {
  const zip = new AdmZip();
  zip.addFile(name, contents);
  return zip.toBuffer();
}

describe('a MAT-file', () => {
  it.each([true, false])('may store doubles as integers (little-endian: %s)', (little) => {
    const { file, matrix: stored, compressed } = matBytes(little);
    const bytes = file([stored('a', [1, 2], [-300, 7]), compressed(stored('b', [1, 1], [5]))]);
    expect(load(bytes)).toEqual({ a: matrix([[-300, 7]]), b: 5 });
  });

  it('of version 7.3 or from Octave gets its remedy', () => {
    const octave = '# Created by Octave\n# name: A\n# type: matrix\n# rows: 1\n# columns: 1\n 1\n';
    expectFailure(
      () => load(mat.file([], 0x200)),
      'INVALID_INPUT',
      /version 7\.3.*save\(.*'-v7'\)/,
    );
    expectFailure(() => load(file('a.mat', octave)), 'INVALID_INPUT', /Octave's own.*'-v7'/);
  });

  it('with an ss object says how to save its matrices', () => {
    const remedy = /sys is a MATLAB ss object.* = ssdata\(sys\); save\(/;
    const system = mat.compressed(mat.object('sys', 'ss'));
    expectFailure(() => load(mat.file([system])), 'INVALID_INPUT', remedy);
    const workspace = mat.file([system, mat.matrix('H', [2, 2], [1, 0, 0, -1])]);
    expect(Object.keys(load(workspace))).toEqual(['H']);
    expectFailure(() => load(workspace).sys, 'INVALID_INPUT', remedy);
    expectFailure(() => loadProblem(lqr, workspace), 'INVALID_INPUT', remedy);
  });

  it('with an object named like an optional field gets a warning', () => {
    const scalars = ['A', 'B', 'Q', 'R'].map((name) => mat.matrix(name, [1, 1], [2]));
    const onWarning = vi.fn();
    const problem = loadProblem(lqr, mat.file([...scalars, mat.object('S', 'tf')]), { onWarning });
    expect(problem).toEqual({ A: 2, B: 2, Q: 2, R: 2 });
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'UNUSED_VARIABLE' }]]);
  });

  it('has only the variables decoded that the solver needs', () => {
    const bytes = mat.file([
      mat.object('sys', 'ss'),
      mat.compressed(mat.matrix('log', [2 ** 20, 1], Array(2 ** 20).fill(0))),
      mat.matrix('S', [2, 2], [1, 0, 0, 1]),
      mat.matrix('H', [2, 2], [0, -3, 3, 0]),
    ]);
    const problem = loadProblem(shhEigenvalues, bytes, { maxMemory: 1e6 });
    expect(shhEigenvalues(problem).imaginary[0]).toBeCloseTo(3, 14);
    expectFailure(() => load(bytes, { maxMemory: 1e6 }), 'TOO_LARGE', /log, once decompressed/);
  });
});

describe('a size past the limit is refused before it is allocated:', () => {
  const zeros = Buffer.alloc(2 ** 22);
  const huge = 2e9;
  it.each(
    Object.entries({
      'a MAT matrix': mat.file([mat.matrix('A', [huge, huge], [1])]),
      'a MAT cell array': mat.file([mat.array(1, [huge, 1], 'A')]),
      'empty steps': mat.file([mat.matrix('A', [0, 0, huge], [])]),
      'a compressed variable': mat.file([
        mat.compressed(mat.element(14, mat.matrix('A', [1, 1], [1]).subarray(8), huge)),
      ]),
      'an .npy array': npyBytes('<f8', [huge, huge]),
      'bytes that become doubles': npyBytes('|u1', [2 ** 9, 2 ** 9], zeros),
      'a member of an archive': zipped('A.npy', npyBytes('<f8', [2 ** 19, 1], zeros)),
      gzip: gzipSync(zeros),
      'a dense Matrix Market matrix': `%%MatrixMarket matrix array real general\n${huge} ${huge}\n`,
      'a sparse one': `%%MatrixMarket matrix coordinate real general\n9 9 ${huge}\n`,
      'a sparse one made dense': `%%MatrixMarket matrix coordinate real general\n${huge} 9 0\n`,
      'a table': '1 2 3\n'.repeat(5e4),
      JSON: `[${'[],'.repeat(5e4)}[]]`,
    }),
  )('%s', (_, contents) => {
    const read = () => loadMatrix(file('big', contents), { maxMemory: 2 ** 20 });
    expectFailure(read, 'TOO_LARGE', /^big: .*maxMemory/);
  });

  it('a file', () => {
    expectFailure(() => load(path('big', zeros), { maxMemory: 2 ** 20 }), 'TOO_LARGE', /the file/);
  });

  it('more than a compressed variable announces', () => {
    const variable = Buffer.concat([mat.matrix('A', [1, 1], [1]), zeros]);
    expectFailure(() => load(mat.file([mat.compressed(variable)])), 'INVALID_INPUT', /damaged/);
  });
});

it('never takes a changed or shortened MAT-file of its own for sound', () => {
  const A = matrix([[1.5, 2.5, 3.5]]);
  const bytes = Buffer.from(serialize({ A }, 'mat'));
  for (let at = 129; at < bytes.length; at++) {
    expectFailure(() => load(bytes.subarray(0, at)), 'INVALID_INPUT', /damaged or cut short/);
  }
  bytes[bytes.length - 8] ^= 1;
  expectFailure(() => load(bytes), 'INVALID_INPUT', /damaged/);
});

it('names what is not a file of matrices', () => {
  const fails = (input, message) =>
    expectFailure(() => loadMatrix(input), 'INVALID_INPUT', message);
  fails(path('absent.csv'), /absent\.csv: cannot be read: no such file/);
  fails(path(), /it is a folder/);
  fails(zipped('xl/workbook.xml', Buffer.from('<a/>')), /save the sheet as CSV/);
  fails(Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\r', 'latin1'), /none of the formats/);
  fails(path('two.json', '{ "A": 1, "B": 2 }'), /holds A, B; name one, as in .*two\.json:A/);
  fails(`${path('two.json')}:C`, /no variable C; .* A, B/);
  fails(7, /the file is 7; give a path/);
});

it.each([
  ...['mat', 'json', 'csv'].map((format) => join(__dirname, `format-1/everything.${format}`)),
  path('table.csv', 'Plant\n;"x 1";x2\na;1,5;-2E-3\n\nb;1.250,5;3+4i\n'),
  path('table.txt', '% A\n 1.0D-3  2\n -Inf  4.5\n'),
])('damage gives values or a SymplectError (%#)', (name) => expectToSurviveDamage(name));
