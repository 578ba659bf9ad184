// Solvers behind HTTP, with a body limit, a time limit, and cancellation when the client leaves.
//
//   node docs/examples/service/server.mjs --port 8080
//   curl localhost:8080/dare --data '{ "A": 1, "B": 1, "Q": 1, "R": 1 }'
import { createServer } from 'node:http';
import { parseArgs } from 'node:util';
import { SymplectError } from 'symplect';
import {
  care,
  configure,
  dare,
  hinfNorm,
  schedulerStatus,
  shhEigenvalues,
} from 'symplect/promises';

const setting = (fallback) => ({ type: 'string', default: String(fallback) });
const { values: settings } = parseArgs({
  options: {
    host: setting('127.0.0.1'),
    port: setting(8080),
    'max-body': setting(2 ** 20), // bytes
    'max-cores': setting(schedulerStatus().concurrency),
    'max-memory': setting(2 ** 28), // bytes; a short list of triplets can describe a huge matrix
    'max-time': setting(2000), // milliseconds, waiting included
    'max-waiting': setting(500), // solves
  },
});
const limit = (name) => Number(settings[`max-${name}`]);
configure({ concurrency: limit('cores') });

const solvers = new Map(Object.entries({ care, dare, hinfNorm, shhEigenvalues }));
const answers = {}; // how many, by status

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

async function readJson(request) {
  const chunks = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > limit('body')) throw new Refusal(413, `the body is over ${limit('body')} bytes`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks));
  } catch (error) {
    throw new Refusal(400, error.message);
  }
}

async function answer(request, stopper) {
  if (request.url === '/status') return { ...schedulerStatus(), answers };
  const solver = request.method === 'POST' && solvers.get(request.url.slice(1));
  if (!solver) throw new Refusal(404, `POST a problem to /${[...solvers.keys()].join(', /')}`);
  const problem = await readJson(request);
  if (schedulerStatus().waiting >= limit('waiting')) throw new Refusal(503, 'too many solves wait');

  const late = () => stopper.abort(new Refusal(504, `no answer within ${limit('time')} ms`));
  const timer = setTimeout(late, limit('time'));
  try {
    return await solver(problem, { signal: stopper.signal, maxMemory: limit('memory') });
  } finally {
    clearTimeout(timer);
  }
}

function failure(error) {
  const { code, message } = error;
  if (error instanceof Refusal) return [error.status, { message }];
  if (error instanceof SymplectError) {
    const status = { INVALID_INPUT: 400, NOT_STRUCTURED: 400, TOO_LARGE: 413 }[code] ?? 422;
    return [status, { code, message }];
  }
  console.error(error);
  return [500, { message: 'internal error' }];
}

// JSON has no Infinity, which is the norm of an unstable system.
const keepInfinity = (_, value) => (value === Infinity ? 'Infinity' : value);

const server = createServer({ requestTimeout: 30_000 }, async (request, response) => {
  const stopper = new AbortController();
  response.on('close', () => {
    if (!response.writableEnded) stopper.abort(new Refusal(499, 'the client left'));
  });
  const [status, body] = await answer(request, stopper).then(
    (result) => [200, result],
    (error) => failure(stopper.signal.reason ?? error),
  );
  answers[status] = (answers[status] ?? 0) + 1;
  if (!request.complete) response.setHeader('connection', 'close');
  response.writeHead(status, { 'content-type': 'application/json' });
  response.end(JSON.stringify(body, keepInfinity));
});

server.listen(Number(settings.port), settings.host, () => {
  console.log(`http://${settings.host}:${server.address().port}`);
});
