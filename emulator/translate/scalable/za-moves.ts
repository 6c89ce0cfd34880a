/** Moves between vectors, ZA and ZT0, zeroing, and table lookups. */
import * as op from '../../../isa/forms/za/operations.js';
import type { Arguments } from '../../../isa/operation.js';
import { layout, maximumVectorBytes, pOffset, zOffset, zt0Bytes } from '../../layout.js';
import { type Emission, type Emitter, emit, rankOf } from '../emitter.js';
import { constantLanes, shuffle } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { i32 } from '../wasm/scalar.js';
import { i8x16, i16x8, i32x4, v128 } from '../wasm/vector.js';
import { laneMask } from './masks.js';
import { laneCount, selectedIndex } from './predicates.js';
import {
  address,
  commit,
  copyPieces,
  eachSegment,
  type Place,
  pick,
  plus,
  procedure,
  read,
  repeat,
  times,
  work,
  write,
} from './routines.js';

interface Slices {
  readonly size: number;
  readonly vertical: boolean;
}

/** Tiles of one element size interleave their rows. */
export const rowStride = ({ mode }: Emitter, size: number): number => (mode.streamingBytes * size) / 8;
export const tilePlace = ({ mode }: Emitter, tile: number): number => layout.za + tile * mode.streamingBytes;
const sliceStride = (e: Emitter, { size, vertical }: Slices): number => (vertical ? size / 8 : rowStride(e, size));

/** Of the first element of the first of `count` slices. */
export function slicePlace(e: Emitter, args: Arguments<Slices, 'tile' | 'wv' | 'offset'>, count: number): Expression {
  const index = selectedIndex(e, args.wv, args.offset, laneCount(e, args.size), count);
  return e.code.let(i32.add(tilePlace(e, args.tile), times(index, sliceStride(e, args))));
}

/** Between the array vectors that belong to successive registers of a group. */
export const groupStride = ({ mode }: Emitter, count: number): number => mode.streamingBytes ** 2 / count;

/** Of the first of the `span` array vectors that belong to a group's first register. */
export function groupPlace(e: Emitter, args: Arguments<{ count: number }, 'wv' | 'offset'>, span = 1): Place {
  const bytes = e.mode.streamingBytes;
  return plus(layout.za, times(selectedIndex(e, args.wv, args.offset, bytes / args.count, span), bytes));
}

const laneLoads = [v128.load8_lane, v128.load16_lane, v128.load32_lane, v128.load64_lane];
const laneStores = [v128.store8_lane, v128.store16_lane, v128.store32_lane, v128.store64_lane];

interface Segment {
  read(): Expression;
  write(value: Expression): void;
}

const adjacent = (e: Emitter, base: Place, at: Place): Segment => ({
  read: () => read(e, base, at),
  write: (value) => write(e, base, at, value),
});

function sliceSegment(e: Emitter, { size, vertical }: Slices, slice: Place, at: Place): Segment {
  if (!vertical) return adjacent(e, slice, at);
  const first = e.code.let(i32.add(slice, times(at, e.mode.streamingBytes)));
  if (size === 128) return adjacent(e, first, 0);
  const offsets = Array.from({ length: 128 / size }, (_, lane) => lane * rowStride(e, size));
  return {
    read: () => offsets.reduce((value, offset, lane) => laneLoads[rankOf(size)](first, offset, value, lane), v128.zero),
    write(value) {
      const lanes = e.code.let(value);
      for (const [lane, offset] of offsets.entries()) e.code.do(laneStores[rankOf(size)](first, offset, lanes, lane));
    },
  };
}

export const moveSlice = procedure<Slices & op.Move & { isPredicated: boolean }>(
  'slices',
  (e, shape, slice, register, predicate) =>
    repeat(e, shape.count, 1, () => {
      eachSegment(e, (at) => {
        const ends = [sliceSegment(e, shape, slice, at), adjacent(e, register, at)];
        const [to, from] = shape.to === 'za' ? ends : ends.reverse();
        const value = from.read();
        to.write(shape.isPredicated ? v128.bitselect(value, to.read(), laneMask(e, shape.size, predicate, at)) : value);
      });
      e.code.set(slice, i32.add(slice, sliceStride(e, shape)));
      e.code.set(register, i32.add(register, maximumVectorBytes));
    }),
);

const zeroTiles = procedure('zero', (e, _: undefined, mask) => {
  const bytes = e.mode.streamingBytes;
  e.code.count(bytes, 1, (vector) =>
    e.code.if(i32.and(i32.shr_u(mask, i32.and(vector, 7)), 1), () => {
      const place = e.code.let(i32.mul(vector, bytes));
      repeat(e, bytes, 16, (at) => write(e, place, plus(layout.za, at), v128.zero), 16);
    }),
  );
});

/** The elements of the low (0) or high (1) halves of two segments, in turn. */
const zip = (a: Expression, b: Expression, size: number, half: number): Expression =>
  shuffle(a, b, size, (lane) => (lane % 2) * (128 / size) + (lane >> 1) + (half * 64) / size);

/** Byte `byte` of each of ZT0's entries. Narrowing is several times as quick as an irregular shuffle. */
function tablePlane(e: Emitter, byte: number): Expression {
  const entries = (at: number): Expression => i32x4.shr_s(i32x4.shl(v128.load(0, layout.zt0 + at), 24 - 8 * byte), 24);
  const halves = [0, 32].map((at) => i16x8.narrow_i32x4_s(entries(at), entries(at + 16)));
  return e.code.let(i8x16.narrow_i16x8_s(...halves));
}

/** Sixteen packed indices, one to a byte. */
function spreadIndices(e: Emitter, packed: Expression, indexSize: number): Expression {
  let fields = e.code.let(packed);
  for (let width = 4; width >= indexSize; width /= 2) {
    const both = zip(fields, i16x8.shr_u(fields, width), 8, 0);
    fields = e.code.let(v128.and(both, constantLanes(8, 2 ** width - 1)));
  }
  return fields;
}

/** From a segment for each byte of sixteen elements, to segments of whole elements. */
function joinPlanes(e: Emitter, planes: readonly Expression[]): Expression[] {
  if (planes.length === 1) return [...planes];
  const half = planes.length / 2;
  const [low, high] = [planes.slice(0, half), planes.slice(half)].map((part) => joinPlanes(e, part));
  return low.flatMap((segment, index) => [0, 1].map((part) => e.code.let(zip(segment, high[index], 8 * half, part))));
}

interface Lookup {
  readonly size: number;
  readonly indexSize: number;
  readonly count: number;
  /** Whether the indices are in a register of the results. */
  readonly overlaps: boolean;
}

/** Each turn takes sixteen indices. They must lie outside the results. */
function lookUpInto(
  e: Emitter,
  { size, indexSize }: Lookup,
  planes: readonly Expression[],
  to: Place,
  from: Place,
  lanes: number,
): void {
  repeat(
    e,
    lanes,
    16,
    (lane) => {
      const indices = spreadIndices(e, v128.load64_zero(...address(from, times(lane, indexSize / 8))), indexSize);
      const bytes = planes.map((plane) => e.code.let(i8x16.swizzle(plane, indices)));
      for (const [index, segment] of joinPlanes(e, bytes).entries())
        write(e, to, plus(times(lane, size / 8), 16 * index), segment);
    },
    4,
  );
}

const lookUp = procedure<Lookup>('look up', (e, shape, to, from) => {
  const { size, indexSize, count, overlaps } = shape;
  const planes = Array.from({ length: size / 8 }, (_, byte) => tablePlane(e, byte));
  const lanes = laneCount(e, size);
  if (overlaps || lanes < 16) {
    lookUpInto(e, shape, planes, work.vectors, from, count * lanes);
    return commit(e, to, count);
  }
  repeat(e, count, 1, () => {
    lookUpInto(e, shape, planes, to, from, lanes);
    e.code.set(to, i32.add(to, maximumVectorBytes));
    e.code.set(from, i32.add(from, (lanes * indexSize) / 8));
  });
});

export const zaMoves: readonly Emission[] = [
  emit(op.moveSlices, (e, args) => {
    const { count, size, zt, pg = 0 } = args;
    const shape = { ...pick(args, 'size', 'vertical', 'to', 'count'), isPredicated: count === 1 };
    return count <= laneCount(e, size) && moveSlice(e, shape, slicePlace(e, args, count), zOffset(zt), pOffset(pg));
  }),

  emit(op.moveArrayVectors, (e, args) => {
    const { count } = args;
    const ends = [
      { place: groupPlace(e, args), stride: groupStride(e, count) },
      { place: zOffset(args.zt), stride: maximumVectorBytes },
    ];
    const [to, from] = args.to === 'za' ? ends : ends.reverse();
    const shape = { bytes: e.mode.streamingBytes, count, toStride: to.stride, fromStride: from.stride };
    copyPieces(e, shape, to.place, from.place);
  }),

  emit(op.zeroTiles, (e, { mask }) => zeroTiles(e, undefined, mask)),
  emit(op.zeroTable, (e) => repeat(e, zt0Bytes, 16, (at) => write(e, layout.zt0, at, v128.zero))),
  emit(op.moveTableWord, (e, { to, xt, offset }) =>
    to === 'zt0' ? e.store(layout.zt0, offset, 64, e.x(xt)) : e.setX(xt, e.load(layout.zt0, offset, 64)),
  ),

  emit(op.lookUpTable, (e, { size, indexSize, count, zd, zn, index }) => {
    const parts = size / (indexSize * count);
    const shape = { size, indexSize, count, overlaps: zn >= zd && zn < zd + count };
    lookUp(e, shape, zOffset(zd), zOffset(zn) + ((index % parts) * e.mode.vectorBytes) / parts);
  }),
];
