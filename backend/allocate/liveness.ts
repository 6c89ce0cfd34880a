/** Where each register is live. Item `i` reads at position `2i` and writes at `2i + 1`. */
import { type Item, type Register, slotsOf } from '../machine/ir.js';

/** The end is exclusive. */
export interface Segment {
  start: number;
  readonly end: number;
}

interface Block {
  readonly first: number;
  end: number;
  readonly predecessors: Block[];
  readonly written: Set<Register>;
  readonly liveIn: Set<Register>;
  readonly liveOut: Set<Register>;
}

function blocksOf(items: readonly Item[]): Block[] {
  const blocks: Block[] = [];
  const labelled = new Map<string, Block>();
  const jumpOf = (item: Item | undefined) => (item?.kind === 'instruction' ? item.jump : undefined);
  for (const [i, item] of items.entries()) {
    const jump = jumpOf(items[i - 1]);
    if (i === 0 || item.kind === 'label' || jump) {
      const predecessors = jump?.isConditional === false ? [] : blocks.slice(-1);
      blocks.push({ first: i, end: i, predecessors, written: new Set(), liveIn: new Set(), liveOut: new Set() });
    }
    const block = blocks[blocks.length - 1];
    block.end = i + 1;
    if (item.kind === 'label') labelled.set(item.name, block);
    const slots = slotsOf(item);
    for (const slot of slots)
      if (slot.reads)
        for (const register of slot.registers) if (!block.written.has(register)) block.liveIn.add(register);
    for (const slot of slots) if (slot.writes) for (const register of slot.registers) block.written.add(register);
  }
  for (const block of blocks) labelled.get(jumpOf(items[block.end - 1])?.label ?? '')?.predecessors.push(block);
  return blocks;
}

function propagate(blocks: readonly Block[]): void {
  const pending = blocks.flatMap((block) => [...block.liveIn].map((register) => ({ block, register })));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { register } = next;
    for (const block of next.block.predecessors) {
      block.liveOut.add(register);
      if (block.written.has(register) || block.liveIn.has(register)) continue;
      block.liveIn.add(register);
      pending.push({ block, register });
    }
  }
}

/** Each register's segments, in order. */
export function liveRanges(items: readonly Item[]): Map<Register, Segment[]> {
  const blocks = blocksOf(items);
  propagate(blocks);
  const ranges = new Map<Register, Segment[]>();
  for (const { first, end, liveOut } of blocks.toReversed()) {
    const live = new Map<Register, Segment>();
    // A segment opens as if it reached back to the block's start, until the register's definition cuts it short.
    const open = (register: Register, until: number): Segment => {
      const segments = ranges.get(register) ?? [];
      ranges.set(register, segments);
      if (segments.at(-1)?.start !== until) segments.push({ start: until, end: until });
      const segment = segments[segments.length - 1];
      segment.start = 2 * first;
      live.set(register, segment);
      return segment;
    };
    for (const register of liveOut) open(register, 2 * end);
    for (let i = end - 1; i >= first; i--) {
      const slots = slotsOf(items[i]);
      const written = slots.flatMap((slot) => (slot.writes ? slot.registers : []));
      for (const register of written) (live.get(register) ?? open(register, 2 * i + 2)).start = 2 * i + 1;
      for (const register of written) live.delete(register);
      for (const slot of slots)
        if (slot.reads) for (const register of slot.registers) if (!live.has(register)) open(register, 2 * i + 1);
    }
  }
  for (const segments of ranges.values()) segments.reverse();
  return ranges;
}

/** How many loops each item lies in. */
export function loopDepths(items: readonly Item[]): number[] {
  const changes = new Array<number>(items.length + 1).fill(0);
  const labels = new Map<string, number>();
  for (const [i, item] of items.entries()) {
    if (item.kind === 'label') labels.set(item.name, i);
    const top = item.kind === 'instruction' && item.jump ? labels.get(item.jump.label) : undefined;
    if (top === undefined) continue;
    changes[top]++;
    changes[i + 1]--;
  }
  let depth = 0;
  return changes.map((change) => {
    depth += change;
    return depth;
  });
}

/** Segments that never overlap, in order: when a physical register, or a spill slot, is taken. */
export class Timeline {
  private readonly taken: Segment[] = [];

  isFree(segments: readonly Segment[]): boolean {
    return segments.every(({ start, end }) => (this.taken[this.firstEndingAfter(start)]?.start ?? end) >= end);
  }

  take(segments: readonly Segment[]): void {
    for (const segment of segments) this.taken.splice(this.firstEndingAfter(segment.start), 0, segment);
  }

  private firstEndingAfter(position: number): number {
    let [low, high] = [0, this.taken.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.taken[middle].end > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
