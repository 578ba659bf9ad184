// Reads MAT-files of version 5 to 7.
import { isRecord } from '../../core/options';
import {
  arrayValue,
  columnMajor,
  product,
  SparseBuilder,
  viewOf,
  visitCompressed,
} from '../arrays';
import { tryParse } from '../json';
import { type Contents, type Doubt, readField, type Source } from '../source';
import { entriesOf, fieldPath, fromPlanes, MAX_DEPTH, type Value, type Variables } from '../values';
import { Compressed, Elements, nameFrom } from './elements';
import { Class, Flag, HEADER_LENGTH, type Kind, LAYOUT_VARIABLE, Type, VERSION } from './format';

/** What every array starts with. */
interface Head {
  type: number;
  complex: boolean;
  logical: boolean;
  sizes: number[];
  name: string;
}

const MAX_AXES = 64;

function readHead(parts: Elements, source: Source): Head {
  const [flags] = parts.numbers('the flags of an array', 2);
  const type = flags & 0xff;
  const sizes = type === Class.opaque ? [1, 1] : parts.numbers('the sizes of an array');
  const isSize = (size: number): boolean => size >= 0 && size === (size | 0);
  if (sizes.length < 2 || sizes.length > MAX_AXES || !Array.from(sizes).every(isSize)) {
    throw source.damaged('an array has impossible sizes');
  }
  const complex = (flags & Flag.complex) !== 0;
  const logical = (flags & Flag.logical) !== 0;
  return { type, complex, logical, sizes: Array.from(sizes), name: parts.name() };
}

/** Why an object cannot be read, and what to save in its place. */
function objectAdvice(path: string, className: string): string {
  const what = `${path} is a MATLAB ${className} object, which only MATLAB can read`;
  if (!/^(ss|tf|zpk|idss|genss|uss|sparss)$/.test(className)) {
    return `${what}; save its contents as numeric arrays`;
  }
  return `${what}; save its matrices instead: [A, B, C, D, dt] = ssdata(${path}); save('plant.mat', 'A', 'B', 'C', 'D', 'dt', '-v7'), with dssdata and E for a descriptor system`;
}

/** The items of a cell or struct array: one list for a vector, else a list of rows. */
function arrangeItems(items: Value[], sizes: number[]): Value[] {
  if (items.length === 0 || sizes.filter((size) => size > 1).length < 2) return items;
  const [rows] = sizes;
  return Array.from({ length: rows }, (_, i) =>
    Array.from({ length: items.length / rows }, (_, j) => items[i + j * rows]),
  );
}

class ArrayReader {
  /** What the layout variable says, by path. */
  kinds = new Map<string, unknown>();

  constructor(private readonly source: Source) {}

  read(parts: Elements, path: string, depth = 0): Value {
    const { source } = this;
    if (depth > MAX_DEPTH) throw source.unreadable(`${path} is nested more than ${MAX_DEPTH} deep`);
    if (parts.done) return fromPlanes(0, 0, new Float64Array(0));
    const head = readHead(parts, source);
    if (head.type >= Class.double && head.type <= Class.uint64) {
      return this.numeric(parts, head, path);
    }
    switch (head.type) {
      case Class.sparse:
        return this.sparse(parts, head, path);
      case Class.char:
        return this.text(parts, head, path);
      case Class.cell:
        return arrangeItems(
          this.items(head, path, (k) => this.read(parts.array(), `${path}[${k}]`, depth + 1)),
          head.sizes,
        );
      case Class.struct:
        return this.struct(parts, head, path, depth);
      case Class.object:
        throw source.unreadable(objectAdvice(path, parts.name()));
      case Class.opaque:
        parts.name(); // The system of classes, which comes before the class.
        throw source.unreadable(objectAdvice(path, parts.name()));
      default:
        throw source.unreadable(`${path} is a function or an object; save it as numeric arrays`);
    }
  }

  private is(kind: Kind, path: string): boolean {
    return this.kinds.get(path) === kind;
  }

  private numeric(parts: Elements, { sizes, complex, logical }: Head, path: string): Value {
    const count = product(sizes);
    const re = parts.numbers(path, count);
    const im = complex ? parts.numbers(path, count) : undefined;
    if (count === 0 && this.is('null', path)) return null;
    const isList = this.is('list', path) && (count === 0 || sizes.includes(count));
    const isScalar = count === 1 && sizes.length === 2 && !this.is('matrix', path);
    if (!isList && !isScalar) {
      return arrayValue({ sizes, strides: columnMajor(sizes), re, im }, 'last', this.source, path);
    }
    this.source.reserveObjects(count, path);
    const entries = logical ? Array.from(re, Boolean) : entriesOf(fromPlanes(count, 1, re, im));
    return isList ? entries : entries[0];
  }

  private sparse(parts: Elements, { sizes, complex, logical }: Head, path: string): Value {
    const [rows, cols] = sizes;
    const indices = parts.numbers(path);
    const starts = parts.numbers(path, cols + 1);
    // MATLAB writes the entries of a logical matrix as bytes, but labels them as doubles.
    const re = logical ? indices.map(() => 1) : parts.numbers(path);
    const im = complex ? parts.numbers(path) : undefined;
    const count = Math.min(indices.length, re.length, im?.length ?? Infinity);
    const builder = new SparseBuilder(rows, cols, count, complex, this.source, path);
    if (!visitCompressed(starts, count, (j, k) => builder.add(indices[k], j, re[k], im?.[k]))) {
      throw this.source.damaged(`the indices of ${path} do not fit its ${rows}×${cols} entries`);
    }
    return builder.finish();
  }

  /** A string, or a list of them for several rows. */
  private text(parts: Elements, { sizes }: Head, path: string): Value {
    if (product(sizes) === 0) return '';
    const element = parts.next();
    this.source.reserveObjects(element.bytes.length + sizes[0], path, 32);
    const characters =
      element.type === Type.utf8
        ? Array.from(new TextDecoder('utf-8', { ignoreBOM: true }).decode(element.bytes))
        : Array.from(parts.numbers(path, undefined, element), (code) =>
            String.fromCodePoint(code >= 0 && code <= 0x10ffff ? Math.floor(code) : 0xfffd),
          );
    const rows = Array<string>(Math.min(sizes[0], characters.length)).fill('');
    characters.forEach((character, k) => (rows[k % rows.length] += character));
    return rows.length > 1 ? rows : rows.join('');
  }

  private items(head: Head, path: string, read: (k: number) => Value): Value[] {
    const count = product(head.sizes);
    this.source.reserveObjects(3 * count, `${path}, with ${count} items,`);
    const items: Value[] = [];
    while (items.length < count) items.push(read(items.length));
    return items;
  }

  private struct(parts: Elements, head: Head, path: string, depth: number): Value {
    const [width] = parts.numbers(path, 1);
    const { bytes } = parts.next();
    const count = width >= 1 ? Math.floor(bytes.length / width) : 0;
    this.source.reserveObjects(3 * count * (product(head.sizes) + 1), path);
    const names = Array.from({ length: count }, (_, k) =>
      nameFrom(bytes.subarray(k * width, (k + 1) * width)),
    );
    const record = (at: string): Variables => {
      const fields: Variables = {};
      for (const name of names) {
        const field = parts.array();
        readField(fields, name, () => this.read(field, fieldPath(at, name), depth + 1));
      }
      return fields;
    };
    if (product(head.sizes) === 1 && !this.is('list', path)) return record(path);
    return arrangeItems(
      this.items(head, path, (k) => record(`${path}[${k}]`)),
      head.sizes,
    );
  }
}

function readLayout(text: Value, source: Source): Map<string, unknown> {
  const layout = typeof text === 'string' && tryParse(text);
  if (!isRecord(layout)) throw source.damaged(`${LAYOUT_VARIABLE} is not JSON`);
  source.requireVersion(layout.format);
  return new Map(isRecord(layout.kinds) ? Object.entries(layout.kinds) : []);
}

/** SciPy saves a list of K matrices as a K×m×n array, where MATLAB's users have m×n×K. */
function stepDoubt(read: (by: ArrayReader) => Value, source: Source): Doubt {
  return {
    message: source.at(
      'the steps of a 3-D array are read as A(:, :, k); if they are A[k], as SciPy saves a list of matrices, set the option stepAxis to first',
    ),
    read: () => read(new ArrayReader(source.with({ stepAxis: 'first' }))),
  };
}

/** True if the bytes start with the header of a MAT-file of version 5 or later. */
export function isMatFile(bytes: Buffer): boolean {
  const mark = bytes.toString('latin1', HEADER_LENGTH - 4, HEADER_LENGTH);
  return ['\0\x01IM', '\x01\0MI', '\0\x02IM', '\x02\0MI'].includes(mark);
}

/** The remedy for every MAT-file of another version. */
export const SAVE_AS_V7 = "load it in MATLAB or Octave and save it again: save('data.mat', '-v7')";

export function readMat(bytes: Buffer, source: Source): Contents {
  const little = bytes.toString('latin1', HEADER_LENGTH - 2, HEADER_LENGTH) === 'IM';
  if (viewOf(bytes).getUint16(HEADER_LENGTH - 4, little) !== VERSION) {
    throw source.invalid(`this is a MAT-file of version 7.3, which is HDF5; ${SAVE_AS_V7}`);
  }
  const isFromScipy = bytes.toString('latin1', 0, 28) === 'MATLAB 5.0 MAT-file Platform';
  const stepsMayComeFirst = isFromScipy && source.settings.stepAxis === 'auto';
  const reader = new ArrayReader(source);
  const contents: Contents = new Map();
  const elements = new Elements(bytes.subarray(HEADER_LENGTH), little, source);
  while (!elements.done) {
    const { type, bytes: data } = elements.next();
    if (type !== Type.array && type !== Type.compressed) {
      throw source.damaged(`the type ${type} stands for a variable`);
    }
    source.reserveObjects(4, 'the list of variables');
    const compressed = type === Type.compressed ? new Compressed(data, little, source) : undefined;
    const plain = (): Elements => new Elements(data, little, source);
    const { name, type: arrayClass, sizes } = readHead(compressed?.head() ?? plain(), source);
    // The data of MATLAB's objects come last, in a variable without a name.
    if (name === '') continue;
    const read = (by = reader): Value => by.read(compressed?.whole(name) ?? plain(), name);
    const doubt = stepsMayComeFirst && sizes.length === 3 ? stepDoubt(read, source) : undefined;
    const isObject = arrayClass === Class.object || arrayClass === Class.opaque;
    contents.set(name, { read, doubt, isStruct: arrayClass === Class.struct, isObject });
  }
  const layout = contents.get(LAYOUT_VARIABLE);
  if (layout) reader.kinds = readLayout(layout.read(), source);
  contents.delete(LAYOUT_VARIABLE);
  return contents;
}
