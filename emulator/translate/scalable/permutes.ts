/** Moves, selections and rearrangements of Z registers. */
import * as op from '../../../isa/forms/permute/operations.js';
import { incrementVector } from '../../../isa/forms/predicate/operations.js';
import { maximumVectorBytes, pOffset, zOffset } from '../../layout.js';
import { origins } from '../../semantics/permute/shuffles.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import { integersOf, shuffle, splat } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { i32, i64 } from '../wasm/scalar.js';
import { i8x16, v128 } from '../wasm/vector.js';
import { expandedCounter, laneMask } from './masks.js';
import { incrementOf, laneCount } from './predicates.js';
import {
  address,
  commit,
  copy,
  eachSegment,
  type Place,
  pick,
  plus,
  procedure,
  read,
  readRepeated,
  registersFrom,
  repeat,
  times,
  work,
  write,
} from './routines.js';
import { widenLow } from './segments.js';

/** Fills a vector that is not a source. `originOf` counts each lane's element through the sources, end to end. */
export function permute(
  e: Emitter,
  size: number,
  to: Place,
  sources: readonly Place[],
  originOf: (lane: number) => number,
): void {
  const bytes = e.mode.vectorBytes;
  const width = size / 8;
  const segmentAt = (byte: number): Expression =>
    v128.load(...address(sources[Math.floor(byte / bytes)], byte % bytes));
  for (let at = 0; at < bytes; at += 16) {
    const wanted = Array.from({ length: 16 }, (_, i) => originOf(Math.floor((at + i) / width)) * width + (i % width));
    const [first, ...others] = new Set(wanted.map((byte) => byte & ~15));
    let value = segmentAt(first);
    let held = wanted.map((byte) => byte & 15);
    for (const start of others.length > 0 ? others : [first]) {
      const picks = wanted.map((byte, i) => ((byte & ~15) === start ? 16 + (byte & 15) : held[i]));
      value = i8x16.shuffle(value, segmentAt(start), picks);
      held = [...held.keys()];
    }
    write(e, to, at, value);
  }
}

interface Interleaving {
  readonly size: number;
  readonly order: op.Order;
  /** Of sources. */
  readonly count: number;
  readonly parts: readonly number[];
}

const interleave = procedure<Interleaving>('interleave', (e, { size, order, count, parts }, zd, ...sources) => {
  for (const [index, part] of parts.entries()) {
    const originOf = (lane: number): number => origins[order](lane, part, laneCount(e, size), count);
    permute(e, size, work.vectors + index * e.mode.vectorBytes, sources, originOf);
  }
  commit(e, zd, parts.length);
});

const reverse = procedure<number>('reverse', (e, size, zd, zn) => {
  permute(e, size, work.vectors, [zn], (lane) => laneCount(e, size) - 1 - lane);
  commit(e, zd, 1);
});

const unpack = procedure<op.Unpack>('unpack', (e, { size, signed, count, half }, zd, zn) => {
  const bytes = e.mode.vectorBytes;
  for (let member = 0; member < count; member++) {
    const from = plus(zn, (member >> 1) * maximumVectorBytes + (((member + half) % 2) * bytes) / 2);
    eachSegment(e, (at) => {
      const narrow = v128.load64_zero(...address(from, times(at, 1 / 2)));
      write(e, work.vectors + member * bytes, at, widenLow(narrow, size / 2, size, signed));
    });
  }
  commit(e, zd, count);
});

/** Copies registers end to end into `work.factors`. */
function join(e: Emitter, registers: readonly Place[]): void {
  const bytes = e.mode.vectorBytes;
  for (const [index, register] of registers.entries()) copy(e, work.factors + index * bytes, register, bytes);
}

const extract = procedure('extract', (e, _: undefined, zd, start, ...pair) => {
  join(e, pair);
  copy(e, zd, e.code.let(i32.add(start, work.factors)), e.mode.vectorBytes);
});

const lookUp = procedure<op.Lookup>('table', (e, { size, count, keep }, zd, zm, ...table) => {
  join(e, table);
  repeat(e, e.mode.vectorBytes, size / 8, (byte) => {
    const index = e.load(...address(zm, byte), size);
    const put = (value: Expression): void => e.store(...address(zd, byte), size, value);
    e.code.if(
      i64.lt_u(index, count * laneCount(e, size)),
      () => put(e.load(times(i32.wrap_i64(index), size / 8), work.factors, size)),
      keep ? undefined : () => put(i64.const(0)),
    );
  });
});

type Governed = Pick<op.Predicated, 'size' | 'predication'>;
const governedOf = (args: Governed): Governed => pick(args, 'size', 'predication');

function fill(e: Emitter, shape: Governed, zd: Place, predicate: Place, valueAt: (at: Place) => Expression): void {
  eachSegment(e, (at) => {
    const value = valueAt(at);
    const inactive = shape.predication === 'merge' ? read(e, zd, at) : v128.zero;
    write(
      e,
      zd,
      at,
      shape.predication ? v128.bitselect(value, inactive, laneMask(e, shape.size, predicate, at)) : value,
    );
  });
}

const broadcast = procedure<Governed>('broadcast', (e, shape, zd, predicate, scalar) => {
  const value = e.code.let(splat(Math.min(shape.size, 64), scalar));
  fill(e, shape, zd, predicate, () => value);
});

export const broadcastElement = procedure<Governed>('broadcast element', (e, shape, zd, predicate, element) => {
  const value = readRepeated(e, shape.size, element);
  fill(e, shape, zd, predicate, () => value);
});

/** Reversing units as large as the lanes is a plain copy. */
const moveLanes = procedure<Governed & { unit: number }>('move lanes', (e, shape, zd, predicate, zn) =>
  fill(e, shape, zd, predicate, (at) => {
    const { size, unit } = shape;
    const value = read(e, zn, at);
    return unit === size ? value : shuffle(value, value, unit, (index) => index ^ (size / unit - 1));
  }),
);

const select = procedure<{ size: number; count: number }>('select', (e, { size, count }, zd, governing, zn, zm) => {
  const predicate = count > 1 ? expandedCounter(e, governing, count) : governing;
  repeat(e, count, 1, (member) =>
    eachSegment(e, (at) => {
      const place = plus(times(member, maximumVectorBytes), at);
      const mask = laneMask(e, size, predicate, plus(times(member, e.mode.vectorBytes), at));
      write(e, zd, place, v128.bitselect(read(e, zn, place), read(e, zm, place), mask));
    }),
  );
});

const indices = procedure<number>('indices', (e, size, zd, value, step) =>
  repeat(e, e.mode.vectorBytes, size / 8, (byte) => {
    e.store(...address(zd, byte), size, value);
    e.code.set(value, i64.add(value, step));
  }),
);

const increment = procedure<number>('increment', (e, size, zd, step) =>
  eachSegment(e, (at) => write(e, zd, at, integersOf(size).add(read(e, zd, at), splat(size, step)))),
);

export const permutes: readonly Emission[] = [
  emit(op.broadcast, (e, args) => {
    const { from, size, zd, pg = 0, zn, index, rn } = args;
    if (args.lanes) return false;
    const places = [zOffset(zd), pOffset(pg)];
    if (from === 'element' && index < laneCount(e, size))
      return broadcastElement(e, governedOf(args), ...places, zOffset(zn) + (index * size) / 8);
    if (from === 'imm' || from === 'element')
      return broadcast(e, governedOf(args), ...places, e.constant(from === 'imm' ? args.imm << args.shift : 0));
    return broadcast(e, governedOf(args), ...places, from === 'general' ? e.x(rn) : e.xOrSp(rn));
  }),
  emit(op.copyVector, (e, args) => {
    const { zd, pg = 0, zn, size, lanes } = args;
    return !lanes && moveLanes(e, { ...governedOf(args), unit: size }, zOffset(zd), pOffset(pg), zOffset(zn));
  }),
  emit(op.reverseInLanes, (e, args) => {
    const { zd, pg, zn, unit, lanes } = args;
    return !lanes && moveLanes(e, { ...governedOf(args), unit }, zOffset(zd), pOffset(pg), zOffset(zn));
  }),
  emit(op.selectLanes, (e, { size, count, zd, pg, zn, zm }) =>
    select(e, { size, count }, zOffset(zd), pOffset(pg), zOffset(zn), zOffset(zm)),
  ),
  emit(op.laneIndices, (e, args) => {
    const start = args.startFrom === 'imm' ? e.constant(args.start) : e.x(args.rn);
    indices(e, args.size, zOffset(args.zd), start, args.stepFrom === 'imm' ? e.constant(args.step) : e.x(args.rm));
  }),
  emit(incrementVector, (e, args) => {
    if (args.overflow !== 'wrap') return false;
    const step = i64.mul(incrementOf(e, args), args.subtract ? -1 : 1);
    return increment(e, args.size, zOffset(args.zd), step);
  }),

  emit(op.interleave, (e, { size, order, part, lanes, zd, zn, zm }) => {
    return !lanes && interleave(e, { size, order, count: 2, parts: [part] }, ...[zd, zn, zm].map(zOffset));
  }),
  emit(op.interleaveGroup, (e, { size, order, count, zd, zn, zm }) => {
    const shape = { size, order, count, parts: [...Array(count).keys()] };
    const sources = count === 2 ? [zn, zm].map(zOffset) : registersFrom(zn, count);
    return count <= laneCount(e, size) && interleave(e, shape, zOffset(zd), ...sources);
  }),
  emit(op.reverseVector, (e, { size, zd, zn }) => reverse(e, size, zOffset(zd), zOffset(zn))),
  emit(op.unpack, (e, args) =>
    unpack(e, pick(args, 'size', 'signed', 'count', 'half'), zOffset(args.zd), zOffset(args.zn)),
  ),
  emit(op.extractVector, (e, { pair, lanes, zd, zn, zm, imm }) => {
    const sources = [pair === 'zd, zm' ? zd : zn, pair === 'zn, zn+1' ? zn + 1 : zm].map(zOffset);
    return !lanes && extract(e, undefined, zOffset(zd), imm < e.mode.vectorBytes ? imm : 0, ...sources);
  }),
  emit(op.tableLookup, (e, { size, count, keep, lanes, zd, zn, zm }) => {
    return !lanes && lookUp(e, { size, count, keep }, zOffset(zd), zOffset(zm), ...registersFrom(zn, count));
  }),
];
