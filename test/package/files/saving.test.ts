import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Matrix as MlMatrix } from 'ml-matrix';
import { Matrix, matrix } from 'symplect';
import { load, loadMatrix, save, serialize } from 'symplect/io';
import { describe, expect, it } from 'vitest';
import { expectFailure } from '../../support/checks';
import { seeded } from '../../support/random';
import { everything, file, scratch } from './support';

const path = scratch();
const text = (value, format) => Buffer.from(serialize(value, format)).toString();

it('reads the whole of a text in CSV that has lost its quotes', () => {
  const saved = text({ note: 'one, two,3' }, 'csv').replaceAll('"', '');
  expect(load(Buffer.from(saved.replace(/\n$/, ',,\n')))).toEqual({ note: 'one, two,3' });
});

describe.each(['mat', 'json', 'csv'] as const)('%s', (format) => {
  it('gives back every kind of value', () => {
    save(path(`all.${format}`), everything);
    expect(load(path(`all.${format}`))).toStrictEqual(everything);
  });

  it('opens the files of format 1', () => {
    expect(load(join(__dirname, `format-1/everything.${format}`))).toStrictEqual(everything);
  });

  // The bytes of a MAT-file depend on the version of zlib.
  if (format !== 'mat') {
    it('still writes them', () => {
      const committed = readFileSync(join(__dirname, `format-1/everything.${format}`), 'utf8');
      expect(text(everything, format)).toBe(committed.replaceAll('\r\n', '\n'));
    });
  }

  it('gives back one matrix of any shape, named after its file', () => {
    const random = seeded(1);
    for (let trial = 0; trial < 60; trial++) {
      const a = random.matrix(random.integer(0, 3), random.integer(0, 3), trial % 2 === 1);
      expect(loadMatrix(serialize(a, format))).toStrictEqual(a);
    }
    save(pathToFileURL(path(`K.${format}`)), everything.A);
    expect(load(path(`K.${format}`))).toStrictEqual({ K: everything.A });
  });

  it('keeps all bits of any double', () => {
    const random = seeded(2);
    const words = Uint32Array.from({ length: 4000 }, () => random.integer(0, 2 ** 32 - 1));
    const a = new Matrix(50, 40, new Float64Array(words.buffer));
    expect(loadMatrix(serialize(a, format)).toArray()).toEqual(a.toArray());
  });

  it('saves a matrix in any form as a matrix', () => {
    const rows = [
      [1, 2],
      [3, 4],
    ];
    const A = matrix(rows);
    const forms = { rows, clone: structuredClone(A), typed: rows.map((r) => Float32Array.from(r)) };
    const saved = serialize({ ...forms, ml: new MlMatrix(rows), left: undefined }, format);
    expect(load(saved)).toStrictEqual({ rows: A, clone: A, typed: A, ml: A });
  });

  it('leaves the old file, and nothing else, when saving fails', () => {
    const kept = path(`kept.${format}`, 'old');
    const before = readdirSync(path());
    const late = format === 'json' ? { b: () => 1 } : { 'not a name': 1 };
    expectFailure(() => save(kept, { a: seeded(3).matrix(80), ...late }), 'INVALID_INPUT');
    expect(readFileSync(kept, 'utf8')).toBe('old');
    expect(readdirSync(path())).toEqual(before);
  });
});

it('writes the text that the manual shows', () => {
  const result = { K: [[1, 1.5]], poles: [{ re: -1, im: 2 }], norm: Infinity, method: 'schur' };
  expect(JSON.parse(text(result, 'json'))).toEqual({ ...result, norm: 'Infinity' });
  expect(text(result, 'csv')).toBe(
    '# symplect,1\n# K,matrix,1,2\n1,1.5\n# poles,list,1\n-1+2j\n# norm,number\nInf\n# method,text,schur\n',
  );
  expect(text(matrix(result.K), 'csv')).toBe('1,1.5\n');
});

it('reads its CSV after a spreadsheet has padded it and changed its marks', () => {
  const resaved = 'Gains;;;\r\n# symplect;1;;\r\n# K;matrix;1;2\r\n1;1,5;;\r\n# ok;TRUE;;\r\n';
  expect(load(file('r.csv', resaved))).toEqual({ K: matrix([[1, 1.5]]), ok: true });
});

it('refuses its CSV if it is cut short or has rows too many', () => {
  const whole = text({ X: [matrix([1, 2]), matrix([3, 4])] }, 'csv');
  const read = (contents) => () => load(file('r.csv', contents));
  expectFailure(read(whole.slice(0, -2)), 'INVALID_INPUT', /line 6: X\[1\] has 1 of its 2 rows/);
  expectFailure(read(whole.split('# X[1]')[0]), 'INVALID_INPUT', /X\[1\] should come next/);
  expectFailure(read(`${whole}5\n`), 'INVALID_INPUT', /line 9: this row does not fit/);
});

it('refuses the formats of later releases', () => {
  for (const later of ['# symplect,2\n', '{ "$symplect": 2, "A": 1 }']) {
    expectFailure(() => load(file('r', later)), 'INVALID_INPUT', /format 2.*update symplect/);
  }
});

it('adds up the sparse entries at one place for MATLAB', () => {
  const entries = [
    [1, 1, 2],
    [0, 0, 1],
    [1, 1, 3],
  ];
  const saved = serialize({ M: { rows: 2, cols: 2, entries } }, 'mat');
  expect(loadMatrix(saved)).toEqual(matrix({ rows: 2, cols: 2, entries }));
});

it.skipIf(process.platform === 'win32')('writes through a link, and keeps the permissions', () => {
  chmodSync(path('target.json', '0'), 0o660);
  symlinkSync(path('target.json'), path('link.json'));
  save(path('link.json'), { a: 1 });
  expect(lstatSync(path('link.json')).isSymbolicLink()).toBe(true);
  expect(statSync(path('target.json')).mode & 0o777).toBe(0o660);
  expect(load(path('target.json'))).toEqual({ a: 1 });
});

it('says what cannot be saved', () => {
  const loop = { a: {} };
  loop.a = loop;
  const fails = (name, value, message) =>
    expectFailure(() => save(path(name), value), 'INVALID_INPUT', message);
  fails('a.xlsx', {}, /must end with \.mat, \.json or \.csv/);
  fails('nowhere/a.mat', {}, /a\.mat: cannot be written: no such file/);
  fails('a.mat', { c: { '1x': 1 } }, /"c\.1x" cannot be saved/);
  fails('a.json', Promise.resolve(1), /is a promise; await it/);
  fails('a.json', { a: [1n] }, /a\[0\] is the bigint 1/);
  fails('a.json', loop, /nested more than 64 deep/);
  expectFailure(() => serialize({}, 'npy' as never), 'INVALID_INPUT', /give 'mat', 'json' or/);
});
