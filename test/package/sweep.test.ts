import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { Queue, QueueEvents } from 'bullmq';
import { lqr } from 'symplect';
import { expect, onTestFinished, test } from 'vitest';
import { suspension } from '../../docs/examples/sweep/model.mjs';
import { queueName } from '../../docs/examples/sweep/queue.mjs';
import { launch, runNode, until } from '../support/processes';

const hasRedis = !spawnSync('redis-server', ['--version']).error;

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const flags = ['--bind', '127.0.0.1', '--port', String(port), '--save', ''];
  await launch('redis-server', flags).line(/Ready to accept/);
  return `redis://127.0.0.1:${port}`;
}

test.skipIf(!hasRedis)('every result arrives though one of two workers is killed', async () => {
  const [masses, efforts] = [20, 400];
  const variables = { REDIS_URL: await startRedis(), LOCK_MS: '2000' };
  const connection = { url: variables.REDIS_URL };
  const queue = new Queue(queueName, { connection });
  const events = new QueueEvents(queueName, { connection, lastEventId: '0' });
  const stalled = [];
  events.on('stalled', ({ jobId }) => stalled.push(jobId));
  onTestFinished(() => Promise.all([queue.close(), events.close()]));
  const script = (name) => `docs/examples/sweep/${name}.mjs`;
  const startWorker = () => launch(process.execPath, [script('worker')], variables);

  // The victim is frozen while it holds parts, so that it is sure to die with them unfinished.
  const victim = startWorker();
  const sweep = runNode([script('submit'), String(masses), String(efforts)], variables);
  let held = [];
  while (held.length === 0) {
    victim.child.kill('SIGCONT');
    await victim.line(/solving/);
    victim.child.kill('SIGSTOP');
    await setTimeout(100); // for what it had sent to arrive
    held = await queue.getActive();
  }
  const survivor = startWorker();
  await survivor.line(/solving/);
  victim.child.kill('SIGKILL');
  await victim.ended;

  const points = (await sweep).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(new Set(points.map(({ mass, effort }) => `${mass} ${effort}`)).size).toBe(
    masses * efforts,
  );
  expect(points.length).toBe(masses * efforts);
  expect(points.filter(({ decay }) => !(decay > 0))).toEqual([]);
  for (const point of points.filter((_, k) => k % 97 === 0)) {
    expect(point.gain).toEqual(lqr(suspension(point)).K.toArray()[0]);
  }
  await until(() => held.some(({ id }) => stalled.includes(id)));
  survivor.child.kill('SIGTERM');
  await until(() => survivor.child.exitCode === 0);
});
