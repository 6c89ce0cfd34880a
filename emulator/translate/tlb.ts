/**
 * Address translation for translated code, exact to the byte.
 *
 * A span is a range of guest addresses that allows an access and lies in one piece in the store. Each instruction
 * has a slot with the span that it last used, so a hit takes two comparisons however large or small the mapping.
 * A miss searches a sorted list of all spans, without leaving WebAssembly. Translated code lies in no writable span,
 * so a store to it takes the exact path, which notices.
 */
import type { Cpu } from '../cpu.js';
import type { Region } from '../memory.js';
import type { Range } from '../watch.js';
import { type Body, helper, type Routine } from './routine.js';
import { scratch } from './scratch.js';
import type { Local } from './wasm/code.js';
import type { Expression, Operand } from './wasm/expression.js';
import { i32, i64 } from './wasm/scalar.js';

export type DataAccess = 'read' | 'write';

/** Addresses ignore their top byte. */
export const untaggedBits = 2n ** 56n - 1n;

/** `start` and `end` are i64; adding the i32 `shift` to an address gives its offset. */
const span = { start: 0, end: 8, shift: 16, bytes: 32 };
const slotCount = 4096;
/** A list starts with its length, in the place of one span. Spans that do not fit are left to the exact path. */
const listCapacity = 2047;

const listOf = (access: DataAccess): number =>
  scratch.spans + (access === 'write' ? (listCapacity + 1) * span.bytes : 0);
export const slotOf = (pc: number, access: DataAccess): number =>
  scratch.slots + (((pc / 4) % slotCount) * 2 + Number(access === 'write')) * span.bytes;

const misses = (at: Operand, address: Expression, length: Operand): Expression[] => [
  i64.lt_s(address, i64.load(at, span.start)),
  i64.gt_s(address, i64.sub(i64.load(at, span.end), length)),
];

/** Gives the offset of a range and keeps its span in a slot, or gives 0. */
const refill = (): Routine =>
  helper('refill', { parameters: ['i32', 'i32', 'i64', 'i64'], result: 'i32' }, (code, slot, list, address, length) => {
    code.set(address, i64.and(address, untaggedBits));
    // Finds the last span that starts at or before the address, or else the first.
    const found = code.let(i32.add(list, span.bytes));
    const count = code.let(i32.load(list));
    code.if(i32.eqz(count), () => code.return(0));
    code.loop((again) => {
      const half = code.let(i32.shr_u(count, 1));
      const middle = code.let(i32.add(found, i32.mul(half, span.bytes)));
      code.if(i64.le_s(i64.load(middle, span.start), address), () => code.set(found, middle));
      code.set(count, i32.sub(count, half));
      code.br(again, i32.gt_u(count, 1));
    });
    code.if(i32.or(...misses(found, address, length)), () => code.return(0));
    for (const field of [span.start, span.end, span.shift]) code.do(i64.store(slot, field, i64.load(found, field)));
    code.return(i32.add(i32.wrap_i64(address), i32.load(found, span.shift)));
  });

export interface Request {
  /** The instruction's, from `slotOf`. */
  readonly slot: Operand;
  /** Both i64, and cheap to evaluate more than once. */
  readonly address: Expression;
  readonly length: Operand;
  readonly access: DataAccess;
}

/** The store offset of a range. `fail` emits what happens, if an i32 is not 0, when the range is in no one span. */
export function emitLookup(
  code: Body,
  { slot, address, length, access }: Request,
  fail: (test: Expression) => void,
): Local {
  const offset = code.let(i32.add(i32.wrap_i64(address), i32.load(slot, span.shift)));
  code.block((found) => {
    code.block((miss) => {
      for (const test of misses(slot, address, length)) code.br(miss, test);
      code.br(found);
    });
    code.set(offset, code.call(refill(), slot, listOf(access), address, length));
    fail(i32.eqz(offset));
  });
  return offset;
}

interface Span {
  readonly start: number;
  end: number;
  readonly shift: number;
}

function spansOf(regions: readonly Region[], access: DataAccess, holes: readonly Range[]): Span[] {
  const spans: Span[] = [];
  const add = (start: number, end: number, shift: number): void => {
    const last = spans.at(-1);
    if (start >= end) return;
    if (last?.end === start && last.shift === shift) last.end = end;
    else spans.push({ start, end, shift });
  };
  for (const { start, end, offset, permissions } of regions) {
    if (!permissions[access]) continue;
    let from = start;
    for (const hole of permissions.execute ? holes : []) {
      add(from, Math.min(hole.start, end), offset - start);
      from = Math.max(from, hole.end);
    }
    add(from, end, offset - start);
  }
  return spans.slice(0, listCapacity);
}

/** Writes the lists from the Cpu's memory map. The slots of a fresh store are already empty. */
export function loadSpans({ memory, store }: Cpu, clearsSlots: boolean): void {
  if (clearsSlots) store.bytes.fill(0, scratch.slots, scratch.slots + 2 * slotCount * span.bytes);
  for (const access of ['read', 'write'] as const) {
    const spans = spansOf(memory.regions, access, access === 'write' ? memory.watch.ranges : []);
    store.view.setUint32(listOf(access), spans.length, true);
    for (const [index, { start, end, shift }] of spans.entries()) {
      const at = listOf(access) + (index + 1) * span.bytes;
      store.write(at + span.start, 64, BigInt(start));
      store.write(at + span.end, 64, BigInt(end));
      store.write(at + span.shift, 32, BigInt(shift));
    }
  }
}
