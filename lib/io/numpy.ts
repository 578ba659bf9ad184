// NumPy's .npy files, and the .npz archives of them that savez and scipy.sparse.save_npz write.
import AdmZip from 'adm-zip';
import {
  arrayValue,
  columnMajor,
  decode,
  isNumberType,
  matrixAt,
  product,
  sizeOf,
  SparseBuilder,
  type Strided,
  visitCompressed,
} from './arrays';
import { type Contents, type Source, unnamed } from './source';
import { planesOf, type Value } from './values';

interface Npy {
  /** The kind of number and its size in bytes, such as `f8`. */
  type: string;
  little: boolean;
  fortranOrder: boolean;
  sizes: number[];
  data: Buffer;
}

const MAX_HEADER_LENGTH = 2 ** 16;

export const isNpyFile = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 6) === '\x93NUMPY';

export const isZipFile = (bytes: Buffer): boolean =>
  ['PK\x03\x04', 'PK\x05\x06'].includes(bytes.toString('latin1', 0, 4));

/** The header is a Python literal: {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }. */
function parse(bytes: Buffer, source: Source, what: string): Npy {
  if (!isNpyFile(bytes) || bytes.length < 12) throw source.damaged(`${what} has no header`);
  const start = bytes[6] === 1 ? 10 : 12;
  const end = start + bytes.readUIntLE(8, start - 8);
  const header = bytes.toString('latin1', start, Math.min(end, MAX_HEADER_LENGTH));
  if (/['"]descr['"]: *\[/.test(header)) {
    throw source.unreadable(`${what} is a structured array; save a plain array of numbers`);
  }
  const type = /['"]descr['"]: *['"]([<>|=]?)([^'"]{1,20})['"]/.exec(header);
  const order = /['"]fortran_order['"]: *(True|False)/.exec(header);
  const shape = /['"]shape['"]: *\(([\dL, ]{0,400})\)/.exec(header);
  if (!type || !order || !shape || end > bytes.length) {
    throw source.damaged(`the header of ${what} is incomplete`);
  }
  return {
    type: type[2],
    little: type[1] !== '>',
    fortranOrder: order[1] === 'True',
    sizes: (shape[1].match(/\d+/g) ?? []).map(Number),
    data: bytes.subarray(end),
  };
}

function numbers(npy: Npy, source: Source, what: string): Strided {
  const { sizes, data } = npy;
  const parts = npy.type.startsWith('c') ? 2 : 1;
  const type = { b1: 'u1', c8: 'f4', c16: 'f8' }[npy.type] ?? npy.type;
  if (npy.type.startsWith('O')) {
    throw source.unreadable(
      `${what} holds pickled Python objects; save numeric arrays, and matrices of several sizes by numpy.savez(file, *matrices)`,
    );
  }
  if (!isNumberType(type)) {
    throw source.unreadable(`${what} has the dtype ${npy.type}; convert it with astype(float)`);
  }
  const count = parts * product(sizes);
  const label = `${what}, of shape (${sizes.join(', ')}),`;
  if (!(count * sizeOf(type) <= data.length) || sizes.some((size) => size >= 2 ** 31)) {
    source.reserve(8 * count || 0, label);
    throw source.damaged(`${label} has ${data.length} bytes`);
  }
  const re = decode(source.doubles(count, label), data, type, npy.little);
  const strides = npy.fortranOrder ? columnMajor(sizes) : columnMajor(sizes.toReversed()).reverse();
  const im = parts === 2 ? re.subarray(1) : undefined;
  return { sizes, strides: strides.map((stride) => parts * stride), re, im };
}

function valueOf(npy: Npy, source: Source, what: string): Value {
  if (npy.sizes.length === 0 && /^[SU]\d+$/.test(npy.type)) {
    const type = npy.type.startsWith('S') ? 'u1' : 'u4';
    const count = Math.floor(npy.data.length / sizeOf(type));
    source.reserveObjects(count, what, 32);
    const codes = decode(source.doubles(count, what), npy.data, type, npy.little).filter(Boolean);
    return Array.from(codes, (code) => String.fromCodePoint(Math.min(code, 0x10ffff))).join('');
  }
  const value = arrayValue(numbers(npy, source, what), 'first', source, what);
  return npy.type === 'b1' && npy.sizes.length === 0 ? value !== 0 : value;
}

export function readNpy(bytes: Buffer, source: Source): Contents {
  const what = 'the array';
  return unnamed({ read: () => valueOf(parse(bytes, source, what), source, what) });
}

/** The one matrix of an archive that scipy.sparse.save_npz wrote. */
function sparseMatrix(member: (name: string) => Npy, source: Source): Value {
  const vector = (name: string): [Float64Array, Float64Array?] => {
    const array = numbers(member(name), source, name);
    if (array.sizes.length !== 1) throw source.damaged(`${name} is not a vector`);
    const [length] = array.sizes;
    const column = { ...array, sizes: [length, 1], strides: [array.strides[0], length] };
    return planesOf(matrixAt(column, 0, source, name));
  };
  const format = valueOf(member('format'), source, 'format');
  if (format !== 'csc' && format !== 'csr' && format !== 'coo') {
    throw source.invalid('this sparse format is not read; save matrix.tocsc() instead');
  }
  const [[rows, cols]] = vector('shape');
  const [re, im] = vector('data');
  const builder = new SparseBuilder(rows, cols, re.length, !!im, source, 'the matrix');
  const add = (i: number, j: number, k: number): boolean => builder.add(i, j, re[k], im?.[k]);
  const [first] = vector(format === 'coo' ? 'row' : 'indptr');
  const [second] = vector(format === 'coo' ? 'col' : 'indices');
  const sound =
    format === 'coo'
      ? re.every((_, k) => add(first[k], second[k], k))
      : visitCompressed(first, re.length, (outer, k) =>
          format === 'csc' ? add(second[k], outer, k) : add(outer, second[k], k),
        );
  if (!sound || ![rows, cols].every((size) => size >= 0 && size === (size | 0))) {
    throw source.damaged(`the indices do not fit a ${rows}×${cols} matrix`);
  }
  return builder.finish();
}

export function readNpz(bytes: Buffer, source: Source): Contents {
  const unzipping = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw source.damaged(error);
    }
  };
  const entries = unzipping(() => new AdmZip(bytes, { noSort: true }).getEntries());
  const arrays = new Map(
    entries
      .filter(({ entryName }) => entryName.endsWith('.npy'))
      .map((entry) => [entry.entryName.slice(0, -'.npy'.length), entry]),
  );
  if (arrays.size === 0 && entries.length > 0) {
    throw source.invalid(
      'this is a ZIP archive without NumPy arrays; if it is a spreadsheet, save the sheet as CSV',
    );
  }
  const member = (name: string): Npy => {
    const entry = arrays.get(name);
    if (!entry) throw source.damaged(`${name} is missing`);
    source.reserve(2 * entry.header.size, `${name}, once decompressed,`);
    const data = unzipping(() => entry.getData());
    return parse(data, source, name);
  };
  if (['format', 'shape', 'data'].every((name) => arrays.has(name))) {
    return unnamed({ read: () => sparseMatrix(member, source) });
  }
  return new Map(
    Array.from(arrays.keys(), (name) => [
      name,
      { read: () => valueOf(member(name), source, name) },
    ]),
  );
}
