// The files that a command names: reading its problem, and checking where its results go.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { invalid } from '../core/errors';
import { optionReader } from '../core/options';
import type { Recipe } from '../core/solver';
import { tryParse } from '../io/json';
import { readNumeral } from '../io/numerals';
import {
  type FileInput,
  listNames,
  loadOptions,
  readStandardInput,
  splitSelection,
  systemMessage,
} from '../io/open';
import { Gathering } from '../io/problem';
import { formatOf } from '../io/save';
import { isVariables, type Value } from '../io/values';
import { type Request, splitAssignment } from './arguments';

/** A matrix as in MATLAB, such as [1 0; 0 2 - 3i], as the text of a table. */
function tableFrom(literal: string, name: string): string {
  const rows = literal.replace(/^\[(.*)\]$/s, '$1').split(/[;\n]/);
  const cells = rows.map((row) => row.replace(/ +([-+]) +/g, '$1').match(/[^\s,]+/g) ?? []);
  const odd = cells.flat().find((cell) => readNumeral(cell, '.') === undefined);
  if (odd !== undefined) throw invalid(`${name}: "${odd}" is not a number`);
  return cells.map((row) => row.join(' ')).join('\n');
}

/** A value that is typed in: a number, JSON, or a matrix as in MATLAB. Undefined for a file's name. */
function typedIn(field: string, word: string): FileInput | undefined {
  if (/^[-+]?\d+(,[-+]?\d+)+$/.test(word) && !existsSync(word)) {
    throw invalid(`${field}=${word}: write a fraction with a point, and a list in brackets`);
  }
  const isTyped =
    /^[[{]/.test(word) || (!word.includes(',') && readNumeral(word, '.') !== undefined);
  if (!isTyped || existsSync(word)) return undefined;
  const name = `${field}=${word.length > 24 ? `${word.slice(0, 23)}…` : word}`;
  const isJson =
    /^\{|^\[\s*[[\]{]/.test(word) || (word.startsWith('[') && tryParse(word) !== undefined);
  return { name, bytes: Buffer.from(isJson ? word : tableFrom(word, name)) };
}

/** Opens the files of a request. */
export function gather({ files, fields, own, solverOptions }: Request, recipe: Recipe): Gathering {
  const given = Object.entries({ ...own, ...solverOptions }).filter(([key]) => key in loadOptions);
  const settings = optionReader('symplect', loadOptions)(Object.fromEntries(given));
  let piped: FileInput | undefined;
  const input = (word: string): FileInput =>
    word === '-' ? (piped ??= readStandardInput(settings)) : word;
  const gathering = new Gathering(recipe, settings);
  for (const word of files) gathering.addFile(input(word));
  for (const [name, words] of fields) {
    gathering.assign(
      name,
      words.filter(Boolean).map((word) => typedIn(name, word) ?? input(word)),
    );
  }
  return gathering;
}

/** A file to save, with the field of the result that goes into it unless the whole does. */
export interface Destination {
  path: string;
  field?: string;
}

function isSameFile(a: string, b: string): boolean {
  if (resolve(a) === resolve(b)) return true;
  if (!existsSync(a) || !existsSync(b)) return false;
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
  return first.ino !== 0n && first.ino === second.ino && first.dev === second.dev;
}

function requireWritable(path: string): void {
  try {
    accessSync(existsSync(path) ? path : `${dirname(path)}/`, constants.W_OK);
  } catch (error) {
    throw invalid(`${path}: cannot be written: ${systemMessage(error)}`);
  }
  if (existsSync(path) && statSync(path).isDirectory())
    throw invalid(`${path}: cannot be written: it is a folder`);
}

/** The files of `--out`. What would keep them or the plot from being written fails before the solve. */
export function destinationsOf({ files, fields, out, own: { plot } }: Request): Destination[] {
  const destinations = out.map((word): Destination => {
    const [field, path] = splitAssignment(word) ?? [undefined, word];
    formatOf(path);
    return { path, field };
  });
  if (plot !== undefined && !/\.svg$/i.test(plot)) {
    throw invalid(`${plot}: the name of a plot must end with .svg`);
  }
  const inputs = [...files, ...[...fields.values()].flat()].map((word) => splitSelection(word)[0]);
  const paths = [...destinations.map(({ path }) => path), ...(plot === undefined ? [] : [plot])];
  paths.forEach((path, k) => {
    requireWritable(path);
    if (inputs.some((input) => isSameFile(input, path))) {
      throw invalid(`${path} is an input, which the result would replace; choose another name`);
    }
    if (paths.slice(0, k).some((other) => isSameFile(other, path))) {
      throw invalid(`${path} is named twice; give each output a file of its own`);
    }
  });
  return destinations;
}

/** The part of a result that a path such as `controller.A` names. */
export function partOf(result: Value, field: string | undefined): Value {
  let part = result;
  for (const name of field?.split('.') ?? []) {
    if (!isVariables(part) || !Object.hasOwn(part, name)) {
      const names = isVariables(part) ? `; there is ${listNames(Object.keys(part))}` : '';
      throw invalid(`the result has no field ${field ?? ''}${names}`);
    }
    part = part[name];
  }
  return part;
}
