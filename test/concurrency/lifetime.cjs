// Plays the scene named on the command line, and prints "done". In a worker it plays a role.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { writeSync } = require('node:fs');
const { setTimeout } = require('node:timers/promises');
const { isMainThread, parentPort, Worker, workerData } = require('node:worker_threads');

const done = () => writeSync(1, 'done\n');
const promises = () => require('symplect/promises');
const scalar = (Q) => ({ A: 0, B: 1, Q, R: 1 });

/** The three forms of a solve that would take many minutes. */
function endless() {
  const { Matrix } = require('symplect');
  const { runBatch } = require('../../dist/core/batch.js');
  const { promised } = require('../../dist/core/promised.js');
  const { defineSolver, recipeOf } = require('../../dist/core/solver.js');
  const { NativeCall } = require('../../dist/core/wire.js');
  const a = new Matrix(400, 400, new Float64Array(160_000).fill(1));
  const plan = () => new NativeCall('gemm', [1e6, 1, 0, 0, 0, a, a, a], () => assert.fail());
  const solver = defineSolver({ name: 'endless', fields: {}, options: {}, plan });
  return {
    now: () => solver({}),
    promised: (options) => promised({ solver }).solver({}, options),
    batched: () => runBatch(recipeOf(solver), [{}, {}, {}, {}]),
  };
}

async function untilRunning(count) {
  while (promises().schedulerStatus().running !== count) await setTimeout(2);
}

const roles = {
  async solves() {
    const problems = Array.from({ length: 200 }, (_, k) => scalar(k + 1));
    const exact = problems.map((problem) => require('symplect').care(problem));
    assert.deepEqual(await Promise.all(problems.map((each) => promises().care(each))), exact);
    assert.deepEqual(
      (await promises().batch('care', problems)).map(({ value }) => value),
      exact,
    );
    parentPort.postMessage(promises().schedulerStatus().concurrency);
  },
  now() {
    const { now } = endless();
    parentPort.postMessage('starting');
    now();
  },
  promised: () => endless().promised({ threads: 2, onProgress() {} }),
  batched: () => endless().batched(),
  async churns() {
    parentPort.postMessage('loading');
    const factors = [
      Array.from({ length: 70 }, (_, i) =>
        Array.from({ length: 70 }, (_, j) => Math.sin(i * j + i)),
      ),
    ];
    for (;;) {
      const calls = Array.from({ length: 20 }, (_, k) => promises().care(scalar(k + 1)));
      calls.push(promises().periodicSchur({ factors }, { onProgress() {} }));
      require('symplect').periodicSchur({ factors });
      await Promise.all([...calls, promises().batch('care', Array(100).fill(scalar(1)))]);
    }
  },
  async exits() {
    endless().batched();
    await setTimeout(20);
    process.exit(3);
  },
  async throws() {
    endless().batched();
    await setTimeout(20);
    throw new Error('from the worker');
  },
};

const cast = (role) => new Worker(__filename, { workerData: role });

const scenes = {
  async together() {
    promises().configure({ concurrency: 3 });
    const answers = Array.from({ length: 4 }, () => once(cast('solves'), 'message'));
    assert.deepEqual((await Promise.all(answers)).flat(), [3, 3, 3, 3]);
  },
  async terminated() {
    promises().configure({ concurrency: 1 });
    for (const role of ['promised', 'batched']) {
      const worker = cast(role);
      await untilRunning(1);
      const queued = promises().care(scalar(4));
      await worker.terminate();
      assert.ok(Math.abs((await queued).X.data[0] - 2) < 1e-14);
      await untilRunning(0);
    }
    const worker = cast('now');
    await once(worker, 'message');
    await setTimeout(50);
    await worker.terminate();
  },
  // This thread never loads the addon, so Node unloads it with the last worker.
  async anyMoment() {
    const play = async (delay) => {
      const worker = cast('churns');
      await once(worker, 'message');
      await setTimeout(delay);
      assert.equal(await worker.terminate(), 1);
    };
    const rounds = Number(process.env.ROUNDS ?? 4);
    for (let k = 0; k < rounds; k++)
      await Promise.all([play((k * 37) % 200), play((k * 61 + 90) % 300)]);
  },
  async workerEnds() {
    assert.deepEqual(await once(cast('exits'), 'exit'), [3]);
    await assert.rejects(once(cast('throws'), 'exit'), /from the worker/);
    await untilRunning(0);
  },
  async exit() {
    promises().configure({ concurrency: 4 });
    await once(cast('now'), 'message');
    endless().promised();
    cast('batched');
    await untilRunning(4);
    endless().batched();
    done();
    process.exit(0);
  },
  async alive() {
    const stopper = new AbortController();
    const stopped = endless().promised({ signal: stopper.signal });
    await untilRunning(1);
    stopper.abort();
    await assert.rejects(stopped, { name: 'AbortError' });
    await promises().care(scalar(1));
  },
};

if (isMainThread) scenes[process.argv[2]]().then(done);
else roles[workerData]();
