/**
 * A function's frame and the duties of the calling convention. From high addresses to low:
 *
 *   stack arguments | spilled X | saved X | saved D8-D15 | X29, X30 <- X29 | gap | spilled Z | spilled P <- SP
 */
import type { Allocation } from './allocate/index.js';
import { instruction } from './machine/instruction.js';
import type { Bank, FrameStep, Instruction, Line, MachineFunction, Unwind } from './machine/ir.js';
import { arrayVector, floatRegister, immediate, label, memory, preIndexed, sp, w, x } from './machine/operands.js';

export const framePointer = 29;
export const linkRegister = 30;
/** The core and the SME unit stall each other when they touch the stack close together. */
const hazardGap = 1024;
/** At the longest vector length this many vectors are under a page, so no step skips a guard page. */
const vectorsPerProbe = 8;
/** A page, less the 1,024 bytes that a caller may have left untouched. */
const bytesPerProbe = 3072;
/** The most that both a pre-indexed STP and a post-indexed LDP can move SP by. */
const greatestPush = 496;

interface SavedPair {
  readonly bank: 'x' | 'd';
  readonly first: number;
}

export interface Frame {
  /** Of the part above X29. 0 if the function has no frame. */
  readonly bytes: number;
  readonly savedPairs: readonly SavedPair[];
  readonly spillOffset: number;
  /** Below X29, in vector lengths: the predicates' share, and all of it. */
  readonly predicateVectors: number;
  readonly vectors: number;
}

export function layOutFrame({ usesStreaming }: MachineFunction, { items, generals: used, homes }: Allocation): Frame {
  const slotCount = (bank: Bank): number =>
    [...homes].reduce((count, [home, slot]) => (home.bank === bank ? Math.max(count, slot + 1) : count), 0);
  const floats = (usesStreaming ? [8, 10, 12, 14] : []).map((first): SavedPair => ({ bank: 'd', first }));
  const generals = [19, 21, 23, 25, 27]
    .filter((first) => ((used >> first) & 0b11) !== 0)
    .map((first): SavedPair => ({ bank: 'x', first }));
  const savedPairs = [...floats, ...generals];
  const spillOffset = 16 * (1 + savedPairs.length);
  const needsFrame = savedPairs.length > 0 || homes.size > 0 || items.some(({ kind }) => kind === 'stackArgument');
  const predicateVectors = Math.ceil(slotCount('p') / 8);
  const bytes = needsFrame ? spillOffset + 16 * Math.ceil(slotCount('x') / 2) : 0;
  return { bytes, savedPairs, spillOffset, predicateVectors, vectors: predicateVectors + slotCount('z') };
}

/** One instruction of the prologue, and the one of the epilogue that undoes it. */
interface Move {
  readonly step: FrameStep;
  readonly enter: Instruction;
  readonly leave?: Instruction;
}

const unwind = (event: Unwind['event']): Line => ({ kind: 'unwind', event });
const probe = (): Instruction => instruction('str', 'xzr', memory(sp));

/** Touches each page in turn, so that no guard page is stepped over. */
function allocate(total: number): Move[] {
  const moves: Move[] = [];
  for (let left = total; left > 0; left -= bytesPerProbe) {
    const bytes = Math.min(left, bytesPerProbe);
    const [enter, leave] = ['sub', 'add'].map((mnemonic) => instruction(mnemonic, sp, sp, immediate(bytes)));
    moves.push({ step: { action: 'allocate', bytes }, enter, leave }, { step: { action: 'nothing' }, enter: probe() });
  }
  return moves;
}

function save({ bank, first }: SavedPair, index: number): Move {
  const offset = 16 * (index + 1);
  const pair = [first, first + 1].map((number) => (bank === 'x' ? x(number) : floatRegister(number, 64)));
  const [enter, leave] = ['stp', 'ldp'].map((mnemonic) =>
    instruction(mnemonic, ...pair, memory(sp, immediate(offset))),
  );
  return { step: { action: 'save', bank, first, offset }, enter, leave };
}

function movesOf(frame: Frame): Move[] {
  const bytes = frame.bytes <= greatestPush ? frame.bytes : frame.spillOffset;
  const record = [x(framePointer), x(linkRegister)];
  return [
    ...allocate(frame.bytes - bytes),
    {
      step: { action: 'push', bytes },
      enter: instruction('stp', ...record, preIndexed(sp, -bytes)),
      leave: instruction('ldp', ...record, memory(sp), immediate(bytes)),
    },
    ...frame.savedPairs.map(save),
    {
      step: { action: 'anchor' },
      enter: instruction('mov', x(framePointer), sp),
      leave: frame.vectors > 0 ? instruction('mov', sp, x(framePointer)) : undefined,
    },
  ];
}

function reserveVectors(vectors: number): Line[] {
  const lines: Line[] = vectors > 0 ? [instruction('sub', sp, sp, immediate(hazardGap))] : [];
  for (let left = vectors; left > 0; left -= vectorsPerProbe) {
    lines.push(instruction('addsvl', sp, sp, immediate(-Math.min(left, vectorsPerProbe))));
    if (vectors > vectorsPerProbe) lines.push(probe());
  }
  return lines;
}

export function prologue(frame: Frame, usesZa: boolean): Line[] {
  const landingPad = instruction('hint', immediate(34));
  if (frame.bytes === 0) return [landingPad];
  const checkDormant: Line[] = [
    instruction('mrs', x(16), 'tpidr2_el0'),
    instruction('cbnz', x(16), label('dormant')),
    { kind: 'label', name: 'saved' },
  ];
  return [
    landingPad,
    unwind({ action: 'nothing' }),
    ...movesOf(frame).flatMap(({ step, enter }) => [enter, unwind(step)]),
    unwind({ action: 'body' }),
    ...reserveVectors(frame.vectors),
    ...(usesZa ? checkDormant : []),
  ];
}

/** Commits the caller's lazy save of ZA, in line so that no support routine need be linked. X16 points at its block. */
function saveDormantZa(): Line[] {
  const [block, buffer, slice, count] = [16, 17, 15, 14];
  return [
    unwind({ action: 'aside' }),
    { kind: 'comment', text: "The caller's ZA is dormant: save it where TPIDR2_EL0 says." },
    { kind: 'label', name: 'dormant' },
    instruction('ldr', x(count), memory(x(block), immediate(8))),
    instruction('lsr', x(slice), x(count), immediate(16)),
    instruction('cbnz', x(slice), label('reserved')),
    instruction('ldr', x(buffer), memory(x(block))),
    instruction('cbz', x(buffer), label('committed')),
    instruction('cbz', x(count), label('committed')),
    { kind: 'label', name: 'slice' },
    instruction('str', arrayVector({ register: slice, offset: 0 }), memory(x(buffer))),
    instruction('addsvl', x(buffer), x(buffer), immediate(1)),
    instruction('add', w(slice), w(slice), immediate(1)),
    instruction('cmp', w(slice), w(count)),
    instruction('b.lo', label('slice')),
    { kind: 'label', name: 'committed' },
    instruction('msr', 'tpidr2_el0', 'xzr'),
    instruction('b', label('saved')),
    { kind: 'label', name: 'reserved' },
    instruction('brk', immediate(1)),
  ];
}

export function epilogue(frame: Frame, usesZa: boolean): Line[] {
  if (frame.bytes === 0) return [instruction('ret')];
  return [
    unwind({ action: 'epilogue' }),
    ...movesOf(frame)
      .reverse()
      .flatMap(({ step, leave }) => (leave ? [leave, unwind(step)] : [])),
    unwind({ action: 'return' }),
    instruction('ret'),
    ...(usesZa ? saveDormantZa() : []),
  ];
}
