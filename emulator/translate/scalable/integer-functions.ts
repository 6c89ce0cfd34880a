/** Integer arithmetic on one segment: Neon's wrapping functions, and with them rounding, saturation and more shifts. */
import type * as op from '../../../isa/forms/integer/operations.js';
import { rangeOf } from '../../semantics/integer/arithmetic.js';
import type { Emitter } from '../emitter.js';
import { constantLanes, integersOf } from '../emitters/lanes.js';
import { integerFunctions, type LaneType } from '../emitters/neon-integer.js';
import type { Expression } from '../wasm/expression.js';
import { i8x16, i16x8, i32x4, v128 } from '../wasm/vector.js';
import { widenPart } from './segments.js';

/** A shift without `imm` takes its amounts from the second source. */
export interface Arithmetic extends op.Arithmetic, LaneType {
  readonly resultSize: number;
}

type Type = LaneType & Partial<Arithmetic>;
/** Operands must be locals. */
type IntegerFunction = (e: Emitter, type: Type, ...operands: Expression[]) => Expression;

/** One of Neon's functions, into a local. */
function apply(e: Emitter, lane: op.IntegerLane, type: LaneType, ...[a, b, c]: Expression[]): Expression {
  const compute = integerFunctions[lane];
  if (!compute) throw new Error(`no vector function is called '${lane}'`);
  return e.code.let(compute(type, a, b, c));
}

/** 2 to the power of each lane, or 0 where that does not fit. Each byte looks up its own bit. */
function powersOfTwo(size: 16 | 32, exponents: Expression): Expression {
  const lanes = size === 16 ? i16x8 : i32x4;
  const inEachByte = lanes.mul(lanes.min_u(exponents, constantLanes(size, size)), constantLanes(8, 1));
  const bits = i8x16.sub(inEachByte, constantLanes(size, 0x18100800));
  return i8x16.swizzle(constantLanes(128, 0x8040201008040201n), bits);
}

/** By unsigned amounts that differ between lanes: as a product where there is one, or one bit of them at a time. */
function shiftByLanes(
  e: Emitter,
  lane: 'shiftLeft' | 'shiftRight',
  type: Type,
  a: Expression,
  amounts: Expression,
): Expression {
  const { size } = type;
  if (lane === 'shiftLeft' && (size === 16 || size === 32))
    return apply(e, 'multiply', type, a, e.code.let(powersOfTwo(size, amounts)));
  let value = a;
  for (let places = 1; places <= size; places *= 2) {
    const isLast = places === size;
    const skips = integersOf(size).eq(v128.and(amounts, constantLanes(size, isLast ? -size : places)), v128.zero);
    const shifted = isLast && lane === 'shiftLeft' ? v128.zero : apply(e, lane, { ...type, imm: places }, value);
    value = e.code.let(v128.bitselect(value, shifted, skips));
  }
  return value;
}

/** Rounding stops one place short, and adds the last bit that goes. So the amount must not be 0. */
const shiftRight: IntegerFunction = (e, type, a, amounts) => {
  const { size, imm, round } = type;
  const one = constantLanes(size, 1);
  const short =
    imm === undefined
      ? shiftByLanes(e, 'shiftRight', type, a, round ? apply(e, 'subtract', type, amounts, one) : amounts)
      : apply(e, 'shiftRight', { ...type, imm: imm - Number(round ?? false) }, a);
  if (!round) return short;
  return apply(e, 'add', type, apply(e, 'shiftRight', { ...type, imm: 1 }, short), v128.and(short, one));
};

const shiftLeft: IntegerFunction = (e, type, a, amounts) => {
  if (type.imm !== undefined) return apply(e, 'shiftLeft', type, a);
  const left = shiftByLanes(e, 'shiftLeft', type, a, amounts);
  if (!type.secondSigned) return left;
  const right = shiftRight(e, type, a, apply(e, 'negate', type, amounts));
  return v128.bitselect(right, left, integersOf(type.size).lt_s(amounts, v128.zero));
};

const shifts: Readonly<Record<string, IntegerFunction>> = {
  shiftLeft,
  shiftRight,
  shiftRightAdd: (e, type, a, amounts, sum) => apply(e, 'add', type, sum, shiftRight(e, type, a, amounts)),
};

/** Those that neither round nor saturate. */
export const wrapping: Readonly<Record<string, IntegerFunction>> = {
  ...Object.fromEntries(
    (Object.keys(integerFunctions) as op.IntegerLane[]).map((lane): [string, IntegerFunction] => [
      lane,
      (e, type, ...operands) => apply(e, lane, type, ...operands),
    ]),
  ),
  ...shifts,
  clamp: (e, type, low, high, value) => apply(e, 'minimum', type, apply(e, 'maximum', type, low, value), high),
  xorThree: (_e, _type, a, b, c) => v128.xor(a, v128.xor(b, c)),
};

function saturated(e: Emitter, type: LaneType, { saturate, resultSize }: Arithmetic, value: Expression): Expression {
  if (!saturate) return value;
  const [least, greatest] = rangeOf(resultSize, saturate === 'signed').map((bound) => constantLanes(type.size, bound));
  const local = e.code.let(value);
  return apply(e, 'minimum', type, type.signed ? apply(e, 'maximum', type, local, least) : local, greatest);
}

const highProduct =
  (doubles: boolean): IntegerFunction =>
  (e, type, a, b) =>
    shiftRight(e, { ...type, imm: type.size / 2 - Number(doubles) }, apply(e, 'multiply', type, a, b));

/** These are exact in signed lanes of twice the size, but for the sign of an unsigned product, which is cut off. */
const inWideLanes: Readonly<Record<string, IntegerFunction>> = {
  ...Object.fromEntries(['add', 'subtract', 'negate', 'absolute'].map((lane) => [lane, wrapping[lane]])),
  multiplyHigh: highProduct(false),
  doublingHigh: highProduct(true),
};

function widely(shape: Arithmetic, compute: IntegerFunction): IntegerFunction {
  const { size, signed, secondSigned = signed, round } = shape;
  const wide = { size: 2 * size, signed: true, round };
  return (e, _, a, b = a) => {
    const [even, odd] = [0, 1].map((part) => {
      const x = e.code.let(widenPart(a, size, wide.size, part, signed));
      const y = e.code.let(widenPart(b, size, wide.size, part, secondSigned));
      return saturated(e, wide, shape, compute(e, wide, x, y));
    });
    return v128.bitselect(even, integersOf(wide.size).shl(odd, size), constantLanes(wide.size, 2 ** size - 1));
  };
}

/** Undefined for arithmetic that is left to the exact path. */
export function integerFunctionOf(shape: Arithmetic): IntegerFunction | undefined {
  const { lane, size, resultSize, round, saturate } = shape;
  const plain = round ? shifts[lane] : wrapping[lane];
  if (plain && !saturate) return plain;
  if (plain && resultSize < size)
    return (e, type, ...operands) => saturated(e, type, shape, plain(e, type, ...operands));
  return size < 64 && lane in inWideLanes ? widely(shape, inWideLanes[lane]) : undefined;
}
