import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, invalid, SymplectError } from '../core/errors';
import { blockPieces, tablePieces } from './csv';
import { jsonPieces } from './json';
import { matPieces } from './mat/write';
import { stemOf, systemMessage } from './open';
import { columnOf, isIdentifier, isMatrix, isNumber, isVariables, normalize } from './values';

/** A format that can be written. */
export type FileFormat = 'mat' | 'json' | 'csv';

type Pieces = Iterable<string | Uint8Array>;

const formats: readonly unknown[] = ['mat', 'json', 'csv'];

/** The format that a path's extension names. */
export function formatOf(path: string): FileFormat {
  const format = extname(path).slice(1).toLowerCase();
  if (formats.includes(format)) return format as FileFormat;
  throw invalid(`${path}: the name of a file to save must end with .mat, .json or .csv`);
}

/** `name` is for a value that is not a set of variables, where the format needs one. */
function piecesOf(given: unknown, format: FileFormat, name: string): Pieces {
  if (given === undefined) throw invalid('the value to save is undefined');
  const value = normalize(given);
  if (format === 'json') return jsonPieces(value);
  const variables = isVariables(value) ? value : { [isIdentifier(name) ? name : 'data']: value };
  if (format === 'mat') return matPieces(variables);
  const list = isNumber(value) ? [value] : value;
  const table = Array.isArray(list) ? columnOf(list) : list;
  const isBare = isMatrix(table) && table.rows * table.cols > 0;
  return isBare ? tablePieces(table) : blockPieces(variables);
}

/** Joins short texts, so that they are written in few calls. */
export function* chunksOf(pieces: Pieces): Generator<Uint8Array> {
  let text = '';
  for (const piece of pieces) {
    if (typeof piece === 'string') text += piece;
    if (typeof piece === 'string' && text.length < 2 ** 16) continue;
    if (text) yield Buffer.from(text);
    if (typeof piece !== 'string') yield piece;
    text = '';
  }
  if (text) yield Buffer.from(text);
}

function writeAll(descriptor: number, pieces: Pieces, sync: boolean): void {
  try {
    for (const chunk of chunksOf(pieces)) fs.writeFileSync(descriptor, chunk);
    if (sync) fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function replace(path: string, pieces: Pieces): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old && !old.isFile()) {
    writeAll(fs.openSync(path, 'w'), pieces, false); // A pipe or a device cannot be replaced.
    return;
  }
  const target = old ? fs.realpathSync(path) : path;
  if (old) fs.accessSync(target, fs.constants.W_OK);
  const draft = join(dirname(target), `.symplect-${randomBytes(6).toString('hex')}.tmp`);
  const descriptor = fs.openSync(draft, 'wx', old?.mode);
  try {
    writeAll(descriptor, pieces, true);
    if (old) fs.chmodSync(draft, old.mode);
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}

/** Writes beside the file and then renames, so that the file is either as it was or complete. */
export function writeWhole(path: string, pieces: Pieces): void {
  try {
    replace(path, pieces);
  } catch (cause) {
    if (cause instanceof SymplectError) throw cause;
    const message = `${path}: cannot be written: ${systemMessage(cause)}`;
    throw new SymplectError('INVALID_INPUT', message, { cause });
  }
}

/**
 * Saves a result, a problem or one matrix as `.mat`, `.json` or `.csv`, by the file's extension.
 * {@link load} gives back the same bits. If saving fails, the file stays as it was.
 */
export function save(file: string | URL, value: unknown): void {
  const path: unknown = file instanceof URL ? fileURLToPath(file) : file;
  if (typeof path !== 'string') {
    throw invalid(`the file is ${describe(file)}; give its path, and then the value`);
  }
  writeWhole(path, piecesOf(value, formatOf(path), stemOf(path)));
}

/** The bytes that {@link save} would write, for a download or a message. */
export function serialize(value: unknown, format: FileFormat): Uint8Array {
  if (!formats.includes(format)) {
    throw invalid(`the format is ${describe(format)}; give 'mat', 'json' or 'csv'`);
  }
  return Buffer.concat(Array.from(chunksOf(piecesOf(value, format, 'data'))));
}
