/** Describes each instruction that runs, with what it changed. */
import { hexWord, printInstruction } from '../isa/print.js';
import type { Cpu } from './cpu.js';
import { ffr, layout, pOffset, zOffset, zt0Bytes } from './layout.js';
import type { Decoded } from './step.js';
import type { Symbols } from './symbols.js';
import { hex } from './trap.js';

/** A system call can write any amount. */
const mostBytesShown = 1024;
const changesColumn = 88;

const hexByte = (byte: number): string => byte.toString(16).padStart(2, '0');
const asNumber = (bytes: Uint8Array): string => bytes.reduce((text, byte) => hexByte(byte) + text, '');

/** Lane 0 comes first. */
function asLanes(bytes: Uint8Array, laneBytes: number): string {
  const lanes = Array.from({ length: bytes.length / laneBytes }, (_, lane) =>
    asNumber(bytes.subarray(lane * laneBytes, (lane + 1) * laneBytes)),
  );
  return lanes.every((lane) => lane === lanes[0]) ? `[${lanes[0]} x ${lanes.length}]` : `[${lanes.join(' ')}]`;
}

/** The size of the elements that an instruction writes, going by its first vector operand. */
function laneBytesOf(text: string): number {
  const [, suffix, scalar] = /\.\d*([bhsdq])\b|\s([bhsd])\d+,/.exec(text) ?? [];
  return 2 ** 'bhsdq'.indexOf(suffix ?? scalar ?? 'd');
}

export class Tracer {
  private readonly registers: Uint8Array;
  private scalars: Record<string, string> = {};
  private writes: { address: number; before: Uint8Array }[] = [];

  constructor(
    private readonly cpu: Cpu,
    private readonly symbols: Symbols,
  ) {
    this.registers = cpu.store.bytes.slice(0, layout.scratch);
    this.changedScalars();
    this.watchWrites();
  }

  /** Call it after each instruction. Vectors, ZA and long stores get lines of their own. */
  describe(decoded: Decoded, pc: number): string {
    const text = printInstruction(decoded);
    const changes = [...this.changedScalars(), ...this.changedVectors(laneBytesOf(text)), ...this.changedMemory()];
    const place = `${pc.toString(16).padStart(8)} ${(this.symbols.nameOf(pc) ?? '').padEnd(28)}`;
    const head = `${place} ${hexWord(decoded.word)}  ${text}`.padEnd(changesColumn);
    const isShort = (change: string): boolean => change.length <= 56;
    const first = [head, ...changes.filter(isShort)].join(' ').trimEnd();
    return [first, ...changes.filter((change) => !isShort(change))].join('\n         ');
  }

  /** Every write passes through one of these two. Wrapping them keeps a run without a trace free of any check. */
  private watchWrites(): void {
    const { memory } = this.cpu;
    const [translate, poke] = [memory.translate.bind(memory), memory.poke.bind(memory)];
    const note = (address: number, length: number): void => {
      this.writes.push({ address, before: memory.peek(address, Math.min(length, mostBytesShown)) });
    };
    memory.translate = (address, length, access) => {
      const offset = translate(address, length, access);
      if (offset >= 0 && access === 'write') note(Number(BigInt.asUintN(56, BigInt(address))), length);
      return offset;
    };
    memory.poke = (address, bytes) => {
      note(address, bytes.length);
      poke(address, bytes);
    };
  }

  /** The bytes at a place in the store, if they differ from the last time. */
  private changed(offset: number, length: number): Uint8Array | undefined {
    const { bytes } = this.cpu.store;
    for (let at = offset; at < offset + length; at++) {
      if (bytes[at] === this.registers[at]) continue;
      const now = bytes.subarray(offset, offset + length);
      this.registers.set(now, offset);
      return now;
    }
    return undefined;
  }

  private changedScalars(): string[] {
    const { cpu, scalars: before } = this;
    const changes: string[] = [];
    for (let register = 0; register < 32; register++) {
      const name = register === 31 ? 'sp' : `x${register}`;
      if (this.changed(layout.x + 8 * register, 8)) changes.push(`${name}=${hex(cpu.xOrSp(register))}`);
    }
    this.scalars = {
      nzcv: cpu.nzcv.toString(2).padStart(4, '0'),
      fpcr: hex(cpu.fpcr),
      fpsr: hex(cpu.fpsr),
      'svcr.sm': String(Number(cpu.isStreaming)),
      'svcr.za': String(Number(cpu.isZaEnabled)),
      tpidr_el0: hex(cpu.threadPointers.TPIDR_EL0),
      tpidr2_el0: hex(cpu.threadPointers.TPIDR2_EL0),
    };
    for (const [name, value] of Object.entries(this.scalars)) {
      if (value !== before[name]) changes.push(`${name}=${value}`);
    }
    return changes;
  }

  private changedVectors(laneBytes: number): string[] {
    const { vectorBytes, streamingBytes, isStreaming, isZaEnabled, profile } = this.cpu;
    const changes: string[] = [];
    const suffix = 'bhsdq'[Math.log2(laneBytes)];
    const compare = (name: string, offset: number, length: number): void => {
      const now = this.changed(offset, length);
      if (now) changes.push(`${name}.${suffix}=${asLanes(now, laneBytes)}`);
    };
    const letter = isStreaming || profile.features.has('sve') ? 'z' : 'v';
    for (let register = 0; register < 32; register++) compare(letter + register, zOffset(register), vectorBytes);
    for (let register = 0; register <= ffr; register++) {
      const now = this.changed(pOffset(register), vectorBytes / 8);
      if (now) changes.push(`${register === ffr ? 'ffr' : `p${register}`}=0x${asNumber(now)}`);
    }
    if (!isZaEnabled) return changes;
    for (let row = 0; row < streamingBytes; row++)
      compare(`za[${row}]`, layout.za + row * streamingBytes, streamingBytes);
    compare('zt0', layout.zt0, zt0Bytes);
    return changes;
  }

  /** Writes that touch each other are joined, and those that change nothing are left out. */
  private changedMemory(): string[] {
    const runs: { address: number; bytes: number[] }[] = [];
    for (const { address, before } of this.writes.splice(0).sort((a, b) => a.address - b.address)) {
      const now = this.cpu.memory.peek(address, before.length);
      if (now.every((byte, index) => byte === before[index])) continue;
      const last = runs.at(-1);
      const overlap = last ? last.address + last.bytes.length - address : -1;
      if (last && overlap >= 0) last.bytes.push(...now.subarray(overlap));
      else runs.push({ address, bytes: [...now] });
    }
    return runs.map(({ address, bytes }) => `[${hex(address)}]=${bytes.map(hexByte).join('')}`);
  }
}
