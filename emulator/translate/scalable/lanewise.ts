/** The drivers behind scalable instructions that map lanes to lanes, narrow them, or join them. */
import type { LaneShape, LaneSource } from '../../../isa/forms/lanes.js';
import type { LaneArguments } from '../../lanewise.js';
import { maximumVectorBytes, pOffset, zOffset } from '../../layout.js';
import type { Emitter } from '../emitter.js';
import { constantLanes, integersOf, type Join, joinPairs, splat } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { i32, i64 } from '../wasm/scalar.js';
import { i8x16, v128 } from '../wasm/vector.js';
import { laneBits, laneMask, segmentBits } from './masks.js';
import { permute } from './permutes.js';
import {
  address,
  commit,
  eachSegment,
  type Place,
  pick,
  plus,
  read,
  readRepeated,
  repeat,
  times,
  work,
  write,
} from './routines.js';
import { widenPart } from './segments.js';

/** Whether it is an SVE or SME2 instruction whose sources lie in the lanes of its results. */
export const isScalable = ({
  lanes,
  size,
  sources = [],
}: Partial<Omit<LaneShape, 'size'>> & { size: number }): boolean =>
  lanes === undefined && size <= 64 && sources.every(({ step = 1 }) => step >= 1);

export const lanesOf = (args: LaneShape): LaneShape => pick(args, 'size', 'count', 'predication', 'sources', 'result');

/** For a routine: the places of `zd` and `pg`, and then for each source a place, or the immediate as an i64. */
export function operandsOf(args: LaneArguments, immediate: bigint | number = args.imm): Place[] {
  const sources = args.sources.map(({ from, indexed, size = args.size }) =>
    from === 'imm' ? i64.const(immediate) : zOffset(args[from]) + (indexed ? (args.index * size) / 8 : 0),
  );
  return [zOffset(args.zd), pOffset(args.pg ?? 0), ...sources];
}

export interface Mapping {
  /** Takes a local for each source, and gives a segment with a result in the low bits of each lane. */
  compute(...sources: Expression[]): Expression;
  /** By source. Narrow ones are zero-extended otherwise. */
  readonly signs?: readonly (boolean | undefined)[];
  /** Then nothing is written until all results are known. */
  readonly mayFallBack?: boolean;
  /** What stands in for inactive lanes, where their own values could raise a flag. */
  readonly harmless?: Expression;
}

function readSource(
  e: Emitter,
  size: number,
  source: LaneSource,
  place: Expression,
  at: Place,
  sign = false,
): Expression {
  const { from, size: own = size, first = 0, indexed } = source;
  if (from === 'imm') return e.code.let(splat(size, place));
  const elements = indexed ? readRepeated(e, own, place, at) : read(e, place, at);
  return own === size ? elements : e.code.let(widenPart(elements, own, size, indexed ? 0 : first, sign));
}

function placeResult({ size, result = {} }: LaneShape, value: Expression, old: Expression): Expression {
  const { size: own = size, first = 0, keep } = result;
  if (own === size) return value;
  const field = constantLanes(size, (2n ** BigInt(own) - 1n) << BigInt(first * own));
  return v128.bitselect(integersOf(size).shl(value, first * own), keep ? old : v128.zero, field);
}

/** The body of a routine that takes `operandsOf`. */
export function mapSegments(e: Emitter, shape: LaneShape, operands: readonly Expression[], mapping: Mapping): void {
  const { size, count = 1, predication } = shape;
  const { compute, signs = [], harmless } = mapping;
  const [zd, predicate, ...places] = operands;
  const isDirect = count === 1 && !mapping.mayFallBack;
  repeat(e, count, 1, (member) => {
    const registers = places.map((place, index) =>
      count === 1 || shape.sources[index].single
        ? place
        : e.code.let(i32.add(place, times(member, maximumVectorBytes))),
    );
    eachSegment(e, (at) => {
      const mask = predication && laneMask(e, size, predicate, at);
      const sources = shape.sources.map((source, index) => {
        const value = readSource(e, size, source, registers[index], at, signs[index]);
        return mask && harmless ? e.code.let(v128.bitselect(value, harmless, mask)) : value;
      });
      const old = v128.load(...address(zd, at));
      const value = placeResult(shape, compute(...sources), old);
      const result = mask ? v128.bitselect(value, predication === 'merge' ? old : v128.zero, mask) : value;
      if (isDirect) write(e, zd, at, result);
      else write(e, work.vectors, plus(times(member, e.mode.vectorBytes), at), result);
    });
  });
  if (!isDirect) commit(e, zd, count);
}

/** As `mapSegments`, for masks that go to `work.predicate` where `pg` is active. */
export function testSegments(
  e: Emitter,
  { size, sources }: LaneShape,
  [, predicate, ...places]: readonly Expression[],
  test: Join,
): void {
  eachSegment(e, (at) => {
    const [a, b] = sources.map((source, index) => readSource(e, size, source, places[index], at));
    const active = i32.and(segmentBits(predicate, at), Number(laneBits(size, 16)));
    e.code.do(i32.store16(...address(work.predicate, times(at, 1 / 8)), i32.and(i8x16.bitmask(test(a, b)), active)));
  });
}

export interface Narrowing {
  readonly size: number;
  readonly count: number;
  readonly interleave: boolean;
}

/** Converts `count` registers, and packs the low parts of their lanes into one. */
export function narrowSegments(
  e: Emitter,
  { size, count, interleave }: Narrowing,
  [zd, zn]: readonly Place[],
  convert: (segment: Expression) => Expression,
): void {
  const lanes = (8 * e.mode.vectorBytes) / size;
  repeat(e, count * maximumVectorBytes, maximumVectorBytes, (member) =>
    eachSegment(e, (at) => write(e, work.factors, plus(member, at), convert(read(e, zn, plus(member, at))))),
  );
  const sources = Array.from({ length: count }, (_, member) => work.factors + member * maximumVectorBytes);
  permute(e, size / count, zd, sources, (index) =>
    interleave ? count * ((index % count) * lanes + Math.floor(index / count)) : count * index,
  );
}

/** Joins the lanes of a vector in a balanced tree, into lane 0. Inactive lanes count as `identity`. */
export function joinSegments(
  e: Emitter,
  size: number,
  [zn, predicate]: readonly Place[],
  identity: Expression,
  join: Join,
): Expression {
  const lanes = 128 / size;
  const joinRange = (at: number, bytes: number): Expression => {
    if (bytes === 16) return e.code.let(v128.bitselect(read(e, zn, at), identity, laneMask(e, size, predicate, at)));
    return joinPairs(e, size, lanes, [joinRange(at, bytes / 2), joinRange(at + bytes / 2, bytes / 2)], join);
  };
  let value = joinRange(0, e.mode.vectorBytes);
  for (let left = lanes; left > 1; left /= 2) value = joinPairs(e, size, left, [value, value], join);
  return value;
}

/** Writes lane 0, and clears the rest of the register. */
export function writeScalar(e: Emitter, zd: Place, size: number, value: Expression): void {
  const kept = e.code.let(v128.and(value, v128.const(new Uint8Array(16).fill(255, 0, size / 8))));
  eachSegment(e, (at) => write(e, zd, at, v128.zero));
  write(e, zd, 0, kept);
}
