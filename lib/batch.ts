import { runBatch } from './core/batch';
import { describe, invalid } from './core/errors';
import { recipeOf } from './core/solver';
import type { PromiseOptions } from './core/supervisor';
import * as library from './index';

type Library = typeof library;

type OptionsOf<F> = F extends (problem: never, options: infer Options) => unknown
  ? NonNullable<Options>
  : unknown;

/** The overloads of a solver, as pairs of a problem and its result. */
type Forms<F> = F extends {
  (problem: infer P1): infer R1;
  (problem: infer P2): infer R2;
  (problem: infer P3): infer R3;
  (problem: infer P4): infer R4;
}
  ? [[P1, R1], [P2, R2], [P3, R3], [P4, R4]]
  : never;

/** The result of the first form that takes the problem. */
type ResultOf<Problem, List> = List extends [[infer P, infer Result], ...infer Rest]
  ? Problem extends P
    ? Result
    : ResultOf<Problem, Rest>
  : never;

/** The name of any solver, such as `'dare'`. */
export type SolverName = {
  [K in keyof Library]: 'maxMemory' extends keyof OptionsOf<Library[K]> ? K : never;
}[keyof Library];

/** How one problem of a batch ended, as `Promise.allSettled` would give it. */
export type BatchOutcome<Result> = PromiseSettledResult<Result>;

const recipes = new Map(
  Object.entries(library).flatMap(([name, value]) => {
    const recipe = recipeOf(value);
    return recipe ? [[name, recipe] as const] : [];
  }),
);

function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

/**
 * Solves many problems over all cores, and gives their outcomes in order. A bad problem fails alone.
 * The options apply to each problem, except that `signal` and `onProgress` are of the whole batch.
 * The problems are read before the call returns.
 */
export function batch<Name extends SolverName, Problem extends Forms<Library[Name]>[number][0]>(
  name: Name,
  problems: Iterable<Problem>,
  options?: OptionsOf<Library[Name]> & PromiseOptions,
): Promise<BatchOutcome<ResultOf<Problem, Forms<Library[Name]>>>[]>;
export async function batch(
  name: string,
  problems: unknown,
  options?: unknown,
): Promise<BatchOutcome<unknown>[]> {
  const recipe = recipes.get(name);
  if (!recipe) {
    const names = [...recipes.keys()].sort().join(', ');
    throw invalid(`the solver of the batch is ${describe(name)}; give one of the names ${names}`);
  }
  if (!isIterable(problems)) {
    throw invalid(`the problems of the batch are ${describe(problems)}; give an array`);
  }
  return runBatch(recipe, problems, options);
}
