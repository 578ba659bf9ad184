// The one place where bytes become text.
import { constants, isUtf8 } from 'node:buffer';
import { SymplectError } from '../core/errors';
import type { Source } from './source';

/** UTF-16 and UTF-32 show themselves by a byte-order mark, or by the zeros around ASCII. */
function wideEncoding(bytes: Buffer): { unit: 2 | 4; little: boolean } | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe|..00)0000$/.test(start)) return { unit: 4, little: true };
  if (/^0000(feff|00..)$/.test(start)) return { unit: 4, little: false };
  if (start.startsWith('fffe')) return { unit: 2, little: true };
  if (start.startsWith('feff')) return { unit: 2, little: false };
  const sample = bytes.subarray(0, 1024);
  const [even, odd] = [0, 1].map((k) => sample.filter((x, at) => x === 0 && at % 2 === k).length);
  const isWide = bytes.length % 2 === 0 && Math.abs(odd - even) > sample.length / 8;
  return isWide ? { unit: 2, little: odd > even } : undefined;
}

function fromWide(bytes: Buffer, unit: 2 | 4, little: boolean): string {
  const units = Buffer.alloc(2 * Math.floor(bytes.length / unit));
  for (let k = 0; 2 * k < units.length; k++) {
    const code = little ? bytes.readUIntLE(k * unit, unit) : bytes.readUIntBE(k * unit, unit);
    units.writeUInt16LE(code > 0xffff ? 0xfffd : code, 2 * k);
  }
  return units.toString('utf16le');
}

/**
 * The text with \n for every line end, or undefined if the bytes are not text. Bytes that are not
 * UTF-8 are taken as Latin-1: every code page agrees with that on numbers.
 */
export function decodeText(bytes: Buffer, source: Source): string | undefined {
  if (bytes.length > constants.MAX_STRING_LENGTH) {
    const message = `a text file holds at most ${constants.MAX_STRING_LENGTH} bytes; save it as a MAT-file or .npy`;
    throw new SymplectError('TOO_LARGE', source.at(message));
  }
  source.reserveObjects(bytes.length, 'its text', 2);
  const wide = wideEncoding(bytes);
  let text = wide
    ? fromWide(bytes, wide.unit, wide.little)
    : bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  if (text.endsWith('\x1a')) text = text.slice(0, -1); // The end of a file under DOS.
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\x0e-\x1f]/.test(text)) return undefined;
  return text.replace(/^(\ufeff|\xef\xbb\xbf)+/, '').replace(/\r+\n?/g, '\n');
}

/** Hears a line or a row, with its number from 1, and returns false to hear no more. */
export type Visitor<T> = (item: T, line: number) => boolean | undefined;

/** Splitting a longer line into cells could exhaust the heap. */
const LONG_LINE = 2 ** 20;

export function visitLines(text: string, source: Source, visit: Visitor<string>): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    if (end - start > LONG_LINE) source.reserveObjects(end - start, `line ${line}`, 8);
    if (visit(text.slice(start, end), line) === false) return;
    start = end + 1;
  }
}

/** How many line ends lie from `start` up to `end`. */
export function countLineEnds(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = text.indexOf('\n', start); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) {
    count++;
  }
  return count;
}

/** A piece of a file for a message: short, and without control characters. */
export const quote = (text: string): string =>
  JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
