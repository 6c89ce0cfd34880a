/** The frame in which Linux saves a program's state for a signal handler: `siginfo_t`, then `ucontext_t`. */
import type { Cpu } from '../cpu.js';
import { ffr, maximumVectorBytes } from '../layout.js';
import { fail } from './errno.js';
import { alignUp, type Field, joined, lengthOf, struct, words } from './structs.js';

/** Offsets into the frame. */
export const frame = { context: 128, stack: 144, mask: 168, faultAddress: 304, x: 312, pc: 568, records: 592 } as const;
const magic = {
  fp: 0x46508001,
  sve: 0x53564501,
  tpidr2: 0x54504902,
  za: 0x54366345,
  zt: 0x5a544e01,
  extra: 0x45585401,
};
const [headerBytes, extraBytes, reservedBytes] = [16, 32, 4096];

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** Live views of what the records hold. */
const neonState = (cpu: Cpu): Uint8Array[] => upTo(32).map((register) => cpu.z(register).subarray(0, 16));
const sveState = (cpu: Cpu): Uint8Array[] => [...upTo(32).map((z) => cpu.z(z)), ...upTo(ffr + 1).map((p) => cpu.p(p))];

/** It allows for any length that the program may choose later. */
export function largestFrameBytes({ profile: { features } }: Cpu): number {
  const [sve, za] = [35 * maximumVectorBytes, features.has('sme') ? maximumVectorBytes ** 2 : 0];
  return frame.records + reservedBytes + sve + za;
}

function record(kind: keyof typeof magic, payload: readonly Uint8Array[], ...fields: readonly Field[]): Uint8Array {
  const length = alignUp(headerBytes + lengthOf(payload), 16);
  const bytes = struct(length, [0, 4, magic[kind]], [4, 4, length], ...fields);
  bytes.set(joined(payload), headerBytes);
  return bytes;
}

function recordsOf(cpu: Cpu): Uint8Array[] {
  const { features } = cpu.profile;
  const records = [record('fp', neonState(cpu), [8, 4, cpu.fpsr], [12, 4, cpu.fpcr])];
  if (cpu.isStreaming || features.has('sve')) {
    records.push(record('sve', sveState(cpu), [8, 2, cpu.vectorBytes], [10, 2, Number(cpu.isStreaming)]));
  }
  if (features.has('sme')) {
    records.push(record('tpidr2', [], [8, 8, cpu.threadPointers.TPIDR2_EL0]));
    records.push(record('za', cpu.isZaEnabled ? [cpu.za] : [], [8, 2, cpu.streamingBytes]));
  }
  if (cpu.isZaEnabled && features.has('sme2')) records.push(record('zt', [cpu.zt0], [8, 2, 1]));
  return records;
}

/** Builds a frame that ends at or below `top`, and gives its address with its bytes. */
export function saveState(cpu: Cpu, top: number): { address: number; bytes: Uint8Array } {
  const records = recordsOf(cpu);
  const terminator = new Uint8Array(headerBytes);
  const length = frame.records + Math.max(reservedBytes, lengthOf(records) + extraBytes + 2 * headerBytes);
  const address = top - length;
  // What does not fit in `ucontext_t` follows a record that points to it.
  const fits = (count: number): boolean =>
    lengthOf(records.slice(0, count)) + extraBytes + headerBytes <= reservedBytes;
  const beyond = records.findIndex((_, index) => !fits(index + 1));
  if (beyond >= 0) {
    const start = address + frame.records + lengthOf(records.slice(0, beyond)) + extraBytes + headerBytes;
    const size = lengthOf(records.slice(beyond)) + headerBytes;
    records.splice(beyond, 0, record('extra', [struct(4, [0, 4, size])], [8, 8, start]), terminator);
  }
  const bytes = new Uint8Array(length);
  bytes.set(words([...upTo(32).map((register) => cpu.xOrSp(register)), cpu.pc, cpu.nzcv * 2 ** 28]), frame.x);
  bytes.set(joined(records), frame.records);
  return { address, bytes };
}

/** The address of each record's kind. */
function findRecords({ memory }: Cpu, first: number): Map<number, number> {
  const found = new Map<number, number>();
  for (let address = first; ; ) {
    const [kind, length] = [Number(memory.load(address, 32)), Number(memory.load(address + 4, 32))];
    if (kind === 0) return found;
    if (found.has(kind) || !Object.values(magic).includes(kind)) fail('EINVAL');
    found.set(kind, address);
    address = kind === magic.extra ? Number(memory.load(address + 8, 64)) : address + length;
  }
}

/** Takes the state back, with whatever the handler changed in it. It fails or traps if the frame is damaged. */
export function restoreState(cpu: Cpu, address: number): void {
  const { memory } = cpu;
  const found = findRecords(cpu, address + frame.records);
  const [fp = fail('EINVAL'), sve, tpidr2, za, zt] = (['fp', 'sve', 'tpidr2', 'za', 'zt'] as const).map((kind) =>
    found.get(magic[kind]),
  );
  const payloadBytes = (at?: number): number => (at ? Number(memory.load(at + 4, 32)) - headerBytes : 0);
  const restore = (at: number | undefined, parts: readonly Uint8Array[]): void => {
    if (!at || payloadBytes(at) === 0) return;
    if (payloadBytes(at) !== alignUp(lengthOf(parts), 16)) fail('EINVAL');
    let next = at + headerBytes;
    for (const part of parts) {
      part.set(memory.read(next, part.length));
      next += part.length;
    }
  };
  cpu.setStreaming(sve !== undefined && (memory.load(sve + 10, 16) & 1n) === 1n);
  cpu.setZaEnabled(payloadBytes(za) > 0);
  restore(sve, sveState(cpu));
  restore(fp, neonState(cpu));
  restore(za, [cpu.za]);
  restore(zt, [cpu.zt0]);
  if (tpidr2) cpu.threadPointers.TPIDR2_EL0 = memory.load(tpidr2 + 8, 64);
  [cpu.fpsr, cpu.fpcr] = [Number(memory.load(fp + 8, 32)), Number(memory.load(fp + 12, 32))];
  for (const register of upTo(32)) cpu.setXOrSp(register, memory.load(address + frame.x + 8 * register, 64));
  cpu.nextPc = Number(memory.load(address + frame.pc, 64));
  cpu.nzcv = Number(memory.load(address + frame.pc + 8, 32) >> 28n);
}
