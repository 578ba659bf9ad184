// The package as its users get it, installed outside the checkout.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { nodeBinary, npmInstall, root, run } from './tools';

const scratch = mkdtempSync(join(tmpdir(), 'symplect-release-'));
const installed = (app, ...path) => join(app, 'node_modules', 'symplect', ...path);
// These builds check the installation, not the speed; the prebuilds use the real flags.
const quickly = { CFLAGS: '-O0', CXXFLAGS: '-O0' };
let tarball, bareTarball, shipped, withoutCompiler;

function newApp(name) {
  const app = join(scratch, name);
  cpSync(join(__dirname, 'consumer'), app, { recursive: true });
  writeFileSync(join(app, 'package.json'), JSON.stringify({ name, private: true }));
  return app;
}

async function expectSolves(app, node = process.execPath, variables = {}) {
  const reports = [];
  for (const script of ['solve.cjs', 'solve.mjs']) {
    reports.push(JSON.parse(await run(node, [script], app, variables)));
  }
  expect(reports[0].platform).toBe(`linux-${process.arch}`);
  expect(reports[1]).toEqual(reports[0]);
  return reports[0];
}

async function pack(folder, destination, ...flags) {
  mkdirSync(destination);
  const output = await run(
    'npm',
    ['pack', '--json', '--pack-destination', destination, ...flags],
    folder,
  );
  const [{ filename, files }] = JSON.parse(output);
  return [join(destination, filename), files.map(({ path }) => path)];
}

beforeAll(async () => {
  [tarball, shipped] = await pack(root, join(scratch, 'full'));
  await run('tar', ['xzf', tarball, '--exclude=package/prebuilds'], scratch);
  bareTarball = join(scratch, 'bare.tgz');
  await run('tar', ['czf', bareTarball, 'package'], scratch);

  withoutCompiler = { PATH: join(scratch, 'bin') };
  mkdirSync(withoutCompiler.PATH);
  for (const name of ['node', 'npm', 'sh']) {
    const path = await run('sh', ['-c', `command -v ${name}`], scratch);
    symlinkSync(path.trim(), join(withoutCompiler.PATH, name));
  }
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('the tarball has the library, its sources and its prebuilds, and nothing of the checkout', () => {
  expect(shipped).toEqual(expect.arrayContaining(['dist/index.js', 'dist/index.d.ts', 'LICENSE']));
  expect(shipped.filter((path) => /^(test|bench|build|lib|\.)|tsbuildinfo/.test(path))).toEqual([]);
});

test.each(['x64', 'arm64'])(
  'the %s prebuild is small and needs only the C library',
  async (arch) => {
    const path = `prebuilds/linux-${arch}/symplect.glibc.node`;
    expect(shipped).toContain(path);
    expect(statSync(join(root, path)).size).toBeLessThan(3e6);
    const section = await run('readelf', ['--dynamic', path], root);
    const needed = [...section.matchAll(/\(NEEDED\).*\[(.*)\]/g)].map((match) => match[1]);
    expect(needed).toContain('libc.so.6');
    expect(needed.filter((name) => !/^(lib(c|m|pthread|dl)\.so|ld-linux)/.test(name))).toEqual([]);
    // Electron forbids these.
    expect(await run('readelf', ['--dyn-syms', '--wide', path], root)).not.toMatch(
      /create_external/,
    );
  },
);

describe('the tarball, with no compiler on PATH', () => {
  let app;
  beforeAll(async () => {
    app = newApp('prebuilt');
    await npmInstall(tarball, app, withoutCompiler);
  });

  test('builds nothing', () => expect(existsSync(installed(app, 'build'))).toBe(false));

  test.each([20, 22, 24])('solves on Node %i, by import and by require', async (major) => {
    const isThis = process.versions.node.startsWith(`${major}.`);
    const node = isThis ? process.execPath : await nodeBinary(major);
    expect((await expectSolves(app, node, withoutCompiler)).node).toMatch(RegExp(`^${major}\\.`));
  });

  test.each([22, 24])(
    'survives the end of workers and of the process on Node %i',
    async (major) => {
      const vitest = [
        'node_modules/vitest/vitest.mjs',
        'run',
        '--maxWorkers=1',
        'concurrency/lifetime',
      ];
      const SYMPLECT_ADDON = installed(app, `prebuilds/linux-${process.arch}/symplect.glibc.node`);
      const output = await run(await nodeBinary(major), vitest, root, {
        SYMPLECT_ADDON,
        NO_COLOR: '1',
      });
      expect(output).toMatch(/Tests +\d+ passed \(/);
    },
  );

  test('has its command', async () => {
    expect(await run(join(app, 'node_modules/.bin/symplect'), ['--help'], app)).toContain('dare');
  });

  test.each([
    ['nodenext', ['typed.cts', 'typed.mts']],
    ['preserve', ['typed.ts'], '--skipLibCheck'],
  ])('has its types with "module": "%s"', async (module, files, ...flags) => {
    for (const file of files.filter((name) => name !== 'typed.ts')) {
      cpSync(join(app, 'typed.ts'), join(app, file));
    }
    const tsc = [
      join(root, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--lib',
      'es2022',
    ];
    const types = ['--typeRoots', join(root, 'node_modules/@types'), '--types', 'node'];
    expect(
      await run(process.execPath, [...tsc, ...types, '--module', module, ...flags, ...files], app),
    ).toBe('');
  });

  async function bundle(name, external) {
    const output = { file: join(app, 'bundles', name), format: 'cjs' };
    await build({ input: join(app, 'solve.cjs'), platform: 'node', external, output });
    return run(process.execPath, [output.file], app);
  }

  test('works as an external of a bundle, and says so when it is bundled', async () => {
    expect(await bundle('external.cjs', /^symplect(\/|$)/)).toContain('"kernels"');
    await expect(bundle('inlined.cjs', [])).rejects.toThrow(
      /\n.*mark "symplect" as external.*\n +at /,
    );
  });

  test('says what it tried and what to do when its binary is damaged or missing', async () => {
    const broken = join(scratch, 'broken');
    cpSync(app, broken, { recursive: true });
    const folder = installed(broken, 'prebuilds', `linux-${process.arch}`);
    const load = () => run(process.execPath, ['-e', 'require("symplect")'], broken);
    const binary = join(folder, readdirSync(folder)[0]);
    writeFileSync(binary, 'damaged');
    await expect(load()).rejects.toThrow(
      RegExp(`Tried: ${binary}\nReason: .+\n.*npm rebuild symplect`),
    );
    rmSync(dirname(binary), { recursive: true });
    await expect(load()).rejects.toThrow(
      /Tried: .*build.*has binaries for linux-\w+\n.*\n.*npm rebuild/,
    );
  });
});

describe('the tarball without its prebuilds', () => {
  test('compiles the addon', async () => {
    const app = newApp('compiled');
    await npmInstall(bareTarball, app, quickly);
    expect(existsSync(installed(app, 'build/Release/symplect.node'))).toBe(true);
    await expectSolves(app);
  });

  test('says what to install when there is no compiler', async () => {
    const attempt = npmInstall(bareTarball, newApp('uncompiled'), withoutCompiler);
    await expect(attempt).rejects.toThrow(/Install Python 3 and a C and C\+\+ compiler/);
  });
});

test('a git URL gives a working package', async () => {
  // A repository of the files as they are now, committed or not.
  const repository = join(scratch, 'repository');
  const listing = await run(
    'git',
    ['ls-files', '--cached', '--others', '--exclude-standard'],
    root,
  );
  for (const file of listing.split('\n').filter((name) => name && existsSync(join(root, name)))) {
    cpSync(join(root, file), join(repository, file));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Snapshot']]) {
    await run('git', args, repository);
  }
  const app = newApp('cloned');
  await npmInstall(`git+${pathToFileURL(repository)}`, app, quickly);
  await expectSolves(app);
});
