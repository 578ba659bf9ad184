import { runBatch } from './core/batch';
import { describe, invalid } from './core/errors';
import { type RealProblem, type RealResult, recipeOf } from './core/solver';
import type { PromiseOptions } from './core/supervisor';
import * as library from './index';

type Library = typeof library;

type Signature<F> = F extends (problem: infer Problem, options: infer Options) => infer Result
  ? 'maxMemory' extends keyof NonNullable<Options>
    ? { problem: Problem; options: NonNullable<Options> & PromiseOptions; result: Result }
    : never
  : never;

type Signatures = {
  [K in keyof Library as [Signature<Library[K]>] extends [never] ? never : K]: Signature<
    Library[K]
  >;
};

/** The name of any solver, such as `'dare'`. */
export type SolverName = keyof Signatures;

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
export function batch<Name extends SolverName>(
  name: Name,
  problems: Iterable<RealProblem<Signatures[Name]['problem']>>,
  options?: Signatures[Name]['options'],
): Promise<BatchOutcome<RealResult<Signatures[Name]['result']>>[]>;
export function batch<Name extends SolverName>(
  name: Name,
  problems: Iterable<Signatures[Name]['problem']>,
  options?: Signatures[Name]['options'],
): Promise<BatchOutcome<Signatures[Name]['result']>[]>;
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
