// linfNorm beside SLICOT's AB13DD, both with the tolerance 1e-10.
import { frequencyResponse, linfNorm, Matrix } from 'symplect';
import {
  error,
  figure,
  fortran,
  peakDoubles,
  randomMatrix,
  race,
  ratio,
  sizes,
  table,
  time,
} from '../harness.mjs';

const CHANNELS = 4;

/** αA + βI. */
function shifted(alpha, { rows, data }, beta) {
  return new Matrix(
    rows,
    rows,
    data.map((x, k) => alpha * x + (k % (rows + 1) === 0 ? beta : 0)),
  );
}

/** Modes with the damping 0.001 to 0.05 over three decades, hidden by a reflector. */
function lightlyDamped(n) {
  const a = new Float64Array(n * n);
  const draws = randomMatrix(n, 1).data;
  for (let i = 0; i < n; i += 2) {
    const omega = 10 ** (1.5 * draws[i]);
    a[i * (n + 1)] = a[(i + 1) * (n + 1)] = -0.007 * 7 ** draws[i + 1] * omega;
    a[i + (i + 1) * n] = omega;
    a[i + 1 + i * n] = -omega;
  }
  const weight = 2 / draws.reduce((sum, x) => sum + x * x, 0);
  for (const [along, across] of [
    [1, n],
    [n, 1],
  ]) {
    for (let j = 0; j < n; j++) {
      const share = weight * draws.reduce((sum, x, i) => sum + x * a[i * along + j * across], 0);
      draws.forEach((x, i) => (a[i * along + j * across] -= share * x));
    }
  }
  return new Matrix(n, n, a);
}

// The eigenvalues of a random matrix fill a disc of the radius √(n/3).
const unitDisc = (n, radius, centre) => shifted(radius / Math.sqrt(n / 3), randomMatrix(n), centre);
const kinds = {
  'dense, stable': (n) => ({ A: unitDisc(n, 1, -1.2) }),
  'dense, unshifted': (n) => ({ A: randomMatrix(n) }),
  'lightly damped': (n) => ({ A: lightlyDamped(n) }),
  discrete: (n) => ({ A: unitDisc(n, 0.85, 0), dt: 1 }),
  descriptor: (n) => ({ A: unitDisc(n, 1, -1.2), E: unitDisc(n, 0.3, 1) }),
};

function peer({ A, B, C, D, E, dt }) {
  const [n, m] = [A.rows, CHANNELS];
  const [frequency, norm] = [Float64Array.of(0, 1), new Float64Array(2)];
  const [real, complex] = [20 * (n + 2 * m) ** 2, 2 * (n + 2 * m) ** 2];
  const modes = [dt ? 'D' : 'C', E ? 'G' : 'I', 'S', 'D', n, m, m, frequency];
  const data = [A, E ?? A, B].flatMap((x) => [x.data.slice(), n]);
  const rest = [C.data.slice(), m, D.data.slice(), m, norm, Float64Array.of(1e-10)];
  const work = [new Int32Array(n), new Float64Array(real), real, new Float64Array(2 * complex)];
  return { contestant: fortran('AB13DD', [...modes, ...data, ...rest, ...work, complex]), norm };
}

const row = table(`linfNorm with ${CHANNELS} inputs and outputs, in ms`, [
  'system',
  'states',
  'linfNorm',
  'AB13DD',
  'ratio',
  'level sets',
  'AB13DD’s norm / ours − 1',
  'memory / n²',
  'response, µs a frequency',
]);

for (const n of sizes(50, 200)) {
  for (const [name, dynamics] of Object.entries(kinds)) {
    const [B, C] = [randomMatrix(n, CHANNELS), randomMatrix(CHANNELS, n)];
    const system = { ...dynamics(n), B, C, D: randomMatrix(CHANNELS) };
    const { contestant, norm } = peer(system);
    const [ours, theirs] = race([() => linfNorm(system), contestant]);
    const result = linfNorm(system);
    const frequencies = Array.from({ length: 1000 }, (_, k) => k / 400);
    row(
      name,
      n,
      figure(ours),
      figure(theirs),
      ratio(theirs / ours),
      result.levelSets,
      error(norm[0] / result.norm - 1),
      figure(peakDoubles(linfNorm, system) / n ** 2),
      figure(time(() => frequencyResponse({ ...system, frequencies }))),
    );
  }
}
