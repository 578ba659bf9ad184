// What follows the solver's name: files, fields and options.
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { invalid } from '../core/errors';
import { flag, type Option, type OptionTable } from '../core/options';
import type { Recipe } from '../core/solver';
import { tryParse } from '../io/json';
import { readNumeral } from '../io/numerals';
import { loadOptions } from '../io/open';
import { spectrumOptions } from '../plot/spectrum';
import { folded, suggestion } from './catalogue';

const text = (about: string, expects: string): Option<undefined> => ({
  about,
  kind: 'other',
  expects,
  accepts: (value) => typeof value === 'string' && value !== '',
  fallback: undefined,
});

const { decimal, skipRows, stepAxis } = loadOptions;

/** The options of the command line itself. */
export const commandOptions = {
  json: flag('print the result as JSON, with matrices as rows', false),
  out: text(
    'save the result as .mat, .json or .csv; K=k.csv saves one field; may be repeated',
    'a file',
  ),
  plot: text('draw the result as SVG', 'a file'),
  boundary: {
    ...spectrumOptions.boundary,
    about: "the plot's stability boundary, if not the solver's usual one",
    fallback: undefined,
  },
  decimal,
  skipRows,
  stepAxis,
};

export interface Request {
  /** Files whose variables are named like fields. */
  files: string[];
  /** What follows NAME=, by name. */
  fields: Map<string, string[]>;
  solverOptions: Record<string, unknown>;
  /** Those of `commandOptions` that are given, but for `out`. */
  own: { json?: boolean; plot?: string; boundary?: 'imaginaryAxis' | 'unitCircle' };
  out: string[];
}

/** `maxMemory` as `--max-memory`. */
export const flagName = (name: string): string =>
  `--${name.replace(/(?<=[a-z\d])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** NAME and what follows its equals sign, unless the whole is the name of a file. */
export function splitAssignment(word: string): [name: string, value: string] | undefined {
  const match = /^([A-Za-z][\w.]*)=(.*)$/s.exec(word);
  return match && !existsSync(word) ? [match[1], match[2]] : undefined;
}

/** What a word may stand for. The option takes the first that it accepts. */
function readings(word: string): unknown[] {
  const size = /^([\d.]+) ?([kmgt])(?:i?b)?$/i.exec(word);
  const bytes = size
    ? Number(size[1]) * 1024 ** (1 + 'kmgt'.indexOf(size[2].toLowerCase()))
    : undefined;
  const numberIn = (cell: string): unknown =>
    cell.includes(',') ? undefined : readNumeral(cell.trim(), '.');
  const list = word
    .replace(/^\[(.*)\]$/, '$1')
    .split(',')
    .map(numberIn);
  const all = [
    word,
    numberIn(word),
    bytes,
    tryParse(word),
    list.includes(undefined) ? undefined : list,
  ];
  return all.filter((reading) => reading !== undefined);
}

function optionValue(option: Option, written: string, word: string | undefined): unknown {
  if (word === undefined) {
    if (option.kind === 'flag') return true;
    throw invalid(`${written} needs a value; give ${option.expects}`);
  }
  const spelled = option.choices?.find((name) => folded(name) === folded(word));
  const value = spelled ?? readings(word).find((reading) => option.accepts(reading));
  if (value === undefined) throw invalid(`${written} is "${word}"; give ${option.expects}`);
  return value;
}

export function readArguments(args: readonly string[], recipe: Recipe): Request {
  const table: OptionTable = { ...commandOptions, ...recipe.options };
  const keys = new Map(Object.keys(table).map((key) => [folded(key), key]));
  // The tokenizer has to know which options take a value, under the names that they are given.
  const takesValue = (name: string): boolean => {
    const key = keys.get(folded(name));
    return key !== undefined && table[key].kind !== 'flag';
  };
  const names = args.map((word) => word.replace(/^--/, '')).filter(takesValue);
  const options = Object.fromEntries(names.map((name) => [name, { type: 'string' } as const]));
  const { tokens } = parseArgs({ args: [...args], options, strict: false, tokens: true });

  const request: Request = { files: [], fields: new Map(), solverOptions: {}, own: {}, out: [] };
  const set = (key: string, value: unknown): void => {
    const target = key in recipe.options ? request.solverOptions : request.own;
    if (key === 'out') request.out.push(value as string);
    else Object.assign(target, { [key]: value });
  };
  for (const token of tokens) {
    if (token.kind === 'positional') {
      const [name, value] = splitAssignment(token.value) ?? [undefined, token.value];
      if (name === undefined) request.files.push(value);
      else if (Object.hasOwn(recipe.options, name) && !Object.hasOwn(recipe.fields, name)) {
        set(name, optionValue(table[name], name, value));
      } else request.fields.set(name, [...(request.fields.get(name) ?? []), value]);
    } else if (token.kind === 'option') {
      const { name, rawName, value, inlineValue } = token;
      const key = keys.get(folded(name));
      const negated = keys.get(folded(name.replace(/^no-/, '')));
      const word = !inlineValue && value?.startsWith('--') ? undefined : value;
      if (key) set(key, optionValue(table[key], rawName, word));
      else if (negated && table[negated].accepts(false) && word === undefined) set(negated, false);
      else throw unknownOption(name, rawName, recipe, Object.keys(table));
    }
  }
  return request;
}

function unknownOption(name: string, written: string, recipe: Recipe, keys: string[]): Error {
  if (Object.hasOwn(recipe.fields, name)) {
    return invalid(`${name} is a field, not an option; give it as ${name}=<file or value>`);
  }
  return invalid(
    `${recipe.name} has no option ${written}; symplect ${recipe.name} --help lists them.${suggestion(name, keys.map(flagName))}`,
  );
}
