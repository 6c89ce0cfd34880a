/** The programs that bench/emulator.ts times, and one timed run of a program under an emulator. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatSizes, type Sizes } from '../driver/sizes.js';
import { bytesOf } from '../dsl/tensor.js';
import { buildExample, callAt } from '../test/support/c-caller/cases.js';
import { CCaller, linuxClang, qemuCpu } from '../test/support/c-caller/index.js';
import { runTool } from '../test/support/tools.js';
import { cli, timeOnce } from './processes.js';

export interface Program {
  /** Writes any input, and gives the executable and its arguments. With no turns of work, it only starts and stops. */
  command(turns: number): string[];
  /** Of the last turn of the last run, given what that printed. The time is by the program's own clock. */
  result(turns: number, printed: string): { readonly output: Buffer; readonly seconds: number };
}

export interface Workload {
  readonly name: string;
  /** How many times as fast as QEMU the emulator should be. */
  readonly target: number;
  build(folder: string): Program;
}

export function kernelWorkload(example: string, sizes: Sizes, target: number, repeat = 1): Workload {
  return {
    name: `${example} ${formatSizes(sizes)}${repeat > 1 ? `, ${repeat} calls` : ''}`,
    target,
    build(folder) {
      const caller = new CCaller(buildExample(example), folder);
      const call = { ...callAt(caller.build.kernel, sizes), repeat };
      return {
        command: (turns) => [caller.program, ...caller.prepare(Array(turns).fill(call))],
        result(turns) {
          const { outputs, nanoseconds } = caller.results(Array(turns).fill(call))[turns - 1];
          return { output: Buffer.concat([...outputs.values()].map(bytesOf)), seconds: nanoseconds / 1e9 };
        },
      };
    },
  };
}

export function scalarWorkload(rounds: number, target: number): Workload {
  return {
    name: `scalar C, ${rounds} rounds`,
    target,
    build(folder) {
      const program = join(folder, 'scalar');
      const source = readFileSync(new URL('emulator-scalar.c', import.meta.url));
      runTool('clang-22', [...linuxClang, '-O2', '-fno-vectorize', '-x', 'c', '-', '-o', program], source);
      return {
        command: (turns) => [program, String(turns), String(rounds)],
        result(_, printed) {
          const [seconds, ...results] = printed.trim().split('\n').reverse()[0].split(' ');
          return { output: Buffer.from(results.join(' ')), seconds: Number(seconds) };
        },
      };
    },
  };
}

const cube = (size: number): Sizes => ({ M: size, K: size, N: size });
const quantised = { M: 1536, K: 1024, N: 2048 };
const square = { N: 2048, K: 2048 };

export const workloads: readonly Workload[] = [
  ...['f32', 'f16', 'bf16'].map((type) => kernelWorkload(`linear_${type}`, cube(512), 10)),
  kernelWorkload('linear_f32', cube(1024), 10),
  ...['i8', 'q4'].map((type) => kernelWorkload(`linear_${type}`, quantised, 5)),
  kernelWorkload('dgemm', cube(640), 3),
  ...['linear_f32', 'linear_q4'].map((example) => kernelWorkload(example, { M: 1, ...square }, 2, 40)),
  kernelWorkload('gemv', square, 2, 40),
  kernelWorkload('codebook', square, 2, 10),
  scalarWorkload(10, 1 / 5),
];

const svl = 512;

export const emulators = {
  qemu: ['qemu-aarch64-sme', '-cpu', qemuCpu(svl)],
  zatile: [process.execPath, cli, 'exec', '--svl', String(svl)],
} as const;

/** In seconds. CPU time counts all threads, those of the engine's compilers too. */
export interface Run {
  readonly elapsed: number;
  readonly cpu: number;
  readonly lastTurn?: ReturnType<Program['result']>;
}

export function timeRun(emulator: readonly string[], program: Program, turns: number): Run {
  const { wall, cpu, output } = timeOnce([...emulator, ...program.command(turns)]);
  return { elapsed: wall / 1000, cpu: cpu / 1000, lastTurn: turns > 0 ? program.result(turns, output) : undefined };
}
