/** Where things go in a program's memory: the heap, free room for mappings, and the files behind them. */
import { type Memory, type Permissions, permissions, type Region } from '../memory.js';
import { fail } from './errno.js';
import type { OpenFile } from './open-file.js';
import { alignUp, pageBytes } from './structs.js';

export const stackBytes = 8 * 2 ** 20;

export const addresses = {
  lowestMapping: 0x10000,
  relocatedImage: 0x55_0000_0000,
  /** Mappings go down from here. */
  mappingsEnd: 0x7f00_0000_0000,
  signalReturn: 0x7f80_0000_0000,
  stackEnd: 0x7fff_ffff_f000,
  end: 2 ** 48,
} as const;

/** A part of a file that is mapped so that writes reach it. */
interface SharedFile {
  readonly start: number;
  readonly file: OpenFile;
  readonly offset: number;
  /** As the file last had them. Only changed pages go back, so that writes by other means survive. */
  readonly contents: Uint8Array;
}

export class AddressSpace {
  private heapEnd: number;
  private shared: SharedFile[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly heapStart: number,
  ) {
    this.heapEnd = heapStart;
  }

  /** Gives the heap's end, which stays where it was if it cannot move. */
  moveHeapEnd(end: number): number {
    const [oldTop, newTop] = [alignUp(this.heapEnd), alignUp(end)];
    if (end < this.heapStart) return this.heapEnd;
    if (newTop < oldTop) this.unmap(newTop, oldTop - newTop);
    else if (newTop > oldTop) {
      if (!this.isFree(oldTop, newTop - oldTop)) return this.heapEnd;
      this.memory.map(oldTop, newTop - oldTop, permissions('rw'), 'the heap');
    }
    this.heapEnd = end;
    return end;
  }

  regionsIn(start: number, length: number): Region[] {
    return this.memory.regions.filter((region) => region.start < start + length && region.end > start);
  }

  isFree(start: number, length: number): boolean {
    return start + length <= addresses.end && this.regionsIn(start, length).length === 0;
  }

  isMapped(start: number, length: number): boolean {
    let reached = start;
    for (const region of this.regionsIn(start, length)) if (region.start <= reached) reached = region.end;
    return reached >= start + length;
  }

  /** The highest room that there is. */
  findRoom(length: number): number {
    const { regions } = this.memory;
    let end: number = addresses.mappingsEnd;
    for (let index = regions.length - 1; index >= 0 && regions[index].end > end - length; index--) {
      end = Math.min(end, regions[index].start);
    }
    return end - length >= addresses.lowestMapping ? end - length : fail('ENOMEM');
  }

  map(start: number, length: number, allowed: Permissions, name?: string): void {
    this.unmap(start, length);
    this.memory.map(start, length, allowed, name);
  }

  /** A mapping is a copy of the file. A shared one goes back at `flush`. */
  fill(start: number, length: number, file: OpenFile, offset: number, isShared: boolean): void {
    const contents = new Uint8Array(Math.max(0, Math.min(length, file.size - offset)));
    file.read(contents, offset);
    this.memory.poke(start, contents);
    if (isShared) this.shared.push({ start, file: file.retain(), offset, contents });
  }

  unmap(start: number, length: number): void {
    this.flush();
    this.shared = this.shared.flatMap((mapping) => {
      const part = (from: number, to: number): SharedFile[] => {
        const contents = mapping.contents.subarray(Math.max(0, from), Math.max(0, to));
        if (contents.length === 0) return [];
        const skipped = Math.max(0, from);
        return [
          { start: mapping.start + skipped, file: mapping.file.retain(), offset: mapping.offset + skipped, contents },
        ];
      };
      const kept = [
        ...part(0, start - mapping.start),
        ...part(start + length - mapping.start, mapping.contents.length),
      ];
      mapping.file.release();
      return kept;
    });
    this.memory.unmap(start, length);
  }

  flush(): void {
    for (const { start, file, offset, contents } of this.shared) {
      for (let at = 0; at < contents.length; at += pageBytes) {
        const page = this.memory.peek(start + at, Math.min(pageBytes, contents.length - at));
        if (page.every((byte, index) => byte === contents[at + index])) continue;
        file.write(page, offset + at);
        contents.set(page, at);
      }
    }
  }

  close(): void {
    this.unmap(0, addresses.end);
  }
}
