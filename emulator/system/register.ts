/** How a system register, a field of PSTATE or a system instruction is described. */
import type { Feature } from '../../isa/features.js';
import type { Guard } from './guards.js';
import type { Processor } from './processor.js';

export interface Register {
  /** Without it the register is undefined. */
  readonly feature?: Feature;
  /** A further condition for it to be defined. */
  readonly isDefined?: (p: Processor, isRead: boolean) => boolean;
  /** Zero unless given. Where the architecture leaves it open, it is QEMU's. */
  readonly reset?: (p: Processor) => bigint;
  /** In order of priority. */
  readonly guards?: readonly Guard[];
  /** The register that this name means to a kernel at EL2, under HCR_EL2.E2H. */
  readonly hostName?: string;
  /** `core` leaves the access to the Cpu, as for any program. By default it keeps the `writable` bits. */
  readonly read?: ((p: Processor) => bigint | number) | 'core';
  readonly write?: ((p: Processor, value: bigint) => void) | 'core';
  readonly writable?: (p: Processor) => bigint;
}

export type Registers = Readonly<Record<string, Register>>;

export const inCore = { read: 'core', write: 'core' } as const;

/** The same description under several names. */
export const each = (names: string, register: Register = {}): Registers =>
  Object.fromEntries(names.split(' ').map((name) => [name, register]));
