// The tensor-product family of Mehrmann and Watkins (2000) with its closed form, and the measures of
// sparse eigenpairs. The benchmark uses them too.

/** The coefficients of M, G and K in their Example 7. */
export const EXAMPLE = [
  [1, 1.3],
  [1.35, 1.1],
  [1, 1.2],
];

/** Triplet arrays of a·I⊗T + b·T⊗I, where T of order m has the diagonals (below, on, above). */
function kroneckerSum(m, [a, b], [below, on, above]) {
  const [rowIndices, columnIndices, values] = [[], [], []];
  const put = (i, j, x) => {
    if (x === 0) return;
    rowIndices.push(i);
    columnIndices.push(j);
    values.push(x);
  };
  for (let j = 0; j < m * m; j++) {
    if (j >= m) put(j - m, j, b * above);
    if (j % m > 0) put(j - 1, j, a * above);
    put(j, j, (a + b) * on);
    if (j % m < m - 1) put(j + 1, j, a * below);
    if (j + m < m * m) put(j + m, j, b * below);
  }
  return {
    rows: m * m,
    cols: m * m,
    rowIndices: Int32Array.from(rowIndices),
    columnIndices: Int32Array.from(columnIndices),
    values: Float64Array.from(values),
  };
}

/** The problem of order m². */
export const tensorFamily = (m, [mass, gyroscopic, stiffness] = EXAMPLE) => ({
  M: kroneckerSum(m, mass, [1 / 6, 4 / 6, 1 / 6]),
  G: kroneckerSum(m, gyroscopic, [1, 0, -1]),
  K: kroneckerSum(m, stiffness, [1, -2, 1]),
});

/**
 * The eigenvalues of the modes (j, k) up to `modes`, which for a large m are the smallest. With
 * ν = λ² and pᵢ = (c₁ᵢν/6 + c₃ᵢ)² − c₂ᵢ²ν they solve
 * ⅔(c₁₁ + c₁₂)ν − 2(c₃₁ + c₃₂) + 2√p₁ cos(jπ/(m + 1)) + 2√p₂ cos(kπ/(m + 1)) = 0, and ν is real.
 */
export function smallestOfFamily(m, modes, [mass, gyroscopic, stiffness] = EXAMPLE) {
  const side = (nu, i, mode) => {
    const p = ((mass[i] * nu) / 6 + stiffness[i]) ** 2 - gyroscopic[i] ** 2 * nu;
    const cosine = Math.cos((mode * Math.PI) / (m + 1));
    return (2 / 3) * mass[i] * nu - 2 * stiffness[i] + 2 * Math.sqrt(p) * cosine;
  };
  const eigenvalues = [];
  for (let j = 1; j <= modes; j++) {
    for (let k = 1; k <= modes; k++) {
      const f = (nu) => side(nu, 0, j) + side(nu, 1, k);
      let [nu, step] = [0, 1];
      for (let n = 0; n < 30; n++) nu -= step = (f(nu) * 2e-6) / (f(nu + 1e-6) - f(nu - 1e-6));
      if (!(Math.abs(step) < 1e-13)) throw new Error(`mode (${j}, ${k}) has no real λ²`);
      const [re, im] = [Math.sqrt(Math.max(nu, 0)), Math.sqrt(Math.max(-nu, 0))];
      eigenvalues.push({ re, im }, { re: -re, im: -im });
    }
  }
  return eigenvalues;
}

/** From λ to the nearest of ±target and its conjugates. */
export function distance({ re, im }, target) {
  const z = typeof target === 'number' ? { re: target, im: 0 } : target;
  return Math.hypot(Math.abs(re) - Math.abs(z.re), Math.abs(im) - Math.abs(z.im));
}

export const nearest = (eigenvalues, target, count) =>
  eigenvalues.toSorted((a, b) => distance(a, target) - distance(b, target)).slice(0, count);

/** Triplet arrays of a dense Matrix. */
function tripletsOf({ rows, data }) {
  const places = Array.from(data.keys());
  const rowIndices = places.map((k) => k % rows);
  return { rowIndices, columnIndices: places.map((k) => Math.floor(k / rows)), values: data };
}

/**
 * The largest ‖P(λ)x‖ / (Σ|λ|ᵏ‖Pₖ‖ · ‖x‖) of a result, for the coefficients [P₀, P₁, …] as triplet
 * arrays or Matrix. The norm of each is that of its largest column, which is at most its 2-norm.
 */
export function backwardError(coefficients, { eigenvalues, vectors }) {
  const n = vectors.re.rows;
  const sparse = coefficients.map((a) => (a.data ? tripletsOf(a) : a));
  const length = (x) => Math.sqrt(x.reduce((sum, entry) => sum + entry * entry, 0));
  const norms = sparse.map(({ columnIndices, values }) => {
    const squares = new Float64Array(n);
    values.forEach((x, k) => (squares[columnIndices[k]] += x * x));
    return Math.sqrt(squares.reduce((a, b) => Math.max(a, b), 0));
  });
  const errors = eigenvalues.map(({ re, im }, j) => {
    const [x, y] = [vectors.re, vectors.im].map(({ data }) => data.subarray(j * n, (j + 1) * n));
    const residual = new Float64Array(2 * n);
    let [a, b, size] = [1, 0, 0];
    sparse.forEach(({ rowIndices, columnIndices, values }, power) => {
      for (let k = 0; k < values.length; k++) {
        const at = columnIndices[k];
        residual[rowIndices[k]] += values[k] * (a * x[at] - b * y[at]);
        residual[rowIndices[k] + n] += values[k] * (a * y[at] + b * x[at]);
      }
      size += Math.hypot(a, b) * norms[power];
      [a, b] = [a * re - b * im, a * im + b * re];
    });
    return length(residual) / (size || 1) / Math.hypot(length(x), length(y));
  });
  return Math.max(0, ...errors);
}
