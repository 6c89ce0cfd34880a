/** Exceptions, hints and the system registers that every program may use. The rest is the environment's. */
import * as operations from '../../../isa/forms/base/operations.js';
import { cacheOperations, systemRegisters } from '../../../isa/forms/base/system-names.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { hex, Trap } from '../../trap.js';

interface Accessors {
  readonly read?: (cpu: Cpu) => bigint | number;
  readonly write?: (cpu: Cpu, value: bigint) => void;
  readonly needsSme?: boolean;
}

/** The bytes that DC ZVA clears, and the length of a cache line. */
export const blockBytes = 64;
/** Lines of 64 bytes, and an instruction cache that is coherent with the data. */
const cacheType = 0xb444c004;
/** The counter ticks once for each instruction, so that runs repeat exactly. */
const ticksPerSecond = 1e9;

/** The other bits read as zero. No floating-point exception can be made to trap. */
const control = (name: 'fpcr' | 'fpsr', writableBits: bigint): Accessors => ({
  read: (cpu) => cpu[name],
  write(cpu, value) {
    cpu[name] = Number(value & writableBits);
  },
});

const threadPointer = (name: keyof Cpu['threadPointers']): Accessors => ({
  read: (cpu) => cpu.threadPointers[name],
  write(cpu, value) {
    cpu.threadPointers[name] = value;
  },
});

/** Sets the modes that `which` picks from SVCR's bits. */
function setModes(cpu: Cpu, which: number, svcr: number): void {
  if (which & 1) cpu.setStreaming((svcr & 1) !== 0);
  if (which & 2) cpu.setZaEnabled((svcr & 2) !== 0);
}

const counter: Accessors = { read: (cpu) => cpu.executed };
const maintenance: Accessors = { write() {} };

const accessorsByName: Readonly<Record<string, Accessors>> = {
  NZCV: {
    read: (cpu) => cpu.nzcv * 2 ** 28,
    write(cpu, value) {
      cpu.nzcv = Number((value >> 28n) & 15n);
    },
  },
  FPCR: control('fpcr', 0x07ff2007n),
  FPSR: control('fpsr', 0xf800009fn),
  SVCR: {
    read: (cpu) => Number(cpu.isStreaming) + 2 * Number(cpu.isZaEnabled),
    write: (cpu, value) => setModes(cpu, 3, Number(value & 3n)),
    needsSme: true,
  },
  TPIDR_EL0: threadPointer('TPIDR_EL0'),
  TPIDRRO_EL0: { read: threadPointer('TPIDRRO_EL0').read },
  TPIDR2_EL0: { ...threadPointer('TPIDR2_EL0'), needsSme: true },
  CTR_EL0: { read: () => cacheType },
  DCZID_EL0: { read: () => Math.log2(blockBytes / 4) },
  CNTFRQ_EL0: { read: () => ticksPerSecond },
  CNTVCT_EL0: counter,
  CNTVCTSS_EL0: counter,
  'dc:zva': { write: (cpu, address) => cpu.memory.write(address & -BigInt(blockBytes), new Uint8Array(blockBytes)) },
  ...Object.fromEntries(
    ['dc:cvac', 'dc:cvau', 'dc:cvap', 'dc:cvadp', 'dc:civac', 'ic:ivau'].map((name) => [name, maintenance]),
  ),
};

const accessorsById = new Map(
  Object.entries(accessorsByName).map(([name, found]) => [
    systemRegisters.get(name) ?? cacheOperations.get(name),
    found,
  ]),
);

function accessorsOf(cpu: Cpu, id: number): Accessors {
  const found = accessorsById.get(id);
  return !found || (found.needsSme && !cpu.profile.features.has('sme')) ? {} : found;
}

export const system: readonly Implementation[] = [
  implement(operations.raiseException, (cpu, { kind, imm }) => {
    if (kind === 'udf') throw new Trap('undefined', 'it is permanently undefined');
    if (kind === 'brk') throw new Trap('breakpoint', `it is breakpoint ${hex(imm)}`);
    cpu.environment.call(cpu, kind, imm);
    cpu.exclusive = undefined;
  }),

  implement(operations.returnFromException, (cpu) => {
    cpu.environment.call(cpu, 'eret', 0);
    cpu.exclusive = undefined;
  }),

  // Pointer authentication and branch targets are not implemented, so their hints do nothing.
  implement(operations.hint, () => {}),

  implement(operations.switchMode, (cpu, { which, isOn }) => setModes(cpu, which, 3 * isOn)),

  implement(operations.readSystem, (cpu, { id, rt }) =>
    cpu.setX(rt, BigInt(accessorsOf(cpu, id).read?.(cpu) ?? cpu.environment.readSystem(cpu, id))),
  ),

  implement(operations.writeSystem, (cpu, { id, rt }) => {
    const { write } = accessorsOf(cpu, id);
    if (write) write(cpu, cpu.x(rt));
    else cpu.environment.writeSystem(cpu, id, cpu.x(rt));
  }),

  implement(operations.writeSystemField, (cpu, { id, imm }) => cpu.environment.writeSystem(cpu, id, BigInt(imm))),
];
