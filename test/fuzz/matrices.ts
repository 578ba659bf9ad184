// Matrices that are hard in one way or another, with any structure.
import * as la from '../support/algebra';

const extremes = [0, -0, 1, 5e-324, 1e-310, 2.3e-308, 1e-160, 1e-16, 1e16, 1e160, 1e300, 1.7e308];
const exponents = [-320, -305, -160, -150, -30, -8, 8, 30, 150, 160, 305];

/** Each takes the generator and a shape, and gives a real matrix. */
const flavours = {
  normal: (random, rows, cols) => random.matrix(rows, cols),
  zero: (_, rows, cols) => la.zeros(rows, cols),
  identity: (_, rows, cols) => la.build(rows, cols, (i, j) => +(i === j)),
  ones: (_, rows, cols) => la.build(rows, cols, () => 1),
  cyclic: (_, rows, cols) => la.build(rows, cols, (i, j) => +((j + 1) % rows === i)),
  integers: (random, rows, cols) => la.build(rows, cols, () => random.pick([0, 0, 0, 1, -1, 2])),
  triangular: (random, rows, cols) => la.masked(random.matrix(rows, cols), (i, j) => i <= j),
  diagonal: (random, rows, cols) =>
    la.build(rows, cols, (i, j) => (i === j ? random.integer(-2, 2) : 0)),
  deficient(random, rows, cols) {
    const rank = random.integer(0, Math.max(Math.min(rows, cols) - 1, 0));
    return la.multiply(random.matrix(rows, rank), random.matrix(rank, cols));
  },
  jordan(random, rows, cols) {
    const eigenvalue = random.pick([0, 1, -1, 0.5, -0.5]);
    return la.build(rows, cols, (i, j) => (i === j ? eigenvalue : +(j === i + 1)));
  },
  defective(random, rows, cols) {
    const [q, block] = [random.unitary(rows), flavours.jordan(random, rows, cols)];
    return rows === cols ? la.multiply(q, block, la.transpose(q)) : la.multiply(q, block);
  },
  graded(random, rows, cols) {
    const step = 10 ** -random.pick([1, 3, 8, 40]);
    const power = random.pick([(i) => i, (i, j) => j, (i, j) => i + j, (i, j) => i - j]);
    const weight = (i, j) => Math.min(step ** power(i, j), 1e300);
    return la.build(rows, cols, (i, j) => random.normal() * weight(i, j));
  },
  scaled: (random, rows, cols) => rescaled(random, random.matrix(rows, cols)),
  spotted: (random, rows, cols) =>
    la.build(rows, cols, () =>
      random.uniform() < 0.2 ? random.pick(extremes) * random.pick([1, -1]) : random.normal(),
    ),
};

export const flavourNames = Object.keys(flavours);

export const rescaled = (random, a) => la.scale(10 ** random.pick(exponents), a);

/** The signs of the real and imaginary parts under transposition, and whether it is JA that has them. */
const symmetries = {
  symmetric: [1, 1, false],
  Hermitian: [1, -1, false],
  'skew-symmetric': [-1, -1, false],
  'skew-Hermitian': [-1, 1, false],
  Hamiltonian: [1, -1, true],
  'skew-Hamiltonian': [-1, 1, true],
  'T-Hamiltonian': [1, 1, true],
};

export const needsEvenOrder = (structure) => symmetries[structure]?.[2];

/** Mirrors half of the entries onto the others, which keeps extreme values as they are. */
function mirrored(a, sign, throughJ) {
  const n = a.rows;
  const shift = throughJ ? n / 2 : 0;
  const signOfJ = (p) => (p < shift ? -1 : 1);
  return la.build(n, n, (i, q) => {
    const p = (i + shift) % n;
    if (p <= q) return p === q && sign < 0 ? 0 : a.data[i + q * n];
    return sign * signOfJ(p) * signOfJ(q) * a.data[((q + shift) % n) + p * n];
  });
}

/** A matrix that most solvers accept: definite if it is symmetric, and stable if it is square. */
function benign(random, { rows, cols, structure }, name, complex) {
  const a = random.matrix(rows, cols, complex);
  if (/^(Hermitian|symmetric)$/.test(structure)) return random.positiveDefinite(rows, complex);
  if (structure || rows !== cols || !/^[AE]/.test(name))
    return /^S/.test(name) ? la.scale(0.1, a) : a;
  const centre = name[0] === 'A' ? -0.5 : 1;
  return la.add(la.scale(centre, la.identity(rows)), la.scale(0.15 / Math.sqrt(rows), a));
}

/** A matrix of a flavour, or a 'benign' one, for the field `name`. */
export function drawMatrix(random, flavour, shape, name, complex) {
  const plane = () => flavours[flavour](random, shape.rows, shape.cols);
  let a;
  if (flavour === 'benign') a = benign(random, shape, name, complex);
  else a = complex ? la.complex(plane(), plane()) : plane();
  if (!shape.structure) return a;
  const [re, im, throughJ] = symmetries[shape.structure];
  if (!complex) return mirrored(a, re, throughJ);
  return la.complex(mirrored(a.re, re, throughJ), mirrored(a.im, im, throughJ));
}
