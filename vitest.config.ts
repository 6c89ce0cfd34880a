import { defineConfig } from 'vitest/config';

// Tests share no state, and building the instruction table once per worker saves most of the run.
const shared = { isolate: false, testTimeout: 300_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/oracles/**'] } },
      { test: { ...shared, name: 'oracles', include: ['test/oracles/**/*.test.ts'] } },
    ],
  },
});
