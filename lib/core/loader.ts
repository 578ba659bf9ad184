// Finds the addon, and explains itself when it cannot.
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const root = join(__dirname, '..', '..');

function shippedPlatforms(): string {
  const folder = join(root, 'prebuilds');
  return existsSync(folder) ? readdirSync(folder).join(', ') : 'no platform';
}

function remedy(): string {
  if (!/[\\/]core[\\/]loader\.[jt]s$/.test(__filename)) {
    return 'The package seems to have been bundled: mark "symplect" as external, so that it is loaded from node_modules.';
  }
  if (existsSync(join(root, 'CMakeLists.txt'))) return 'In a checkout, run "npm run build".';
  if (root.includes('.asar')) {
    return 'In an Electron app, unpack "node_modules/symplect/**/*.node" from the archive, and install on the platform that the app is for.';
  }
  return 'To compile it for this machine, install Python 3 and a C and C++ compiler, then run "npm rebuild symplect" with install scripts allowed.';
}

function failure(tried: string, cause: unknown): Error {
  const { platform, arch, version } = process;
  const message = [
    `symplect could not load its native addon (${platform}-${arch}, Node ${version}).`,
    `Tried: ${tried}`,
    `Reason: ${(cause instanceof Error ? cause.message : String(cause)).split('\n')[0]}`,
    remedy(),
  ].join('\n');
  return Object.assign(new Error(message, { cause }), { code: 'ERR_SYMPLECT_ADDON' });
}

/** The file that `SYMPLECT_ADDON` names, else a local build, else this platform's prebuild. */
export function loadAddon(): unknown {
  // Not the module's own `require`, which a bundler would rewrite.
  const load = createRequire(__filename);
  let path = process.env.SYMPLECT_ADDON;
  try {
    path ||= (load('node-gyp-build') as { resolve(root: string): string }).resolve(root);
    return load(path);
  } catch (cause) {
    const places = `${join(root, 'build', 'Release')}, then ${join(root, 'prebuilds')}`;
    throw failure(path || `${places}, which has binaries for ${shippedPlatforms()}`, cause);
  }
}
