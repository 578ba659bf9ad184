import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`lib/${path}.ts`, import.meta.url));

// A sanitizer's runtime is for the workers, which inherit this, and not for vitest itself.
if (process.env.WORKER_PRELOAD) process.env.LD_PRELOAD = process.env.WORKER_PRELOAD;

export default defineConfig({
  resolve: {
    alias: [
      { find: /^symplect$/, replacement: source('index') },
      { find: 'symplect/promises', replacement: source('promises') },
      { find: 'symplect/slicot', replacement: source('slicot/index') },
      { find: 'symplect/io', replacement: source('io/index') },
      { find: 'symplect/plot', replacement: source('plot/index') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Only a hang should reach these, even under a sanitizer on a busy machine.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    isolate: false,
    maxWorkers: '100%',
  },
});
