// Checks layout, lint and types. Given files, it checks only those; --fix formats instead.
import { execFile, execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { root, run, runTool } from './shell.mjs';

const { values, positionals } = parseArgs({
  options: { fix: { type: 'boolean' } },
  allowPositionals: true,
});
const listing = ['ls-files', '--cached', '--others', '--exclude-standard', '--', ...positionals];
const files = execFileSync('git', listing, { cwd: root, encoding: 'utf8' })
  .split('\n')
  .filter((file) => file && existsSync(join(root, file)));
const native = files.filter((file) => /\.(c|h|cc|hpp)$/.test(file));
const scripts = files.filter((file) => /\.[cm]?[jt]s$/.test(file));

async function tidy(queue) {
  for (let file = queue.pop(); file; file = queue.pop()) {
    await promisify(execFile)('clang-tidy', ['--quiet', '-p', 'build', file], { cwd: root }).catch(
      (error) => {
        console.error(error.stdout || error.message);
        process.exitCode = 1;
      },
    );
  }
}

if (native.length > 0) {
  run('clang-format', [...(values.fix ? ['-i'] : ['--dry-run', '--Werror']), ...native]);
}
if (scripts.length > 0) {
  const mode = values.fix ? '--write' : '--check';
  runTool('prettier/bin/prettier.cjs', [mode, '--log-level=warn', '--cache', ...scripts]);
}
if (!values.fix) {
  if (scripts.length > 0) {
    runTool('typescript/bin/tsc', []);
    runTool('eslint/bin/eslint.js', ['--max-warnings=0', ...scripts]);
  }
  const queue = native.filter((file) => /^native\/.*\.cc?$/.test(file));
  await Promise.all(Array.from({ length: availableParallelism() }, () => tidy(queue)));
}
