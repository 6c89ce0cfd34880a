/** The one WebAssembly memory that holds registers and guest memory, with an allocator for the guest's part. */
import { layout } from './layout.js';

const wasmPage = 65536;
/** One page short of 4 GiB, so that no offset plus a length overflows 32 bits. */
export const maximumStoreBytes = 2 ** 32 - wasmPage;

/** A buffer of gigabytes makes V8 stop and collect all garbage, which adds a twentieth to a short run. */
const smallStoreBytes = 2 ** 28;

interface Gap {
  start: number;
  end: number;
}

export class Store {
  readonly wasm: WebAssembly.Memory;
  /** In bytes. The host commits only the pages that are used. */
  readonly capacity: number;
  bytes!: Uint8Array;
  view!: DataView;
  words!: BigUint64Array;
  /** Sorted, and never touching each other. */
  private readonly gaps: Gap[];
  /** Bytes from here on have never been handed out, so are still zero and cost no real memory. */
  private untouched: number = layout.guest;

  /** Views never go stale, unless it starts small. Then none may be kept across `allocate`. */
  constructor(guestBytes: number, startsSmall = false) {
    const maximum = Math.ceil(Math.min(layout.guest + guestBytes, maximumStoreBytes) / wasmPage);
    const initial = startsSmall ? Math.min(smallStoreBytes / wasmPage, maximum) : maximum;
    this.wasm = new WebAssembly.Memory({ initial, maximum });
    this.capacity = maximum * wasmPage;
    this.gaps = [{ start: layout.guest, end: this.capacity }];
    this.makeViews();
  }

  private makeViews(): void {
    const { buffer } = this.wasm;
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
    this.words = new BigUint64Array(buffer);
  }

  private growToCapacity(): void {
    this.wasm.grow((this.capacity - this.bytes.length) / wasmPage);
    this.makeViews();
  }

  /** The offset of `length` zeroed bytes, equal to `like` modulo 64 to keep alignment. Undefined if there is no room. */
  allocate(length: number, like: number): number | undefined {
    for (const [index, gap] of this.gaps.entries()) {
      const start = gap.start + ((((like - gap.start) % 64) + 64) % 64);
      const end = start + length;
      if (end > gap.end) continue;
      if (end > this.bytes.length) this.growToCapacity();
      const remains = [
        { start: gap.start, end: start },
        { start: end, end: gap.end },
      ];
      this.gaps.splice(index, 1, ...remains.filter((rest) => rest.start < rest.end));
      this.bytes.fill(0, start, Math.min(end, this.untouched));
      this.untouched = Math.max(this.untouched, end);
      return start;
    }
    return undefined;
  }

  /** Any part of an allocation can be given back. */
  release(start: number, length: number): void {
    const freed = { start, end: start + length };
    const next = this.gaps.findIndex((gap) => gap.start >= freed.end);
    let from = next < 0 ? this.gaps.length : next;
    let to = from;
    if (this.gaps[to]?.start === freed.end) freed.end = this.gaps[to++].end;
    if (this.gaps[from - 1]?.end === start) freed.start = this.gaps[--from].start;
    this.gaps.splice(from, to - from, freed);
  }

  /** An unsigned little-endian value of 8 to 128 bits. */
  read(offset: number, size: number): bigint {
    const { view } = this;
    if (size === 64) return view.getBigUint64(offset, true);
    if (size === 32) return BigInt(view.getUint32(offset, true));
    if (size === 16) return BigInt(view.getUint16(offset, true));
    if (size === 8) return BigInt(view.getUint8(offset));
    return view.getBigUint64(offset, true) | (view.getBigUint64(offset + 8, true) << 64n);
  }

  /** Keeps the value's low bits, so it may be negative or too wide. */
  write(offset: number, size: number, value: bigint): void {
    const { view } = this;
    if (size >= 64) view.setBigUint64(offset, value, true);
    if (size === 128) view.setBigUint64(offset + 8, value >> 64n, true);
    else if (size === 32) view.setUint32(offset, Number(BigInt.asUintN(32, value)), true);
    else if (size === 16) view.setUint16(offset, Number(BigInt.asUintN(16, value)), true);
    else if (size === 8) view.setUint8(offset, Number(BigInt.asUintN(8, value)));
  }
}
