/** Conversions of one segment that are right for all values but raise no flags. Operands must be locals. */
import type { Conversion, FixedRounding } from '../../../isa/forms/float/operations.js';
import { FPCR } from '../../float/index.js';
import type { Emitter } from '../emitter.js';
import { floatLanesOf, floatsOf } from '../emitters/exact-float.js';
import { constantLanes, shuffle } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { f32, f64, i64 } from '../wasm/scalar.js';
import { f32x4, f64x2, i32x4, i64x2, v128 } from '../wasm/vector.js';
import { defaultNaN, halfToSingle, isNaNIn, singleBits } from './quiet-float.js';

type Convert = (e: Emitter, value: Expression) => Expression;

const signOf = (singles: Expression): Expression => v128.and(singles, singleBits(0x80000000));

/** Drops low bits, to nearest with ties to even. */
function roundOff(bits: Expression, count: number): Expression {
  const isOdd = v128.and(i32x4.shr_u(bits, count), singleBits(1));
  return i32x4.shr_u(i32x4.add(i32x4.add(bits, singleBits(2 ** (count - 1) - 1)), isOdd), count);
}

/** Into the low half of each lane. A NaN keeps the top of its payload, so must be quiet already. */
export const singleToHalf: Convert = ({ code }, singles) => {
  const magnitude = code.let(f32x4.abs(singles));
  const normal = i32x4.min_s(i32x4.sub(roundOff(magnitude, 13), singleBits(112 << 10)), singleBits(0x7c00));
  // The last place of a half is that of a subnormal f16.
  const subnormal = i32x4.sub(f32x4.add(magnitude, floatLanesOf(32, 0.5)), floatLanesOf(32, 0.5));
  const number = v128.bitselect(subnormal, normal, f32x4.lt(magnitude, floatLanesOf(32, 2 ** -14)));
  const payload = v128.and(i32x4.shr_u(magnitude, 13), singleBits(0x7fff));
  return v128.or(v128.bitselect(payload, number, isNaNIn(32, singles)), i32x4.shr_u(signOf(singles), 16));
};

const singleToBfloat: Convert = (_, singles) =>
  v128.bitselect(i32x4.shr_u(singles, 16), roundOff(singles, 16), isNaNIn(32, singles));

/** What any conversion does to NaNs, before it moves their payloads. */
function quietened(e: Emitter, size: number, floats: Expression): Expression {
  const value = e.code.let(floats);
  const nan = e.mode.fpcr & FPCR.DN ? defaultNaN(size) : v128.or(value, defaultNaN(size));
  return e.code.let(v128.bitselect(nan, value, isNaNIn(size, value)));
}

const lowWords = (lanes: Expression): Expression => shuffle(lanes, lanes, 32, (lane) => 2 * (lane % 2));
const spreadWords = (words: Expression): Expression => i64x2.extend_low_i32x4_u(words);
const doubleBits = (bits: bigint): Expression => constantLanes(64, bits);

/** WebAssembly does not promise to keep a payload, so NaNs are moved by hand. */
const singleToDouble: Convert = (e, lanes) => {
  const singles = quietened(e, 32, lanes);
  const value = e.code.let(f64x2.promote_low_f32x4(lowWords(singles)));
  const sign = v128.and(i64x2.shl(singles, 32), doubleBits(1n << 63n));
  const nan = v128.or(v128.or(sign, defaultNaN(64)), i64x2.shr_u(i64x2.shl(singles, 41), 12));
  return v128.bitselect(nan, value, isNaNIn(64, value));
};

function doubleToSingle(e: Emitter, lanes: Expression, toOdd: boolean): Expression {
  const { code } = e;
  const doubles = quietened(e, 64, lanes);
  const nearest = code.let(f32x4.demote_f64x2_zero(doubles));
  let value = spreadWords(nearest);
  if (toOdd) {
    const back = code.let(f64x2.promote_low_f32x4(nearest));
    const truncated = i64x2.add(value, f64x2.gt(f64x2.abs(back), f64x2.abs(doubles)));
    value = v128.or(truncated, i64x2.shr_u(f64x2.ne(back, doubles), 63));
  }
  const top = i64x2.shr_u(doubles, 32);
  const nan = v128.bitselect(top, i64x2.shr_u(doubles, 29), doubleBits(0xffffffff_80000000n));
  return code.let(v128.bitselect(nan, value, isNaNIn(64, doubles)));
}

const eachDouble =
  (convert: (bits: Expression) => Expression): Convert =>
  (_, lanes) =>
    i64x2.replace_lane(i64x2.splat(convert(i64x2.extract_lane(lanes, 0))), 1, convert(i64x2.extract_lane(lanes, 1)));

function integerConverters(prefix: 'i' | 'u', sign: 's' | 'u'): Record<string, Convert> {
  const toLong = eachDouble((bits) => i64[`trunc_sat_f64_${sign}`](f64.reinterpret_i64(bits)));
  const longToSingle = (lanes: Expression, lane: number): Expression =>
    f32[`convert_i64_${sign}`](i64x2.extract_lane(lanes, lane));
  return {
    [`${prefix}32 f32`]: (_, lanes) => f32x4[`convert_i32x4_${sign}`](lanes),
    [`${prefix}32 f64`]: (_, lanes) => f64x2[`convert_low_i32x4_${sign}`](lowWords(lanes)),
    [`${prefix}64 f64`]: eachDouble((bits) => i64.reinterpret_f64(f64[`convert_i64_${sign}`](bits))),
    [`${prefix}64 f32`]: (_, lanes) =>
      [0, 1].reduce((all, lane) => f32x4.replace_lane(all, 2 * lane, longToSingle(lanes, lane)), v128.zero),
    [`f32 ${prefix}32`]: (_, lanes) => i32x4[`trunc_sat_f32x4_${sign}`](lanes),
    [`f64 ${prefix}32`]: (_, lanes) => i64x2[`extend_low_i32x4_${sign}`](i32x4[`trunc_sat_f64x2_${sign}_zero`](lanes)),
    [`f64 ${prefix}64`]: toLong,
    [`f32 ${prefix}64`]: (e, lanes) => toLong(e, e.code.let(f64x2.promote_low_f32x4(lowWords(lanes)))),
  };
}

const widenHalf: Convert = (e, lanes) => quietened(e, 32, halfToSingle(e, lanes, 0));

/** SVE converts to integers only towards zero. */
const converters: Readonly<Record<string, Convert>> = {
  ...integerConverters('i', 's'),
  ...integerConverters('u', 'u'),
  'f16 f32': widenHalf,
  'f16 f64': (e, lanes) => singleToDouble(e, widenHalf(e, lanes)),
  'f32 f16': (e, lanes) => singleToHalf(e, quietened(e, 32, lanes)),
  'f32 bf16': (e, lanes) => singleToBfloat(e, quietened(e, 32, lanes)),
  'f32 f64': singleToDouble,
  'f64 f32': (e, lanes) => doubleToSingle(e, lanes, false),
  'f64 f32 odd': (e, lanes) => doubleToSingle(e, lanes, true),
  'f64 f16': (e, lanes) => singleToHalf(e, doubleToSingle(e, lanes, true)),
};

/** Values lie in the low bits of lanes that are as wide as the wider type, with zeros above. */
export const quietConverterOf = ({ from, to, rounding }: Conversion): Convert | undefined =>
  converters[`${from} ${to}${rounding === 'odd' ? ' odd' : ''}`];

export function roundToIntegral(e: Emitter, size: number, rounding: FixedRounding, lanes: Expression): Expression {
  const { nearest, ceil, floor, trunc, add } = floatsOf(size);
  const value = quietened(e, size, lanes);
  // The addend is the value just below a half, so that only a true tie reaches the next whole number.
  const almostHalf = floatLanesOf(size, 0.5 - 2 ** (size === 32 ? -25 : -54));
  const away = trunc(add(value, v128.bitselect(value, almostHalf, floatLanesOf(size, -0))));
  const rounded = { tiesEven: nearest(value), up: ceil(value), down: floor(value), zero: trunc(value) };
  const whole = rounding === 'tiesAway' || rounding === 'odd' ? away : rounded[rounding];
  return v128.bitselect(value, whole, isNaNIn(size, value));
}
