/**
 * Keeps long runs quick. Past a threshold, the pipeline times one window of instructions in each period, and each of its
 * cycles stands for the whole period. Counts and caches still see every instruction.
 */

const windowLength = 4096;
const windowsPerPeriod = 16;

export class Sampler {
  /** What a timed cycle counts for, or 0 between windows. */
  weight = 1;
  /** Until `advance` is due. */
  remaining = 0;
  private seed = 1;
  private skippedAfter = 0;

  constructor(private readonly threshold: number) {
    this.reset();
  }

  reset(): void {
    this.weight = 1;
    this.remaining = this.threshold;
    this.seed = 1;
    this.skippedAfter = 0;
  }

  /** A window lies at a pseudo-random place in its period, so that it cannot keep step with a loop. */
  advance(): void {
    if (this.weight === 0) {
      this.weight = windowsPerPeriod;
      this.remaining = windowLength;
      return;
    }
    const skipped = windowLength * (windowsPerPeriod - 1);
    this.seed = Math.imul(this.seed, 1664525) + 1013904223;
    const skippedBefore = 1 + ((this.seed >>> 8) % skipped);
    this.weight = 0;
    this.remaining = this.skippedAfter + skippedBefore;
    this.skippedAfter = skipped - skippedBefore;
  }
}
