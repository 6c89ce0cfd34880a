/** Times small assembly programs, whose regions lie between `begin` and `end`. */
import type { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import { type RunOptions, run } from '../../emulator/run.js';
import { Timer, type TimerOptions, type TimingReport } from '../../emulator/timing/index.js';
import { machineWith } from '../support/machine.js';

export const [KiB, MiB] = [2 ** 10, 2 ** 20];
/** Five arrays of up to 1 GiB. */
export const [arrayA, arrayB, arrayC, arrayD, arrayE] = [4, 5, 6, 7, 8].map((index) => index * 2 ** 30);
export const [begin, end] = ['hint #0x70', 'hint #0x71'];

/** Puts any number below 2^48 in a register. */
export const set = (register: string, value: number) =>
  `movz ${register}, #${value % 2 ** 16}
   movk ${register}, #${Math.floor(value / 2 ** 16) % 2 ** 16}, lsl #16
   movk ${register}, #${Math.floor(value / 2 ** 32)}, lsl #32`;

export const repeat = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');

/** Loops that nest need different counters. */
export const loop = (counter: number, turns: number, body: string) =>
  `${set(`x${counter}`, turns)}\n${counter}: ${body}\nsubs x${counter}, x${counter}, #1\nb.ne ${counter}b`;

export const streaming = (body: string) => `smstart\nptrue p0.b\nptrue pn8.b\n${body}\nsmstop`;

export interface Setting extends TimerOptions, Pick<RunOptions, 'fastPaths'> {
  readonly svl?: number;
  readonly profile?: string;
  /** How much of each array to map. Vector data needs none in a timing-only run. */
  readonly mapped?: number;
  readonly prepare?: (cpu: Cpu, timer: Timer) => void;
}

export function timeProgram(source: string, { svl = 512, mapped = 0, profile, prepare, ...options }: Setting = {}) {
  const { cpu, until } = machineWith(source, { cpu: profile, svl, memoryBytes: MiB + 5 * mapped });
  for (const array of [arrayA, arrayB, arrayC, arrayD, arrayE]) cpu.memory.map(array, mapped, permissions('rw'));
  const regions: TimingReport[] = [];
  const timer = new Timer(cpu, { timingOnly: true, onRegion: (report) => regions.push(report), ...options });
  prepare?.(cpu, timer);
  run(cpu, { until, probe: timer, fastPaths: options.fastPaths });
  return { regions, timer, cpu };
}

/** The report on `timed`, after `before` has run. */
export const timeRegion = (before: string, timed: string, setting?: Setting) =>
  timeProgram(`${before}\n${begin}\n${timed}\n${end}`, setting).regions[0];
