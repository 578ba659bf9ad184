// Seeded generators. SYMPLECT_SEED shifts every seed, to look for faults on other data.
import { ComplexMatrix } from 'symplect';
import { add, adjoint, build, identity, multiply, scale } from './algebra';

const offset = Number(process.env.SYMPLECT_SEED ?? 0);

export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) + offset;
  const bits = () => {
    state = (state + 0x9e3779b9) | 0;
    let z = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    z = Math.imul(z ^ (z >>> 15), 0x735a2d97);
    return (z ^ (z >>> 15)) >>> 0;
  };
  /** In (0, 1). */
  const uniform = () => (bits() + (bits() + 0.5) / 2 ** 32) / 2 ** 32;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  /** From `least` to `most`, both included. */
  const integer = (least, most) => least + Math.floor(uniform() * (most - least + 1));
  const pick = (items) => items[integer(0, items.length - 1)];

  const matrix = (rows, cols = rows, complex = false) =>
    complex
      ? new ComplexMatrix(build(rows, cols, normal), build(rows, cols, normal))
      : build(rows, cols, normal);

  const hermitian = (n, complex = false, sign = 1) => {
    const a = matrix(n, n, complex);
    return add(a, scale(sign, adjoint(a)));
  };
  const skew = (n, complex = false) => hermitian(n, complex, -1);

  const positiveDefinite = (n, complex = false) => {
    const a = matrix(n, n, complex);
    return add(scale(1 / n, multiply(a, adjoint(a))), identity(n));
  };

  /** A product of up to 12 reflectors. */
  const unitary = (n, complex = false) => {
    let q = identity(n);
    for (let k = 0; k < Math.min(n, 12); k++) {
      const v = matrix(n, 1, complex);
      const square = multiply(adjoint(v), v);
      q = add(q, multiply(scale(-2 / (square.re ?? square).data[0], multiply(q, v)), adjoint(v)));
    }
    return q;
  };

  return { uniform, normal, integer, pick, matrix, hermitian, skew, positiveDefinite, unitary };
}
