/*
 * The CSV that is written. One matrix is a bare table. Anything else is a series of blocks, each
 * under a heading that gives its path and its kind, and that other programs skip as a comment:
 *
 *   # symplect,1
 *   # K,matrix,1,2
 *   1,1.7320508075688772
 *   # poles,list,2
 *   -0.8660254037844386+0.5j
 *   -0.8660254037844386-0.5j
 *   # method,text,schur
 */
import { unparse } from 'papaparse';
import { type AnyMatrix, ComplexMatrix, Matrix } from '../core/matrix';
import { Cells } from './cells';
import { complexNumeral, numeral, Numerals } from './numerals';
import { trimmed, visitRawRows } from './rows';
import type { Contents, Source } from './source';
import { quote } from './text';
import {
  columnOf,
  entriesOf,
  fieldPath,
  FORMAT_VERSION,
  isComplex,
  isMatrix,
  isNumber,
  isTriplets,
  isVariables,
  MAX_DEPTH,
  normalize,
  planesOf,
  requireIdentifier,
  setField,
  type Value,
  type Variables,
} from './values';

const SIGNATURE = /^ *"?# symplect *"? *([,;\t|]) *"?\d/m;
const PATH = /^[A-Za-z]\w*(?:\.[A-Za-z]\w*|\[\d+\])*$/;

/** The rows of a matrix as lines. */
export function* tablePieces(a: AnyMatrix): Generator<string> {
  const [re, im] = planesOf(a);
  const cell = (k: number): string => (im ? complexNumeral(re[k], im[k]) : numeral(re[k]));
  for (let i = 0; a.cols > 0 && i < a.rows; i++) {
    yield `${Array.from({ length: a.cols }, (_, j) => cell(i + j * a.rows)).join()}\n`;
  }
}

/** Line ends within a text are escaped, so that no program changes them. */
const escapeText = (text: string): string =>
  JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"');

const unescapeText = (text: string): string =>
  text.replace(/\\(?:u[\da-f]{4}|[\\bfnrt])/g, (code) => JSON.parse(`"${code}"`) as string);

function* block(value: Value, path: string): Generator<string> {
  const heading = (...cells: (string | number)[]): string =>
    `${unparse([[`# ${path}`, ...cells]])}\n`;
  const column = Array.isArray(value) ? columnOf(value) : undefined;
  if (value === null || typeof value === 'boolean') {
    yield heading(String(value));
  } else if (typeof value === 'string') {
    yield heading('text', escapeText(value));
  } else if (isNumber(value) || isComplex(value)) {
    yield heading('number');
    yield* tablePieces(columnOf([value]) as AnyMatrix);
  } else if (isMatrix(value)) {
    yield heading(value instanceof Matrix ? 'matrix' : 'complex matrix', value.rows, value.cols);
    yield* tablePieces(value);
  } else if (isTriplets(value)) {
    yield heading('sparse', value.rows, value.cols, value.entries.length);
    for (const entry of value.entries) yield `${Array.from(entry, numeral).join()}\n`;
  } else if (column) {
    yield heading('list', column.rows);
    yield* tablePieces(column);
  } else if (Array.isArray(value)) {
    yield heading('items', value.length);
    for (const [k, item] of value.entries()) yield* block(item, `${path}[${k}]`);
  } else {
    yield heading('fields', Object.keys(value).length);
    yield* fieldBlocks(value as Variables, path);
  }
}

function* fieldBlocks(record: Variables, path: string): Generator<string> {
  for (const [name, value] of Object.entries(record)) {
    requireIdentifier(name, path);
    yield* block(value, fieldPath(path, name));
  }
}

export function* blockPieces(variables: Variables): Generator<string> {
  yield `# symplect,${FORMAT_VERSION}\n`;
  yield* fieldBlocks(variables, '');
}

/** A heading, with the rows below it if its kind has any. */
interface Block {
  path: string;
  kind: string;
  /** What follows the kind, as it stands. A text that has lost its quotes is in several cells. */
  text: string;
  sizes: number[];
  line: number;
  rows: number;
  cells: Cells;
}

/** How many sizes follow each kind, and the rows and columns below it. */
const kinds = new Map<string, [number, (sizes: number[]) => [number, number]]>([
  ['number', [0, () => [1, 1]]],
  ['list', [1, ([length]) => [length, 1]]],
  ['matrix', [2, ([rows, cols]) => [cols && rows, cols]]],
  ['complex matrix', [2, ([rows, cols]) => [cols && rows, cols]]],
  ['sparse', [3, ([, , count]) => [count, 3]]],
  ['items', [1, () => [0, 0]]],
  ['fields', [1, () => [0, 0]]],
  ['text', [0, () => [0, 0]]],
  ['true', [0, () => [0, 0]]],
  ['false', [0, () => [0, 0]]],
  ['null', [0, () => [0, 0]]],
]);

function readHeading(
  row: string[],
  line: number,
  delimiter: string,
  numerals: Numerals,
  source: Source,
): Block {
  const [name, given = '', ...rest] = trimmed(row);
  const [path, kind] = [name.slice(1).trim(), given.toLowerCase()];
  const [count, shape] = kinds.get(kind) ?? [];
  const sizes = rest.slice(0, count).map((cell) => (/^\d+$/.test(cell) ? Number(cell) : NaN));
  const hasSizes = sizes.length === count && sizes.every((size) => size < 2 ** 31);
  if (!shape || !hasSizes || path.length > 64 * MAX_DEPTH || !PATH.test(path)) {
    throw source.invalid(`${quote(row.join())} is not a heading like "# A,matrix,2,2"`, line);
  }
  source.reserveObjects(8, path);
  const [rows, cols] = shape(sizes);
  const cells = new Cells(cols, numerals, source);
  const text = row.slice(2, 2 + Math.max(rest.length, 1)).join(delimiter);
  return { path, kind, text, sizes, line, rows, cells };
}

function readBlockList(text: string, source: Source): Block[] {
  const delimiter = SIGNATURE.exec(text)?.[1] ?? ',';
  const numerals = new Numerals(source, delimiter === ';' ? ',' : '.');
  const blocks: Block[] = [];
  const state = { signed: false };
  visitRawRows(text, delimiter, source, (row, line) => {
    const cells = trimmed(row);
    const last = blocks.at(-1);
    if (cells.length === 0) return true;
    if (!state.signed) {
      state.signed = cells[0] === '# symplect';
      if (state.signed) source.requireVersion(Number(cells[1]));
    } else if (cells[0].startsWith('#')) {
      blocks.push(readHeading(row, line, delimiter, numerals, source));
    } else if (last && last.cells.rows < last.rows && cells.length === last.cells.cols) {
      last.cells.addRow(cells, 0, line);
    } else {
      const shape = last ? `, which announces ${last.rows}×${last.cells.cols} cells` : '';
      const hint = `${shape}; cells are separated by ${quote(delimiter)}, as in the first row`;
      throw source.invalid(`this row does not fit the heading above it${hint}`, line);
    }
    return true;
  });
  if (!state.signed) throw source.invalid('its first row is not "# symplect,1"');
  const decimal = numerals.settle();
  return decimal ? readBlockList(text, source.with({ decimal })) : blocks;
}

function leafValue({ kind, text, sizes, cells, path, line }: Block, source: Source): Value {
  const a = cells.toMatrix();
  const [rows, cols] = sizes;
  if (kind === 'text') return unescapeText(text);
  if (kind.endsWith('matrix')) {
    const zeros = (): Matrix => new Matrix(rows, cols, source.doubles(rows * cols, path));
    const whole = cols === 0 ? zeros() : a;
    const lacksPlane = kind !== 'matrix' && whole instanceof Matrix;
    return lacksPlane ? new ComplexMatrix(whole, zeros()) : whole;
  }
  source.reserveObjects(a.rows, path);
  if (kind === 'number') return entriesOf(a)[0];
  if (kind === 'list') return entriesOf(a);
  if (kind !== 'sparse') return JSON.parse(kind) as boolean | null;
  try {
    return normalize({ rows, cols, entries: a.toArray() }, path);
  } catch (error) {
    throw source.invalid((error as Error).message, line);
  }
}

/** Puts the blocks together. They come depth first, and each container says how many it holds. */
class Assembler {
  private next = 0;

  constructor(
    private readonly blocks: Block[],
    private readonly source: Source,
  ) {}

  get done(): boolean {
    return this.next === this.blocks.length;
  }

  /** Adds the next block to the record at `path`. */
  field(record: Variables, path: string, depth: number): void {
    const name = this.blocks.at(this.next)?.path.slice(path ? path.length + 1 : 0) ?? '';
    const isNew = /^\w+$/.test(name) && !Object.hasOwn(record, name);
    const expected = isNew ? fieldPath(path, name) : `a new field${path && ` of ${path}`}`;
    setField(record, name, this.value(expected, depth));
  }

  private value(path: string, depth: number): Value {
    const current = this.blocks.at(this.next++);
    if (current?.path !== path || depth > MAX_DEPTH) {
      throw this.source.invalid(`${path} should come next`, (current ?? this.blocks.at(-1))?.line);
    }
    const { kind, sizes, rows, cells, line } = current;
    if (cells.rows < rows) {
      throw this.source.invalid(`${path} has ${cells.rows} of its ${rows} rows`, line);
    }
    if (kind === 'items') {
      const items: Value[] = [];
      while (items.length < sizes[0]) items.push(this.value(`${path}[${items.length}]`, depth + 1));
      return items;
    }
    if (kind !== 'fields') return leafValue(current, this.source);
    const record: Variables = {};
    for (let k = 0; k < sizes[0]; k++) this.field(record, path, depth + 1);
    return record;
  }
}

export const isBlockText = (text: string): boolean => SIGNATURE.test(text.slice(0, 4096));

export function readBlocks(text: string, source: Source): Contents {
  const assembler = new Assembler(readBlockList(text, source), source);
  const variables: Variables = {};
  while (!assembler.done) assembler.field(variables, '', 0);
  return new Map(
    Object.entries(variables).map(([name, value]) => [
      name,
      { read: () => value, isStruct: isVariables(value) },
    ]),
  );
}
