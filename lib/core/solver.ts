// A solver is a description. The synchronous call, the promise, the batch and the command line are
// all made from it.
import { describe, invalid } from './errors';
import type { ComplexMatrixInput } from './input';
import type { AnyMatrix, Matrix } from './matrix';
import { addon } from './native';
import {
  type CommonOptions,
  commonOptions,
  type CommonSettings,
  isRecord,
  optionReader,
  type OptionTable,
  type Settings,
} from './options';
import { Reader } from './reader';
import { allocateResult, encode, NativeCall, Reply } from './wire';
import { expectAgain, workspace } from './workspace';

/**
 * One field of a problem. `matrices` and `numbers` are arrays, such as one item for each step, and an
 * `operator` is a function x ↦ Ax.
 */
export interface Field {
  about: string;
  kind: 'matrix' | 'matrices' | 'sparse' | 'number' | 'numbers' | 'operator' | 'other';
  optional?: boolean;
}

/** What a solver takes, and how it becomes a native call. */
export interface Description<
  Problem = never,
  Table extends OptionTable = OptionTable,
  Result = unknown,
> {
  name: string;
  /** One line, for help texts. */
  summary: string;
  fields: { [K in keyof Problem]-?: Field };
  options: Table;
  /** Checks the problem. It has no unknown field and lacks no required one. */
  plan(problem: Problem, settings: Settings<Table>, read: Reader): NativeCall<Result>;
}

/** A call with the limits under which it runs. */
export interface Plan<Result> {
  call: NativeCall<Result>;
  settings: CommonSettings;
}

/** What the promises, the batches and the command line need of a solver. */
export interface Recipe<Result = unknown> {
  name: string;
  summary: string;
  fields: Record<string, Field>;
  /** Its own options and the common ones. */
  options: OptionTable;
  plan(problem: unknown, options: unknown): Plan<Result>;
  /** The two halves of `plan`, for many problems that share their options. */
  readOptions(options: unknown): CommonSettings;
  readProblem(problem: unknown, settings: CommonSettings): NativeCall<Result>;
}

type RealField<T> = T extends ComplexMatrixInput
  ? never
  : T extends readonly (infer Item)[]
    ? [Extract<Item, ComplexMatrixInput>] extends [never]
      ? T
      : readonly Exclude<Item, ComplexMatrixInput>[]
    : T;

/** The problems that have no complex matrix. */
export type RealProblem<Problem> = { [K in keyof Problem]: RealField<Problem[K]> };

type RealValue<T> = [AnyMatrix] extends [T]
  ? Exclude<T, AnyMatrix> | Matrix
  : [AnyMatrix[]] extends [T]
    ? Exclude<T, AnyMatrix[]> | Matrix[]
    : T;

/** The result of such a problem: each `AnyMatrix` is a `Matrix`. */
export type RealResult<Result> = { [K in keyof Result]: RealValue<Result[K]> };

/** `solver(problem, options?)`. A real problem has a result of real type. */
export interface Solver<Problem, Options, Result> {
  (problem: RealProblem<Problem>, options?: Options & CommonOptions): RealResult<Result>;
  (problem: Problem, options?: Options & CommonOptions): Result;
}

const recipes = new WeakMap<object, Recipe>();

/** The recipe of a solver; undefined for anything else. */
export function recipeOf(value: unknown): Recipe | undefined {
  return typeof value === 'function' ? recipes.get(value) : undefined;
}

function fieldChecker(name: string, fields: Record<string, Field>): (problem: unknown) => void {
  const required = Object.keys(fields).filter((key) => !fields[key].optional);
  const keys = Object.keys(fields).map((key) => (fields[key].optional ? `${key}?` : key));
  const usage = `{ ${keys.join(', ')} }`;
  return (problem) => {
    if (!isRecord(problem)) {
      throw invalid(`the problem is ${describe(problem)}; ${name} takes one object ${usage}`);
    }
    for (const key of Object.keys(problem)) {
      if (!Object.hasOwn(fields, key)) throw invalid(`${name} has no field ${key}; give ${usage}`);
    }
    for (const key of required) {
      if (problem[key] === undefined) throw invalid(`${key} is missing; ${name} takes ${usage}`);
    }
  };
}

// Small replies reuse this. A reply is read in full before its `finish` calls any user code.
const replyScratch = new Float64Array(32768);

/** Runs a call, and those that follow from it, on this thread. */
export function runNow<Result>({ call, settings }: Plan<Result>): Result {
  let step: Result | NativeCall<Result> = call;
  while (step instanceof NativeCall) {
    const arrays = addon.run(encode(step, settings, workspace()), replyScratch, allocateResult);
    const reply = new Reply(arrays ? arrays[0] : replyScratch, arrays);
    expectAgain(reply.peakBytes);
    step = step.finish(reply);
  }
  return step;
}

/** Makes the synchronous solver of a description. Give the type `Solver<…>` to what it returns. */
export function defineSolver<Problem, Table extends OptionTable, Result>(
  description: Description<Problem, Table, Result>,
): Solver<Problem, Partial<Settings<Table>>, Result> {
  const { name, summary, fields } = description;
  const options = { ...description.options, ...commonOptions };
  const checkFields = fieldChecker(name, fields);
  const readOptions = optionReader(name, options) as Recipe['readOptions'];
  const readProblem = (problem: unknown, settings: CommonSettings): NativeCall<Result> => {
    checkFields(problem);
    const read = new Reader(settings.maxMemory);
    return description.plan(problem as Problem, settings as unknown as Settings<Table>, read);
  };
  const plan = (problem: unknown, given: unknown): Plan<Result> => {
    const settings = readOptions(given);
    return { call: readProblem(problem, settings), settings };
  };
  const solver = (problem: unknown, given?: unknown): Result => runNow(plan(problem, given));
  Object.defineProperty(solver, 'name', { value: name });
  recipes.set(solver, { name, summary, fields, options, plan, readOptions, readProblem });
  return solver as Solver<Problem, Partial<Settings<Table>>, Result>;
}
