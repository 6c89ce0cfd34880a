/** Where each register is live. One pass finds that within blocks; only a register that enters a block needs more. */
import { anyRegister, type Bank, type Item, type Register, type Slot, slotsOf } from '../machine/ir.js';
import { type Block, type Flow, firstPeerAfter } from './flow.js';
import { include } from './segments.js';

export interface Life {
  readonly register: Register;
  readonly segments: number[];
  /** A bit for each number that all of its uses allow. */
  allowed: number;
  /** Its uses, those in loops counting more. */
  weight: number;
  /** Their positions, in order. */
  readonly writes: number[];
  /** The blocks that read it before they write it. */
  entered: Block[] | undefined;
}

/** A guess at a loop's turns. */
const loopWeight = 4;

/** -1 if there is none. */
function lastWriteBefore({ writes }: Life, position: number): number {
  let place = writes.length - 1;
  while (place >= 0 && writes[place] >= position) place--;
  return place < 0 ? -1 : writes[place];
}

/** Walks back from the blocks that it enters to the writes that reach them. */
function extendAcrossBlocks(life: Life, entered: Block[]): void {
  const { register, segments } = life;
  const seen = new Set(entered);
  for (let block = entered.pop(); block; block = entered.pop()) {
    // Between two peers with no write between them it is live on every path, however much code lies there.
    const earliest = firstPeerAfter(block, lastWriteBefore(life, block.start));
    if (earliest.start === 0) throw new Error(`%${register.bank}${register.id} may be read before it is written`);
    if (earliest !== block) include(segments, earliest.start, block.start);
    for (const predecessor of earliest.predecessors) {
      const written = lastWriteBefore(life, predecessor.end);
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
  /** The slots that have several registers. */
  readonly tuples: readonly Slot[];
}

/** `slotsIn` gives the slots that count. */
export function livesOf(flow: Flow, bank: Bank, slotsIn: (item: Item) => readonly Slot[] = slotsOf): Lives {
  const tuples: Slot[] = [];
  const lives: Life[] = [];
  const byRegister = new Map<Register, Life>();

  function note(register: Register, position: number, allowed: number): void {
    const block = flow.blocks[position >> 1];
    const isWrite = position % 2 === 1;
    const start = isWrite ? position : block.start;
    let life = byRegister.get(register);
    if (!life) {
      const writes = isWrite ? [position] : [];
      const entered = isWrite ? undefined : [block];
      life = { register, segments: [start, position + 1], allowed, weight: loopWeight ** block.depth, writes, entered };
      lives.push(life);
      byRegister.set(register, life);
      return;
    }
    const { segments } = life;
    const end = segments[segments.length - 1];
    life.allowed &= allowed;
    life.weight += loopWeight ** block.depth;
    if (isWrite) life.writes.push(position);
    else if (end <= start && !life.entered?.push(block)) life.entered = [block];
    if (end >= start) segments[segments.length - 1] = position + 1;
    else segments.push(start, position + 1);
  }

  function noteSlot({ registers, allowed }: Slot, position: number): void {
    for (let i = 0; i < registers.length; i++) note(registers[i], position, i === 0 ? allowed : anyRegister);
  }

  flow.items.forEach((item, i) => {
    const slots = slotsIn(item);
    let writes = false;
    for (let place = 0; place < slots.length; place++) {
      const slot = slots[place];
      if (slot.registers[0].bank !== bank) continue;
      if (slot.registers.length > 1) tuples.push(slot);
      if (slot.reads) noteSlot(slot, 2 * i);
      writes ||= slot.writes;
    }
    for (let place = 0; writes && place < slots.length; place++) {
      const slot = slots[place];
      if (slot.writes && slot.registers[0].bank === bank) noteSlot(slot, 2 * i + 1);
    }
  });
  for (const life of lives) if (life.entered) extendAcrossBlocks(life, life.entered);
  return { lives, tuples };
}
