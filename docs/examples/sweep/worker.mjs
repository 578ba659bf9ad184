// Takes parts of the sweep from Redis and solves each on all cores. Run one on every machine:
//
//   REDIS_URL=redis://… node docs/examples/sweep/worker.mjs
import { Worker } from 'bullmq';
import { batch } from 'symplect/promises';
import { suspension } from './model.mjs';
import { connection, queueName } from './queue.mjs';

async function solvePart({ id, data: points }) {
  console.log(`solving part ${id}`);
  const outcomes = await batch('lqr', points.map(suspension));
  return outcomes.map(({ value, reason }) =>
    value
      ? { gain: value.K.toArray()[0], decay: -Math.max(...value.poles.map(({ re }) => re)) }
      : { error: reason.code },
  );
}

// A part whose lock runs out, as a dead worker's does, goes to another worker. The solves leave the
// event loop free to renew the lock, so it can be short however long they take.
const lockDuration = Number(process.env.LOCK_MS ?? 10_000);
const worker = new Worker(queueName, solvePart, {
  connection,
  concurrency: 2, // one part travels while the other is solved
  lockDuration,
  stalledInterval: lockDuration,
  maxStalledCount: 10,
});
worker.on('error', (error) => console.error(error.message));
process.once('SIGTERM', () => worker.close());
