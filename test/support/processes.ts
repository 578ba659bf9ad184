// Child processes, which load the built package from `dist`.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';

const root = join(__dirname, '../..');

/** What Node prints for these arguments. Any end but the status 0 throws. */
export const runNode = (args, variables = {}) =>
  promisify(execFile)(process.execPath, args, {
    cwd: root,
    env: { ...process.env, ...variables },
    maxBuffer: Infinity,
    timeout: 280_000,
    killSignal: 'SIGKILL',
  });

/** Starts a program that is killed when the test ends. */
export function launch(program, args, variables = {}) {
  const env = { ...process.env, ...variables };
  const child = spawn(program, args, { cwd: root, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  /** The next line of its output that matches. */
  const line = async (pattern = /./) => {
    for (let next = await lines.next(); !next.done; next = await lines.next()) {
      if (pattern.test(next.value)) return next.value;
    }
    throw new Error(`${program} ended without printing ${pattern}`);
  };
  return { child, ended, line };
}

/** Waits for a condition. Only a hang should reach the limit. */
export async function until(holds) {
  for (const end = Date.now() + 120_000; !(await holds()); await setTimeout(2)) {
    if (Date.now() > end) throw new Error(`never came true: ${holds}`);
  }
}
