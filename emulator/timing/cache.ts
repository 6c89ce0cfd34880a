/** A set-associative cache of numbered blocks, which replaces the least recently used. */

/** Scatters numbers evenly and repeatably. */
export function scramble(key: number): number {
  const once = Math.imul(key ^ (key >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 1;
}

const empty = -1;

export class Cache {
  readonly slotCount: number;
  private readonly sets: number;
  /** Slots lie way by way, so that neighbouring blocks are neighbours for the host too. */
  private readonly wayStride: number;
  private readonly blocks: Int32Array;
  private readonly lastUse: Float64Array;
  /** Where a block was last seen, which nearly always saves the search. */
  private readonly hints: Int32Array;
  private readonly hintMask: number;
  private uses = 0;

  /**
   * With `pageShift`, it is indexed by physical address: pages of that many blocks lie wherever the system put them. Some
   * sets then overflow while others have room, so that hits fall off gradually around the capacity.
   */
  constructor(
    capacity: number,
    ways: number,
    private readonly pageShift = -1,
  ) {
    this.sets = capacity / ways;
    this.wayStride = this.sets + 24;
    this.slotCount = ways * this.wayStride;
    this.blocks = new Int32Array(this.slotCount).fill(empty);
    this.lastUse = new Float64Array(this.slotCount);
    this.hints = new Int32Array(2 << Math.ceil(Math.log2(capacity)));
    this.hintMask = this.hints.length - 1;
  }

  /** The slot that holds a block, or -1. */
  find(block: number): number {
    let slot = this.hints[block & this.hintMask];
    if (this.blocks[slot] !== block) slot = this.search(block);
    if (slot >= 0) this.lastUse[slot] = ++this.uses;
    return slot;
  }

  /** Gives an absent block the slot of the one that has gone unused for longest. */
  insert(block: number): number {
    const { lastUse, wayStride } = this;
    let victim = this.setOf(block);
    for (let slot = victim + wayStride; slot < this.slotCount; slot += wayStride) {
      if (lastUse[slot] < lastUse[victim]) victim = slot;
    }
    this.blocks[victim] = block;
    this.hints[block & this.hintMask] = victim;
    lastUse[victim] = ++this.uses;
    return victim;
  }

  remove(block: number): void {
    const slot = this.find(block);
    if (slot < 0) return;
    this.blocks[slot] = empty;
    this.lastUse[slot] = 0;
  }

  private search(block: number): number {
    for (let slot = this.setOf(block); slot < this.slotCount; slot += this.wayStride) {
      if (this.blocks[slot] !== block) continue;
      this.hints[block & this.hintMask] = slot;
      return slot;
    }
    return -1;
  }

  private setOf(block: number): number {
    const { pageShift } = this;
    if (pageShift < 0) return block % this.sets;
    const frame = scramble(block >> pageShift) << pageShift;
    return ((frame | (block & ((1 << pageShift) - 1))) & 0x3fffffff) % this.sets;
  }
}
