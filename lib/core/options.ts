// How options are described, checked and completed.
import { describe, invalid } from './errors';
import { DEFAULT_MAX_MEMORY } from './input';

/** The options of every solver. */
export interface CommonOptions {
  /** The most memory that the call may take, in bytes. The default is 4 GiB. */
  maxMemory?: number;
  /** How many cores one large problem may use. The default is 1; the result does not depend on it. */
  threads?: number;
}

/** One option: what it means, which values it takes, and its value when it is left out. */
export interface Option<T = unknown> {
  about: string;
  kind: 'flag' | 'choice' | 'number' | 'other';
  /** The values in words, as they would follow "give". */
  expects: string;
  accepts(value: unknown): boolean;
  fallback: T;
  choices?: readonly string[];
}

export type OptionTable = Record<string, Option>;

/** The values of a table's options once the defaults are in. */
export type Settings<Table extends OptionTable> = { [K in keyof Table]: Table[K]['fallback'] };

/** An option that is true or false. */
export function flag(about: string, fallback: boolean): Option<boolean> {
  const accepts = (value: unknown): boolean => typeof value === 'boolean';
  return { about, kind: 'flag', expects: 'true or false', accepts, fallback };
}

/** An option that is one of some words; the first is the default. */
export function choice<const T extends string>(about: string, choices: readonly T[]): Option<T> {
  const expects = `one of ${choices.map((word) => `'${word}'`).join(', ')}`;
  const accepts = (value: unknown): boolean => choices.includes(value as T);
  return { about, kind: 'choice', expects, accepts, fallback: choices[0], choices };
}

/** An option that is a number for which `holds` is true. */
export function numeric<T extends number | undefined>(
  about: string,
  fallback: T,
  expects: string,
  holds: (x: number) => boolean,
): Option<T | number> {
  const accepts = (value: unknown): boolean => typeof value === 'number' && holds(value);
  return { about, kind: 'number', expects, accepts, fallback };
}

/** An option that is a finite number above 0. */
export function positive<T extends number | undefined>(
  about: string,
  fallback: T,
): Option<T | number> {
  return numeric(about, fallback, 'a finite number above 0', (x) => x > 0 && x < Infinity);
}

/** An option that is a whole number within bounds. */
export function integer<T extends number | undefined>(
  about: string,
  fallback: T,
  least: number,
  most = 2 ** 31 - 1,
): Option<T | number> {
  const holds = (x: number): boolean => Number.isInteger(x) && x >= least && x <= most;
  return numeric(about, fallback, `a whole number from ${least} to ${most}`, holds);
}

export const commonOptions = {
  maxMemory: numeric(
    'the most memory to take, in bytes',
    DEFAULT_MAX_MEMORY,
    'a number of bytes above 0',
    (x) => x > 0,
  ),
  threads: integer('how many cores one large problem may use', 1, 1, 64),
};

export type CommonSettings = Settings<typeof commonOptions>;

/** True for an object that is not an array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value)
  );
}

/** A function that checks the options of `owner` against a table and fills in the defaults. */
export function optionReader<Table extends OptionTable>(
  owner: string,
  table: Table,
): (options: unknown) => Settings<Table> {
  const defaults = Object.fromEntries(
    Object.entries(table).map(([key, { fallback }]) => [key, fallback]),
  );
  return (options) => {
    if (options === undefined) return defaults as Settings<Table>;
    if (!isRecord(options)) {
      throw invalid(`the options of ${owner} are ${describe(options)}; give an object`);
    }
    const settings = { ...defaults };
    for (const key of Object.keys(options)) {
      if (!Object.hasOwn(table, key)) {
        const known = Object.keys(table).join(', ');
        throw invalid(`${owner} has no option ${key}; its options are ${known}`);
      }
      const value = options[key];
      if (value === undefined) continue;
      if (!table[key].accepts(value)) {
        throw invalid(`the option ${key} is ${describe(value)}; give ${table[key].expects}`);
      }
      settings[key] = value;
    }
    return settings as Settings<Table>;
  };
}
