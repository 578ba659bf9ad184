// From a path or from bytes to the variables of a file, whose format its contents tell.
import { constants } from 'node:buffer';
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { describe, invalid, SymplectError } from '../core/errors';
import { choice, commonOptions, integer, isRecord } from '../core/options';
import { isBlockText, readBlocks } from './csv';
import { isJsonText, readJson } from './json';
import { isMarketText, readMarket } from './market';
import { isMatFile, readMat, SAVE_AS_V7 } from './mat/read';
import { isNpyFile, isZipFile, readNpy, readNpz } from './numpy';
import { Allowance, type Contents, type LoadOptions, Source, UNNAMED, unnamed } from './source';
import { readTable } from './table';
import { decodeText } from './text';
import { isVariables, type Value } from './values';

/**
 * A file to read: its path, or its bytes, with a name for messages if you have one. A path may end
 * with a variable, as in `plant.mat:A` or `design.mat:controller.A`.
 */
export type FileInput = string | URL | Uint8Array | { name: string; bytes: Uint8Array };

export const loadOptions = {
  decimal: choice('the decimal mark of tables', ['auto', 'point', 'comma']),
  skipRows: integer('how many lines to skip at the top of tables', 0, 0),
  stepAxis: choice('the axis of 3-D arrays that counts the steps', ['auto', 'first', 'last']),
  maxMemory: commonOptions.maxMemory,
};

export interface OpenFile {
  source: Source;
  /** The name of a value that has none: the file's, without its folder and extensions. */
  stem: string;
  contents: Contents;
  isJson: boolean;
}

/** What went wrong with a file, in the system's words. */
export function systemMessage(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

export const stemOf = (path: string): string => basename(path).replace(/\.\w+(\.gz)?$/i, '');

/** Reads to the end, in chunks if the size is not known, as that of a pipe is not. */
function readDescriptor(descriptor: number, source: Source): Buffer {
  const chunks: Buffer[] = [];
  for (let size = fstatSync(descriptor).size + 1; ; size = 2 ** 16 * chunks.length) {
    source.reserve(chunks.length > 0 ? 2 * size : size, 'the file');
    if (size > constants.MAX_LENGTH)
      throw new SymplectError('TOO_LARGE', source.at('it is too long'));
    const chunk = Buffer.allocUnsafe(size);
    for (let filled = 0; filled < size;) {
      const count = readSync(descriptor, chunk, filled, Math.min(size - filled, 2 ** 30), null);
      filled += count;
      if (count > 0) continue;
      const last = chunk.subarray(0, filled);
      return chunks.length > 0 ? Buffer.concat([...chunks, last]) : last;
    }
    chunks.push(chunk);
  }
}

/** Reads a file, or standard input. */
function readPath(path: string | undefined, source: Source): Buffer {
  let descriptor: number | undefined;
  try {
    if (path !== undefined) descriptor = openSync(path, 'r');
    return readDescriptor(descriptor ?? 0, source);
  } catch (error) {
    if (error instanceof SymplectError) throw error;
    const reason =
      (error as NodeJS.ErrnoException).code === 'EISDIR' ? 'it is a folder' : systemMessage(error);
    throw new SymplectError('INVALID_INPUT', source.at(`cannot be read: ${reason}`), {
      cause: error,
    });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readStandardInput(settings: Required<LoadOptions>): FileInput {
  const source = new Source('standard input', settings, new Allowance(settings.maxMemory));
  return { name: source.name, bytes: readPath(undefined, source) };
}

/** The size that a gzip file ends with is not that of a file in several parts, so inflating is bounded. */
function gunzip(bytes: Buffer, source: Source): Buffer {
  const what = 'the file, once decompressed,';
  const room = Math.max(1, Math.min(Math.floor(source.memory.left / 2), constants.MAX_LENGTH));
  try {
    const inflated = gunzipSync(bytes, { maxOutputLength: room });
    source.reserve(2 * inflated.length, what);
    return inflated;
  } catch (error) {
    if (!(error instanceof RangeError)) throw source.damaged(error);
    const message = `${what} is larger than maxMemory allows; raise maxMemory`;
    throw new SymplectError('TOO_LARGE', source.at(message));
  }
}

function unknownFormat(bytes: Buffer, source: Source): SymplectError {
  const start = bytes.toString('latin1', 0, 8);
  if (start.startsWith('MATLAB') || start.startsWith('\x93NUM'))
    return source.damaged('its header is incomplete');
  if (start.startsWith('\xd0\xcf\x11\xe0'))
    return source.invalid('this is a workbook; save the sheet as CSV');
  if (/\.mat$/i.test(source.name)) {
    return source.invalid(`this is not a MAT-file of version 5 to 7; ${SAVE_AS_V7}`);
  }
  return source.invalid(
    'this is none of the formats that are read: MAT-files, .npy, .npz, Matrix Market, JSON and tables',
  );
}

function readContents(packed: Buffer, source: Source): Pick<OpenFile, 'contents' | 'isJson'> {
  const bytes = packed[0] === 0x1f && packed[1] === 0x8b ? gunzip(packed, source) : packed;
  const found = (contents: Contents, isJson = false) => ({ contents, isJson });
  if (isNpyFile(bytes)) return found(readNpy(bytes, source));
  if (isZipFile(bytes)) return found(readNpz(bytes, source));
  if (isMatFile(bytes)) return found(readMat(bytes, source));
  const text =
    bytes.toString('latin1', 0, 10) === 'MATLAB 5.0' ? undefined : decodeText(bytes, source);
  if (text === undefined) throw unknownFormat(bytes, source);
  if (!/\S/.test(text)) throw source.invalid('the file is empty');
  if (isMarketText(text)) return found(readMarket(text, source));
  if (isBlockText(text)) return found(readBlocks(text, source));
  if (/\.jsonc?(\.gz)?$/i.test(source.name) || isJsonText(text)) {
    return found(readJson(text, source), true);
  }
  if (/^# name: .*\n# type: /m.test(text.slice(0, 1024))) {
    throw source.invalid(`this is Octave's own text format; ${SAVE_AS_V7}`);
  }
  return found(readTable(text, source));
}

/** The names in a file, for messages. */
export function listNames(names: Iterable<string>): string {
  const all = Array.from(names, (name) => name.replace(/\p{C}/gu, '?'));
  if (all.length === 0) return 'no variables';
  return all.length > 20 ? `${all.slice(0, 20).join(', ')}, …` : all.join(', ');
}

/** The contents that a path such as `controller.A` leaves: the fields of a struct, or one value. */
function select({ source, contents }: OpenFile, path: string): Contents {
  const [first, ...rest] = contents.has(path) ? [path] : path.split('.');
  const missing = (name: string, names: Iterable<string>): SymplectError =>
    source.invalid(
      `there is no variable ${name}; there ${contents.has(UNNAMED) ? 'is one value without a name' : `is ${listNames(names)}`}`,
    );
  let value: Value | undefined = contents.get(first)?.read();
  if (value === undefined) throw missing(first, contents.keys());
  for (const name of rest) {
    if (!isVariables(value) || !Object.hasOwn(value, name)) {
      throw missing(path, isVariables(value) ? Object.keys(value) : []);
    }
    value = value[name];
  }
  const chosen = value;
  return isVariables(chosen) ? fieldsOf(chosen) : unnamed({ read: () => chosen });
}

/** The fields of a struct as the contents of a file. */
export const fieldsOf = (struct: Record<string, Value>): Contents =>
  new Map(Object.getOwnPropertyNames(struct).map((name) => [name, { read: () => struct[name] }]));

/** Splits `plant.mat:A`, unless that is itself the name of a file. */
export function splitSelection(text: string): [path: string, variable?: string] {
  const match = /^(.{2,}):([^:/\\]+)$/.exec(text);
  return match && !existsSync(text) ? [match[1], match[2]] : [text];
}

export function open(
  file: FileInput,
  settings: Required<LoadOptions>,
  memory: Allowance,
): OpenFile {
  const given: unknown = file instanceof Uint8Array ? { name: 'data', bytes: file } : file;
  const opened = (name: string, read: (source: Source) => Buffer): OpenFile => {
    const source = new Source(name, settings, memory);
    return { source, stem: stemOf(name), ...readContents(read(source), source) };
  };
  if (isRecord(given) && typeof given.name === 'string' && given.bytes instanceof Uint8Array) {
    const { buffer, byteOffset, length } = given.bytes;
    return opened(given.name, () => Buffer.from(buffer, byteOffset, length));
  }
  if (typeof given !== 'string' && !(given instanceof URL && given.protocol === 'file:')) {
    throw invalid(`the file is ${describe(given)}; give a path, a file: URL or a Uint8Array`);
  }
  const [path, variable] = given instanceof URL ? [fileURLToPath(given)] : splitSelection(given);
  const whole = opened(path, (source) => readPath(path, source));
  if (variable === undefined) return whole;
  return { ...whole, stem: variable.replace(/.*\./, ''), contents: select(whole, variable) };
}
