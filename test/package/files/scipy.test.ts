import { readdirSync } from 'node:fs';
import { lqr, Matrix, matrix, periodicSchur } from 'symplect';
import { load, loadMatrix, loadProblem, save } from 'symplect/io';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { scale } from '../../support/algebra';
import { expectFailure } from '../../support/checks';
import { expectToSurviveDamage } from './damage';
import { everything, hasScipy, python, scratch } from './support';

const path = scratch();
const rows = [
  [1, 2, 0],
  [-4, 0, 6],
];
const A = matrix(rows);
const Z = matrix({ re: rows, im: rows.toReversed() });
const steps = [1, 2, 3, 4].map((k) => scale(k, A));
const named = (prefix) => readdirSync(path()).filter((name) => name.startsWith(prefix));

describe.skipIf(!hasScipy)('with SciPy and NumPy', () => {
  beforeAll(() => python('write_samples.py', path()));

  it.each(['plain.mat', 'compressed.mat'])('%s has its variables', (name) => {
    const variables = load(path(name));
    const { sparse, complexSparse, ...dense } = variables;
    expect(dense).toStrictEqual({
      ...{ A, Z, single: A, narrow: A, wide: A, steps, dt: 0.1, note: 'größer' },
      mask: matrix(rows.map((row) => row.map((x) => Number(x !== 0)))),
      cells: [A, matrix([1, 2, 0])],
      empty: new Matrix(0, 3),
      sys: { A, dt: 0.5 },
    });
    expect(sparse).toHaveProperty('entries.length', 4);
    expect([matrix(sparse), matrix(complexSparse)]).toEqual([A, Z]);
    expectFailure(() => variables.tensor, 'INVALID_INPUT', /tensor has 4 dimensions/);
    expect(loadMatrix(`${path(name)}:sys.A`)).toEqual(A);
  });

  it.each(['plain.npz', 'compressed.npz'])('%s has its variables', (name) => {
    const variables = load(path(name));
    expect(variables).toStrictEqual({
      ...{ A, Z, steps, fortranSteps: steps, vector: rows[0], dt: 0.1, note: 'größer' },
      complexVector: Z.toArray()[0],
      empty: new Matrix(0, 3),
    });
    expectFailure(() => variables.cells, 'INVALID_INPUT', /cells holds pickled Python objects/);
  });

  it('one matrix is the same in every type, order and format', () => {
    expect([named('real').length, named('complex').length]).toEqual([17, 9]);
    for (const name of named('real')) expect(loadMatrix(path(name)), name).toEqual(A);
    for (const name of named('complex')) expect(loadMatrix(path(name)), name).toEqual(Z);
  });

  it.each(['symmetric', 'skew-symmetric', 'hermitian'])('a %s triangle is mirrored', (name) => {
    const whole = loadMatrix(path(`${name}.npy`));
    expect(loadMatrix(path(`${name}-dense.mtx`))).toEqual(whole);
    expect(loadMatrix(path(`${name}-sparse.mtx`))).toEqual(whole);
  });

  it('the steps may run along the first axis', () => {
    expect(load(path('first-axis.mat'), { stepAxis: 'first' })).toEqual({ steps });
  });

  it('a list of n matrices of order n, which fits either way, gets a warning', () => {
    const onWarning = vi.fn();
    const read = (stepAxis) =>
      loadProblem(periodicSchur, path('list-of-two.mat'), { stepAxis, onWarning });
    expect(
      matrix(read('first').factors[1] as Matrix)
        .toArray()
        .flat(),
    ).toEqual([0, 1, -1, 0.5]);
    loadProblem(periodicSchur, path('factors-3d.mat'), { onWarning });
    expect(onWarning).not.toHaveBeenCalled();
    read('auto');
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'AMBIGUOUS_FILE' }]]);
  });

  it('version 4 gets its remedy', () => {
    expectFailure(() => load(path('version4.mat')), 'INVALID_INPUT', /version 5 to 7.*'-v7'/);
  });

  it('a plant gives the answer of the same data typed in', () => {
    const typed = lqr({ A: [[0, 1], [-2, 0.1]], B: [0, 1], Q: [[1, 0], [0, 1]], R: 0.5 }); // prettier-ignore
    expect(named('plant')).toHaveLength(4);
    for (const name of named('plant'))
      expect(lqr(loadProblem(lqr, path(name))), name).toEqual(typed);
  });

  it('so does a periodic product', () => {
    const factors = [[[1, 2], [3, 4]], [[0, 1], [-1, 0.5]], [[2, 0], [0, 0.25]]]; // prettier-ignore
    const solve = (name) => periodicSchur(loadProblem(periodicSchur, path(name)));
    const typed = periodicSchur({ factors, signs: [1, -1, 1] });
    expect(named('factors')).toHaveLength(3);
    for (const name of named('factors')) expect(solve(name), name).toEqual(typed);
    expect(solve('unnamed.npz')).toEqual(periodicSchur({ factors }));
  });

  it('what is saved loads there', () => {
    save(path('saved.mat'), { ...everything, greek: 'λ ≈ 0' });
    save(path('saved.json'), everything);
    for (const name of ['A', 'Z', 'special']) save(path(`${name}.csv`), everything[name]);
    expect(python('check_saved.py', path())).toBe('all read\n');
  });

  it.each([
    'plain.mat',
    'compressed.npz',
    'complex-csr.npz',
    'complex-c16.npy',
    'hermitian-sparse.mtx',
  ])('damage to %s gives values or a SymplectError', (name) => expectToSurviveDamage(path(name)));
});
