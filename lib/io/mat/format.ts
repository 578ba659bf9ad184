/*
 * MAT-files of version 5 to 7: a header of 128 bytes, then one element for each variable.
 *
 *   element   type (4 bytes), length (4), data padded to 8; or length (2), type (2), data (4)
 *   array     an element that holds elements: flags and class, sizes, name, then what the class needs
 */
import type { NumberType } from '../arrays';

export const HEADER_LENGTH = 128;
export const VERSION = 0x0100;

export const Type = {
  int8: 1,
  uint8: 2,
  uint16: 4,
  int32: 5,
  uint32: 6,
  double: 9,
  array: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
  utf32: 18,
} as const;

/** MATLAB stores whole numbers in the narrowest type that holds them, whatever their class. */
export const numberTypes: Partial<Record<number, NumberType>> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
  17: 'u2',
  18: 'u4',
};

export const Class = {
  cell: 1,
  struct: 2,
  object: 3,
  char: 4,
  sparse: 5,
  double: 6,
  uint8: 9,
  uint64: 15,
  opaque: 17,
} as const;

export const Flag = { logical: 0x200, complex: 0x800 } as const;

/**
 * MATLAB has only arrays, so a file cannot tell a list from a column, nor a number from a 1×1 matrix.
 * Where that matters this variable does, as JSON: `{ "format": 1, "kinds": { "poles": "list" } }`.
 */
export const LAYOUT_VARIABLE = 'symplect_layout';

export type Kind = 'list' | 'matrix' | 'null';
