// A file cannot hold a function, so a solver that takes the operator x ↦ Ax gets it from the matrix A.
import { invalid } from '../core/errors';
import type { Reader } from '../core/reader';
import { readSparse } from '../sparse/input';

export function operatorOf(
  value: unknown,
  name: string,
  read: Reader,
): (x: Float64Array) => Float64Array {
  const { rows, i, j, values } = readSparse(value, name, { square: true }, read);
  return (x) => {
    if (x.length !== rows)
      throw invalid(`${name} is ${rows}×${rows}, but the order is ${x.length}`);
    const y = new Float64Array(rows);
    for (let k = 0; k < values.length; k++) y[i[k]] += values[k] * x[j[k]];
    return y;
  };
}
