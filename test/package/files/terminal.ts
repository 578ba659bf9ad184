import { EventEmitter } from 'node:events';
import { main } from '../../../lib/cli/main';

/** Runs a command in this process. `onStderr` makes standard error a terminal. */
export async function run(args: string[], onStderr?) {
  const printed = { stdout: '', stderr: '' };
  const terminal = Object.assign(new EventEmitter(), {
    stdout: { write: (text) => (printed.stdout += text) },
    stderr: {
      isTTY: Boolean(onStderr),
      write(text) {
        printed.stderr += text;
        onStderr?.(terminal);
      },
    },
  });
  return { status: await main(args, terminal), ...printed };
}
