// One trial of the fuzz test, and how to show a case that fails.
import { isDeepStrictEqual } from 'node:util';
import { ComplexMatrix, Matrix, SymplectError } from 'symplect';
import { promised } from '../../lib/core/promised';
import { faultOf } from './answers';
import { outcomeOf } from './outcomes';

/** The value with each Matrix in it replaced. */
export function mapMatrices(value, map) {
  if (value instanceof Matrix) return map(value);
  if (value instanceof ComplexMatrix) return new ComplexMatrix(map(value.re), map(value.im));
  if (Array.isArray(value)) return value.map((item) => mapMatrices(item, map));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, x]) => [key, mapMatrices(x, map)]));
}

export const copyOf = (problem) =>
  mapMatrices(problem, ({ rows, cols, data }) => new Matrix(rows, cols, data.slice()));

/** The call, as text that can be pasted. */
export function show(name, { problem, options }) {
  const rows = (a) => (a.data.length > 0 ? a.toArray() : { rows: a.rows, cols: a.cols, data: [] });
  const spell = (_, x) => (/bigint|symbol|function/.test(typeof x) || x !== x ? String(x) : x);
  return `${name}(${JSON.stringify(mapMatrices(problem, rows), spell)}, ${JSON.stringify(options, spell)})`;
}

export function faultOfFailure(reason) {
  if (!(reason instanceof SymplectError)) return `not a SymplectError: ${reason?.stack ?? reason}`;
  // These come from the addon's own checks, which the library's should forestall.
  if (/the native routine expected|an array cannot have/.test(reason.message))
    return reason.message;
  if (/\bnan\b/.test(reason.message)) return `a message with NaN: ${reason.message}`;
}

/** Solves a case off the event loop, where a hang can be stopped, and then on it. */
export async function runTrial(name, solver, drawn, patience = 120_000) {
  const { problem, options } = drawn;
  const [lent, original] = [copyOf(problem), copyOf(problem)];
  const stopper = new AbortController();
  const timer = setTimeout(() => stopper.abort('hang'), patience);
  const promise = promised({ solver }).solver(lent, { ...options, signal: stopper.signal });
  mapMatrices(lent, (a) => (a.data.fill(NaN), a));
  const [later] = await Promise.allSettled([promise]);
  clearTimeout(timer);
  if (later.reason === 'hang') return { outcome: later, fault: 'it hangs' };

  const outcome = outcomeOf(() => solver(problem, options));
  let fault = outcome.reason ? faultOfFailure(outcome.reason) : faultOf(name, drawn, outcome.value);
  if (!isDeepStrictEqual(problem, original)) fault ??= 'the input was changed';
  if (!isDeepStrictEqual(later, outcome)) fault ??= 'the promise has another outcome';
  return { outcome, fault };
}
