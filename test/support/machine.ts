/** A Cpu with a short program and a data buffer, for directed tests. */
import { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import { Trap } from '../../emulator/trap.js';
import { assemble } from '../../isa/assembler/index.js';
import { parseProfile } from '../../isa/features.js';

export const codeAddress = 0x400000;
export const dataAddress = 0x10000000;
export const dataBytes = 0x20000;

export interface MachineOptions {
  readonly cpu?: string;
  readonly svl?: number;
  /** The permissions of the code. */
  readonly code?: string;
  readonly memoryBytes?: number;
}

export interface Machine {
  readonly cpu: Cpu;
  /** The address after the program, where a run of all of it stops. */
  readonly until: number;
  label(name: string): number;
}

/** X0 points at the data. */
export function machineWith(program: string | Uint8Array, options: MachineOptions = {}): Machine {
  const { cpu: profile, svl = 512, code = 'rx', memoryBytes = 2 ** 20 } = options;
  const { bytes, symbols } =
    typeof program === 'string' ? assemble(program, { address: codeAddress }) : { bytes: program, symbols: new Map() };
  const cpu = new Cpu({ profile: parseProfile(profile), svl, memoryBytes });
  cpu.memory.map(codeAddress, bytes.length, permissions(code));
  cpu.memory.poke(codeAddress, bytes);
  cpu.memory.map(dataAddress, dataBytes, permissions('rw'));
  cpu.pc = codeAddress;
  cpu.setX(0, BigInt(dataAddress));
  return { cpu, until: codeAddress + bytes.length, label: (name) => symbols.get(name) ?? Number.NaN };
}

export function trapOf(action: () => unknown): Trap | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof Trap) return error;
    throw error;
  }
}
