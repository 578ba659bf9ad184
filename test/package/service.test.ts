import { expect, test } from 'vitest';
import { launch, until } from '../support/processes';

async function serve(...flags) {
  const script = 'docs/examples/service/server.mjs';
  const url = await launch(process.execPath, [script, '--port=0', ...flags]).line();
  const post = async (path, problem, signal?) => {
    const body = typeof problem === 'string' ? problem : JSON.stringify(problem);
    const response = await fetch(url + path, { method: 'POST', body, signal });
    return { status: response.status, ...(await response.json()) };
  };
  return { post, status: async () => (await fetch(`${url}/status`)).json() };
}

const scalar = { A: 1, B: 1, Q: 1, R: 1 };

/** A short body that takes many seconds: a ring of integrators, driven at one place. */
function ring(n) {
  const table = (entry) => Array.from({ length: n }, (_, i) => entry(i));
  return {
    A: { rows: n, cols: n, entries: table((i) => [i, (i + 1) % n, 1]) },
    B: table((i) => +(i === 0)),
    Q: { rows: n, cols: n, entries: table((i) => [i, i, 1]) },
    R: 1,
  };
}

test('it solves, and gives each failure its status', async () => {
  const { post } = await serve('--max-body=1000');
  expect((await post('/dare', scalar)).X[0][0]).toBeCloseTo((1 + Math.sqrt(5)) / 2, 14);
  expect(await post('/hinfNorm', { A: 1, B: 1, C: 1 })).toMatchObject({ norm: 'Infinity' });
  const huge = { rows: 1e5, cols: 1e5, entries: [] };
  for (const [path, problem, expected] of [
    ['/dare', { ...scalar, A: 'x' }, { status: 400, code: 'INVALID_INPUT' }],
    ['/dare', { ...scalar, A: 2, B: 0 }, { status: 422, code: 'NO_SOLUTION' }],
    ['/dare', { ...scalar, A: huge }, { status: 413, code: 'TOO_LARGE' }],
    ['/dare', ring(100), { status: 413, message: 'the body is over 1000 bytes' }],
    ['/dare', '{ "A": ', { status: 400 }],
    ['/constructor', scalar, { status: 404 }],
  ]) {
    expect(await post(path, problem)).toMatchObject(expected);
  }
});

test('many clients at once each get their own answer', async () => {
  const { post } = await serve();
  const client = async (c) => {
    for (let Q = 20 * c + 1; Q <= 20 * c + 20; Q++) {
      const { X } = await post('/care', { ...scalar, A: 0, Q });
      expect(X[0][0]).toBeCloseTo(Math.sqrt(Q), 12);
    }
  };
  await Promise.all(Array.from({ length: 16 }, (_, c) => client(c)));
});

test('a solve past the time limit is stopped', async () => {
  const { post, status } = await serve('--max-time=20', '--max-memory=4e9');
  expect(await post('/dare', ring(2000))).toMatchObject({ status: 504 });
  await until(async () => (await status()).running === 0);
});

test('a full queue turns clients away, and a client that leaves takes its solve along', async () => {
  const limits = ['--max-time=1e6', '--max-memory=4e9', '--max-cores=1', '--max-waiting=1'];
  const { post, status } = await serve(...limits);
  const leaver = new AbortController();
  // A solve waits for an instant even when a core is free, so the first must be seen running.
  for (const state of ['running', 'waiting']) {
    post('/dare', ring(2000), leaver.signal).catch(() => {});
    await until(async () => (await status())[state] === 1);
  }
  expect(await post('/dare', scalar)).toMatchObject({ status: 503 });
  leaver.abort();
  await until(async () => {
    const { running, waiting, answers } = await status();
    return running + waiting === 0 && answers[499] === 2;
  });
  expect(await post('/dare', scalar)).toMatchObject({ status: 200 });
});
