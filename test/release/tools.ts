import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const root = join(__dirname, '../..');

// Nothing of the npm that runs these checks, nor of a development build, may reach an installation.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(?!config_)|npm_config_local_prefix|SYMPLECT_|VITEST|NODE_ENV)/.test(name),
);

/** A program's standard output. Its failure throws, with all that it printed. */
export async function run(program, args, cwd, variables = {}) {
  const env = { ...Object.fromEntries(inherited), ...variables };
  try {
    return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: Infinity })).stdout;
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout}`, { cause });
  }
}

export const npmInstall = (what, cwd, variables = {}, flags = []) =>
  run(
    'npm',
    ['install', '--loglevel=error', '--no-audit', '--no-fund', '--prefer-offline', ...flags, what],
    cwd,
    variables,
  );

/** The newest Node of a major version, from the binary packages behind the npm package `node`. */
export async function nodeBinary(major, arch = process.arch) {
  const name = `node-linux-${arch}`;
  const folder = join(root, 'build', 'nodes', `${major}-${arch}`);
  const binary = join(folder, 'node_modules', name, 'bin', 'node');
  if (!existsSync(binary)) {
    // --force, since npm refuses a package that is for another processor.
    await npmInstall(`${name}@${major}`, root, {}, ['--prefix', folder, '--force', '--no-save']);
  }
  return binary;
}
