// Entries that a storage layout leaves out may hold anything, so they are cleared before the checks.
import { isComplexInput, isList } from '../core/input';
import { isRecord } from '../core/options';

export type Entries = (i: number, j: number) => number;
export type Mask = (i: number, j: number) => boolean;

function cleared(value: unknown, referenced: Mask): unknown {
  const kept = (x: unknown, i: number, j: number): unknown => (referenced(i, j) ? x : 0);
  if (typeof value === 'number') return kept(value, 0, 0);
  if (isList(value)) {
    const row = (items: unknown, i: number): unknown =>
      isList(items) ? Array.from(items, (x, j) => kept(x, i, j)) : items;
    return isList(value[0]) ? Array.from(value, row) : row(value, 0);
  }
  if (!isRecord(value)) return value;

  const { rows, cols, data, entries, get, size } = value;
  if (cols !== undefined && typeof rows === 'number' && isList(data)) {
    return {
      rows,
      cols,
      data: Array.from(data, (x, k) => kept(x, k % rows, Math.floor(k / rows))),
    };
  }
  if (Array.isArray(entries)) {
    const triplet = (item: unknown): unknown =>
      isList(item) && item.length === 3
        ? [item[0], item[1], kept(item[2], Number(item[0]), Number(item[1]))]
        : item;
    return { rows, cols, entries: entries.map(triplet) };
  }
  if (typeof get !== 'function') return value;
  return {
    rows,
    columns: value.columns,
    shape: value.shape,
    size: typeof size === 'function' ? (): unknown => size.call(value) : undefined,
    get: (...index: (number | number[])[]): unknown => {
      const [j, i = 0] = index.flat().reverse();
      return kept(get.apply(value, index), i, j);
    },
  };
}

/** A matrix in any input form, with zeros outside the mask of each plane. */
export function withoutUnreferenced(value: unknown, mask: (imaginary: boolean) => Mask): unknown {
  if (!isComplexInput(value)) return cleared(value, mask(false));
  return { re: cleared(value.re, mask(false)), im: cleared(value.im, mask(true)) };
}
