// Matrix Market files: a banner, comments, a line of sizes, and then one entry on each line.
import { SparseBuilder } from './arrays';
import { readPointed } from './numerals';
import { type Contents, type Source, unnamed } from './source';
import { quote, visitLines } from './text';
import { fromPlanes, type Value } from './values';

/** The signs with which the real and the imaginary part of an entry appear across the diagonal. */
const mirrors = new Map([
  ['general', undefined],
  ['symmetric', [1, 1]],
  ['skew-symmetric', [-1, -1]],
  ['hermitian', [1, -1]],
]);

/** How many numbers an entry's value takes. */
const widths = new Map([
  ['pattern', 0],
  ['real', 1],
  ['double', 1],
  ['integer', 1],
  ['unsigned-integer', 1],
  ['complex', 2],
]);

interface Banner {
  sparse: boolean;
  width: number;
  mirror?: number[];
}

/** Takes the entries that the sizes announce. */
interface Target {
  count: number;
  add(numbers: number[], line: number): void;
  finish(): Value;
}

export const isMarketText = (text: string): boolean => /^\s*%%?MatrixMarket\b/i.test(text);

function readBanner(text: string, source: Source): Banner {
  const [banner] = text.trimStart().slice(0, 200).split('\n');
  const [, object, format, field, symmetry] = banner.toLowerCase().trim().split(/\s+/);
  const width = widths.get(field);
  const sparse = format === 'coordinate';
  const known = object === 'matrix' && (sparse || (format === 'array' && width !== 0));
  if (!known || width === undefined || !mirrors.has(symmetry)) {
    throw source.invalid(
      'the banner is not one like "%%MatrixMarket matrix coordinate real general"',
      1,
    );
  }
  return { sparse, width, mirror: mirrors.get(symmetry) };
}

function sparseTarget([rows, cols, count]: number[], banner: Banner, source: Source): Target {
  const { width, mirror } = banner;
  const stored = mirror ? 2 * count : count;
  const builder = new SparseBuilder(rows, cols, stored, width === 2, source, 'the matrix');
  let side = 0;
  const add = ([i, j, re = 1, im = 0]: number[], line: number): void => {
    if (!builder.add(i - 1, j - 1, re, im)) {
      const message = `(${i}, ${j}) is outside a ${rows}×${cols} matrix; indices count from 1`;
      throw source.invalid(message, line);
    }
    if (!mirror || i === j) return;
    side ||= Math.sign(i - j);
    if (side !== Math.sign(i - j)) {
      const message = `there are entries on both sides of the diagonal; keep one triangle, or write "general" in the banner`;
      throw source.invalid(message, line);
    }
    builder.add(j - 1, i - 1, mirror[0] * re, mirror[1] * im);
  };
  return { count, add, finish: () => builder.finish() };
}

/** The entries come column after column; with a symmetry, only those of the lower triangle. */
function denseTarget([rows, cols]: number[], { width, mirror }: Banner, source: Source): Target {
  const what = `a ${rows}×${cols} matrix`;
  const planes = Array.from({ length: width }, () => source.doubles(rows * cols, what));
  const below = mirror?.[0] === -1 ? 1 : 0;
  let [i, j] = [below, 0];
  const add = (numbers: number[]): void => {
    planes.forEach((plane, part) => {
      if (mirror) plane[j + i * rows] = mirror[part] * numbers[part] + 0;
      plane[i + j * rows] = numbers[part];
    });
    if (++i < rows) return;
    j++;
    i = mirror ? j + below : 0;
  };
  const count = mirror ? (rows * (rows + 1)) / 2 - below * rows : rows * cols;
  return { count, add, finish: () => fromPlanes(rows, cols, planes[0], planes.at(1)) };
}

function targetFor(sizes: number[], banner: Banner, source: Source, line: number): Target {
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0)) {
    throw source.invalid('the sizes are not whole numbers', line);
  }
  if (banner.mirror && sizes[0] !== sizes[1]) {
    throw source.invalid('a matrix with a symmetry must be square', line);
  }
  const target = (banner.sparse ? sparseTarget : denseTarget)(sizes, banner, source);
  if (Math.max(sizes[0], sizes[1]) < 2 ** 31) return target;
  throw source.invalid('a matrix has fewer than 2³¹ rows and columns', line);
}

function readMatrix(text: string, source: Source): Value {
  const banner = readBanner(text, source);
  const state: { target?: Target; read: number; line: number } = { read: 0, line: 1 };
  visitLines(text, source, (whole, line) => {
    const content = whole.trim();
    if (content === '' || content.startsWith('%')) return true;
    const numbers = content.split(/\s+/).map((cell) => {
      const x = readPointed(cell);
      if (x === undefined) throw source.invalid(`${quote(cell)} is not a number`, line);
      return x;
    });
    const { target } = state;
    const expected = target ? banner.width + (banner.sparse ? 2 : 0) : banner.sparse ? 3 : 2;
    if (numbers.length !== expected) {
      throw source.invalid(`the line has ${numbers.length} numbers, but needs ${expected}`, line);
    }
    state.line = line;
    if (!target) state.target = targetFor(numbers, banner, source, line);
    else if (state.read++ < target.count) target.add(numbers, line);
    else throw source.invalid(`there are more than the ${target.count} entries announced`, line);
    return true;
  });
  const { target, read, line } = state;
  if (!target) throw source.invalid('the line of sizes is missing');
  if (read === target.count) return target.finish();
  throw source.invalid(`the file ends after ${read} of its ${target.count} entries`, line);
}

export const readMarket = (text: string, source: Source): Contents =>
  unnamed({ read: () => readMatrix(text, source) });
