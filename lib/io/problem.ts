// Gathers the fields of a solver's problem from files.
import { describe, invalid, SymplectError, type Warning } from '../core/errors';
import { isRecord, optionReader } from '../core/options';
import { Reader } from '../core/reader';
import { type Recipe, recipeOf } from '../core/solver';
import { isAbsent, loosened, shaped } from './fields';
import { onlyVariable } from './load';
import { fieldsOf, type FileInput, listNames, loadOptions, open, type OpenFile } from './open';
import { operatorOf } from './operator';
import {
  Allowance,
  type Contents,
  type LoadOptions,
  UNNAMED,
  Unreadable,
  type Variable,
} from './source';
import { isVariables } from './values';

/**
 * A file whose variables are named like the solver's fields, or files by field, such as
 * `{ A: 'a.csv', B: 'plant.mat:Bu' }`. A periodic field may have a file for each step, and `null`
 * leaves a field out even if a file has it.
 */
export type ProblemFiles = FileInput | Record<string, FileInput | FileInput[] | null>;

/** The options of {@link loadProblem}. */
export interface LoadProblemOptions extends LoadOptions {
  /** Hears of a variable that is passed over or a table that has a second reading. The default is `process.emitWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** A field's value, with where it came from. */
interface Found {
  origin: string;
  value: unknown;
  /** The value with its rows and columns as flat arrays, which may be either. */
  flat?: unknown;
  /** One matrix for a periodic field. */
  isConstant?: boolean;
  doubt?: { message: string; read(): unknown };
}

/** The names that MATLAB's users have for some fields. */
const synonyms: Partial<Record<string, string>> = { dt: 'Ts', S: 'N' };

export class Gathering {
  readonly warnings: Warning[] = [];
  private readonly found = new Map<string, Found>();
  private readonly settled = new Set<string>();
  private readonly files: OpenFile[] = [];
  private readonly memory: Allowance;

  constructor(
    private readonly recipe: Recipe,
    private readonly settings: Required<LoadOptions>,
  ) {
    this.memory = new Allowance(settings.maxMemory);
  }

  /** The file that each field came from. */
  get origins(): Map<string, string> {
    const names = Object.keys(this.recipe.fields).filter((name) => this.found.has(name));
    return new Map(names.map((name) => [name, this.found.get(name)?.origin ?? '']));
  }

  /** Adds a file whose variables are named like fields. */
  addFile(file: FileInput): void {
    this.files.push(open(file, this.settings, this.memory));
  }

  /** Gives a field its files, whatever other files hold. Without any, it is left out. */
  assign(name: string, files: readonly FileInput[]): void {
    const { fields, name: solver } = this.recipe;
    if (!Object.hasOwn(fields, name)) {
      throw invalid(
        `${solver} has no field ${name}; its fields are ${Object.keys(fields).join(', ')}`,
      );
    }
    if (files.length > 1 && fields[name].kind !== 'matrices') {
      throw invalid(`${name} is given ${files.length} times; give it once`);
    }
    this.settled.add(name);
    const opened = files.map((file) => open(file, this.settings, this.memory));
    const variables = opened.map((file) => this.variableFor(name, file));
    if (opened.length === 1) this.take(name, variables[0], opened[0]);
    if (opened.length < 2) return;
    const steps = { read: () => variables.map((variable) => variable.read()) };
    this.take(name, steps, opened[0], listNames(opened.map(({ source }) => source.name)));
  }

  /** The problem. `options` are those under which it will be solved. */
  finish(options: object): Record<string, unknown> {
    for (const file of this.files) this.takeFields(this.named(file), file);
    for (const file of this.files) this.searchStructs(file);
    this.requireFields();
    for (const file of this.files) this.noteNearMisses(file);
    this.repeatConstants();

    const problemOf = (read: (found: Found) => unknown): Record<string, unknown> =>
      Object.fromEntries([...this.found].map(([name, found]) => [name, read(found)]));
    const fits = (problem: () => unknown): boolean => {
      try {
        this.recipe.plan(problem(), options);
        return true;
      } catch (error) {
        if (error instanceof SymplectError) return error.code !== 'INVALID_INPUT';
        throw error;
      }
    };
    const stored = problemOf(({ value }) => value);
    const flat = problemOf(({ value, flat }) => flat ?? value);
    const hasVectors = [...this.found.values()].some((found) => found.flat);
    const problem = hasVectors && !fits(() => stored) && fits(() => flat) ? flat : stored;

    const doubts = [...this.found].flatMap(([name, { doubt }]) => (doubt ? [{ name, doubt }] : []));
    const otherwise = (some: typeof doubts) => (): unknown => ({
      ...problem,
      ...Object.fromEntries(some.map(({ name, doubt }) => [name, doubt.read()])),
    });
    const areAllOpen = doubts.length > 0 && (!fits(() => problem) || fits(otherwise(doubts)));
    const unsettled = doubts.filter((one) => areAllOpen || fits(otherwise([one])));
    for (const message of new Set(unsettled.map(({ doubt }) => doubt.message))) {
      this.warnings.push({ code: 'AMBIGUOUS_FILE', message });
    }
    return problem;
  }

  private get missing(): string[] {
    const { fields } = this.recipe;
    return Object.keys(fields).filter((name) => !fields[name].optional && !this.found.has(name));
  }

  private take(name: string, variable: Variable, file: OpenFile, origin = file.source.name): void {
    const field = this.recipe.fields[name];
    const { kind, optional } = field;
    const read = variable.read();
    if (optional && isAbsent(read)) return;
    if (kind === 'operator') {
      this.found.set(name, { origin, value: operatorOf(read, name, new Reader(this.memory.left)) });
      return;
    }
    const value = shaped(read, kind, file.isJson);
    const { doubt } = variable;
    this.found.set(name, {
      origin,
      value,
      flat: file.isJson ? undefined : loosened(value, kind),
      isConstant: kind === 'matrices' && !Array.isArray(read) && (value as unknown[]).length === 1,
      doubt: doubt && { ...doubt, read: () => shaped(doubt.read(), kind, false) },
    });
  }

  /** The variable of a file that is given for one field. */
  private variableFor(name: string, file: OpenFile): Variable {
    const { contents } = file;
    const steps = [...contents.keys()].map((_, k) => contents.get(`arr_${k}`));
    if (steps.length > 1 && steps.every((step) => step !== undefined)) {
      return { read: () => steps.map((step) => step.read()) }; // numpy.savez(file, *matrices)
    }
    return contents.get(name) ?? onlyVariable(file);
  }

  /** A value without a name is the field that its file is named after, or the only required one. */
  private named(file: OpenFile): Contents {
    const { contents, stem, source } = file;
    if (!contents.has(UNNAMED) && !contents.has('arr_0')) return contents;
    const { fields } = this.recipe;
    const names = Object.keys(fields);
    const required = names.filter((name) => !fields[name].optional);
    const name =
      names.find((field) => field === stem) ??
      names.find((field) => field.toLowerCase() === stem.toLowerCase()) ??
      (required.length === 1 && this.files.length === 1 ? required[0] : undefined);
    if (name) return new Map([[name, this.variableFor(name, file)]]);
    throw source.invalid(
      `its matrix has no name; say which of ${names.join(', ')} it is, as in ${this.missing.at(0) ?? names[0]}=${source.name}`,
    );
  }

  private takeFields(contents: Contents, file: OpenFile, origin = file.source.name): void {
    for (const name of Object.keys(this.recipe.fields)) {
      const variable = contents.get(name);
      if (!variable || this.settled.has(name)) continue;
      if (variable.isObject && this.recipe.fields[name].optional) {
        const message = file.source.at(`${name} is a MATLAB object, so it is not used`);
        this.warnings.push({ code: 'UNUSED_VARIABLE', message });
        continue;
      }
      const earlier = this.found.get(name);
      this.take(name, variable, file, origin);
      if (!earlier || earlier === this.found.get(name)) continue;
      const message = `${name} is taken from ${origin}, and the one in ${earlier.origin} is not used`;
      this.warnings.push({ code: 'UNUSED_VARIABLE', message });
    }
  }

  /** Fields that are still missing may be in a struct, such as sys.A. */
  private searchStructs(file: OpenFile): void {
    const { contents, source } = file;
    const { missing } = this;
    const wanted = this.found.size === 0 ? Object.keys(this.recipe.fields) : missing;
    if (wanted.length === 0) return;
    const holders = [...contents].flatMap(([name, variable]) => {
      const struct = variable.isStruct ? variable.read() : undefined;
      const holds = isVariables(struct) && wanted.some((field) => Object.hasOwn(struct, field));
      return holds ? [{ name, struct }] : [];
    });
    const shared = wanted.find(
      (field) => holders.filter(({ struct }) => Object.hasOwn(struct, field)).length > 1,
    );
    if (shared) {
      const names = holders.map(({ name }) => name);
      throw source.invalid(
        `${shared} is in more than one of ${listNames(names)}; name one, as in ${source.name}:${names[0]}`,
      );
    }
    for (const { name, struct } of holders) {
      const fields = fieldsOf(struct);
      for (const field of this.found.keys()) fields.delete(field);
      this.takeFields(fields, file, `${source.name}:${name}`);
    }
  }

  private requireFields(): void {
    const { missing } = this;
    if (missing.length === 0 && this.found.size > 0) return;
    // What is missing is likely to be inside a MATLAB object, and its message says how to get it out.
    for (const { contents } of this.files) {
      for (const variable of contents.values()) {
        try {
          if (variable.isObject) variable.read();
        } catch (error) {
          if (error instanceof Unreadable && error.message.includes('ssdata')) throw error;
        }
      }
    }
    if (missing.length === 0) return;
    const holdings = this.files
      .filter(({ contents }) => !contents.has(UNNAMED))
      .map(({ source, contents }) => `; ${source.name} holds ${listNames(contents.keys())}`);
    throw invalid(
      `${missing.join(', ')} ${missing.length > 1 ? 'are' : 'is'} missing for ${this.recipe.name}${holdings.join('')}`,
    );
  }

  /** One matrix beside lists of them holds at every step. */
  private repeatConstants(): void {
    const { fields } = this.recipe;
    const lists = [...this.found].filter(([name]) => fields[name].kind === 'matrices');
    const period = Math.max(1, ...lists.map(([, { value }]) => (value as unknown[]).length));
    const repeated = (list: unknown): unknown => list && Array(period).fill((list as unknown[])[0]);
    for (const [, found] of lists) {
      if (!found.isConstant) continue;
      const { value, flat, doubt } = found;
      found.value = repeated(value);
      found.flat = repeated(flat);
      found.doubt = doubt && { ...doubt, read: () => repeated(doubt.read()) };
    }
  }

  /** An optional field under another name would be left out without a word. */
  private noteNearMisses({ contents, source }: OpenFile): void {
    const { fields } = this.recipe;
    for (const field of Object.keys(fields)) {
      if (this.found.has(field) || this.settled.has(field) || contents.has(field)) continue;
      const near = [...contents.keys()].find(
        (name) =>
          !Object.hasOwn(fields, name) &&
          (name.toLowerCase() === field.toLowerCase() || name === synonyms[field]),
      );
      if (near === undefined) continue;
      const message = `${near} is not used; if it is meant as ${field}, give ${field}=${source.name}:${near}`;
      this.warnings.push({ code: 'UNUSED_VARIABLE', message: source.at(message) });
    }
  }
}

const readOptions = optionReader('loadProblem', {
  ...loadOptions,
  onWarning: {
    about: 'hears the warnings',
    kind: 'other',
    expects: 'a function',
    accepts: (value) => typeof value === 'function',
    fallback: ({ code, message }: Warning): void => {
      process.emitWarning(message, { type: 'SymplectWarning', code });
    },
  },
});

const isByField = (files: unknown): files is Exclude<ProblemFiles, FileInput> =>
  isRecord(files) && !(files instanceof URL) && !('bytes' in files && 'name' in files);

/**
 * The problem for a solver of `symplect`, from one file or several. It reads only the variables that
 * are fields of that solver, and gives each the form that the solver takes.
 *
 * @example
 * lqr(loadProblem(lqr, ['plant.mat', { Q: 'q.csv', R: 'r.csv' }]));
 */
export function loadProblem<Problem>(
  solver: (problem: Problem) => unknown,
  files: ProblemFiles | readonly ProblemFiles[],
  options?: LoadProblemOptions,
): Problem {
  const recipe = recipeOf(solver);
  if (!recipe) {
    throw invalid(
      `the solver is ${describe(solver)}; give one that 'symplect' exports, such as lqr`,
    );
  }
  const { onWarning, ...settings } = readOptions(options);
  const gathering = new Gathering(recipe, settings);
  for (const item of [files].flat()) {
    if (!isByField(item)) gathering.addFile(item);
    else
      for (const [name, file] of Object.entries(item)) gathering.assign(name, [file ?? []].flat());
  }
  const problem = gathering.finish({ maxMemory: settings.maxMemory });
  for (const warning of gathering.warnings) onWarning(warning);
  return problem as Problem;
}
