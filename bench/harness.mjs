// Timing, memory, peers and tables for the suites. BENCH_SIZES=30,100 keeps only those sizes, and
// BENCH_SECONDS sets how long each contestant is repeated.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { Matrix } from 'symplect';

const require = createRequire(import.meta.url);
const { recipeOf, runNow } = require('../dist/core/solver.js');
const { NativeCall } = require('../dist/core/wire.js');

const seconds = Number(process.env.BENCH_SECONDS ?? 1.2);

export function sizes(...all) {
  const kept = process.env.BENCH_SIZES?.split(',').map(Number);
  return kept ? all.filter((size) => kept.includes(size)) : all;
}

function leastTime(contestant, budget) {
  const { run, prepare } = typeof contestant === 'function' ? { run: contestant } : contestant;
  let least = Infinity;
  const end = performance.now() + 1000 * budget;
  do {
    prepare?.();
    const start = performance.now();
    run();
    least = Math.min(least, performance.now() - start);
  } while (performance.now() < end);
  return least;
}

/**
 * Each contestant's least time in ms. They take turns, so that a slow spell of the machine does not
 * fall on one alone. A contestant's `prepare` runs before each repetition, outside the timing.
 */
export function race(contestants, rounds = 4) {
  const least = contestants.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    contestants.forEach(
      (each, k) => (least[k] = Math.min(least[k], leastTime(each, seconds / rounds))),
    );
  }
  return least;
}

export const time = (contestant) => race([contestant], 3)[0];

/**
 * A Fortran routine as a contestant. An argument is a whole number, a letter, the name of a selector
 * in peers.cc, or a typed array (so a real scalar is a Float64Array). The last one, INFO, is added
 * and checked unless `info` is false. Arrays are restored before each run, and hold the results after.
 */
export function fortran(name, args, { info = true, accepted = [0] } = {}) {
  const { call } = require('../build/peers/peers.node');
  const status = new Int32Array(1);
  const addresses = args.map((arg) => {
    if (typeof arg === 'number') return Int32Array.of(arg);
    return typeof arg === 'string' && arg.length === 1 ? Uint8Array.of(arg.charCodeAt(0)) : arg;
  });
  const arrays = args.filter((arg) => ArrayBuffer.isView(arg));
  const originals = arrays.map((array) => array.slice());
  if (info) addresses.push(status);
  const symbol = `${name.toLowerCase()}_`;
  return {
    prepare: () => arrays.forEach((array, k) => array.set(originals[k])),
    run() {
      call(symbol, addresses);
      if (!accepted.includes(status[0])) throw new Error(`${name} returned INFO = ${status[0]}`);
    },
  };
}

/** Runs a script in the Python that has SciPy, with JSON on its standard input and output. */
export function python(script, input) {
  const options = { input: JSON.stringify(input), encoding: 'utf8', maxBuffer: Infinity };
  return JSON.parse(execFileSync(process.env.PYTHON ?? '/usr/bin/python3', [script], options));
}

/** The most doubles that a solve held at once in native memory, its copy of the input included. */
export function peakDoubles(solver, problem, options) {
  let bytes = 0;
  const watched = (call) =>
    new NativeCall(call.routine, call.args, (reply) => {
      bytes = Math.max(bytes, reply.peakBytes);
      const next = call.finish(reply);
      return next instanceof NativeCall ? watched(next) : next;
    });
  const { call, settings } = recipeOf(solver).plan(problem, options);
  runNow({ call: watched(call), settings });
  return bytes / 8;
}

/** Calls a native routine that has no public solver. */
export function callNative(routine, args, finish = () => undefined) {
  const settings = { maxMemory: 2 ** 32, threads: 1 };
  return runNow({ call: new NativeCall(routine, args, finish), settings });
}

/** The matrix with the entries `entry(i, j)`. */
export function build(rows, cols, entry) {
  const data = new Float64Array(rows * cols).map((_, k) => entry(k % rows, Math.floor(k / rows)));
  return new Matrix(rows, cols, data);
}

export const identity = (n) => build(n, n, (i, j) => +(i === j));

let state = 1;

/** The next of a fixed sequence of matrices with entries uniform in (−1, 1). */
export function randomMatrix(rows, cols = rows) {
  const next = () => (state = (state * 48271) % 2147483647) / 2 ** 30 - 1;
  return new Matrix(rows, cols, Float64Array.from({ length: rows * cols }, next));
}

export const figure = (x) => String(Number(x.toPrecision(3)));
export const ratio = (x) => `${x.toFixed(2)}×`;
export const error = (x) => x.toExponential(1);

/** Starts a Markdown table, and returns a function that prints a row. */
export function table(title, headings) {
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n`);
  row(...headings);
  row(...headings.map(() => '---'));
  return row;
}
