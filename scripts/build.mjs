// Installs what is missing and builds the addon and the TypeScript, both incrementally.
//   --native            only the addon
//   --library           only the TypeScript
//   --werror            warnings are errors
//   --peers             also the benchmarks' binding to the peers
//   --sanitize=a,b      the addon with sanitizers, in build/a-b
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gypEnvironment } from './gyp.mjs';
import { documentPromisedSolvers } from './promised-docs.mjs';
import { installMissing, root, run, runTool } from './shell.mjs';

const flag = { type: 'boolean' };
const { values } = parseArgs({
  options: { native: flag, library: flag, werror: flag, peers: flag, sanitize: { type: 'string' } },
});

function buildAddon() {
  const out = values.sanitize ? `build/${values.sanitize.replaceAll(',', '-')}` : 'build';
  const settings = [
    `--CDSYMPLECT_SANITIZE=${values.sanitize ?? ''}`,
    `--CDSYMPLECT_WERROR=${values.werror ? 'ON' : 'OFF'}`,
    `--CDSYMPLECT_PEERS=${values.peers ? 'ON' : 'OFF'}`,
  ];
  const stamp = join(root, out, 'settings.txt');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== settings.join()) {
    console.log('Configuring and compiling the addon…');
    runTool('cmake-js/bin/cmake-js', ['configure', '--out', out, ...settings], { quiet: true });
    writeFileSync(stamp, settings.join());
  }
  run('cmake', ['--build', out, '--config', 'Release', '-j', String(availableParallelism())]);
}

// Without CMake a newcomer still gets an addon.
function buildWithGyp() {
  Object.assign(process.env, gypEnvironment());
  runTool('node-gyp/bin/node-gyp.js', ['configure', 'build']);
}

installMissing();
if (!values.library) (spawnSync('cmake', ['--version']).error ? buildWithGyp : buildAddon)();
if (!values.native) runTool('typescript/bin/tsc', []);
if (!values.native) documentPromisedSolvers();
