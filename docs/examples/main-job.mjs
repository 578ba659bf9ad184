// The main job on two models: the eigenvalues of a spinning rotor, and the stable subspace of a
// string of vehicles. `npm start` runs this.
import { runtimeInfo, shhEigenvalues, shhStableSubspace } from 'symplect';

/** S = [A D; 0 Aᵀ] and H = [B F; G −Bᵀ] as triplets, from the blocks' entries as functions of (i, j). */
function pencil(n, { A, D = () => 0, B = () => 0, F, G }) {
  const [S, H] = [[], []];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      S.push([i, j, A(i, j)], [i, n + j, D(i, j)], [n + j, n + i, A(i, j)]);
      H.push([i, j, B(i, j)], [i, n + j, F(i, j)], [n + i, j, G(i, j)], [n + j, n + i, -B(i, j)]);
    }
  }
  return {
    S: { rows: 2 * n, cols: 2 * n, entries: S },
    H: { rows: 2 * n, cols: 2 * n, entries: H },
  };
}

function timed(solve, problem) {
  const start = performance.now();
  const result = solve(problem);
  return { ...result, time: `${(performance.now() - start).toFixed(1)} ms` };
}

const unit = (i, j) => +(i === j);

// Unit discs on a shaft that is twice as stiff in y as in x, seen from the frame that turns with it:
// q″ + 2ΩJq′ + (K − Ω²I)q = 0. It is unstable between the x and the y frequency of each mode.
function rotor(discs, speed) {
  const stiffness = (i, j) => (1 + (i % 2)) * 400 * (2 * unit(i, j) - unit(Math.abs(i - j), 2));
  return pencil(2 * discs, {
    A: unit,
    D: (i, j) => (i >> 1 === j >> 1 ? 2 * speed * (i - j) : 0),
    F: (i, j) => speed ** 2 * unit(i, j) - stiffness(i, j),
    G: unit,
  });
}

// The regulator of a string of vehicles (Athans, Levine and Levis, 1967). The even states are
// velocities, which are driven, and the odd ones distances, which are weighted.
function vehicleString(vehicles) {
  return pencil(2 * vehicles - 1, {
    A: unit,
    B: (i, j) => (i % 2 === 0 ? -unit(i, j) : unit(i - 1, j) - unit(i + 1, j)),
    F: (i, j) => (i % 2 === 0 ? -unit(i, j) : 0),
    G: (i, j) => (i % 2 === 1 ? -10 * unit(i, j) : 0),
  });
}

console.log(`symplect with the ${runtimeInfo().kernels} kernels\n`);

console.log('A spinning rotor with 25 discs (order 100)');
for (const speed of [1, 3, 4]) {
  const { eigenvalues, imaginary, time } = timed(shhEigenvalues, rotor(25, speed));
  const growth = Math.max(...eigenvalues.map(({ re }) => re));
  console.log(
    `  at ${speed} rad/s: ${growth === 0 ? 'stable' : 'unstable'}, ${2 * imaginary.length} eigenvalues`,
    `exactly imaginary, largest real part ${growth.toPrecision(3)} (${time})`,
  );
}

console.log('\nThe optimal control of a string of vehicles');
for (const vehicles of [5, 50]) {
  const { basis, eigenvalues, residual, time } = timed(shhStableSubspace, vehicleString(vehicles));
  const margin = Math.min(...eigenvalues.map(({ re }) => Math.abs(re)));
  console.log(
    `  ${vehicles} vehicles: a ${basis.rows}×${basis.cols} stable basis, residual`,
    `${residual.toExponential(1)}, stability margin ${margin.toFixed(3)} (${time})`,
  );
}
