/** Reading and writing the lanes of Neon and scalar instructions, each register as one 128-bit value. */
import type { LaneSource } from '../../../isa/forms/lanes.js';
import type { LaneArguments } from '../../lanewise.js';
import { zOffset } from '../../layout.js';
import { type Emitter, rankOf } from '../emitter.js';
import type { Expression } from '../wasm/expression.js';
import { i32, i64 } from '../wasm/scalar.js';
import { i8x16, i16x8, i32x4, i64x2, v128 } from '../wasm/vector.js';

export type Integers = typeof i8x16 | typeof i16x8 | typeof i32x4 | typeof i64x2;

export const integersOf = (size: number): Integers => [i8x16, i16x8, i32x4, i64x2][rankOf(size)];

/** Whether it is a Neon or scalar instruction, on lanes that WebAssembly has. */
export const isFixed = <Args extends { size: number; lanes?: number }>(args: Args): args is Args & { lanes: number } =>
  args.lanes !== undefined && args.size <= 64;

export const vectorIn = (register: number): Expression => v128.load(0, zOffset(register));

const laneValue = (size: number, value: Expression): Expression => (size === 64 ? value : i32.wrap_i64(value));

/** Of an i64's low bits. */
export const splat = (size: number, value: Expression): Expression => integersOf(size).splat(laneValue(size, value));

export const withLane = (vector: Expression, size: number, lane: number, value: Expression): Expression =>
  integersOf(size).replace_lane(vector, lane, laneValue(size, value));

export function constantLanes(size: number, value: bigint | number): Expression {
  const byteAt = (byte: number): number => Number((BigInt(value) >> BigInt((8 * byte) % size)) & 255n);
  return v128.const(Array.from({ length: 16 }, (_, byte) => byteAt(byte)));
}

/** `pick` gives each lane's element: of `a`, or counting on into `b`. */
export function shuffle(a: Expression, b: Expression, size: number, pick: (lane: number) => number): Expression {
  const bytes = size / 8;
  return i8x16.shuffle(
    a,
    b,
    Array.from({ length: 16 }, (_, i) => pick(Math.floor(i / bytes)) * bytes + (i % bytes)),
  );
}

const repeatingLoads = [v128.load8_splat, v128.load16_splat, v128.load32_splat, v128.load64_splat, v128.load];

/** `size` bits of a register, from an element of that size on, repeated through 128. */
export const repeated = (register: number, size: number, element = 0): Expression =>
  repeatingLoads[rankOf(size)](0, zOffset(register) + (element * size) / 8);

function elementOf(args: LaneArguments, { indexed, first = 0, step = 1 }: LaneSource, lane: number): number {
  return indexed ? args.index : first + Math.floor(step * lane);
}

/** One lane of a source, as an i64. */
export function readLane(
  e: Emitter,
  args: LaneArguments,
  source: LaneSource,
  lane: number,
  isSigned = false,
): Expression {
  const { from, size = args.size } = source;
  if (from === 'imm') return i64.const(args.imm);
  return e.load(0, zOffset(args[from]) + (elementOf(args, source, lane) * size) / 8, size, isSigned);
}

/** A source, widened to the shape's size. Lanes that the instruction lacks repeat the others, and so raise no alarms. */
export function readLanes(args: LaneArguments & { lanes: number }, source: LaneSource, isSigned = false): Expression {
  const { from, size = args.size, first = 0, step = 1, indexed } = source;
  if (from === 'imm') return constantLanes(args.size, args.imm);
  if (size === args.size && indexed) return repeated(args[from], size, args.index);
  if (size === args.size && first === 0 && step === 1) return repeated(args[from], size * args.lanes);
  const parts = args.size / size;
  const pick = (part: number): number => elementOf(args, source, Math.floor(part / parts) % args.lanes);
  const spread = shuffle(vectorIn(args[from]), v128.zero, size, pick);
  return integersOf(args.size)[isSigned ? 'shr_s' : 'shr_u'](spread, args.size - size);
}

type Destination = Pick<LaneArguments, 'zd' | 'size' | 'result'> & { readonly lanes: number };

/** Writes the low part of each lane where the shape says, and clears or keeps the rest. */
export function writeLanes(e: Emitter, { zd, size, lanes, result = {} }: Destination, value: Expression): void {
  const { size: resultSize = size, first = 0, keep } = result;
  const pick = (element: number): number =>
    element >= first && element < first + lanes ? ((element - first) * size) / resultSize : 128 / resultSize + element;
  e.setVector(
    zd,
    lanes * resultSize === 128 ? value : shuffle(value, keep ? vectorIn(zd) : v128.zero, resultSize, pick),
  );
}

/** Writes lanes that are computed one at a time, each as an i64. */
export function writeEachLane(e: Emitter, args: Destination, compute: (lane: number) => Expression): void {
  let value = v128.zero;
  for (let lane = 0; lane < args.lanes; lane++) value = e.code.let(withLane(value, args.size, lane, compute(lane)));
  writeLanes(e, args, value);
}

export type Join = (a: Expression, b: Expression) => Expression;

/** Joins neighbours among the first `lanes` of `a`, and then of `b`. */
export function joinPairs(
  e: Emitter,
  size: number,
  lanes: number,
  [a, b]: readonly Expression[],
  join: Join,
): Expression {
  const side = (offset: number): Expression =>
    shuffle(a, b, size, (lane) => {
      const element = 2 * (lane % lanes) + offset;
      return element < lanes ? element : element - lanes + 128 / size;
    });
  return e.code.let(join(e.code.let(side(0)), e.code.let(side(1))));
}

/** Joins the lanes of a register in a balanced tree, into lane 0. */
export function joinAll(e: Emitter, register: number, size: number, lanes: number, join: Join): Expression {
  let value: Expression = e.code.let(vectorIn(register));
  for (let left = lanes; left > 1; left /= 2) value = joinPairs(e, size, left, [value, value], join);
  return value;
}
