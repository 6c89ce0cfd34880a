/** Runs instructions until there is a reason to stop. */
import type { Cpu } from './cpu.js';
import { type Decoded, step } from './step.js';

export interface RunOptions {
  /** Stop when the PC is this address, before the instruction there. It need not be mapped. */
  readonly until?: number;
  /** The most instructions to execute. */
  readonly limit?: number;
  /** Called after each instruction, with the address that it had. */
  readonly observer?: (decoded: Decoded, pc: number) => void;
}

export interface RunResult {
  /** `stopped` is the environment's wish, through `cpu.stopRequested`. */
  readonly reason: 'until' | 'stopped' | 'limit';
  readonly executed: number;
}

/** A `Trap` is thrown with the PC at its instruction, and `cpu.executed` counting all before it. */
export function run(cpu: Cpu, { until, limit = Number.POSITIVE_INFINITY, observer }: RunOptions = {}): RunResult {
  const first = cpu.executed;
  cpu.stopRequested = false;
  for (;;) {
    const { pc } = cpu;
    const executed = cpu.executed - first;
    if (cpu.stopRequested) return { reason: 'stopped', executed };
    if (pc === until) return { reason: 'until', executed };
    if (executed >= limit) return { reason: 'limit', executed };
    const decoded = step(cpu);
    observer?.(decoded, pc);
  }
}
