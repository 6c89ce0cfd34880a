/**
 * A function's frame and the duties of the calling convention. From high addresses to low:
 *
 *   stack arguments | spilled X | saved X | saved D8-D15 | X29, X30 <- X29 | gap | spilled Z | spilled P <- SP
 */
import type { Allocation } from './allocate/index.js';
import { instruction } from './machine/instruction.js';
import type { Bank, Line, MachineFunction } from './machine/ir.js';
import { arrayVector, floatRegister, immediate, label, memory, type Operand, sp, w, x } from './machine/operands.js';

export const framePointer = 29;
export const linkRegister = 30;
/** The core and the SME unit stall each other when they touch the stack close together. */
const hazardGap = 1024;
/** At the longest vector length this many vectors are under a page, so no step skips a guard page. */
const vectorsPerProbe = 8;

export interface Frame {
  /** Of the part above X29. 0 if the function has no frame. */
  readonly bytes: number;
  readonly savedPairs: readonly (readonly [Operand, Operand])[];
  readonly spillOffset: number;
  /** Below X29, in vector lengths: the predicates' share, and all of it. */
  readonly predicateVectors: number;
  readonly vectors: number;
}

export function layOutFrame({ usesStreaming }: MachineFunction, { items, numbers, homes }: Allocation): Frame {
  const slotCount = (bank: Bank): number =>
    [...homes].reduce((count, [home, slot]) => (home.bank === bank ? Math.max(count, slot + 1) : count), 0);
  const used = new Set([...numbers].flatMap(([{ bank }, number]) => (bank === 'x' ? number : [])));
  const floats = usesStreaming
    ? [8, 10, 12, 14].map((first) => [floatRegister(first, 64), floatRegister(first + 1, 64)] as const)
    : [];
  const generals = [19, 21, 23, 25, 27]
    .filter((first) => used.has(first) || used.has(first + 1))
    .map((first) => [x(first), x(first + 1)] as const);
  const savedPairs = [...floats, ...generals];
  const spillOffset = 16 * (1 + savedPairs.length);
  const needsFrame = savedPairs.length > 0 || homes.size > 0 || items.some(({ kind }) => kind === 'stackArgument');
  const predicateVectors = Math.ceil(slotCount('p') / 8);
  const bytes = needsFrame ? spillOffset + 16 * Math.ceil(slotCount('x') / 2) : 0;
  return { bytes, savedPairs, spillOffset, predicateVectors, vectors: predicateVectors + slotCount('z') };
}

const savedAt = (index: number): Operand => memory(sp, immediate(16 * (index + 1)));

function reserveVectors(vectors: number): Line[] {
  const lines: Line[] = vectors > 0 ? [instruction('sub', sp, sp, immediate(hazardGap))] : [];
  for (let left = vectors; left > 0; left -= vectorsPerProbe) {
    lines.push(instruction('addsvl', sp, sp, immediate(-Math.min(left, vectorsPerProbe))));
    if (vectors > vectorsPerProbe) lines.push(instruction('str', 'xzr', memory(sp)));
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
    instruction('sub', sp, sp, immediate(frame.bytes)),
    instruction('stp', x(framePointer), x(linkRegister), memory(sp)),
    ...frame.savedPairs.map((pair, i) => instruction('stp', ...pair, savedAt(i))),
    instruction('mov', x(framePointer), sp),
    ...reserveVectors(frame.vectors),
    ...(usesZa ? checkDormant : []),
  ];
}

/** Commits the caller's lazy save of ZA, in line so that no support routine need be linked. X16 points at its block. */
function saveDormantZa(): Line[] {
  const [block, buffer, slice, count] = [16, 17, 15, 14];
  return [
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
    ...(frame.vectors > 0 ? [instruction('mov', sp, x(framePointer))] : []),
    ...frame.savedPairs.map((pair, i) => instruction('ldp', ...pair, savedAt(i))).reverse(),
    instruction('ldp', x(framePointer), x(linkRegister), memory(sp)),
    instruction('add', sp, sp, immediate(frame.bytes)),
    instruction('ret'),
    ...(usesZa ? saveDormantZa() : []),
  ];
}
