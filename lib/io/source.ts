// One file being read: its name for messages, the options, and the memory that it may take.
import { getHeapStatistics } from 'node:v8';
import { SymplectError } from '../core/errors';
import { FORMAT_VERSION, setField, type Value, type Variables } from './values';

/** How files are read. The format is told from the contents, whatever the file's name. */
export interface LoadOptions {
  /** The most memory that reading may take, in bytes. The default is 4 GiB. */
  maxMemory?: number;
  /** The decimal mark of tables. By default the table must show which one it uses. */
  decimal?: 'auto' | 'point' | 'comma';
  /** How many lines to skip at the top of a table. Titles and headers in words need none. */
  skipRows?: number;
  /** The axis of a 3-D array that counts the steps. By default it is the last in a MAT-file and the first in NumPy's. */
  stepAxis?: 'auto' | 'first' | 'last';
}

/** Another reading of a file, which only the problem's sizes can rule out. */
export interface Doubt {
  message: string;
  read(): Value;
}

/** A variable that is decoded only if it is wanted. */
export interface Variable {
  read(): Value;
  isStruct?: boolean;
  /** An object of a MATLAB class. */
  isObject?: boolean;
  doubt?: Doubt;
}

/** The variables of a file. A file that holds one value without a name has it under {@link UNNAMED}. */
export type Contents = Map<string, Variable>;

export const UNNAMED = '';

/** The contents of a file that holds one value without a name. */
export const unnamed = (variable: Variable): Contents => new Map([[UNNAMED, variable]]);

/** A sound variable of a type that has no `Value`. It troubles only those who ask for it. */
export class Unreadable extends SymplectError {
  constructor(message: string) {
    super('INVALID_INPUT', message);
  }
}

/** Sets a field to what `read` gives. An unreadable one is hidden, and throws when it is asked for. */
export function readField(record: Variables, name: string, read: () => Value): void {
  try {
    setField(record, name, read());
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const get = (): never => {
      throw error;
    };
    Object.defineProperty(record, name, { get, enumerable: false, configurable: true });
  }
}

/** About what a small object costs: a matrix without its entries, a triplet, a complex number. */
export const OBJECT_BYTES = 96;

const HEAP_CHECK_INTERVAL = 2 ** 24;

/** The memory that one call may take, over all its files. */
export class Allowance {
  private taken = 0;
  private sinceHeapCheck = 0;

  constructor(readonly limit: number) {}

  get left(): number {
    return this.limit - this.taken;
  }

  take(bytes: number, what: string): void {
    if (bytes <= this.left) {
      this.taken += bytes;
      return;
    }
    throw new SymplectError(
      'TOO_LARGE',
      `${what} brings the memory needed to ${this.taken + bytes} bytes, but maxMemory is ${this.limit}; raise maxMemory`,
    );
  }

  /** As `take`, for JavaScript objects: a full heap would end the process. */
  takeHeap(bytes: number, what: string): void {
    this.take(bytes, what);
    this.sinceHeapCheck += bytes;
    if (this.sinceHeapCheck < HEAP_CHECK_INTERVAL) return;
    this.sinceHeapCheck = 0;
    const { heap_size_limit: size, used_heap_size: used } = getHeapStatistics();
    if (used + bytes < 0.85 * size) return;
    throw new SymplectError(
      'TOO_LARGE',
      `${what} does not fit in Node's heap of ${size} bytes; raise it with NODE_OPTIONS=--max-old-space-size=<megabytes>`,
    );
  }
}

export class Source {
  constructor(
    readonly name: string,
    readonly settings: Required<LoadOptions>,
    readonly memory: Allowance,
  ) {}

  /** A message with the file's name, and the line if there is one. */
  at(message: string, line?: number): string {
    return `${this.name}${line === undefined ? '' : `, line ${line}`}: ${message}`;
  }

  /** An `INVALID_INPUT` error, to be thrown. */
  invalid(message: string, line?: number): SymplectError {
    return new SymplectError('INVALID_INPUT', this.at(message, line));
  }

  damaged(cause: unknown): SymplectError {
    const text = cause instanceof Error ? cause.message : String(cause);
    return this.invalid(`the file is damaged or cut short (${text}); copy or save it again`);
  }

  unreadable(message: string): Unreadable {
    return new Unreadable(this.at(message));
  }

  /** Refuses a file that a later release wrote by other conventions. */
  requireVersion(version: unknown): void {
    if (version === FORMAT_VERSION) return;
    throw this.invalid(
      `it is in symplect's format ${String(version)}, and this release reads format ${FORMAT_VERSION}; update symplect`,
    );
  }

  reserve(bytes: number, what: string): void {
    this.memory.take(bytes, this.at(what));
  }

  reserveObjects(count: number, what: string, bytesEach = OBJECT_BYTES): void {
    this.memory.takeHeap(count * bytesEach, this.at(what));
  }

  /** An array of zeros. */
  doubles(count: number, what: string): Float64Array {
    this.reserve(8 * count, what);
    try {
      return new Float64Array(count);
    } catch (cause) {
      throw new SymplectError('TOO_LARGE', this.at(`there is no room for ${what}`), { cause });
    }
  }

  /** The same file under other options. */
  with(options: LoadOptions): Source {
    return new Source(this.name, { ...this.settings, ...options }, this.memory);
  }
}
