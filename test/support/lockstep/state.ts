/** A whole architectural state as bytes, in the layout that runner.c reads and writes. */
import { Random } from '../random.js';

/** The word under test, followed by the runner's way back. */
export const slot = { address: 0x800000, pageBytes: 4096, branchBack: 0x17efffff, back: 0x400000 } as const;

/** Wide enough for any immediate offset from its middle. Nothing is mapped on either side. */
export const memoryWindow = { address: 0x804000, bytes: 0x24000, block: 64 } as const;

const windowRandom = new Random('window');
export const pristineWindow = Buffer.from(
  Uint32Array.from({ length: memoryWindow.bytes / 4 }, () => windowRandom.word()).buffer,
);

/** Offsets of the 32-bit values that follow X0-X30 and SP. Lengths are in bytes. */
const offsets = {
  ...{ nzcv: 0x100, fpcr: 0x104, fpsr: 0x108, svcr: 0x10c, word: 0x110, vl: 0x114, svl: 0x118 },
  ...{ hasSve: 0x11c, usesMemory: 0x120, signal: 0x124, changedStart: 0x128, changedBytes: 0x12c },
};
export const headerBytes = 0x140;

/** The `signal` of a case on which QEMU itself failed an assertion. */
export const qemuAborted = 6;

/** `hasSve` chooses between the profiles `max` and `apple-m4`. */
export interface Machine {
  readonly hasSve: boolean;
  readonly vl: number;
  readonly svl: number;
  readonly isStreaming: boolean;
  readonly isZaEnabled: boolean;
}

const lengthOf = ({ isStreaming, vl, svl }: Machine): number => (isStreaming ? svl : vl);
const registerBytes = (machine: Machine): number =>
  headerBytes + 35 * lengthOf(machine) + (machine.isZaEnabled ? 64 + machine.svl ** 2 : 0);

export class State {
  readonly machine: Machine;
  readonly vectorBytes: number;
  readonly bytes: Buffer;

  /** Takes the state with which `bytes` begins. */
  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.machine = {
      hasSve: this.get('hasSve') === 1,
      vl: this.get('vl'),
      svl: this.get('svl'),
      isStreaming: (this.get('svcr') & 1) !== 0,
      isZaEnabled: (this.get('svcr') & 2) !== 0,
    };
    this.vectorBytes = lengthOf(this.machine);
    this.bytes = bytes.subarray(0, registerBytes(this.machine) + this.get('changedBytes'));
  }

  static blank(machine: Machine, changedBytes = 0): State {
    const bytes = Buffer.allocUnsafe(registerBytes(machine) + changedBytes).fill(0);
    bytes.writeUInt32LE(Number(machine.isStreaming) + 2 * Number(machine.isZaEnabled), offsets.svcr);
    for (const name of ['hasSve', 'vl', 'svl'] as const) bytes.writeUInt32LE(Number(machine[name]), offsets[name]);
    bytes.writeUInt32LE(changedBytes, offsets.changedBytes);
    return new State(bytes);
  }

  get(name: keyof typeof offsets): number {
    return this.bytes.readUInt32LE(offsets[name]);
  }

  set(name: keyof typeof offsets, value: number): void {
    this.bytes.writeUInt32LE(value >>> 0, offsets[name]);
  }

  private span(start: number, length: number): Buffer {
    return this.bytes.subarray(start, start + length);
  }

  /** X0-X30, then SP. */
  get general(): Buffer {
    return this.span(0, 256);
  }

  x(register: number): bigint {
    return this.bytes.readBigUInt64LE(8 * register);
  }

  setX(register: number, value: bigint | number): void {
    this.bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), 8 * register);
  }

  /** All the Z registers. */
  get vectors(): Buffer {
    return this.span(headerBytes, 32 * this.vectorBytes);
  }

  z(register: number): Buffer {
    return this.span(headerBytes + register * this.vectorBytes, this.vectorBytes);
  }

  /** FFR, the seventeenth, needs SVE; and without SVE there are predicates only in streaming mode. */
  get predicateCount(): number {
    return this.machine.hasSve ? 17 : this.machine.isStreaming ? 16 : 0;
  }

  get predicates(): Buffer {
    return this.span(headerBytes + 32 * this.vectorBytes, (this.predicateCount * this.vectorBytes) / 8);
  }

  p(register: number): Buffer {
    return this.predicates.subarray((register * this.vectorBytes) / 8, ((register + 1) * this.vectorBytes) / 8);
  }

  /** It holds leftovers after a word that changes the mode. */
  get padding(): Buffer {
    const used = headerBytes + 32 * this.vectorBytes + this.predicates.length;
    return this.bytes.subarray(used, headerBytes + 35 * this.vectorBytes);
  }

  /** Empty while ZA is off, as is `za`. */
  get zt0(): Buffer {
    return this.span(headerBytes + 35 * this.vectorBytes, this.machine.isZaEnabled ? 64 : 0);
  }

  get za(): Buffer {
    return this.span(headerBytes + 35 * this.vectorBytes + 64, this.machine.isZaEnabled ? this.machine.svl ** 2 : 0);
  }

  /** The part of the window that the word changed, from `changedStart` on. */
  get changed(): Buffer {
    return this.bytes.subarray(registerBytes(this.machine));
  }

  /** What must agree between two runs. After a signal, the architecture leaves much of the state open. */
  get outcome(): Buffer {
    return this.get('signal') ? this.span(offsets.signal, 4) : this.bytes;
  }
}
