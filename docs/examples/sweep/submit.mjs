// Sweeps a regulator over the load of a car and the price of its control effort, and prints one
// line of JSON for each point. It waits for workers; see worker.mjs.
//
//   REDIS_URL=redis://… node docs/examples/sweep/submit.mjs [masses] [efforts] > sweep.jsonl
import { Queue, QueueEvents } from 'bullmq';
import { connection, queueName } from './queue.mjs';

const [masses = 100, efforts = 1000] = process.argv.slice(2).map(Number);

// One job for each mass, so that a trip through Redis carries many solves.
const parts = Array.from({ length: masses }, (_, i) =>
  Array.from({ length: efforts }, (_, j) => ({
    mass: 250 + (200 * i) / masses,
    effort: 10 ** (-8 + (4 * j) / efforts),
  })),
);

const queue = new Queue(queueName, { connection });
const events = new QueueEvents(queueName, { connection });
await events.waitUntilReady();

const jobs = await queue.addBulk(
  parts.map((data) => ({ name: 'part', data, opts: { attempts: 3 } })),
);
for (const job of jobs) {
  const results = await job.waitUntilFinished(events);
  console.log(results.map((result, k) => JSON.stringify({ ...job.data[k], ...result })).join('\n'));
  await job.remove();
}
await Promise.all([events.close(), queue.close()]);
