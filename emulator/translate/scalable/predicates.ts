/** The instructions that make, combine and count predicates, and those that count lanes. */
import { interleavePredicates, unpackPredicate } from '../../../isa/forms/permute/operations.js';
import * as op from '../../../isa/forms/predicate/operations.js';
import { patternCount } from '../../../isa/forms/predicate/patterns.js';
import type { Arguments } from '../../../isa/operation.js';
import { pOffset } from '../../layout.js';
import { origins } from '../../semantics/permute/shuffles.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import type { Expression } from '../wasm/expression.js';
import { i32, i64, select } from '../wasm/scalar.js';
import {
  expandCounterTo,
  expandedCounter,
  isLaneActive,
  laneBits,
  testFlags,
  testPredicate,
  wordsOf,
  wordWidth,
  writeRun,
  writeWords,
} from './masks.js';
import { computation, type Place, pick, procedure, work } from './routines.js';

export const laneCount = ({ mode }: Emitter, size: number): number => (8 * mode.vectorBytes) / size;

/** An i32: `Wn + offset`, wrapped to `limit` and rounded down to a multiple. Both are powers of two. */
export const selectedIndex = (e: Emitter, wv: number, offset: number, limit: number, multiple = 1): Expression =>
  e.code.let(i32.and(i32.add(i32.wrap_i64(e.x(wv)), offset), (limit - 1) & -multiple));

function writeBits(e: Emitter, predicate: Place, bits: Expression | bigint): void {
  const words = Array.from({ length: Math.ceil(e.mode.vectorBytes / 64) }, (_, word) => {
    if (typeof bits === 'bigint') return i64.const(bits >> BigInt(64 * word));
    return word === 0 ? bits : i64.const(0);
  });
  writeWords(e, predicate, words);
}

/** An i32: for how many steps, up to `total`, `a` stays below or at most `b`. */
function runLength(e: Emitter, shape: op.While, total: number, a: Expression, b: Expression): Expression {
  const { relation, signed, width } = shape;
  const fromTop = relation === 'gt' || relation === 'ge';
  const [low, high] = fromTop ? [b, a] : [a, b];
  const isInclusive = relation === 'le' || relation === 'ge';
  const gap = e.code.let(i64.sub(high, low));
  const steps = select(i64.lt_u(gap, total), i32.add(i32.wrap_i64(gap), Number(isInclusive)), total);
  const length = select(i64[signed ? 'le_s' : 'le_u'](low, high), steps, 0);
  if (!isInclusive) return length;
  // The counter wraps, so a limit at the very end of its range is never passed.
  const least = signed ? -(1n << BigInt(width - 1)) : 0n;
  return select(i64.eq(b, fromTop ? least : least + (1n << BigInt(width)) - 1n), i32.const(total), length);
}

const whileLanes = computation<op.While>('while', 'i32', (e, shape, a, b, predicate) => {
  const { code } = e;
  const { size, count, relation, asCounter } = shape;
  const bytes = e.mode.vectorBytes;
  const total = count * laneCount(e, size);
  const fromTop = relation === 'gt' || relation === 'ge';
  const active = code.let(runLength(e, shape, total, a, b));
  const [any, all] = [i32.ne(active, 0), i32.eq(active, total)];
  const edge = code.let(i32.mul(fromTop ? i32.sub(total, active) : active, size / 8));
  if (asCounter) {
    const partial = i32.add(i32.shl(edge, 1), size / 8 + (fromTop ? 0x8000 : 0));
    writeBits(e, predicate, select(any, select(all, i32.const(0x8000 + size / 8), partial), 0));
  } else {
    const [pattern, flip] = [i64.const(laneBits(size, 64)), i64.const(fromTop ? -1 : 0)];
    for (let member = 0; member < count; member++) {
      const run = { pattern, flip, edge: i32.sub(edge, member * bytes) };
      writeRun(e, i32.add(predicate, pOffset(member) - pOffset(0)), bytes, run);
    }
  }
  return fromTop ? testFlags(all, any, any) : testFlags(any, any, all);
});

const not = (word: Expression): Expression => i64.xor(word, -1);
const logicFunctions: Readonly<Record<op.Logic, (n: Expression, m: Expression) => Expression>> = {
  ...{ and: i64.and, eor: i64.xor, orr: i64.or, sel: (n) => n },
  bic: (n, m) => i64.and(n, not(m)),
  orn: (n, m) => i64.or(n, not(m)),
  nor: (n, m) => not(i64.or(n, m)),
  nand: (n, m) => not(i64.and(n, m)),
};

export const commitPredicate = (e: Emitter, pd: number): void => writeWords(e, pOffset(pd), wordsOf(e, work.predicate));

/** Sets the flags from the result in `work.predicate`, and only then moves it to `pd`, which may be the mask. */
export function commitTested(e: Emitter, size: number, pd: number, pg: number): void {
  e.setFlags(testPredicate(e, { size }, work.predicate, pOffset(pg)));
  commitPredicate(e, pd);
}

/** An i64. */
function countCommon(e: Emitter, size: number, predicates: readonly Place[], bits = e.mode.vectorBytes): Expression {
  const [first, ...others] = predicates.map((predicate) => wordsOf(e, predicate, bits));
  const counts = first.map((word, index) =>
    i64.popcnt(others.reduce((all, other) => i64.and(all, other[index]), i64.and(word, laneBits(size, 64)))),
  );
  return e.code.let(counts.reduce((sum, count) => i64.add(sum, count)));
}

const countPattern = (e: Emitter, args: Arguments<{ size: number }, 'pattern' | 'multiplier'>): Expression =>
  e.constant(patternCount(args.pattern, laneCount(e, args.size)) * args.multiplier);

/** An i64: what an increment adds or subtracts. */
export const incrementOf = (e: Emitter, args: Arguments<op.Increment, op.IncrementField>): Expression =>
  args.by === 'pattern' ? countPattern(e, args) : countCommon(e, args.size, [pOffset(args.pm)]);

function scaledLength(e: Emitter, { of, streaming, imm }: Arguments<op.Length, 'imm'>): Expression {
  const bytes = streaming ? e.mode.streamingBytes : e.mode.vectorBytes;
  return e.constant(imm * (of === 'vector' ? bytes : bytes / 8));
}

interface Rearrangement {
  readonly size: number;
  /** For each lane, where its bits start among those of two joined predicates, and how many there are. */
  readonly starts: readonly number[];
  readonly width: number;
}

const rearrange = procedure<Rearrangement>('rearrange', (e, { size, starts, width }, to, ...from) => {
  const step = wordWidth(e.mode.vectorBytes);
  const sources = from.flatMap((predicate) => wordsOf(e, predicate));
  const words = sources.slice(sources.length / 2).map(() => i64.const(0));
  for (const [lane, start] of starts.entries()) {
    const bit = (lane * size) / 8;
    const field = i64.and(i64.shr_u(sources[Math.floor(start / step)], start % step), 2 ** width - 1);
    words[bit >> 6] = i64.or(words[bit >> 6], i64.shl(field, bit % 64));
  }
  writeWords(e, to, words);
});

export const predicates: readonly Emission[] = [
  emit(op.predicateTrue, (e, { pd, size, pattern, setsFlags }) => {
    const active = patternCount(pattern, laneCount(e, size));
    writeBits(e, pOffset(pd), laneBits(size, (active * size) / 8));
    if (setsFlags) e.setFlags(i32.const(active > 0 ? 0b1000 : 0b0110));
  }),
  emit(op.predicateFalse, (e, { pd }) => writeBits(e, pOffset(pd), 0n)),
  emit(op.counterTrue, (e, { pd, size }) => writeBits(e, pOffset(pd), BigInt(0x8000 + size / 8))),

  emit(op.whileCompare, (e, args) => {
    const shape = pick(args, 'size', 'relation', 'signed', 'width', 'count', 'asCounter');
    const [a, b] = [args.rn, args.rm].map((register) => e.extend(e.x(register), args.width, args.signed));
    e.setFlags(whileLanes(e, shape, a, b, pOffset(args.pd)));
  }),

  emit(op.predicateLogic, (e, { logic, setsFlags, pd, pg, pn, pm }) => {
    const [mask, n, m] = [pg, pn, pm].map((register) => wordsOf(e, pOffset(register)));
    const words = mask.map((active, word) => {
      const result = i64.and(active, logicFunctions[logic](n[word], m[word]));
      return logic === 'sel' ? i64.or(result, i64.and(not(active), m[word])) : result;
    });
    writeWords(e, setsFlags ? work.predicate : pOffset(pd), words);
    if (setsFlags) commitTested(e, 8, pd, pg);
  }),
  emit(op.predicateTest, (e, { pg, pn }) => e.setFlags(testPredicate(e, { size: 8 }, pOffset(pn), pOffset(pg)))),
  emit(op.predicateSelect, (e, { pd, pn, pm, wv, index, size }) => {
    const byte = e.code.let(i32.mul(selectedIndex(e, wv, index, laneCount(e, size)), size / 8));
    const isActive = e.code.let(isLaneActive(pOffset(pm), byte));
    const words = wordsOf(e, pOffset(pn)).map((word) => select(isActive, word, 0));
    writeWords(e, pOffset(pd), words);
  }),
  emit(op.expandCounter, (e, { pd, pn, index, size, count }) => {
    const bytes = e.mode.vectorBytes;
    expandCounterTo(e, { count }, work.predicate, pOffset(pn), index * count * bytes);
    for (let member = 0; member < count; member++) {
      const words = wordsOf(e, work.predicate + (member * bytes) / 8).map((word) => i64.and(word, laneBits(size, 64)));
      writeWords(e, pOffset((pd + member) % 16), words);
    }
  }),
  emit(interleavePredicates, (e, { pd, pn, pm, size, order, part }) => {
    const length = laneCount(e, size);
    const starts = Array.from({ length }, (_, lane) => (origins[order](lane, part, length, 2) * size) / 8);
    rearrange(e, { size, starts, width: size / 8 }, pOffset(pd), pOffset(pn), pOffset(pm));
  }),
  emit(unpackPredicate, (e, { pd, pn, half }) => {
    const length = laneCount(e, 16);
    const starts = Array.from({ length }, (_, lane) => half * length + lane);
    rearrange(e, { size: 16, starts, width: 1 }, pOffset(pd), pOffset(pn), pOffset(pn));
  }),

  emit(op.countElements, (e, args) => e.setX(args.rd, countPattern(e, args))),
  emit(op.countActive, (e, { rd, pg, pn, size }) => e.setX(rd, countCommon(e, size, [pOffset(pg), pOffset(pn)]))),
  emit(op.countCounter, (e, { rd, pn, size, count }) =>
    e.setX(rd, countCommon(e, size, [expandedCounter(e, pOffset(pn), count)], count * e.mode.vectorBytes)),
  ),
  emit(op.incrementScalar, (e, args) => {
    const { rd, width, subtract, overflow } = args;
    const value = e.extend(e.x(rd), width, overflow === 'signed');
    const step = incrementOf(e, args);
    const result = e.apply(subtract ? 'sub' : 'add', value, step);
    if (overflow === 'wrap') return e.setX(rd, result);
    const least = overflow === 'signed' ? -(1n << BigInt(width - 1)) : 0n;
    const bound = e.constant(subtract ? least : least + (1n << BigInt(width)) - 1n);
    const room = subtract ? i64.sub(value, bound) : i64.sub(bound, value);
    return e.setX(rd, e.select(i64.lt_u(room, step), bound, result));
  }),
  emit(op.readLength, (e, args) => e.setX(args.rd, scaledLength(e, args))),
  emit(op.addLength, (e, args) => e.setXOrSp(args.rd, e.apply('add', e.xOrSp(args.rn), scaledLength(e, args)))),
];
