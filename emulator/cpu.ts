/** The architectural state, and the plain ways to read and write it. Sizes are in bits, and values unsigned. */
import type { Profile } from '../isa/features.js';
import { type Environment, noEnvironment } from './environment.js';
import { ffr, layout, maximumVectorBytes, pOffset, predicateStride, zOffset, zt0Bytes } from './layout.js';
import { Memory } from './memory.js';
import { Store } from './store.js';

export interface CpuOptions {
  readonly profile: Profile;
  /** The streaming vector length, and the one outside streaming mode, in bits. */
  readonly svl: number;
  readonly vl?: number;
  /** The most that the guest can map. */
  readonly memoryBytes?: number;
  /** Makes it quicker to create, for a caller that keeps no live view while memory is mapped. */
  readonly startsSmall?: boolean;
}

/** What FPSR holds after streaming mode starts or stops: every cumulative flag. */
const fpsrAfterModeChange = 0x0800009f;
const firstRegister = layout.x / 8;

export class Cpu {
  readonly profile: Profile;
  readonly store: Store;
  readonly memory: Memory;
  /** FEAT_RPRES, which comes with SME in every profile. */
  readonly hasRpres = true;

  /** The instruction that is running, and where it goes on; a branch sets `nextPc`. */
  pc = 0;
  nextPc = 0;
  streamingBytes: number;
  nonStreamingBytes: number;
  /** PSTATE.SM and PSTATE.ZA. `setStreaming` and `setZaEnabled` change them as instructions do. */
  isStreaming = false;
  isZaEnabled = false;
  /** The thread pointers that a program can see, by their architectural names. */
  readonly threadPointers: Record<'TPIDR_EL0' | 'TPIDRRO_EL0' | 'TPIDR2_EL0', bigint>;
  /** The exclusive monitor: what the last exclusive load read, until a store or a clear ends the claim. */
  exclusive?: { readonly address: bigint; readonly size: number; readonly value: bigint };
  /** How many instructions have completed. */
  executed = 0;
  environment: Environment = noEnvironment;
  /** Makes `run` return once the instruction that is running has completed. */
  stopRequested = false;

  constructor({ profile, svl, vl = 128, memoryBytes = 2 ** 28, startsSmall }: CpuOptions) {
    this.profile = profile;
    this.store = new Store(memoryBytes, startsSmall);
    this.memory = new Memory(this.store);
    const { store } = this;
    this.threadPointers = {
      get TPIDR_EL0(): bigint {
        return store.read(layout.threadPointer, 64);
      },
      set TPIDR_EL0(value: bigint) {
        store.write(layout.threadPointer, 64, value);
      },
      TPIDRRO_EL0: 0n,
      TPIDR2_EL0: 0n,
    };
    this.streamingBytes = svl / 8;
    this.nonStreamingBytes = profile.features.has('sve') ? vl / 8 : 16;
  }

  /** The length of a Z register in the current mode. */
  get vectorBytes(): number {
    return this.isStreaming ? this.streamingBytes : this.nonStreamingBytes;
  }

  laneCount(size: number): number {
    return (this.vectorBytes * 8) / size;
  }

  get nzcv(): number {
    return this.store.view.getUint32(layout.nzcv, true);
  }
  set nzcv(flags: number) {
    this.store.view.setUint32(layout.nzcv, flags, true);
  }
  get fpcr(): number {
    return this.store.view.getUint32(layout.fpcr, true);
  }
  set fpcr(value: number) {
    this.store.view.setUint32(layout.fpcr, value, true);
  }
  get fpsr(): number {
    return this.store.view.getUint32(layout.fpsr, true);
  }
  set fpsr(value: number) {
    this.store.view.setUint32(layout.fpsr, value, true);
  }

  /** Register 31 reads as zero. */
  x(register: number, size = 64): bigint {
    return register === 31 ? 0n : this.xOrSp(register, size);
  }

  /** Keeps the low `size` bits and clears the rest. Register 31 discards the value. */
  setX(register: number, value: bigint, size = 64): void {
    if (register !== 31) this.setXOrSp(register, value, size);
  }

  xOrSp(register: number, size = 64): bigint {
    const value = this.store.words[firstRegister + register];
    return size === 64 ? value : BigInt.asUintN(size, value);
  }

  setXOrSp(register: number, value: bigint, size = 64): void {
    this.store.words[firstRegister + register] = size === 64 ? value : BigInt.asUintN(size, value);
  }

  /** Register numbers wrap round, as in lists. */
  lane(register: number, size: number, index: number): bigint {
    return this.store.read(zOffset(register) + (index * size) / 8, size);
  }

  setLane(register: number, size: number, index: number, value: bigint): void {
    this.store.write(zOffset(register) + (index * size) / 8, size, value);
  }

  /** A copy, so it stays valid when the destination is also a source. */
  lanes(register: number, size: number, count = this.laneCount(size)): bigint[] {
    const values: bigint[] = [];
    for (let index = 0; index < count; index++) values.push(this.lane(register, size, index));
    return values;
  }

  /** Writes the first lanes and clears the rest of the register, as Neon and scalar writes do. */
  setLanes(register: number, size: number, values: readonly bigint[]): void {
    for (let index = 0; index < values.length; index++) this.setLane(register, size, index, values[index]);
    this.clearVectorFrom(register, (values.length * size) / 8);
  }

  clearVectorFrom(register: number, byte: number): void {
    this.store.bytes.fill(0, zOffset(register) + byte, zOffset(register) + this.vectorBytes);
  }

  /** A live view of a Z register. */
  z(register: number): Uint8Array {
    return this.store.bytes.subarray(zOffset(register), zOffset(register) + this.vectorBytes);
  }

  /** A live view of a predicate, or of FFR. */
  p(register: number): Uint8Array {
    return this.store.bytes.subarray(pOffset(register), pOffset(register) + this.vectorBytes / 8);
  }

  isActive(predicate: number, size: number, index: number): boolean {
    const bit = (index * size) / 8;
    return ((this.store.bytes[pOffset(predicate) + (bit >> 3)] >> (bit & 7)) & 1) === 1;
  }

  activeLanes(predicate: number, size: number): boolean[] {
    return Array.from({ length: this.laneCount(size) }, (_, index) => this.isActive(predicate, size, index));
  }

  /** Clears every other bit of the predicate. */
  setActiveLanes(predicate: number, size: number, active: readonly boolean[]): void {
    const bytes = this.p(predicate).fill(0);
    active.forEach((isActive, index) => {
      const bit = (index * size) / 8;
      if (isActive) bytes[bit >> 3] |= 1 << (bit & 7);
    });
  }

  /** A live view of all of ZA, one array vector after another. */
  get za(): Uint8Array {
    return this.store.bytes.subarray(layout.za, layout.za + this.streamingBytes ** 2);
  }

  get zt0(): Uint8Array {
    return this.store.bytes.subarray(layout.zt0, layout.zt0 + zt0Bytes);
  }

  setStreaming(isStreaming: boolean): void {
    if (isStreaming === this.isStreaming) return;
    this.isStreaming = isStreaming;
    this.store.bytes.fill(0, layout.z, layout.z + 32 * maximumVectorBytes);
    this.store.bytes.fill(0, layout.p, pOffset(ffr) + predicateStride);
    this.fpsr = fpsrAfterModeChange;
  }

  setZaEnabled(isEnabled: boolean): void {
    if (isEnabled && !this.isZaEnabled) {
      this.za.fill(0);
      this.zt0.fill(0);
    }
    this.isZaEnabled = isEnabled;
  }
}
