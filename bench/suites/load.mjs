// Behaviour under load: batches, the event loop, aborts and the HTTP example.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { Agent, request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { dare } from 'symplect';
import * as solve from 'symplect/promises';
import { figure, identity, randomMatrix, ratio, table } from '../harness.mjs';
import { randomPencil } from '../pencils.mjs';

const { concurrency } = solve.schedulerStatus();
const idle = async () => {
  while (solve.schedulerStatus().running > 0) await setTimeout(1);
};

async function elapsed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

const regulator = (n, m) => ({
  A: randomMatrix(n),
  B: randomMatrix(n, m),
  Q: identity(n),
  R: identity(m),
});

const pencil = randomPencil(1000);

async function batches() {
  const problems = Array.from({ length: 100_000 }, () => regulator(4, 1));
  const contestants = {
    'synchronous loop': () => problems.map((problem) => dare(problem)),
    batch: () => solve.batch('dare', problems),
    'a promise each': () => Promise.all(problems.map((problem) => solve.dare(problem))),
  };
  const row = table(`100,000 four-state dare problems on ${concurrency} cores`, [
    '',
    'ms',
    'speed',
  ]);
  let loop;
  for (const [name, run] of Object.entries(contestants)) {
    let least = Infinity;
    for (let k = 0; k < 3; k++) {
      globalThis.gc();
      least = Math.min(least, await elapsed(run));
    }
    row(name, figure(least), ratio((loop ??= least) / least));
  }
}

async function fileReads() {
  const stopper = new AbortController();
  const solves = Array.from({ length: 16 }, () =>
    solve.shhStableSubspace(pencil, { signal: stopper.signal }),
  );
  const ended = Promise.allSettled(solves);
  let worst = 0;
  for (let k = 0; k < 100; k++) {
    worst = Math.max(worst, await elapsed(() => readFile(new URL(import.meta.url))));
    await setTimeout(10);
  }
  stopper.abort();
  await ended;
  table('With 16 solves of order 1000 queued', ['slowest of 100 file reads, ms'])(figure(worst));
}

async function aborts() {
  const row = table('From an abort until the core is free, at 8 moments of a solve', [
    'solver',
    'solve, ms',
    'slowest abort, ms',
  ]);
  for (const [name, problem] of [
    ['shhStableSubspace', pencil],
    ['dare', regulator(500, 125)],
    ['careSubspace', regulator(400, 100)],
    ['lure', regulator(200, 50)],
    [
      'periodicCausalSplitting',
      { A: [randomMatrix(300), randomMatrix(300)], E: [randomMatrix(300), randomMatrix(300)] },
    ],
    ['periodicSchur', { factors: [0, 1, 2].map(() => randomMatrix(500)) }],
  ]) {
    await idle();
    const whole = await elapsed(() => solve[name](problem));
    let worst = 0;
    for (let k = 0; k < 8; k++) {
      const stopper = new AbortController();
      const ended = solve[name](problem, { signal: stopper.signal }).catch(() => {});
      await setTimeout((whole * (k + 0.5)) / 8.5);
      worst = Math.max(worst, await elapsed(() => (stopper.abort(), ended.then(idle))));
    }
    row(name, figure(whole), figure(worst));
  }
}

/** The sorted latencies of clients that each ask again as soon as they are answered. */
async function latencies(url, body, clients, seconds) {
  const agent = new Agent({ keepAlive: true });
  const ask = async () => {
    const [response] = await once(request(url, { method: 'POST', agent }).end(body), 'response');
    if (response.statusCode !== 200) throw new Error(`the status is ${response.statusCode}`);
    await once(response.resume(), 'end');
  };
  const [times, end] = [[], performance.now() + 1000 * seconds];
  const client = async () => {
    while (performance.now() < end && times.length < 1e6) times.push(await elapsed(ask));
  };
  await Promise.all(Array.from({ length: clients }, client));
  agent.destroy();
  return times.sort((a, b) => a - b);
}

async function service() {
  const script = fileURLToPath(new URL('../../docs/examples/service/server.mjs', import.meta.url));
  const server = spawn(process.execPath, [script, '--port=0']);
  try {
    const url = `${String(await once(server.stdout, 'data')).trim()}/dare`;
    const row = table(
      'The HTTP example on loopback, 16 connections, the client on the same cores',
      ['states of dare', 'requests a second', 'median, ms', '99th percentile, ms'],
    );
    for (const n of [4, 48]) {
      const body = JSON.stringify(regulator(n, n / 4));
      await latencies(url, body, 16, 1);
      const times = await latencies(url, body, 16, 4);
      const percentile = (share) => figure(times[Math.floor(share * times.length)]);
      row(n, figure(times.length / 4), percentile(0.5), percentile(0.99));
    }
  } finally {
    server.kill();
  }
}

for (const part of [batches, fileReads, aborts, service]) await part();
