// Compiles the C, without running it, with the compilers and C libraries of other platforms.
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { root } from './shell.mjs';

const execute = (program, args) => promisify(execFile)(program, args, { cwd: root });
const flags = '-std=gnu11 -O0 -c -o /dev/null -pipe -Inative -Wall -Wextra -Wvla -Werror'.split(
  ' ',
);
// With musl the compiler is the usual one, and only `base` calls the platform.
const compilers = {
  clang: 'native',
  'x86_64-w64-mingw32-gcc': 'native',
  'musl-gcc': 'native/base',
};

const { stdout } = await execute(process.execPath, ['scripts/sources.mjs']);
const sources = stdout.split('\n').filter((file) => file.endsWith('.c'));
const queue = Object.entries(compilers).flatMap(([compiler, folder]) =>
  sources.filter((file) => file.startsWith(folder)).map((file) => [compiler, file]),
);

async function compileQueued() {
  while (queue.length > 0) {
    const [compiler, file] = queue.pop();
    await execute(compiler, [...flags, file]).catch((error) => {
      console.error(`${compiler}: ${error.stderr || error.message}`);
      process.exitCode = 1;
    });
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, compileQueued));
if (!process.exitCode) console.log(`The C compiles with ${Object.keys(compilers).join(', ')}`);
