/** Where each register is live. Item `i` reads at position `2i` and writes at `2i + 1`. */
import { type Bank, type Item, type Register, slotsOf } from '../machine/ir.js';

/** The end is exclusive. */
export interface Segment {
  start: number;
  readonly end: number;
}

interface Block {
  readonly first: number;
  end: number;
  readonly predecessors: Block[];
  /** The registers that were last found to be live where it starts and where it ends. */
  liveIn?: Register;
  liveOut?: Register;
}

/** One read or write of a register. */
export interface Occurrence {
  readonly position: number;
  /** A bit for each number that the register may have there. */
  readonly allowed: number;
}

export interface Life {
  readonly occurrences: Occurrence[];
  /** In order. */
  segments: Segment[];
}

/** The shape of a function's control flow. */
export class Flow {
  /** For each item. */
  readonly depths: number[] = [];
  private readonly blocks: Block[] = [];
  /** From a loop's label to its jump back. */
  readonly loops: { readonly first: number; readonly last: number }[] = [];

  constructor(readonly items: readonly Item[]) {
    const labels = new Map<string, number>();
    const jumps: [from: number, label: string][] = [];
    let block: Block | undefined;
    let fallsThrough = false;
    items.forEach((item, i) => {
      if (!block || item.kind === 'label')
        block = { first: i, end: i, predecessors: fallsThrough ? [this.blocks[i - 1]] : [] };
      this.blocks.push(block);
      this.depths.push(0);
      block.end = i + 1;
      if (item.kind === 'label') labels.set(item.name, i);
      const jump = item.kind === 'instruction' ? item.jump : undefined;
      fallsThrough = jump?.isConditional ?? true;
      if (!jump) return;
      jumps.push([i, jump.label]);
      block = undefined;
    });
    for (const [from, label] of jumps) {
      const to = labels.get(label) as number;
      this.blocks[to].predecessors.push(this.blocks[from]);
      if (to < from) this.loops.push({ first: to, last: from });
      for (let i = to; i <= from; i++) this.depths[i]++;
    }
  }

  livesOf(bank: Bank): Map<Register, Life> {
    const lives = new Map<Register, Life>();
    const note = (registers: readonly Register[], position: number, allowed: number): void => {
      for (const register of registers) {
        const occurrence = { position, allowed: register === registers[0] ? allowed : -1 };
        if (!lives.get(register)?.occurrences.push(occurrence))
          lives.set(register, { occurrences: [occurrence], segments: [] });
      }
    };
    this.items.forEach((item, i) => {
      const slots = slotsOf(item);
      for (const slot of slots)
        if (slot.reads && slot.registers[0].bank === bank) note(slot.registers, 2 * i, slot.allowed);
      for (const slot of slots)
        if (slot.writes && slot.registers[0].bank === bank) note(slot.registers, 2 * i + 1, slot.allowed);
    });
    for (const [register, life] of lives) life.segments = this.segmentsOf(register, life.occurrences);
    return lives;
  }

  /** Walks back from each read to the writes that reach it. */
  private segmentsOf(register: Register, occurrences: readonly Occurrence[]): Segment[] {
    const writes = occurrences.filter(({ position }) => position % 2 === 1);
    const pieces: Segment[] = [];
    const pending: Block[] = [];
    const reachBack = (block: Block, end: number): void => {
      const written = writes.findLast(({ position }) => position < end)?.position ?? -1;
      pieces.push({ start: Math.max(written, 2 * block.first), end });
      if (written >= 2 * block.first || block.liveIn === register) return;
      if (block.first === 0) throw new Error(`%${register.bank}${register.id} may be read before it is written`);
      block.liveIn = register;
      for (const predecessor of block.predecessors) pending.push(predecessor);
    };
    for (const { position } of occurrences) reachBack(this.blocks[position >> 1], position + 1);
    for (let block = pending.pop(); block; block = pending.pop()) {
      if (block.liveOut !== register) reachBack(block, 2 * block.end);
      block.liveOut = register;
    }
    const segments: Segment[] = [];
    for (const piece of pieces.sort((a, b) => b.end - a.end)) {
      const later = segments.at(-1);
      if (later && piece.end >= later.start) later.start = Math.min(later.start, piece.start);
      else segments.push(piece);
    }
    return segments.reverse();
  }
}

/** Of segments in order that do not overlap. */
function firstEndingAfter(segments: readonly Segment[], position: number): number {
  let low = 0;
  let high = segments.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (segments[middle].end > position) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** `taken` is when a physical register, or a spill slot, is in use. */
export function fitsBetween(taken: readonly Segment[], wanted: readonly Segment[]): boolean {
  for (const { start, end } of wanted) {
    const next = firstEndingAfter(taken, start);
    if (next < taken.length && taken[next].start < end) return false;
  }
  return true;
}

export function occupy(taken: Segment[], wanted: readonly Segment[]): Segment[] {
  for (const segment of wanted) taken.splice(firstEndingAfter(taken, segment.start), 0, segment);
  return taken;
}
