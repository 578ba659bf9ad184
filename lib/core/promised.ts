// The promised form of a solver.
import { describe, invalid } from './errors';
import { type CommonOptions, isRecord } from './options';
import { submit } from './scheduler';
import { type RealProblem, type RealResult, type Recipe, recipeOf, type Solver } from './solver';
import { encode, NativeCall, Reply } from './wire';

/** The further options of a promised solver. */
export interface PromiseOptions extends CommonOptions {
  /** Cancels the solve, queued or running; the promise is rejected with the signal's reason. */
  signal?: AbortSignal;
  /** Hears the fraction done, which rises to 1. If it throws, the solve fails with that error. */
  onProgress?: (fraction: number) => void;
}

/** A solver that runs off the event loop. It reads its problem before it returns. */
export interface PromisedSolver<Problem, Options, Result> {
  (problem: RealProblem<Problem>, options?: Options & PromiseOptions): Promise<RealResult<Result>>;
  (problem: Problem, options?: Options & PromiseOptions): Promise<Result>;
}

type Promised<Family> = {
  [K in keyof Family]: Family[K] extends Solver<infer Problem, infer Options, infer Result>
    ? PromisedSolver<Problem, Options, Result>
    : never;
};

function splitOptions(options: unknown): PromiseOptions & { rest: unknown } {
  if (!isRecord(options)) return { rest: options };
  const { signal, onProgress, ...rest } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw invalid(`the option signal is ${describe(signal)}; give an AbortSignal`);
  }
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalid(`the option onProgress is ${describe(onProgress)}; give a function`);
  }
  return { signal, onProgress: onProgress as PromiseOptions['onProgress'], rest };
}

async function runLater(recipe: Recipe, problem: unknown, options: unknown): Promise<unknown> {
  const { signal, onProgress, rest } = splitOptions(options);
  const { call, settings } = recipe.plan(problem, rest);
  let reported = 0;
  const report = (fraction: number): void => {
    if (fraction > reported) onProgress?.((reported = Math.min(fraction, 1)));
  };
  let step: unknown = call;
  while (step instanceof NativeCall) {
    const arrays = await submit(encode(step, settings), signal, report);
    step = step.finish(new Reply(arrays[0], arrays));
  }
  report(1);
  return step;
}

/** The promised forms of the solvers among a module's exports. */
export function promised<Family extends object>(family: Family): Promised<Family> {
  const solvers: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(family)) {
    const recipe = recipeOf(value);
    if (!recipe) continue;
    const solver = (problem: unknown, options?: unknown): Promise<unknown> =>
      runLater(recipe, problem, options);
    solvers[name] = Object.defineProperty(solver, 'name', { value: name });
  }
  return solvers as Promised<Family>;
}
