/*
 * JSON, with matrices in the forms that the solvers take. What JSON lacks is written as the strings
 * "Infinity", "-Infinity" and "NaN". JSON.parse reads the strings and the rows of numbers; the
 * structure around them is read here, to give lines in messages, to refuse a repeated name, and to
 * accept comments, trailing commas and Python's bare Infinity.
 */
import { SymplectError } from '../core/errors';
import { ComplexMatrix, Matrix } from '../core/matrix';
import { isRecord } from '../core/options';
import { numeral } from './numerals';
import { type Contents, type Source, unnamed } from './source';
import { countLineEnds, quote } from './text';
import {
  isComplex,
  isNumber,
  isVariables,
  MAX_DEPTH,
  normalize,
  setField,
  type Value,
} from './values';

/** A file without this field is in format 1. */
const VERSION_FIELD = '$symplect';

const BLANK = /\s*(\/\/.*|\/\*[^]*?\*\/)?/y;
const NUMBER_ROW = /\[[-+\d.eE,\s]*\]/y;
const WORD = /[^\s,:[\]{}"/]*/y;
const NUMBER = /^-?(?:(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|Infinity)$|^NaN$/;
const NOT_FINITE = /^(?:-?Infinity|NaN)$/;

const literals = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** The value of some JSON, or undefined if it is not JSON. */
export function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

class Parser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly source: Source,
  ) {}

  document(): unknown {
    const value = this.value(0);
    if (this.peek() !== '') throw this.expected('the end of the file');
    return value;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text);
  }

  /** The next character after blanks and comments. */
  private peek(): string {
    for (let blank = this.match(BLANK); blank; blank = blank[1] ? this.match(BLANK) : null) {
      this.at += blank[0].length;
    }
    return this.text.charAt(this.at);
  }

  private fault(message: string): SymplectError {
    return this.source.invalid(message, 1 + countLineEnds(this.text, 0, this.at));
  }

  private expected(what: string): SymplectError {
    const found = this.match(WORD)?.[0] || this.text.charAt(this.at);
    return this.fault(
      `JSON needs ${what} here, but ${found ? `has ${quote(found)}` : 'the file ends'}`,
    );
  }

  private value(depth: number): unknown {
    if (depth > MAX_DEPTH) throw this.fault(`the values are nested more than ${MAX_DEPTH} deep`);
    this.source.reserveObjects(1, 'its contents');
    const first = this.peek();
    if (first === '[') return this.numberRow() ?? this.list(depth);
    if (first === '{') return this.record(depth);
    if (first === '"') {
      const text = this.string();
      return NOT_FINITE.test(text) ? Number(text) : text;
    }
    const word = this.match(WORD)?.[0] ?? '';
    if (!literals.has(word) && !NUMBER.test(word)) throw this.expected('a value');
    this.at += word.length;
    return literals.has(word) ? literals.get(word) : Number(word);
  }

  private numberRow(): unknown {
    const row = this.match(NUMBER_ROW)?.[0];
    if (!row) return undefined;
    this.source.reserveObjects(row.length, 'its contents', 4);
    const numbers = tryParse(row);
    if (numbers) this.at += row.length;
    return numbers;
  }

  private string(): string {
    let end = this.at + 1;
    while (end < this.text.length && this.text[end] !== '"') end += this.text[end] === '\\' ? 2 : 1;
    const text = tryParse(this.text.slice(this.at, end + 1));
    if (typeof text !== 'string') throw this.fault('a string is not closed, or has a bad escape');
    this.at = end + 1;
    return text;
  }

  /** Reads items up to the closing bracket. */
  private items(closing: string, item: () => void): void {
    this.at++;
    while (this.peek() !== closing) {
      item();
      if (this.peek() === ',') this.at++;
      else if (this.peek() !== closing) throw this.expected(`"," or "${closing}"`);
    }
    this.at++;
  }

  private list(depth: number): unknown[] {
    const list: unknown[] = [];
    this.items(']', () => list.push(this.value(depth + 1)));
    return list;
  }

  private record(depth: number): Record<string, unknown> {
    const record: Record<string, unknown> = {};
    this.items('}', () => {
      if (this.peek() !== '"') throw this.expected('a name in double quotes');
      const name = this.string();
      if (Object.hasOwn(record, name))
        throw this.fault(`${quote(name)} is given twice; remove one`);
      if (this.peek() !== ':') throw this.expected('":"');
      this.at++;
      setField(record, name, this.value(depth + 1));
    });
    return record;
  }
}

/** A table may start with a title such as "[A] in SI units", or "[m/s]". */
export const isJsonText = (text: string): boolean =>
  /^\s*(?:\{|\[\s*(?:[-\d"[\]{/]|NaN|Infinity|true|false|null|$))/.test(
    text.slice(0, 4096).replace(/\/\/.*|\/\*[^]*?\*\//g, ''),
  );

const MATRIX_KEYS =
  /^(?:im,re|cols,(?:data|entries),rows|cols,column(?:Starts|Indices),rowIndices,rows,values)$/;

/** True for an object that is one matrix, and not a set of variables. */
const isMatrixForm = (record: object): boolean =>
  MATRIX_KEYS.test(Object.keys(record).sort().join());

export function readJson(text: string, source: Source): Contents {
  const document = new Parser(text, source).document();
  const reader = (value: unknown, path: string) => (): Value => {
    try {
      return normalize(value, path);
    } catch (error) {
      throw error instanceof SymplectError ? source.unreadable(error.message) : error;
    }
  };
  if (!isRecord(document) || isMatrixForm(document)) {
    return unnamed({ read: reader(document, '') });
  }
  if (VERSION_FIELD in document) source.requireVersion(document[VERSION_FIELD]);
  return new Map(
    Object.entries(document)
      .filter(([name]) => name !== VERSION_FIELD && name !== '')
      .map(([name, value]) => [name, { read: reader(value, name), isStruct: isVariables(value) }]),
  );
}

function scalar(value: number | string | boolean | null): string {
  if (!isNumber(value)) return JSON.stringify(value);
  return Number.isFinite(value) ? numeral(value) : `"${value}"`;
}

/** What fits on one line: a scalar, a complex number, or a list of scalars. */
function inline(value: Value): string | undefined {
  if (typeof value !== 'object' || value === null) return scalar(value);
  if (isComplex(value)) return `{ "re": ${scalar(value.re)}, "im": ${scalar(value.im)} }`;
  if (Array.isArray(value)) {
    return value.every(isNumber) ? `[${value.map(scalar).join(', ')}]` : undefined;
  }
  if (value instanceof Matrix && value.rows === 0) {
    return `{ "rows": 0, "cols": ${value.cols}, "data": [] }`;
  }
  return Object.keys(value).length === 0 ? '{}' : undefined;
}

/** The members of a list or an object, each with the text that goes before it. */
function* members(value: object): Generator<[string, Value]> {
  if (value instanceof Matrix) {
    const { rows, cols, data } = value;
    for (let i = 0; i < rows; i++) {
      yield ['', Array.from({ length: cols }, (_, j) => data[i + j * rows])];
    }
  } else if (Array.isArray(value)) {
    for (const item of value as Value[])
      yield ['', ArrayBuffer.isView(item) ? normalize(item) : item];
  } else {
    const record = value instanceof ComplexMatrix ? { re: value.re, im: value.im } : value;
    for (const [name, item] of Object.entries(record)) {
      yield [`${JSON.stringify(name)}: `, item as Value];
    }
  }
}

/** The text in pieces, with one row of a matrix on each line. */
export function* jsonPieces(value: Value, indent = ''): Generator<string> {
  const line = inline(value);
  if (line !== undefined) {
    yield line;
  } else {
    const [opening, closing] = Array.isArray(value) || value instanceof Matrix ? '[]' : '{}';
    let before = opening;
    for (const [label, item] of members(value as object)) {
      yield `${before}\n${indent}  ${label}`;
      yield* jsonPieces(item, `${indent}  `);
      before = ',';
    }
    yield `\n${indent}${closing}`;
  }
  if (indent === '') yield '\n';
}
