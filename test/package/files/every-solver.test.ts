// Each solver gives the same result from files, through the command line, as from the data typed in.
import * as symplect from 'symplect';
import { load, save, serialize } from 'symplect/io';
import * as slicot from 'symplect/slicot';
import { expect, it } from 'vitest';
import { recipeOf } from '../../../lib/core/solver';
import { scratch } from './support';
import { run } from './terminal';

const path = scratch();

/** A matrix from text such as '1 0; 0 1'. */
const m = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));
const [I, zero, column, row] = [m('1 0; 0 1'), m('0 0; 0 0'), m('1; 2'), m('1 0.5')];
const [stable, triangle, skew] = [m('-0.5 0.25; 0.125 -0.25'), m('-1 2; 0 -3'), m('0 1; -1 0')];
const hamiltonian = m('1 2; 3 -1');

/** The value of a required field, by its name. */
const usual = {
  ...{ A: stable, B: column, C: row, Q: I, R: 2, E: I, M: I, G: I, K: I, S: I, Z: I, N: skew },
  ...{ H: hamiltonian, T: triangle, U: column, factors: stable, n: 1, order: 2 },
  ...{ B1: m('1 0; 2 0'), B2: column, C1: m('1 0.5; 0 0'), C2: row, D12: m('0; 1'), D21: m('0 1') },
  ...{ poles: [0.1, 0.2], b: column, eigenvalue: -1, eigenvalues: [-1, -3], vector: m('1; 0') },
};

/** What the solvers whose names match need besides, or instead. */
const special: [RegExp, object][] = [
  [/^care/, { B: column, R: 2 }],
  [/ylvester$/, { B: stable, C: I }],
  [/^periodicSylvester$/, { B: m('2 1; 0 3') }],
  [/^nonsymmetric/, { A: -2, B: 1, C: -1, D: 3 }],
  [/^inverseFree/, { A: hamiltonian }],
  [/yroscopic/, { G: skew }],
  [/^shh/, { S: I }],
  [/^skewHamiltonianPencil/, { S: I, T: m('2 0; 0 2') }],
  [/^(perfectShift|schurFrom)/, { H: m('-1 0; 2 -3'), A: triangle, vector: m('1; 1') }],
  [/^(passivity|spectral)/, { D: 1 }],
  [/^periodicLyapunovCholesky/, { B: column }],
  [/^sparseLq/, { Q: I }],
  [/^twoPoint/, { B0: I, BK: I, g: column }],
  [/^hamiltonianSubpencil/, { M: m('1 2 1; 2 1 0; 1 0 3') }],
  [
    /^[dz]gh|^mb04/,
    { A: 1, B: 2, C: 1, D: 0, F: 1, C1: 2, DE: m('0 0'), FG: m('1 1'), VW: m('1 1') },
  ],
  [/^[dz]gh.xc/, { A: I, B: triangle, C: I, D: zero, F: I }],
  [/^[dz]gh.yr/, { A: I, B: I, D: m('0 1; 2 0') }],
  [/^dghuyr/, { B: m('0 1; 2 0') }],
  [/^mb04bv/, { N1: 1, M1: 1, H11: 1, H22: 1, Q1: I, Q2: I }],
];

const solvers = Object.entries({ ...symplect, ...slicot }).filter(
  ([name, solver]) => recipeOf(solver) && !name.includes('Operator'),
);

function problemFor(name, solver) {
  const given = Object.assign({}, ...special.map(([names, values]) => names.test(name) && values));
  const entries = Object.entries(recipeOf(solver).fields)
    .map(([field, { optional, kind }]) => {
      const value = given[field] ?? (optional ? undefined : usual[field]);
      return [field, kind === 'matrices' && value !== undefined ? [value, value] : value];
    })
    .filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries);
}

it.each(solvers)('%s', async (name, solver) => {
  const problem = problemFor(name, solver);
  const result = (solver as (problem: object) => object)(problem);
  const printed = Buffer.from(serialize(result, 'json')).toString();
  for (const format of ['mat', 'json', 'csv']) {
    const [input, output] = [path(`problem.${format}`), path(`result.${format}`)];
    save(input, problem);
    const { status, stdout, stderr } = await run([name, input, '--out', output, '--json']);
    expect([status, stdout], stderr).toEqual([0, printed]);
    expect(load(output)).toStrictEqual(load(Buffer.from(printed)));
  }
  const { stdout: summary } = await run([name, path('problem.mat')]);
  expect(summary).not.toMatch(/\[object|undefined/);
});
