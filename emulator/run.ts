/** Runs instructions until there is a reason to stop. */
import type { Cpu } from './cpu.js';
import { type Probe, stepPast } from './probe.js';
import type { Decoded } from './step.js';
import { translatorOf } from './translate/translator.js';

export interface RunOptions {
  /** Stop when the PC is this address, before the instruction there. It need not be mapped. */
  readonly until?: number;
  /** The most instructions to execute. */
  readonly limit?: number;
  /** Called after each instruction, with the address that it had. Nothing is translated then. */
  readonly observer?: (decoded: Decoded, pc: number) => void;
  /** Unlike an observer, it leaves the fast paths on. */
  readonly probe?: Probe;
  /**
   * Whether hot code is translated to WebAssembly, as it is by default. For tests, `eager` translates cold code too.
   * The last few hundred instructions before the limit always take the exact path.
   */
  readonly fastPaths?: boolean | 'eager';
}

export interface RunResult {
  /** `stopped` is the environment's wish, through `cpu.stopRequested`. */
  readonly reason: 'until' | 'stopped' | 'limit';
  readonly executed: number;
}

/** A `Trap` is thrown with the PC at its instruction, and `cpu.executed` counting all before it. */
export function run(cpu: Cpu, options: RunOptions = {}): RunResult {
  const { until, limit = Number.POSITIVE_INFINITY, observer, probe, fastPaths = true } = options;
  const first = cpu.executed;
  const bounds = { until, end: first + limit, isEager: fastPaths === 'eager' };
  const translator = fastPaths && !observer ? translatorOf(cpu) : undefined;
  translator?.prepare(bounds, probe);
  cpu.stopRequested = false;
  for (;;) {
    const { pc } = cpu;
    const executed = cpu.executed - first;
    if (cpu.stopRequested) return { reason: 'stopped', executed };
    if (pc === until) return { reason: 'until', executed };
    if (executed >= limit) return { reason: 'limit', executed };
    if (translator) translator.advance(bounds);
    else {
      const decoded = stepPast(cpu, probe);
      observer?.(decoded, pc);
    }
  }
}
