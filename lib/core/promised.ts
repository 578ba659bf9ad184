// The promised form of a solver.
import { type RealProblem, type RealResult, type Recipe, recipeOf, type Solver } from './solver';
import { type PromiseOptions, Supervisor } from './supervisor';
import { encode, NativeCall, Reply } from './wire';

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

/** Only the end of the whole call is reported as 1. */
const ALMOST_DONE = 0.99;

async function runLater(recipe: Recipe, problem: unknown, options: unknown): Promise<unknown> {
  const supervisor = new Supervisor(options);
  const progressed = (fraction: number): void => {
    supervisor.report(Math.min(fraction, ALMOST_DONE));
  };
  try {
    const settings = recipe.readOptions(supervisor.solverOptions);
    let step: unknown = recipe.readProblem(problem, settings);
    while (step instanceof NativeCall) {
      const arrays = await supervisor.run(encode(step, settings), { progressed });
      supervisor.throwIfStopped();
      step = step.finish(new Reply(arrays[0], arrays));
    }
    supervisor.report(1);
    supervisor.throwIfStopped();
    return step;
  } finally {
    supervisor.close();
  }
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
