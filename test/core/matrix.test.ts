import { inspect } from 'node:util';
import * as mathjs from 'mathjs';
import { Matrix as MlMatrix } from 'ml-matrix';
import ndarray from 'ndarray';
import { ComplexMatrix, Matrix, matrix, runtimeInfo } from 'symplect';
import { expect, test } from 'vitest';
import { Reader } from '../../lib/core/reader';
import { expectFailure } from '../support/checks';

const rows = [
  [1, 2, 3],
  [4, 0, 6],
];
const entries = [
  [0, 0, 1],
  [0, 1, 2],
  [0, 2, 3],
  [1, 0, 4],
  [1, 2, 5],
  [1, 2, 1],
];

test.each([
  ['rows', rows],
  ['typed rows', [Float32Array.from(rows[0]), Int8Array.from(rows[1])]],
  ['a Matrix', matrix(rows)],
  ['a clone', structuredClone(matrix(rows))],
  ['JSON', JSON.parse(JSON.stringify(matrix(rows)))],
  ['columns in a plain array', { rows: 2, cols: 3, data: [1, 4, 2, 0, 3, 6] }],
  ['triplets', { rows: 2, cols: 3, entries }],
  ['ml-matrix', new MlMatrix(rows)],
  ['mathjs', mathjs.matrix(rows)],
  ['sparse mathjs', mathjs.sparse(rows)],
  ['ndarray', ndarray(Float64Array.from(rows.flat()), [2, 3])],
  ['a transposed ndarray', ndarray([1, 4, 2, 0, 3, 6], [3, 2]).transpose(1, 0)],
])('a matrix may be given as %s', (_, value) => {
  const a = matrix(value);
  expect(a).toBeInstanceOf(Matrix);
  expect(a.toArray()).toEqual(rows);
  expect(a.data).toEqual(Float64Array.of(1, 4, 2, 0, 3, 6));
  expect(a.data).not.toBe(value.data);
});

test('a complex matrix is two real ones, and survives cloning and JSON', () => {
  const a = matrix({ re: rows, im: { rows: 2, cols: 3, entries: [[1, 2, -1]] } });
  expect(a).toBeInstanceOf(ComplexMatrix);
  expect(a.get(1, 2)).toEqual({ re: 6, im: -1 });
  expect(matrix(structuredClone(a))).toEqual(a);
  expect(matrix(JSON.parse(JSON.stringify(a)))).toEqual(a);
});

test('a flat array takes the one shape that fits', () => {
  const shape = (value, expected) => {
    const a = new Reader(Infinity).real(value, 'B', expected);
    return [a.rows, a.cols];
  };
  expect(shape(5, {})).toEqual([1, 1]);
  expect(shape([1, 2], { rows: 2 })).toEqual([2, 1]);
  expect(shape(mathjs.matrix([1, 2]), { cols: 2 })).toEqual([1, 2]);
  expect(shape([1, 2], { rows: 1 })).toEqual([1, 2]);
  expect(shape([], { rows: 3, cols: 0 })).toEqual([3, 0]);
  expect(shape([[]], {})).toEqual([1, 0]);
  expectFailure(() => shape([1, 2, 3, 4], { square: true }), 'INVALID_INPUT', /array of rows/);
});

test.each([
  [[[1, 2], [3]], /\[1\] has 1 entries/],
  [[[1, '2']], /\[0\]\[1\] is the string "2"/],
  [[[Infinity]], /is Infinity/],
  [[[{ re: 1, im: 0 }]], /\{ re, im \} of two real ones/],
  [null, /is null/],
  ['1 2', /give a matrix/],
  [{ rows: 2, cols: 2, data: [1] }, /needs 4 numbers/],
  [{ rows: -1, cols: 2, data: [] }, /rows is -1/],
  [{ rows: 2, cols: 2, entries: [[2, 0, 1]] }, /count from 0/],
  [{ re: rows, im: [[1]] }, /im is 1×1/],
  [{ re: rows }, /im is undefined/],
  [ndarray([1], [1, 1, 1]), /3 dimensions/],
])('%j is refused', (value, message) => {
  expectFailure(() => matrix(value), 'INVALID_INPUT', message);
});

test('a matrix prints as a table, and checks its indices', () => {
  expect(inspect(matrix(rows))).toBe('Matrix 2×3 [\n  1  2  3\n  4  0  6\n]');
  expect(inspect(new Matrix(500, 500)).split('\n')).toHaveLength(15);
  expectFailure(() => matrix(rows).get(2, 0), 'INVALID_INPUT');
});

test('the kernels are the fastest set, or the one that is asked for', () => {
  const { kernels, availableKernels } = runtimeInfo();
  expect(availableKernels[0]).toBe('portable');
  expect(kernels).toBe(process.env.SYMPLECT_KERNELS ?? availableKernels.at(-1));
});
