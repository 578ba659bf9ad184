// MAT-files built byte by byte from the specification, for what SciPy does not write.
import { deflateSync } from 'node:zlib';

export function matBytes(little = true) {
  const integers = (size, values) => {
    const bytes = Buffer.alloc(size * values.length);
    values.forEach((x, k) => bytes[little ? 'writeIntLE' : 'writeIntBE'](x, k * size, size));
    return bytes;
  };
  const element = (type, data, length = data.length) =>
    Buffer.concat([integers(4, [type, length]), data, Buffer.alloc(-data.length & 7)]);
  const name = (text) => element(1, Buffer.from(text));
  const flags = (arrayClass) => element(6, integers(4, [arrayClass, 0]));
  const array = (arrayClass, sizes, label, ...parts) =>
    element(
      14,
      Buffer.concat([flags(arrayClass), element(5, integers(4, sizes)), name(label), ...parts]),
    );
  return {
    element,
    array,
    /** A matrix of doubles, stored as 16-bit integers. */
    matrix: (label, sizes, entries) => array(6, sizes, label, element(3, integers(2, entries))),
    /** An instance of a MATLAB class, whose data lie elsewhere. */
    object: (label, className) =>
      element(14, Buffer.concat([flags(17), name(label), name('MCOS'), name(className)])),
    compressed(variable) {
      const data = deflateSync(variable);
      return Buffer.concat([integers(4, [15, data.length]), data]);
    },
    file: (variables, version = 0x100) =>
      Buffer.concat([
        Buffer.from('MATLAB'.padEnd(124)),
        integers(2, [version, 0x4d49]),
        ...variables,
      ]),
  };
}

/** An .npy file with this header. */
export function npyBytes(descr, shape, data = Buffer.alloc(0)) {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`;
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0v\0${header.padEnd(117)}\n`, 'latin1'), data]);
}
