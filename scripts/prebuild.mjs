// Makes prebuilds/<platform>-<arch> with prebuildify, for the architectures that are named. Without
// any, it builds for this machine, and on x64 Linux with glibc also for arm64.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gypEnvironment } from './gyp.mjs';
import { installMissing, root } from './shell.mjs';

const isLinux = process.platform === 'linux';
const isGlibc = isLinux && Boolean(process.report.getReport().header.glibcVersionRuntime);
const triples = { arm64: 'aarch64-linux-gnu', x64: 'x86_64-linux-gnu' };

function toolchain(arch) {
  if (!isLinux || arch === process.arch) return {};
  if (!triples[arch]) throw new Error(`${arch} is not one of ${Object.keys(triples).join(', ')}`);
  const [CC, CXX, STRIP] = ['gcc', 'g++', 'strip'].map((tool) => `${triples[arch]}-${tool}`);
  if (spawnSync(CXX, ['--version']).error) {
    console.error(`${CXX} is missing. Install g++-${triples[arch]}, or name only ${process.arch}.`);
    process.exit(1);
  }
  return { CC, CXX, STRIP };
}

// node-gyp empties the folder `build`, so it works on a copy of the sources.
function stage(arch) {
  const folder = join(root, 'build', 'prebuild', arch);
  rmSync(folder, { recursive: true, force: true });
  for (const name of ['native', 'binding.gyp', 'scripts/sources.mjs']) {
    cpSync(join(root, name), join(folder, name), { recursive: true });
  }
  return folder;
}

// npm also runs a script of this name before `npm run build`. Only its own title tells which of the
// two was asked for, and it is this process's parent or, past a shell, grandparent.
function isAskedFor() {
  if (process.env.npm_lifecycle_event !== 'prebuild') return true;
  if (!isLinux) {
    console.log(`For a prebuilt binary, name its architecture: npm run prebuild ${process.arch}`);
    return false;
  }
  const about = (pid, file) => readFileSync(`/proc/${pid}/${file}`, 'utf8');
  const parent = about(process.ppid, 'cmdline');
  const grandparent = /^PPid:\s*(\d+)/m.exec(about(process.ppid, 'status'))[1];
  const title = parent.includes('prebuild.mjs') ? about(grandparent, 'cmdline') : parent;
  return /\sprebuild\b/.test(title.replaceAll('\0', ' '));
}

const named = process.argv.slice(2);
if (named.length === 0 && !isAskedFor()) process.exit(0);

installMissing();
const { default: prebuildify } = await import('prebuildify');
const usual = isGlibc && process.arch === 'x64' ? ['x64', 'arm64'] : [process.arch];
const environment = { ...process.env, ...gypEnvironment() };
// With the C++ runtime inside, a binary asks nothing of the system but its C library.
if (isLinux) {
  environment.LDFLAGS = '-static-libstdc++ -static-libgcc -Wl,--exclude-libs,ALL,--gc-sections';
}

for (const arch of named.length > 0 ? named : usual) {
  console.log(`Building prebuilds/${process.platform}-${arch}…`);
  const tools = toolchain(arch);
  process.env = {
    ...environment,
    ...tools,
    npm_config_loglevel: 'warn',
  };
  await promisify(prebuildify)({
    name: 'symplect',
    cwd: stage(arch),
    out: root,
    arch,
    napi: true,
    targets: [process.versions.node],
    tagLibc: isLinux && (isGlibc ? 'glibc' : 'musl'),
    strip: true,
    stripBin: tools.STRIP ?? 'strip',
  });
}
