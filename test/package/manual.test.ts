// The manual is true: its examples run, its links lead somewhere, and it leaves no export out.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import * as symplect from 'symplect';
import { save } from 'symplect/io';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { recipeOf } from '../../lib/core/solver';
import { root, scratch } from './files/support';

const path = scratch();
const execute = promisify(execFile);
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const pages = new Map(
  [
    'README.md',
    ...readdirSync(join(root, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
  ]
    .filter((name) => name.endsWith('.md') && existsSync(join(root, name)))
    .map((name) => [name, readFileSync(join(root, name), 'utf8')]),
);

const FENCE = /^( *)```(\w*).*\n([^]*?)^\1```/gm;

/** The fenced blocks in these languages, each under its page and line. */
const blocksIn = (...languages) =>
  [...pages].flatMap(([page, text]) =>
    [...text.matchAll(FENCE)]
      .filter((match) => languages.includes(match[2]))
      .map((match) => [`${page}:${text.slice(0, match.index).split('\n').length}`, match[3]]),
  );

mkdirSync(path('node_modules'));
symlinkSync(root, path('node_modules/symplect'), 'junction');

/** A folder of a user who has installed the package, with the files that the manual speaks of. */
function userFolder(place) {
  const folder = place.replace(/\W/g, '-');
  // prettier-ignore
  const [A, B, Q] = [[[0, 1], [-2, -0.5]], [[0], [1]], [[1, 0], [0, 1]]];
  mkdirSync(path(folder));
  const files = {
    'plant.mat': { A, B, C: [[1, 0]], D: 0, Q, R: 1 },
    'weights.json': { Q, R: 1 },
    'a.csv': A,
    'b.csv': B,
  };
  for (const [name, value] of Object.entries(files)) save(path(`${folder}/${name}`), value);
  return folder;
}

describe('the examples', () => {
  const scripts = blocksIn('js', 'javascript', 'mjs', 'ts', 'typescript');
  const commands = blocksIn('sh', 'bash', 'console')
    .map(([place, text]) => [place, text.match(/(?<=^ *(\$ )?(npx )?)symplect (?!<).*/gm)])
    .filter(([, lines]) => lines);

  it('are found', () => {
    expect(scripts.length).toBeGreaterThan(10);
    expect(commands.length).toBeGreaterThan(2);
  });

  it('include the one that npm start runs', async () => {
    const { stdout } = await execute(process.execPath, [join(root, 'docs/examples/main-job.mjs')]);
    expect(stdout).toMatch(/residual/);
  });

  it.concurrent.each(scripts)('%s runs', async (place, code) => {
    const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ESNext };
    const { outputText } = ts.transpileModule(code, { compilerOptions });
    const folder = userFolder(place);
    const script = path(`${folder}/example.mjs`, outputText);
    const { stderr } = await execute(process.execPath, [script], { cwd: path(folder) });
    expect(stderr).toBe('');
  });

  it.skipIf(process.platform === 'win32').concurrent.each(commands)(
    '%s runs',
    async (place, lines) => {
      const command = `symplect() { "${process.execPath}" "${join(root, manifest.bin.symplect)}" "$@"; }`;
      const script = ['set -eo pipefail', command, ...lines].join('\n');
      const { stdout } = await execute('bash', ['-c', script], { cwd: path(userFolder(place)) });
      expect(stdout).not.toBe('');
    },
  );
});

it('every link leads to a file, and to a heading in it', () => {
  const anchors = (text) =>
    (text.replace(FENCE, '').match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...pages].flatMap(([page, text]) => {
    const prose = text.replace(FENCE, '').replace(/`[^`\n]*`/g, 'code');
    return [...prose.matchAll(/\]\((?!\w+:)([\w./-]*)(?:#([^)]*))?\)/g)].flatMap(
      ([link, name, anchor]) => {
        const target = name ? join(root, dirname(page), name) : join(root, page);
        const works =
          existsSync(target) && (!anchor || anchors(readFileSync(target, 'utf8')).includes(anchor));
        return works ? [] : [`${page}: ${link}`];
      },
    );
  });
  expect(broken).toEqual([]);
});

it('every solver is on some page', () => {
  const words = new Set([...pages.values()].join(' ').match(/\w+/g));
  const solvers = Object.keys(symplect).filter((name) => recipeOf(symplect[name]));
  expect(solvers.filter((name) => !words.has(name))).toEqual([]);
});

it('the page of warnings lists exactly the codes that the sources give', () => {
  const codesIn = (folder, pattern) =>
    readdirSync(join(root, folder), { recursive: true })
      .filter((name) => /\.(c|h|ts)$/.test(String(name)))
      .flatMap(
        (name) => readFileSync(join(root, folder, String(name)), 'utf8').match(pattern) ?? [],
      );
  const given = new Set([
    ...codesIn('native', /(?<=\bwarn\(\s*job,\s*")\w+/g),
    ...codesIn('lib', /(?<=\bcode: ')\w+(?=',\s*message)/g),
  ]);
  const listed = pages.get('docs/warnings.md').match(/(?<=^\| `)[A-Z_]+/gm);
  expect(listed.toSorted()).toEqual([...given].sort());
});

it('every export has TSDoc, as an editor finds it', () => {
  const entries = (Object.values(manifest.exports) as string[])
    .filter((file) => file.endsWith('.js'))
    .map((file) => join(root, file.replace(/\.js$/, '.d.ts')));
  const program = ts.createProgram(entries, {
    noLib: true,
    types: [],
    module: ts.ModuleKind.Node16,
  });
  const checker = program.getTypeChecker();
  const hasComment = (symbol) => {
    const original =
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return original.getDocumentationComment(checker).length > 0;
  };
  const bare = entries.flatMap((entry) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
      .filter((symbol) => !hasComment(symbol))
      .map(({ name }) => `${name} in ${entry.slice(root.length + 1)}`),
  );
  expect(bare).toEqual([]);
});
