/** Two sets of tests: `unit` needs only Node, and `oracles` needs what scripts/install-oracles installs. */
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const shared = {
  // Tests share no state, and building the instruction table once per worker saves most of the run.
  isolate: false,
  // Vitest would leave a core to itself, which on two cores is half of them.
  maxWorkers: availableParallelism(),
  // These end a hang. No test may come near them, even on a busy machine.
  testTimeout: 600_000,
  hookTimeout: 600_000,
};

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/oracles/**'] } },
      { test: { ...shared, name: 'oracles', include: ['test/oracles/**/*.test.ts'] } },
    ],
  },
});
