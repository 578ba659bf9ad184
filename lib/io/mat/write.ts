// Writes MAT-files of version 7, in the byte order of this machine, each variable compressed.
import { deflateSync } from 'node:zlib';
import { invalid, SymplectError } from '../../core/errors';
import type { Triplets } from '../../core/input';
import { type AnyMatrix, Matrix } from '../../core/matrix';
import {
  columnOf,
  fieldPath,
  FORMAT_VERSION,
  isComplex,
  isComplexTriplets,
  isMatrix,
  isNumber,
  isTriplets,
  isVariables,
  planesOf,
  requireIdentifier,
  type Value,
  type Variables,
} from '../values';
import { Class, Flag, HEADER_LENGTH, type Kind, LAYOUT_VARIABLE, Type, VERSION } from './format';

/** The pieces of some elements, which are joined only once. */
type Pieces = Uint8Array[];

/** An array before it has a name. */
interface Body {
  flags: number;
  sizes: number[];
  pieces: Pieces;
  /** The room for the entries of a sparse matrix. */
  capacity?: number;
}

const bytesOf = (data: ArrayBufferView): Uint8Array =>
  new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

function tag(type: number, length: number): Uint8Array {
  if (length < 2 ** 31) return bytesOf(Uint32Array.of(type, length));
  throw new SymplectError('TOO_LARGE', 'a variable of a MAT-file holds less than 2 GiB');
}

function element(type: number, data: ArrayBufferView): Pieces {
  const length = data.byteLength;
  if (length === 0 || length > 4) {
    return [tag(type, length), bytesOf(data), new Uint8Array(-length & 7)];
  }
  const small = bytesOf(Uint32Array.of((length << 16) | type, 0));
  small.set(bytesOf(data), 4);
  return [small];
}

function array({ flags, sizes, pieces, capacity = 0 }: Body, name = ''): Pieces {
  const inner = [
    element(Type.uint32, Uint32Array.of(flags, capacity)),
    element(Type.int32, Int32Array.from(sizes)),
    element(Type.int8, Buffer.from(name)),
    pieces,
  ].flat();
  const length = inner.reduce((sum, piece) => sum + piece.length, 0);
  return [tag(Type.array, length)].concat(inner);
}

function dense(a: AnyMatrix): Body {
  const [re, im] = planesOf(a);
  const pieces = [element(Type.double, re), im ? element(Type.double, im) : []].flat();
  return { flags: Class.double | (im ? Flag.complex : 0), sizes: [a.rows, a.cols], pieces };
}

function logical(flags: boolean[]): Body {
  const pieces = element(Type.uint8, Uint8Array.from(flags, Number));
  return { flags: Class.uint8 | Flag.logical, sizes: [flags.length, 1], pieces };
}

/** UTF-16 is what MATLAB writes. SciPy needs one unit for each character, so pairs go as UTF-8. */
function text(value: string): Body {
  const characters = Array.from(value);
  const units = Uint16Array.from(characters, (character) => character.charCodeAt(0));
  const pieces =
    units.length === value.length && units.some((unit) => unit > 127)
      ? element(Type.utf16, units)
      : element(Type.utf8, Buffer.from(value));
  return { flags: Class.char, sizes: [value ? 1 : 0, characters.length], pieces };
}

/** Compressed columns, with the rows ascending and the entries at one place added up. */
function sparse(parts: Triplets[]): Body {
  const [{ rows, cols }] = parts;
  const entries = parts
    .flatMap((part, plane) => part.entries.map((entry) => [entry[0], entry[1], entry[2], plane]))
    .sort((a, b) => a[1] - b[1] || a[0] - b[0]);
  const indices = new Int32Array(entries.length);
  const starts = new Int32Array(cols + 1);
  const planes = parts.map(() => new Float64Array(entries.length));
  let count = 0;
  entries.forEach(([i, j, x, plane], k) => {
    if (k === 0 || i !== entries[k - 1][0] || j !== entries[k - 1][1]) {
      indices[count++] = i;
      starts[j + 1]++;
    }
    planes[plane][count - 1] += x;
  });
  for (let j = 0; j < cols; j++) starts[j + 1] += starts[j];
  const pieces = [
    element(Type.int32, indices.subarray(0, count)),
    element(Type.int32, starts),
    ...planes.map((plane) => element(Type.double, plane.subarray(0, count))),
  ].flat();
  const flags = Class.sparse | (parts.length > 1 ? Flag.complex : 0);
  return { flags, sizes: [rows, cols], pieces, capacity: Math.max(count, 1) };
}

/** True for records with the same fields in the same order, which a struct array can hold. */
function areAlike(list: Value[]): list is Variables[] {
  const fieldsOf = (item: Value): unknown => isVariables(item) && Object.keys(item).join();
  const fields = fieldsOf(list[0]);
  return fields !== false && list.every((item) => fieldsOf(item) === fields);
}

class ArrayWriter {
  /** The values that would otherwise be read back as something else. */
  readonly kinds = new Map<string, Kind>();

  body(value: Value, path: string): Body {
    if (value === null) {
      this.kinds.set(path, 'null');
      return dense(new Matrix(0, 0));
    }
    if (typeof value === 'string') return text(value);
    if (typeof value === 'boolean') return logical([value]);
    if (isNumber(value) || isComplex(value)) return dense(columnOf([value]) as AnyMatrix);
    if (isMatrix(value)) {
      if (value.rows * value.cols === 1) this.kinds.set(path, 'matrix');
      return dense(value);
    }
    if (isTriplets(value)) return sparse([value]);
    if (isComplexTriplets(value)) return sparse([value.re, value.im]);
    return Array.isArray(value) ? this.list(value, path) : this.struct([value], () => path);
  }

  private list(list: Value[], path: string): Body {
    const pathOf = (k: number): string => `${path}[${k}]`;
    const column = columnOf(list);
    const isLogical = list.every((item) => typeof item === 'boolean');
    if (column || isLogical || areAlike(list)) {
      this.kinds.set(path, 'list');
      if (column) return dense(column);
      return isLogical ? logical(list) : this.struct(list as Variables[], pathOf);
    }
    const pieces = list.flatMap((item, k) => array(this.body(item, pathOf(k))));
    return { flags: Class.cell, sizes: [1, list.length], pieces };
  }

  private struct(records: Variables[], pathOf: (k: number) => string): Body {
    const names = Object.keys(records[0]);
    for (const name of names) requireIdentifier(name, pathOf(0));
    const width = names.some((name) => name.length > 31) ? 64 : 32;
    const fields = records.flatMap((record, k) =>
      names.flatMap((name) => array(this.body(record[name], fieldPath(pathOf(k), name)))),
    );
    const pieces = [
      element(Type.int32, Int32Array.of(width)),
      element(Type.int8, Buffer.from(names.map((name) => name.padEnd(width, '\0')).join(''))),
      fields,
    ].flat();
    return { flags: Class.struct, sizes: [1, records.length], pieces };
  }
}

function header(): Uint8Array {
  const bytes = Buffer.alloc(HEADER_LENGTH);
  bytes.write('MATLAB 5.0 MAT-file, written by symplect'.padEnd(116));
  bytes.set(bytesOf(Uint16Array.of(VERSION, 0x4d49)), HEADER_LENGTH - 4);
  return bytes;
}

function variable(name: string, body: Body): Pieces {
  // Doubles hardly compress; the gain is in the zeros and the checksum, which the fastest level has.
  const compressed = deflateSync(Buffer.concat(array(body, name)), { level: 1 });
  return [tag(Type.compressed, compressed.length), compressed];
}

export function* matPieces(variables: Variables): Generator<Uint8Array> {
  yield header();
  const writer = new ArrayWriter();
  for (const [name, value] of Object.entries(variables)) {
    requireIdentifier(name, '');
    if (name === LAYOUT_VARIABLE) throw invalid(`the name ${name} is reserved; choose another`);
    yield* variable(name, writer.body(value, name));
  }
  if (writer.kinds.size === 0) return;
  const layout = { format: FORMAT_VERSION, kinds: Object.fromEntries(writer.kinds) };
  yield* variable(LAYOUT_VARIABLE, text(JSON.stringify(layout)));
}
