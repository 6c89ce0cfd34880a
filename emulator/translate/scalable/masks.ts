/** Predicates and counters as masks of lanes, as words of bits, and as flags. */
import type { Emitter } from '../emitter.js';
import { constantLanes, shuffle } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { i32, i64, select } from '../wasm/scalar.js';
import { i8x16, i16x8, v128 } from '../wasm/vector.js';
import { address, computation, type Place, procedure, readRepeated, repeat, times, work } from './routines.js';

/** The bits of a predicate that count for lanes of a size, repeated through a word. */
export function laneBits(size: number, width: number): bigint {
  let bits = 0n;
  for (let bit = 0; bit < width; bit += size / 8) bits |= 1n << BigInt(bit);
  return bits;
}

/** An i32 with the 16 bits of a predicate that govern the segment at a byte. */
export const segmentBits = (predicate: Place, at: Place): Expression =>
  i32.load16_u(...address(predicate, times(at, 1 / 8)));

/** All ones in the active lanes of the segment at a byte. */
export function laneMask(e: Emitter, size: number, predicate: Place, at: Place): Expression {
  const bits = readRepeated(e, 16, predicate, times(at, 1 / 8));
  if (size === 8) {
    const tested = constantLanes(64, 0x8040201008040201n);
    const spread = shuffle(bits, bits, 8, (byte) => byte >> 3);
    return e.code.let(i8x16.eq(v128.and(spread, tested), tested));
  }
  const halfwords = Uint16Array.from({ length: 8 }, (_, index) => 1 << ((2 * index) & -(size / 8)));
  const tested = v128.const(new Uint8Array(halfwords.buffer));
  return e.code.let(i16x8.eq(v128.and(bits, tested), tested));
}

/** An i32. */
export const isLaneActive = (predicate: Place, byte: Place): Expression =>
  i32.and(i32.shr_u(i32.load8_u(...address(predicate, times(byte, 1 / 8))), i32.and(byte, 7)), 1);

/** A predicate is handled in words of up to 64 bits, each as an i64. */
export const wordWidth = (bits: number): number => Math.min(bits, 64);

export function wordsOf(e: Emitter, predicate: Place, bits = e.mode.vectorBytes): Expression[] {
  const width = wordWidth(bits);
  return Array.from({ length: bits / width }, (_, word) => e.load(predicate, 8 * word, width));
}

export function writeWords(e: Emitter, predicate: Place, words: readonly Expression[]): void {
  for (const [index, word] of words.entries()) e.store(predicate, 8 * index, wordWidth(e.mode.vectorBytes), word);
}

/** These give an i32. */
export function areAllActive(e: Emitter, size: number, predicate: Place, bits = e.mode.vectorBytes): Expression {
  const wanted = laneBits(size, wordWidth(bits));
  const present = wordsOf(e, predicate, bits).reduce((all, word) => i64.and(all, word), i64.const(wanted));
  return i64.eq(present, wanted);
}

export function isAnyActive(e: Emitter, size: number, predicate: Place): Expression {
  const present = wordsOf(e, predicate).reduce((any, word) => i64.or(any, word));
  return i64.ne(i64.and(present, laneBits(size, 64)), 0);
}

/** Whether a counter is the one that `ptrue` gives, for lanes no wider than these. */
export function isCounterFull(e: Emitter, size: number, counter: Place): Expression {
  const bits = e.code.let(i32.xor(i32.load16_u(counter), 0x8000));
  return i32.and(i32.le_u(bits, size / 8), i32.eq(i32.popcnt(bits), 1));
}

/** An i64 with as many low bits set as an i32 says, which may be negative or above 64. */
function lowBits(e: Emitter, count: Expression): Expression {
  const n = e.code.let(count);
  const some = i64.sub(i64.shl(1, i64.extend_i32_u(n)), 1);
  return select(i32.ge_s(n, 64), i64.const(-1), select(i32.gt_s(n, 0), some, 0));
}

/** Sets the bits of a pattern below `edge`, or with `flip` as all ones from `edge` on, and clears the others. */
export function writeRun(
  e: Emitter,
  predicate: Place,
  bits: number,
  { pattern, edge, flip }: Readonly<Record<'pattern' | 'edge' | 'flip', Expression>>,
): void {
  const width = wordWidth(bits);
  repeat(e, bits, width, (bit) => {
    const word = i64.and(i64.xor(lowBits(e, i32.sub(edge, bit)), flip), pattern);
    e.store(...address(predicate, times(bit, 1 / 8)), width, word);
  });
}

/** Writes the bits that a counter stands for in `count` vectors, from the bit `first` on. */
export const expandCounterTo = procedure<{ count: number }>('counter', (e, { count }, to, from, first) => {
  const { code } = e;
  const bytes = e.mode.vectorBytes;
  const counter = code.let(i32.load16_u(from));
  const elementBytes = code.let(i32.and(i32.and(counter, i32.sub(0, counter)), 15));
  const pattern = [8, 16, 32, 64].reduce(
    (other, size) => select(i32.eq(elementBytes, size / 8), i64.const(laneBits(size, 64)), other),
    i64.const(0),
  );
  writeRun(e, to, count * bytes, {
    pattern: code.let(pattern),
    edge: code.let(i32.sub(i32.shr_u(i32.sub(i32.and(counter, 8 * bytes - 1), elementBytes), 1), first)),
    flip: code.let(i64.sub(0, i64.extend_i32_u(i32.shr_u(counter, 15)))),
  });
});

/** The place of a counter's bits for a group of vectors. */
export function expandedCounter(e: Emitter, counter: Place, count: number): number {
  expandCounterTo(e, { count }, work.predicate, counter, 0);
  return work.predicate;
}

/** The first active lane's byte, and the byte after the last active lane: two i32, both 0 if none is active. */
export function activeSpan(e: Emitter, size: number, predicate: Place, bits: number): [Expression, Expression] {
  const { code } = e;
  const [start, end] = [code.let(i32.const(0)), code.let(i32.const(0))];
  const width = wordWidth(bits);
  repeat(e, bits, width, (bit) => {
    const word = code.let(i64.and(e.load(...address(predicate, times(bit, 1 / 8)), width), laneBits(size, width)));
    code.if(i64.ne(word, 0), () => {
      code.if(i32.eqz(end), () => code.set(start, i32.add(bit, i32.wrap_i64(i64.ctz(word)))));
      code.set(end, i32.sub(i32.add(bit, 63 + size / 8), i32.wrap_i64(i64.clz(word))));
    });
  });
  return [start, end];
}

/** NZCV from three i32 that are 0 or 1. */
export const testFlags = (first: Expression, any: Expression, last: Expression): Expression =>
  i32.or(i32.shl(first, 3), i32.or(i32.shl(i32.eqz(any), 2), i32.shl(i32.eqz(last), 1)));

/** NZCV for a result under a mask. */
export const testPredicate = computation<{ size: number }>('test', 'i32', (e, { size }, result, mask) => {
  const [start, end] = activeSpan(e, size, mask, e.mode.vectorBytes);
  e.code.if(i32.eqz(end), () => e.code.return(0b0110));
  const governing = wordsOf(e, mask);
  const common = wordsOf(e, result).reduce((any, word, i) => i64.or(any, i64.and(word, governing[i])), i64.const(0));
  const any = i64.ne(i64.and(common, laneBits(size, 64)), 0);
  return testFlags(isLaneActive(result, start), any, isLaneActive(result, e.code.let(i32.sub(end, size / 8))));
});
