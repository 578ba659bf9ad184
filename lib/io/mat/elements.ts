// The elements of a MAT-file, read one after another.
import { constants, inflateSync } from 'node:zlib';
import { decode, sizeOf, viewOf } from '../arrays';
import type { Source } from '../source';
import { numberTypes, Type } from './format';

export interface Element {
  type: number;
  bytes: Uint8Array;
}

/** The most by which deflate can shrink data. */
const BEST_COMPRESSION = 1032;

const utf8 = new TextDecoder();

/** The text before the first NUL. */
export const nameFrom = (bytes: Uint8Array): string => utf8.decode(bytes).split('\0', 1)[0];

export class Elements {
  private at = 0;
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly little: boolean,
    private readonly source: Source,
  ) {
    this.view = viewOf(bytes);
  }

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  next(): Element {
    const { at, view, little, bytes } = this;
    if (at + 8 > bytes.length) throw this.source.damaged('an element is missing');
    const tag = view.getUint32(at, little);
    const isSmall = tag >>> 16 !== 0;
    const type = tag & 0xffff;
    const length = isSmall ? tag >>> 16 : view.getUint32(at + 4, little);
    const start = at + (isSmall ? 4 : 8);
    if (length > (isSmall ? 4 : bytes.length - start)) {
      throw this.source.damaged(`an element lacks some of its ${length} bytes`);
    }
    const padded = type === Type.compressed ? length : 8 * Math.ceil(length / 8);
    this.at = isSmall ? at + 8 : start + padded;
    return { type, bytes: bytes.subarray(start, start + length) };
  }

  /** The elements within the next one, which is an array. */
  array(): Elements {
    const { type, bytes } = this.next();
    if (type !== Type.array) throw this.source.damaged(`the type ${type} stands for an array`);
    return new Elements(bytes, this.little, this.source);
  }

  name(): string {
    return nameFrom(this.next().bytes);
  }

  /** The numbers of an element, which must be `count` if that is given. */
  numbers(what: string, count?: number, element = this.next()): Float64Array {
    const type = numberTypes[element.type];
    if (!type) throw this.source.damaged(`${what} has numbers of the type ${element.type}`);
    const stored = Math.floor(element.bytes.length / sizeOf(type));
    if (count !== undefined && stored !== count) {
      // A size past the limit is refused as such, whether or not its numbers follow.
      this.source.reserve(8 * count, `${what}, with ${count} entries,`);
      throw this.source.damaged(`${what} has ${stored} of its ${count} numbers`);
    }
    return decode(this.source.doubles(stored, what), element.bytes, type, this.little);
  }
}

/** A compressed variable, whose start can be seen without inflating the rest. */
export class Compressed {
  /** Long enough for the flags, the sizes and the name. */
  private static readonly START_LENGTH = 1024;
  private readonly start: Uint8Array;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly little: boolean,
    private readonly source: Source,
  ) {
    let start: Uint8Array;
    let taken = 128;
    do {
      taken *= 2;
      start = this.inflate(bytes.subarray(0, taken), { finishFlush: constants.Z_SYNC_FLUSH });
    } while (start.length < Compressed.START_LENGTH && taken < Math.min(bytes.length, 8192));
    if (start.length < 8) throw source.damaged('a compressed variable is empty');
    source.reserve(Compressed.START_LENGTH, 'the list of variables');
    this.start = Uint8Array.from(start.subarray(0, Compressed.START_LENGTH));
  }

  head(): Elements {
    return new Elements(this.start.subarray(8), this.little, this.source);
  }

  whole(name: string): Elements {
    const length = 8 + viewOf(this.start).getUint32(4, this.little);
    this.source.reserve(length, `${name}, once decompressed,`);
    const room = Math.min(length, BEST_COMPRESSION * this.bytes.length) + 64;
    const bytes = this.inflate(this.bytes, { maxOutputLength: room, chunkSize: room });
    return new Elements(bytes, this.little, this.source).array();
  }

  private inflate(bytes: Uint8Array, options: Parameters<typeof inflateSync>[1]): Uint8Array {
    try {
      return inflateSync(bytes, options);
    } catch (error) {
      throw this.source.damaged(error);
    }
  }
}
