// The rates of gemm and of chains of rotations, beside OpenBLAS's DGEMM.
import { callNative, figure, fortran, randomMatrix, sizes, table, time } from '../harness.mjs';

const row = table('Kernels, in Gflop/s and as a share of DGEMM', [
  'order',
  'DGEMM',
  'gemm',
  'rotations on columns',
  'rotations on rows',
]);

for (const n of sizes(100, 1000)) {
  const [a, b, c] = [randomMatrix(n), randomMatrix(n), randomMatrix(n)];
  const one = Float64Array.of(1);
  const args = ['N', 'N', n, n, n, one, a.data, n, b.data, n, one, c.data.slice(), n];
  const peer = (2e-6 * n ** 3) / time(fortran('DGEMM', args, { info: false }));

  // The time of the call without any repetition is taken off.
  const repetitions = Math.ceil(4e8 / n ** 3) + 2;
  const rate = (flops, routine, rest) => {
    const run = (count) => time(() => callNative(routine, [count, ...rest]));
    const gigaflops = (1e-6 * flops * repetitions) / (run(repetitions) - run(0));
    return `${figure(gigaflops)} (${Math.round((100 * gigaflops) / peer)}%)`;
  };
  const chains = randomMatrix(n - 1, 32);
  const rotations = (side) => rate(6 * n * (n - 1) * chains.cols, 'rotate', [side, chains, c]);
  row(n, figure(peer), rate(2 * n ** 3, 'gemm', [1, 1, 0, 0, a, b, c]), rotations(1), rotations(0));
}
