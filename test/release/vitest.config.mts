// The slow checks of what is shipped. `npm run test:release` makes the prebuilds, then runs these.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/release/*.check.ts'],
    testTimeout: 900_000,
    hookTimeout: 900_000,
    maxWorkers: 2,
  },
});
