import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as symplect from 'symplect';
import { load, loadMatrix, save } from 'symplect/io';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { commandOptions, flagName } from '../../lib/cli/arguments';
import { recipeOf } from '../../lib/core/solver';
import { seeded } from '../support/random';
import { root, scratch } from './files/support';
import { run } from './files/terminal';

const path = scratch();
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const bin = join(root, manifest.bin.symplect);
const { lqr, matrix } = symplect;

const json = async (...args) => {
  const { status, stdout, stderr } = await run([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
};

// prettier-ignore
const problem = { A: [[0, 1], [-2, 0.5]], B: [[0], [1.5]], Q: [[1, 0], [0, 1]], R: 2 };
const expected = JSON.parse(JSON.stringify(lqr(problem)));
const plant = path('plant.mat');
save(plant, { ...problem, C: [[1, 0]], note: 'not needed' });
const weights = path('weights.json', JSON.stringify({ Q: problem.Q, R: problem.R }));
const a = path('a.csv', '\ufeffx1;x2\r\n0;1\r\n-2;0,5\r\n');
const b = path('b.csv', '0\n1.5\n');

describe('the problem', () => {
  it.each(
    Object.entries({
      'one file': [plant],
      'a file for each field': [weights, `A=${a}`, `B=${b}`],
      'files named after fields': [weights, a, b],
      'a vector on one line': [weights, a, `B=${path('row.txt', '0 1.5')}`],
      'variables of a file': [weights, `A=${plant}`, `B=${plant}:B`],
      'a struct': [path('nested.json', JSON.stringify({ design: problem }))],
      'typed values': ['A=[0 1; -2 .5]', 'B=[0, 1.5]', 'Q=[[1,0],[0,1]]', 'R=2'],
      'a field replaced and one left out': [
        path('other.json', JSON.stringify({ ...problem, R: 7, S: [1, 1] })),
        ...['R=2', 'S='],
      ],
    }),
  )('may come from %s', async (_, args) => {
    expect(await json('lqr', ...args)).toEqual(expected);
  });

  it('may have a file for each step of a period', async () => {
    const { eigenvalues } = await json('periodicSchur', 'factors=2', 'factors=8', 'signs=[1 -1]');
    expect(eigenvalues).toEqual([{ re: 0.25, im: 0 }]);
  });

  it('may give one matrix for all the steps', async () => {
    const typed = symplect.periodicDare({ A: [1, 2], B: [1, 1], Q: [3, 3], R: [1, 1] });
    const { X } = await json('periodicDare', 'A=1', 'A=2', 'B=1', 'Q=3', 'R=1');
    expect(X).toEqual(typed.X.map((x) => x.toArray()));
  });

  it('may give complex numbers, alone or in a list', async () => {
    const rotation = '[0 1; -1 0]';
    expect((await json('perfectShiftStep', `H=${rotation}`, 'eigenvalue=1i')).perfect).toBe(true);
    const { residual } = await json(
      'schurFromEigenvalues',
      `A=${rotation}`,
      'eigenvalues=[1i -1i]',
    );
    expect(residual).toBeLessThan(1e-15);
  });

  it('may give an operator as its matrix', async () => {
    const values = [1, 2, 3, 4, 1, 2, 3, 4];
    const places = { rowIndices: [...values.keys()], columnIndices: [...values.keys()] };
    const W = path('W.json', JSON.stringify({ rows: 8, cols: 8, ...places, values }));
    const args = ['skewHamiltonianOperatorEigenvalues', 'order=8', `apply=${W}`, '--count=1'];
    expect((await json(...args)).eigenvalues[0].re).toBeCloseTo(4, 12);
  });

  it('gets a warning for what may have been meant otherwise', async () => {
    const warnings = async (...args) => (await run(args)).stderr;
    const sampled = path('sampled.json', '{ "A": 0.5, "B": 1, "C": 1, "Ts": 0.1 }');
    const comma = `B=${path('comma.csv', '0,5\n1,5\n')}`;
    const pandas = `A=${path('pandas.csv', '0,1\n0.0,1.0\n-2.0,0.5\n')}`;
    expect(await warnings('hinfNorm', sampled)).toMatch(/Ts is not used; .* give dt=.*:Ts/);
    expect(await warnings('lqr', plant, weights)).toMatch(/Q is taken from .*weights\.json/);
    expect(await warnings('h2Norm', plant, comma)).toMatch(/line 1: "0,5" is read as two columns/);
    expect(await warnings('lqr', plant, pandas)).toMatch(/if it is a header.* --skip-rows/);
    // Only one reading fits R, so there is no doubt.
    expect(await warnings('lqr', plant, comma, 'R=[1 0; 0 1]')).toBe('');
  });
});

it('takes the options of the solver, in either spelling', async () => {
  const options = { method: 'qz', balance: false, condition: true } as const;
  const words = [
    '--method',
    'qz',
    '--no-balance',
    '--condition',
    '--max-memory=64M',
    '--threads',
    '1',
  ];
  expect(await json('LQR', plant, ...words)).toEqual(
    JSON.parse(JSON.stringify(lqr(problem, options))),
  );
  const rotor = [
    'M=[1 0; 0 1]',
    'G=[0 0; 0 0]',
    'K=[4 0; 0 9]',
    '--count',
    '1',
    '--maxMemory',
    '1e8',
  ];
  const { eigenvalues } = await json(
    'sparse-gyroscopic-eigenvalues',
    ...rotor,
    '--target',
    '-2.9i',
  );
  expect(Math.abs(eigenvalues[0].im)).toBeCloseTo(3, 10);
});

it('prints a summary, and cuts long values short', async () => {
  const { stdout, stderr } = await run(['lqr', 'A=[0 1; 0 0]', `B=${plant}`, weights, 'R=2.25']);
  expect(stdout).toMatch(/^lqr: A=\[0 1; 0 0\]; B from .*plant\.mat; Q from .*; R=2\.25\n/);
  expect(stdout).toContain('K (1×2)\n  0.666667  1.1547\n');
  expect(stdout).toContain('poles (2)\n  -0.866025 + 0.5i\n  -0.866025 - 0.5i\n');
  expect(stderr).toBe('');
  save(path('large.mat'), { A: seeded(1).matrix(30), Q: seeded(2).hermitian(30) });
  const long = (await run(['lyap', path('large.mat')])).stdout;
  expect(long).toMatch(/X \(30×30\)\n(.*…\n){12} +⋮\n[^]*--json prints everything/);
});

it('saves the result, a field of it, and its plot', async () => {
  const outs = ['mat', 'json', 'csv'].map((format) => path(`result.${format}`));
  const args = [...outs, `K=${path('k.csv')}`].flatMap((out) => ['--out', out]);
  expect((await run(['lqr', plant, ...args, '--plot', path('poles.svg')])).status).toBe(0);
  for (const out of outs) expect(load(out)).toEqual(lqr(problem));
  expect(loadMatrix(path('k.csv'))).toEqual(matrix(expected.K));
  expect(readFileSync(path('poles.svg'), 'utf8')).toMatch(
    /lqr: plant\.mat[^]*2 eigenvalues: 2 stable/,
  );
});

it.each([
  [['dlqr', plant], /2 stable[^]*unit circle/],
  [['dlqr', plant, '--boundary', 'imaginaryAxis'], /stability boundary/],
  [['schur', 'A=0.5', '--select', 'insideUnitCircle'], /1 stable[^]*unit circle/],
  [['hinfNorm', 'A=-1', 'B=2', 'C=5'], /peak 10 \(20 dB\) at the frequency 0</],
  [['frequencyResponse', 'A=-3', 'B=1', 'C=5', 'frequencies=[4, 9]'], /largest sample 1 /],
  [['periodicHankelSingularValues', 'A=0.5', 'B=1', 'C=3'], /1 value, from 4 down to 4/],
])('chooses the plot (%#)', async (args, caption) => {
  expect((await run([...args, '--plot', path('plot.svg')])).stderr).toBe('');
  expect(readFileSync(path('plot.svg'), 'utf8')).toMatch(caption);
});

it.each([
  [1, ['lqr', 'A=1', 'B=0', 'Q=1', 'R=1'], /\[NO_SOLUTION\]/],
  [1, ['shhEigenvalues', 'S=[0 0; 0 0]', 'H=[0 0; 0 0]'], /\[SINGULAR_PENCIL\]/],
  [2, ['lqr', plant, `Q=${a}`], /Q is not symmetric.*\(Q from .*a\.csv\) \[NOT_STRUCTURED\]/],
  [2, ['lqr', plant, '--max-memory', '1k'], /raise --max-memory \[TOO_LARGE\]/],
  [2, ['lqr', weights], /A, B are missing for lqr; .*weights\.json holds Q, R/],
  [2, ['lqr', plant, path('gain.csv', '1')], /gain\.csv: its matrix has no name/],
  [2, ['lqr', plant, `B=${path('bad.csv', '1\nx\n')}`], /bad\.csv, line 2: /],
  [2, ['lqr', plant, 'R=[pi 1]'], /"pi" is not a number/],
  [2, ['lqr', plant, 'R=1,5'], /write a fraction with a point/],
  [2, ['lqr', plant, 'Z=1'], /lqr has no field Z/],
  [2, ['lqr', plant, 'R=1', 'R=2'], /R is given 2 times/],
  [2, ['lqr', plant, '--metod', 'qz'], /no option --metod.* Did you mean --method\?/],
  [2, ['lqr', plant, '--method', 'best'], /--method is "best"; give one of 'auto'/],
  [2, ['lqr', plant, '--method', '--json'], /--method needs a value/],
  [2, ['lqr', plant, '--out', plant], /is an input/],
  [2, ['lqr', plant, '--plot', path('a.png')], /must end with \.svg/],
  [2, ['lqr', plant, '--plot', path('nowhere/a.svg')], /cannot be written/],
  [2, ['lqr'], /give lqr the files/],
  [2, ['hinfnrom', plant], /Did you mean hinfNorm\?/],
])('exits with %i, and saves nothing (%#)', async (status, args, message) => {
  const result = await run([...args, '--out', path('never.mat')]);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(path('never.mat'))).toBe(false);
});

it('still prints the result if it cannot be saved or drawn', async () => {
  const unsaved = await run(['lqr', plant, '--out', `G=${path('g.csv')}`]);
  const undrawn = await run(['lyap', 'A=-1', 'Q=2', '--plot', path('x.svg')]);
  expect(unsaved.stderr).toMatch(/no field G; .*X, K, poles/);
  expect(undrawn.stderr).toMatch(/nothing to plot/);
  for (const { status, stdout } of [unsaved, undrawn]) {
    expect([status, stdout.includes('residual')]).toEqual([2, true]);
  }
});

it('has help for every solver, with its fields and options', async () => {
  const { stdout: general } = await run(['--help']);
  const solvers = Object.entries(symplect).filter(([, value]) => recipeOf(value));
  expect(solvers.length).toBeGreaterThan(30);
  for (const [name, solver] of solvers) {
    const { fields, options } = recipeOf(solver);
    const { stdout } = await run([name, '--help']);
    expect(general).toMatch(RegExp(`^  ${name}\\s`, 'm'));
    for (const field of Object.keys(fields)) expect(stdout).toMatch(RegExp(`^  ${field} `, 'm'));
    for (const option of Object.keys(options)) {
      expect(stdout.replaceAll('[no-]', '')).toContain(`\n  ${flagName(option)}`);
      expect(commandOptions, `${name} hides an option of the command line`).not.toHaveProperty(
        option,
      );
    }
  }
});

describe('a long solve', () => {
  afterEach(() => vi.useRealTimers());

  it('shows its progress on a terminal, where Ctrl-C stops it', async () => {
    save(path('slow.mat'), { A: seeded(3).matrix(600), Q: seeded(4).hermitian(600) });
    const before = readdirSync(path());
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    vi.stubEnv('TERM', 'xterm');
    const interrupt = (terminal) => terminal.emit('SIGINT', 'SIGINT');
    const running = run(['lyap', path('slow.mat'), '--out', path('slow.json')], interrupt);
    vi.advanceTimersByTime(1000);
    const { status, stdout, stderr } = await running;
    vi.unstubAllEnvs();
    expect([status, stdout]).toEqual([130, '']);
    expect(stderr).toMatch(/lyap ░+ 0% .*Ctrl-C stops\r.\[Ksymplect: stopped\n$/);
    expect(readdirSync(path())).toEqual(before);
  });
});

describe('the installed command', () => {
  const command = (args, input?) =>
    spawnSync(process.execPath, [bin, ...args], { input, encoding: 'utf8' });

  it('reads standard input, and sets its exit status', () => {
    expect(JSON.parse(command(['lqr', '-', '--json'], readFileSync(plant)).stdout)).toEqual(
      expected,
    );
    expect(command(['--version']).stdout).toBe(`${manifest.version}\n`);
    expect(command([])).toMatchObject({ status: 2, stderr: expect.stringMatching(/^Usage/) });
  });

  it('ends quietly when its reader leaves', async () => {
    const child = spawn(process.execPath, [bin, 'lqr', plant, '--json']);
    child.stdout.destroy();
    expect(await once(child, 'close')).toEqual([0, null]);
  });
});

it('is not loaded with the library, nor are the readers and the plots', () => {
  const script =
    "require('symplect'); require('symplect/promises'); Object.keys(require.cache).join('\\n')";
  const { stdout } = spawnSync(process.execPath, ['-p', script], { cwd: root, encoding: 'utf8' });
  expect(stdout).toMatch(/dist.core.solver/);
  expect(stdout).not.toMatch(/dist.(io|cli|plot)\b|papaparse|adm-zip/);
});
