/** Where each register is live. One pass finds that within blocks; only a register that enters a block needs more. */
import {
  anyRegister,
  type Bank,
  type ByRegister,
  type Item,
  type Register,
  type Slot,
  slotsOf,
} from '../machine/ir.js';
import { type Block, type Flow, firstPeerAfter } from './flow.js';
import { include } from './segments.js';

export interface Life {
  readonly register: Register;
  readonly segments: number[];
  /** A bit for each number that all of its uses allow. */
  allowed: number;
  /** Its uses, those in loops counting more. */
  weight: number;
  /** The blocks that read it before they write it. */
  entered: Block[] | undefined;
  /** Its place in its bundle. */
  offset: number;
  /** Its physical register, or -1. */
  number: number;
  /** Those that it is copied to or from. */
  partners: Life[] | undefined;
}

/** -1 if there is none. */
function lastWriteBefore(writes: readonly number[], position: number): number {
  let place = writes.length - 1;
  while (place >= 0 && writes[place] >= position) place--;
  return place < 0 ? -1 : writes[place];
}

/** Walks back from the blocks that it enters to the writes that reach them. */
function extendAcrossBlocks({ register, segments }: Life, entered: Block[]): void {
  // A write that starts no segment follows a read by the same item, and so ends nothing.
  const writes = segments.filter((position, i) => i % 2 === 0 && position % 2 === 1);
  const seen = new Set(entered);
  for (let block = entered.pop(); block; block = entered.pop()) {
    // Between two peers with no write between them it is live on every path, however much code lies there.
    const earliest = firstPeerAfter(block, lastWriteBefore(writes, block.start));
    if (earliest.start === 0) throw new Error(`%${register.bank}${register.id} may be read before it is written`);
    if (earliest !== block) include(segments, earliest.start, block.start);
    for (const predecessor of earliest.predecessors) {
      const written = lastWriteBefore(writes, predecessor.end);
      include(segments, Math.max(written, predecessor.start), predecessor.end);
      if (written >= predecessor.start || seen.has(predecessor)) continue;
      seen.add(predecessor);
      entered.push(predecessor);
    }
  }
}

export interface Lives {
  /** In the order of their first appearance. */
  readonly lives: readonly Life[];
  readonly byRegister: Readonly<ByRegister<Life>>;
  /** The slots that have several registers. */
  readonly tuples: readonly Slot[];
}

function startLife(register: Register, block: Block, position: number, allowed: number): Life {
  const isWrite = (position & 1) === 1;
  const segments = [isWrite ? position : block.start, position + 1];
  const entered = isWrite ? undefined : [block];
  return { register, segments, allowed, weight: block.weight, entered, offset: 0, number: -1, partners: undefined };
}

function extendLife(life: Life, block: Block, position: number, allowed: number): void {
  const { segments } = life;
  const isWrite = (position & 1) === 1;
  const start = isWrite ? position : block.start;
  const last = segments.length - 1;
  const end = segments[last];
  life.allowed &= allowed;
  life.weight += block.weight;
  if (!isWrite && end <= start && !life.entered?.push(block)) life.entered = [block];
  if (end >= start) segments[last] = position + 1;
  else segments.push(start, position + 1);
}

/** `slotsIn` gives the slots that count. */
export function livesOf(flow: Flow, bank: Bank, slotsIn: (item: Item) => readonly Slot[] = slotsOf): Lives {
  const { items, blocks } = flow;
  const tuples: Slot[] = [];
  const lives: Life[] = [];
  const byRegister = flow.registers.table<Life>();

  function note(register: Register, position: number, allowed: number): void {
    const life = byRegister[register.id];
    if (life) extendLife(life, blocks[position >> 1], position, allowed);
    else {
      const started = startLife(register, blocks[position >> 1], position, allowed);
      byRegister[register.id] = started;
      lives.push(started);
    }
  }

  function noteSlot({ registers, allowed }: Slot, position: number): void {
    note(registers[0], position, allowed);
    for (let i = 1; i < registers.length; i++) note(registers[i], position, anyRegister);
  }

  items.forEach((item, i) => {
    const slots = slotsIn(item);
    // A bit for each slot that writes, as those count after all that read.
    let writers = 0;
    for (let place = 0, { length } = slots; place < length; place++) {
      const slot = slots[place];
      if (slot.bank !== bank) continue;
      if (slot.registers.length > 1) tuples.push(slot);
      if (slot.reads) noteSlot(slot, 2 * i);
      if (slot.writes) writers |= 1 << place;
    }
    for (let place = 0; writers !== 0; place++, writers >>= 1) if (writers & 1) noteSlot(slots[place], 2 * i + 1);
  });
  for (const life of lives.filter(({ entered }) => entered)) extendAcrossBlocks(life, life.entered as Block[]);
  return { lives, byRegister, tuples };
}
