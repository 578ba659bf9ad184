// What the development scripts share.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a program in the project's root, and ends this process if it fails. */
export function run(program, args, { quiet = false } = {}) {
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    cwd: root,
    stdio: quiet ? 'pipe' : 'inherit',
    shell: process.platform === 'win32' && program === 'npm',
    maxBuffer: Infinity,
  });
  if (status === 0) return;
  if (error) console.error(`${program} could not be run: ${error.message}`);
  else if (quiet) console.error(`${stdout}${stderr}`);
  process.exit(status ?? 1);
}

/** Runs a script of a development dependency. */
export function runTool(script, args, options) {
  run(process.execPath, [`node_modules/${script}`, ...args], options);
}

/** Installs the dependencies, as the lockfile has them, if any is missing. */
export function installMissing() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json')));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.some((name) => !existsSync(join(root, 'node_modules', name)))) {
    run('npm', ['install', '--no-save', '--include=dev', '--ignore-scripts']);
  }
}
