#!/usr/bin/env node
import { main } from './main';

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  process.stderr.write(`symplect: the output cannot be written: ${error.message}\n`);
  process.exit(2);
});

void main(process.argv.slice(2), process).then((status) => {
  process.exitCode = status;
});
