/** The guest's address space: regions that are exact to the byte, so that one byte past a buffer faults. */
import type { Store } from './store.js';
import { type Access, hex, Trap } from './trap.js';
import { Watch } from './watch.js';

export type Permissions = Readonly<Record<Access, boolean>>;

export const permissions = (letters: string): Permissions => ({
  read: letters.includes('r'),
  write: letters.includes('w'),
  execute: letters.includes('x'),
});

export interface Region {
  readonly start: number;
  readonly end: number;
  /** Of `start`, in the store. */
  readonly offset: number;
  readonly permissions: Permissions;
  /** What a fault's message calls it. */
  readonly name?: string;
}

export class OutOfMemory extends Error {}

/** Data addresses ignore their top byte, as under Linux. What is left is exact as a number wherever anything is mapped. */
const untagged = (address: bigint | number): number =>
  typeof address === 'number' ? address : Number(BigInt.asUintN(56, address));

export class Memory {
  /** Sorted by address. */
  private list: Region[] = [];
  private recent?: Region;
  /** Changes whenever the map does, so that whatever caches translations can drop them. */
  generation = 0;
  /** Translated code. Whatever writes guest memory must go through this class, so that it sees the change. */
  readonly watch = new Watch();
  /** Sees each access of the exact path before the map does, and gives the error that stops it, if any. */
  monitor?: (address: bigint | number, length: number, access: Access) => Error | undefined;

  constructor(private readonly store: Store) {}

  get regions(): readonly Region[] {
    return this.list;
  }

  /** Maps zeroed bytes, in place of whatever was there. */
  map(start: number, length: number, allowed: Permissions, name?: string): void {
    this.unmap(start, length);
    if (length === 0) return;
    const offset = this.store.allocate(length, start);
    if (offset === undefined) throw new OutOfMemory(`the emulator has no room for ${length} more bytes`);
    this.list.splice(this.firstEndingAfter(start), 0, {
      start,
      end: start + length,
      offset,
      permissions: allowed,
      name,
    });
  }

  unmap(start: number, length: number): void {
    this.rewrite(start, start + length, (region) => {
      this.store.release(region.offset, region.end - region.start);
      return [];
    });
  }

  protect(start: number, length: number, allowed: Permissions): void {
    this.rewrite(start, start + length, (region) => [{ ...region, permissions: allowed }]);
  }

  regionAt(address: number): Region | undefined {
    if (this.recent && address >= this.recent.start && address < this.recent.end) return this.recent;
    const region = this.list[this.firstEndingAfter(address)];
    if (!region || region.start > address) return undefined;
    this.recent = region;
    return region;
  }

  /** The store offset of a range that lies whole in one region which allows the access, or -1. It never faults. */
  translate(address: bigint | number, length: number, access: Access): number {
    const start = untagged(address);
    const region = this.regionAt(start);
    if (access === 'write' && region?.permissions.execute) this.watch.noteChange(start, start + length);
    return region?.permissions[access] && start + length <= region.end ? region.offset + start - region.start : -1;
  }

  /** How many of the bytes from `address` on allow the access. */
  reach(address: bigint | number, length: number, access: Access): number {
    const start = untagged(address);
    let reached = 0;
    while (reached < length) {
      const region = this.regionAt(start + reached);
      if (!region?.permissions[access]) return reached;
      reached = region.end - start;
    }
    return length;
  }

  /** Traps unless every byte allows the access. */
  check(address: bigint | number, length: number, access: Access): void {
    this.consultMonitor(address, length, access);
    const reached = this.reach(address, length, access);
    if (reached < length) throw this.faultAt(BigInt.asUintN(64, BigInt(address) + BigInt(reached)), access);
  }

  /** An unsigned value of `size` bits. */
  load(address: bigint | number, size: number): bigint {
    this.consultMonitor(address, size / 8, 'read');
    const offset = this.translate(address, size / 8, 'read');
    if (offset >= 0) return this.store.read(offset, size);
    return this.read(address, size / 8).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  /** Stores the low `size` bits. */
  save(address: bigint | number, size: number, value: bigint): void {
    this.consultMonitor(address, size / 8, 'write');
    const offset = this.translate(address, size / 8, 'write');
    if (offset >= 0) this.store.write(offset, size, value);
    else
      this.write(
        address,
        Uint8Array.from({ length: size / 8 }, (_, i) => Number((value >> BigInt(8 * i)) & 255n)),
      );
  }

  read(address: bigint | number, length: number): Uint8Array {
    this.check(address, length, 'read');
    return this.peek(untagged(address), length);
  }

  write(address: bigint | number, bytes: Uint8Array): void {
    this.check(address, bytes.length, 'write');
    this.poke(untagged(address), bytes);
  }

  /** A copy of mapped bytes, whatever their permissions, as a debugger reads them. */
  peek(address: number, length: number): Uint8Array {
    const copy = new Uint8Array(length);
    this.forEachSpan(address, length, 'read', (span, done) => copy.set(span, done));
    return copy;
  }

  /** Writes mapped bytes, whatever their permissions, as a loader does. */
  poke(address: number, bytes: Uint8Array): void {
    this.watch.noteChange(address, address + bytes.length);
    this.forEachSpan(address, bytes.length, 'write', (span, done) =>
      span.set(bytes.subarray(done, done + span.length)),
    );
  }

  private consultMonitor(address: bigint | number, length: number, access: Access): void {
    const error = this.monitor?.(address, length, access);
    if (error) throw error;
  }

  private forEachSpan(
    address: number,
    length: number,
    access: Access,
    visit: (span: Uint8Array, done: number) => void,
  ): void {
    for (let done = 0; done < length; ) {
      const region = this.regionAt(address + done);
      if (!region) throw this.faultAt(BigInt(address + done), access);
      const offset = region.offset + address + done - region.start;
      const spanLength = Math.min(length - done, region.end - address - done);
      visit(this.store.bytes.subarray(offset, offset + spanLength), done);
      done += spanLength;
    }
  }

  private faultAt(address: bigint, access: Access): Trap {
    const place = untagged(address);
    const region = this.regionAt(place);
    const attempt = `cannot ${access} ${hex(address)}`;
    if (region) {
      return new Trap('permission', `${attempt}: ${region.name ?? 'that memory'} does not allow it`, {
        address,
        access,
      });
    }
    return new Trap('unmapped', `${attempt}: ${this.describeGap(place)}`, { address, access });
  }

  private describeGap(address: number): string {
    const nearby = 65536;
    const index = this.firstEndingAfter(address);
    const [before, after] = [this.list[index - 1], this.list[index]];
    const past = before?.name ? address - before.end + 1 : Number.POSITIVE_INFINITY;
    const ahead = after?.name ? after.start - address : Number.POSITIVE_INFINITY;
    if (Math.min(past, ahead) > nearby) return 'nothing is mapped there';
    return past <= ahead
      ? `it is byte ${past} past the end of ${before.name}`
      : `it is byte ${ahead} before ${after.name}`;
  }

  private firstEndingAfter(address: number): number {
    let low = 0;
    let high = this.list.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.list[middle].end > address) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** Replaces the part of each region that lies in a range. */
  private rewrite(start: number, end: number, change: (inside: Region) => Region[]): void {
    const clip = (region: Region, from: number, to: number): Region[] => {
      const [first, last] = [Math.max(region.start, from), Math.min(region.end, to)];
      return first < last ? [{ ...region, start: first, end: last, offset: region.offset + first - region.start }] : [];
    };
    const first = this.firstEndingAfter(start);
    let last = first;
    while (last < this.list.length && this.list[last].start < end) last++;
    const pieces = this.list
      .slice(first, last)
      .flatMap((region) => [
        ...clip(region, 0, start),
        ...clip(region, start, end).flatMap(change),
        ...clip(region, end, region.end),
      ]);
    this.list = this.list.slice(0, first).concat(pieces, this.list.slice(last));
    this.recent = undefined;
    this.watch.noteChange(start, end);
    this.generation++;
  }
}
