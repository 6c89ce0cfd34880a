/** What `bench` finds. `--json` prints it, and docs/tuning.md explains each field. */
import { formatSizes, type Sizes } from '../sizes.js';
import type { Failure } from '../verification/index.js';
import type { Modelled } from './rates.js';
import type { Setting } from './study.js';

export interface Candidate {
  /** How it differs from the kernel as written. */
  readonly name: string;
  /** All of its schedule. */
  readonly schedule: string;
  /** A fingerprint of its machine code. */
  readonly code: string;
  /** The names of others that gave the same code. */
  readonly sameAs: readonly string[];
  readonly verified: boolean;
  readonly failure?: Failure;
}

export interface Measured {
  /** The median for one call. */
  readonly ns: number;
  readonly gflops: number;
  /** Whether it passed the harness's checks on that machine. */
  readonly verified: boolean;
}

export interface BenchResult {
  readonly candidate: string;
  readonly shape: Sizes;
  readonly operations: number;
  readonly modelled: Modelled;
  readonly measured?: Measured;
}

export interface BenchReport extends Setting {
  /** Whether every candidate verified, on the chip too. */
  readonly passed: boolean;
  readonly candidates: readonly Candidate[];
  /** By shape, then by candidate. A candidate that failed on the emulator has none. */
  readonly results: readonly BenchResult[];
  /** Usual candidates that would be slow to model at these shapes. */
  readonly leftOut: readonly string[];
  readonly warnings: readonly string[];
}

/** What a chart of these results reaches up to: the peak, unless that would flatten them. */
export function topRate({ peak }: Setting, results: readonly BenchResult[]): number {
  const best = Math.max(...results.flatMap(({ modelled, measured }) => [modelled.gflops, measured?.gflops ?? 0]));
  return peak && 3 * best > peak.gflops ? Math.max(best, peak.gflops) : best;
}

/** The results of each shape, fastest first by the model. */
export function byShape<Result extends BenchResult>(results: readonly Result[]): Result[][] {
  const shapes = [...new Set(results.map(({ shape }) => formatSizes(shape)))];
  return shapes.map((key) =>
    results.filter(({ shape }) => formatSizes(shape) === key).sort((a, b) => a.modelled.ns - b.modelled.ns),
  );
}
