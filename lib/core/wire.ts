/*
 * Requests and replies are arrays of doubles, so that a call crosses into native code once.
 *
 *   request   length, routine, maxMemory, threads, values…
 *   reply     length, status, first attachment, peak bytes, [message], warning count,
 *             (code, message)…, values…
 *   value     Absent | Number x | Text text | List count values… | Real rows cols plane |
 *             Complex rows cols plane plane
 *   text      byte count, UTF-8 bytes…
 *
 * Unless the first attachment is 0, the planes are left out, and each that has entries is an array
 * of its own, from that position on. A batch is requests end to end, and so are its replies.
 */
import { type ErrorCode, SymplectError, type Warning } from './errors';
import { Budget } from './input';
import { type AnyMatrix, type Complex, ComplexMatrix, Matrix, type Scaled } from './matrix';
import { addon } from './native';
import type { CommonSettings } from './options';

const Tag = { Absent: 0, Number: 1, Text: 2, List: 3, Real: 4, Complex: 5 } as const;
const HEADER_LENGTH = 4;

/** In the order of `Status` in native/base/job.h. A cancelled job's reply is never read. */
const statusNames: readonly (ErrorCode | undefined)[] = [
  undefined,
  'INVALID_INPUT',
  'NOT_STRUCTURED',
  'SINGULAR_PENCIL',
  'NO_SOLUTION',
  'NO_CONVERGENCE',
  'TOO_LARGE',
  'NO_CONVERGENCE',
];

/** What a routine can take. A Float64Array arrives as a column. */
export type Argument =
  undefined | number | boolean | AnyMatrix | Float64Array | readonly Argument[];

/** A native routine with its arguments, and how its reply becomes a result or a further call. */
export class NativeCall<Result> {
  constructor(
    readonly routine: string,
    readonly args: readonly Argument[],
    readonly finish: (reply: Reply) => Result | NativeCall<Result>,
  ) {}
}

const routinePositions = new Map(addon.routines.map((name, position) => [name, position]));

function lengthOf(values: readonly Argument[]): number {
  let length = 0;
  for (const value of values) {
    if (value === undefined) length += 1;
    else if (typeof value !== 'object') length += 2;
    else if (value instanceof Matrix) length += 3 + value.rows * value.cols;
    else if (value instanceof ComplexMatrix) length += 3 + 2 * value.rows * value.cols;
    else if (value instanceof Float64Array) length += 3 + value.length;
    else length += 2 + lengthOf(value);
  }
  return length;
}

function writePlane(words: Float64Array, at: number, { rows, cols, data }: Matrix): number {
  if (data.length !== rows * cols) {
    throw new SymplectError('INVALID_INPUT', 'a matrix was resized while the problem was read');
  }
  if (data.length > 32) words.set(data, at);
  else for (let k = 0; k < data.length; k++) words[at + k] = data[k];
  return at + data.length;
}

function writeValues(words: Float64Array, start: number, values: readonly Argument[]): number {
  let at = start;
  for (const given of values) {
    const value = given instanceof Float64Array ? new Matrix(given.length, 1, given) : given;
    if (value === undefined) {
      words[at++] = Tag.Absent;
    } else if (typeof value !== 'object') {
      words[at++] = Tag.Number;
      words[at++] = Number(value);
    } else if (value instanceof Matrix || value instanceof ComplexMatrix) {
      const isReal = value instanceof Matrix;
      words[at++] = isReal ? Tag.Real : Tag.Complex;
      words[at++] = value.rows;
      words[at++] = value.cols;
      at = writePlane(words, at, isReal ? value : value.re);
      if (!isReal) at = writePlane(words, at, value.im);
    } else {
      words[at++] = Tag.List;
      words[at++] = value.length;
      at = writeValues(words, at, value);
    }
  }
  return at;
}

/** How many words the request for a call has. */
export function requestLength({ args }: NativeCall<unknown>): number {
  return HEADER_LENGTH + lengthOf(args);
}

/** Writes the request for a call at `start`, and returns where it ends. */
export function writeRequest(
  words: Float64Array,
  start: number,
  { routine, args }: NativeCall<unknown>,
  { maxMemory, threads }: CommonSettings,
): number {
  const end = writeValues(words, start + HEADER_LENGTH, args);
  words[start] = end - start;
  words[start + 1] = routinePositions.get(routine) ?? -1;
  words[start + 2] = maxMemory;
  words[start + 3] = threads;
  return end;
}

/** The request for a call, in `scratch` if it fits there. */
export function encode(
  call: NativeCall<unknown>,
  settings: CommonSettings,
  scratch?: Float64Array,
): Float64Array {
  const length = requestLength(call);
  const words =
    scratch && length <= scratch.length
      ? scratch
      : new Budget(settings.maxMemory).doubles(length, 'the input');
  writeRequest(words, 0, call, settings);
  return words;
}

/** An array for the addon to fill. Made here, since N-API's own allocation aborts when it fails. */
export function allocateResult(length: number): Float64Array {
  return new Budget(Infinity).doubles(length, 'the result');
}

const decoder = new TextDecoder();

/** A routine's results, to be read in the order in which it put them. */
export class Reply {
  readonly warnings: Warning[] = [];
  /** The most memory that the routine held at once, its copy of the input included. */
  readonly peakBytes: number;
  private readonly attached: boolean;
  private at: number;
  private nextAttachment: number;

  /** Throws the routine's failure. `arrays` holds the attachments from its second item on. */
  constructor(
    private readonly words: Float64Array,
    private readonly arrays: readonly Float64Array[] = [],
    start = 0,
  ) {
    this.nextAttachment = words[start + 2];
    this.attached = this.nextAttachment !== 0;
    this.peakBytes = words[start + 3];
    this.at = start + HEADER_LENGTH;
    const failure = statusNames[words[start + 1]];
    if (failure) throw new SymplectError(failure, this.characters());
    for (let count = this.word(); count > 0; count--) {
      this.warnings.push({ code: this.characters(), message: this.characters() });
    }
  }

  number(): number {
    this.expect(Tag.Number);
    return this.word();
  }

  flag(): boolean {
    return this.number() !== 0;
  }

  text(): string {
    this.expect(Tag.Text);
    return this.characters();
  }

  /** A matrix that the routine makes real. */
  real(): Matrix {
    this.expect(Tag.Real);
    return this.plane(this.word(), this.word());
  }

  /** A matrix that the routine makes complex. */
  complex(): ComplexMatrix {
    this.expect(Tag.Complex);
    const rows = this.word();
    const cols = this.word();
    return new ComplexMatrix(this.plane(rows, cols), this.plane(rows, cols));
  }

  /** A matrix of either field. */
  matrix(): AnyMatrix {
    return this.words[this.at] === Tag.Complex ? this.complex() : this.real();
  }

  /** Undefined if the routine put nothing here, else what `read` gives. */
  optional<T>(read: () => T): T | undefined {
    if (this.words[this.at] !== Tag.Absent) return read();
    this.at++;
    return undefined;
  }

  list<T>(read: () => T): T[] {
    this.expect(Tag.List);
    return Array.from({ length: this.word() }, read);
  }

  matrices(): AnyMatrix[] {
    return this.list(() => this.matrix());
  }

  numbers(): number[] {
    return this.columns((data, at) => data[at]);
  }

  complexNumbers(): Complex[] {
    return this.columns((data, at) => ({ re: data[at], im: data[at + 1] }), 2);
  }

  scaledNumbers(): Scaled[] {
    const read = (data: Float64Array, at: number): Scaled => ({
      re: data[at],
      im: data[at + 1],
      exponent: data[at + 2],
    });
    return this.columns(read, 3);
  }

  /** Reads a real matrix in groups of `size` entries, without copying it first. */
  private columns<T>(read: (data: Float64Array, at: number) => T, size = 1): T[] {
    this.expect(Tag.Real);
    const length = this.word() * this.word();
    const items = new Array<T>(length / size); // pushing would leave room for 17
    if (length === 0) return items;
    const data = this.attached ? this.arrays[this.nextAttachment++] : this.words;
    const start = this.attached ? 0 : this.at;
    for (let k = 0; k < length; k += size) items[k / size] = read(data, start + k);
    if (!this.attached) this.at += length;
    return items;
  }

  private word(): number {
    return this.words[this.at++];
  }

  private expect(tag: number): void {
    if (this.word() !== tag) throw new Error('symplect: the addon does not match the library');
  }

  private characters(): string {
    const length = this.word();
    let ascii = '';
    for (let k = 0; k < length && this.words[this.at + k] < 128; k++) {
      ascii += String.fromCharCode(this.words[this.at + k]);
    }
    this.at += length;
    if (ascii.length === length) return ascii;
    return decoder.decode(Uint8Array.from(this.words.subarray(this.at - length, this.at)));
  }

  private plane(rows: number, cols: number): Matrix {
    const length = rows * cols;
    if (length === 0) return new Matrix(rows, cols);
    if (this.attached) return new Matrix(rows, cols, this.arrays[this.nextAttachment++]);
    this.at += length;
    return new Matrix(rows, cols, this.words.slice(this.at - length, this.at));
  }
}
