/** Runs static AArch64 Linux executables. */

import { Cpu } from '../emulator/cpu.js';
import { Elf } from '../emulator/elf.js';
import type { Host } from '../emulator/linux/host.js';
import { Pipe } from '../emulator/linux/pipe.js';
import { Process } from '../emulator/linux/process.js';
import { maximumStoreBytes } from '../emulator/store.js';
import { type Chip, Timer, type TimingReport } from '../emulator/timing/index.js';
import { Tracer } from '../emulator/trace.js';
import { checkIsBytes } from './errors.js';
import { instructionLimitOf, type TargetOptions, targetOf } from './target.js';

export interface ProgramOptions extends TargetOptions {
  /** What follows the program's name. */
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The most instructions to run. Reaching it ends the program with SIGXCPU. */
  readonly limit?: number;
  /** Gets each instruction with what it changed, as text for people to read. */
  readonly trace?: (text: string) => void;
  /** Gets the modelled timing of each region between `hint #0x70` and `hint #0x71`, as it ends. */
  readonly onRegion?: (report: TimingReport) => void;
  /** The costs for `onRegion`. The default is the Apple M4. */
  readonly chip?: Chip;
}

export interface ProgramResult {
  /** The program's own, or 128 plus the number of the signal that ended it. */
  readonly status: number;
  /** That signal's name, such as `SIGSEGV`. */
  readonly signal?: string;
  /** What led to it: for a fault, the instruction, its symbol and the address. */
  readonly message?: string;
  /** How many instructions ran. */
  readonly executed: number;
}

export interface ExecOptions extends ProgramOptions {
  /** What messages and the program itself call it. */
  readonly name?: string;
  readonly stdin?: Uint8Array | string;
}

export interface ExecResult extends ProgramResult {
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
  /** One for each system call that is not supported. */
  readonly warnings: readonly string[];
}

/**
 * The one place where a CPU, what surrounds it and what watches it come together. Another kind of surroundings takes
 * the place of `Process`, and another watcher joins the tracer.
 */
export function execOn(host: Host, program: Uint8Array, name: string, options: ProgramOptions): ProgramResult {
  const { args = [], env = {}, trace, onRegion, chip } = options;
  const [target, limit, elf] = [targetOf(options), instructionLimitOf(options.limit), new Elf(program, name)];
  // The timer keeps a view of the registers.
  const cpu = new Cpu({ ...target, memoryBytes: maximumStoreBytes, startsSmall: !onRegion });
  const guest = new Process(cpu, host, elf, { args: [name, ...args], env });
  const tracer = trace && new Tracer(cpu, guest.symbols);
  const probe = onRegion && new Timer(cpu, { chip, onRegion });
  const ending = guest.run({
    limit,
    probe,
    observer: tracer && ((decoded, pc) => trace(tracer.describe(decoded, pc))),
  });
  return { ...ending, executed: cpu.executed };
}

/** Sleeping moves the clocks on, as a browser cannot wait. */
function portableClocks(): Pick<Host, 'now' | 'sleep'> {
  const start = performance.now();
  let slept = 0n;
  return {
    now(clock) {
      const origin = clock === 'real' ? performance.timeOrigin : -start;
      return BigInt(Math.round((origin + performance.now()) * 1e6)) + (clock === 'cpu' ? 0n : slept);
    },
    sleep(nanoseconds) {
      if (nanoseconds > 0n) slept += nanoseconds;
    },
  };
}

/** Gives `run` a host whose standard streams are in memory, and adds what was written to its result. */
export function withStreamsInMemory<Result>(
  stdin: Uint8Array | string | undefined,
  run: (host: Omit<Host, 'warn'>) => Result,
): Result & Pick<ExecResult, 'stdout' | 'stderr'> {
  const [input, output, errors] = [new Pipe(), new Pipe(), new Pipe()];
  input.writeEnd.write(typeof stdin === 'object' ? stdin : new TextEncoder().encode(stdin));
  input.writeEnd.close?.();
  const result = run({
    streams: [input.readEnd, output.writeEnd, errors.writeEnd],
    identity: { pid: 100, uid: 1000, gid: 1000 },
    ...portableClocks(),
  });
  return { ...result, stdout: output.contents, stderr: errors.contents };
}

/**
 * Runs a program with its standard streams in memory and no files. Throws an `ElfError` if it is not a static
 * AArch64 executable; whatever it does after that is in the result.
 */
export function exec(program: Uint8Array, options: ExecOptions = {}): ExecResult {
  checkIsBytes('the program', program);
  const { name = 'program', stdin } = options;
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  return { ...withStreamsInMemory(stdin, (host) => execOn({ ...host, warn }, program, name, options)), warnings };
}
