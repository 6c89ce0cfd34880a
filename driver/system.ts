/** Runs bare-metal programs, from EL3. */

import { Elf } from '../emulator/elf.js';
import { BareMachine } from '../emulator/system/bare-machine.js';
import { streamingPriority } from '../emulator/system/enables.js';
import type { Console } from '../emulator/system/semihosting.js';
import { Tracer } from '../emulator/trace.js';
import { checkIsBytes } from './errors.js';
import { withStreamsInMemory } from './exec.js';
import { instructionLimitOf, type TargetOptions, targetOf } from './target.js';

/** A synchronous exception that the program has taken. */
export interface SystemException {
  /** The exception level that it came from, and the one that took it. */
  readonly from: number;
  readonly to: number;
  /** What it wrote to ESR_ELx and ELR_ELx, and to FAR_ELx if it has an address. */
  readonly esr: number;
  readonly elr: bigint;
  readonly far?: bigint;
  /** The effective streaming execution priority of the code that it came from, 0 to 15. */
  readonly priority: number;
}

/** `svl` and `vl` are the largest lengths implemented. For the CPU `max` both are 2048 by default, as in QEMU. */
export interface SystemProgramOptions extends TargetOptions {
  /** What follows the program's name in the command line that semihosting gives. */
  readonly args?: readonly string[];
  /** Gives the CPU streaming execution priorities (SMIDR_EL1.SMPS), which QEMU's lacks. */
  readonly priorities?: boolean;
  /** The most instructions to run. */
  readonly limit?: number;
  /** Gets each instruction with what it changed, and each exception, as text for people to read. */
  readonly trace?: (text: string) => void;
  readonly onException?: (exception: SystemException) => void;
}

export interface SystemProgramResult {
  /** The program's own, or 1 if the machine halted. */
  readonly status: number;
  /** Why it halted: the program needs something that is not emulated, can never go on, or reached the limit. */
  readonly message?: string;
  /** How many instructions ran. */
  readonly executed: number;
}

export interface SystemOptions extends SystemProgramOptions {
  /** What messages and the program itself call it. */
  readonly name?: string;
  readonly stdin?: Uint8Array | string;
}

export interface SystemResult extends SystemProgramResult {
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
}

const largestVectorLength = 2048;

export function execSystemOn(
  host: Console,
  program: Uint8Array,
  name: string,
  options: SystemProgramOptions,
): SystemProgramResult {
  const { cpu, args = [], priorities = false, trace, onException } = options;
  const length = cpu?.startsWith('max') ? largestVectorLength : undefined;
  const target = targetOf({ cpu, svl: options.svl ?? length, vl: options.vl ?? length });
  const limit = instructionLimitOf(options.limit);
  const commandLine = [name, ...args].join(' ');
  const machine = new BareMachine(new Elf(program, name), {
    ...target,
    console: host,
    commandLine,
    hasPriorities: priorities,
  });
  const tracer = trace && new Tracer(machine.cpu, machine.symbols);
  const ending = machine.run(limit, {
    instruction: tracer && ((decoded, pc) => trace(tracer.describe(decoded, pc))),
    exception(taken, describe) {
      trace?.(describe());
      onException?.({ ...taken, priority: streamingPriority(machine.processor, taken.from) });
    },
  });
  return { ...ending, executed: machine.cpu.executed };
}

/**
 * Runs a bare-metal ELF file as QEMU's `virt` board does, with its console in memory. Throws an `ElfError` if it
 * cannot be loaded; whatever it does after that is in the result.
 */
export function execSystem(program: Uint8Array, options: SystemOptions = {}): SystemResult {
  checkIsBytes('the program', program);
  const { name = 'program', stdin } = options;
  return withStreamsInMemory(stdin, (host) => execSystemOn(host, program, name, options));
}
