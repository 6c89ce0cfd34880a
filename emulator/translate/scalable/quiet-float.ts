/**
 * Floating point that is exact for every operand in the default modes, but raises no flags, and may give any NaN for
 * a NaN. Operands must be locals.
 */
import { f64 as double, FPCR, mulAdd } from '../../float/index.js';
import type { Emitter } from '../emitter.js';
import { floatLanesOf, floatsOf, fuseDoubles, fuseSingles, widened } from '../emitters/exact-float.js';
import { constantLanes, shuffle } from '../emitters/lanes.js';
import { helper, type Routine } from '../routine.js';
import type { Expression } from '../wasm/expression.js';
import { i64 } from '../wasm/scalar.js';
import { f32x4, f64x2, i32x4, i64x2, v128 } from '../wasm/vector.js';
import { hasFusedMultiplyAdd } from './fusion.js';
import { computation } from './routines.js';

export const singleBits = (bits: number): Expression => constantLanes(32, bits);
export const isNaNIn = (size: number, value: Expression): Expression => floatsOf(size).ne(value, value);
export const defaultNaN = (size: number): Expression =>
  constantLanes(size, size === 32 ? 0x7fc00000 : 0x7ff8000000000000n);
export const withDefaultNaNs = (size: number, value: Expression): Expression =>
  v128.bitselect(defaultNaN(size), value, isNaNIn(size, value));

export const isFiniteIn = (size: number, value: Expression): Expression =>
  floatsOf(size).lt(floatsOf(size).abs(value), floatLanesOf(size, Number.POSITIVE_INFINITY));

export const joinHalves = ([low, high]: readonly Expression[]): Expression =>
  shuffle(low, high, 64, (lane) => 2 * lane);

/** Through doubles, rounded to odd. */
const fuseSinglesSlowly = (): Routine =>
  helper('fuse singles', { parameters: ['v128', 'v128', 'v128'], result: 'v128' }, (code, addend, a, b) => {
    const halves = [0, 1].map((half) => {
      const [z, x, y] = [addend, a, b].map((value) => code.let(widened(value, half)));
      const plain = code.let(f64x2.add(z, f64x2.mul(x, y)));
      const areFinite = code.let(isFiniteIn(64, plain));
      const mask = shuffle(areFinite, areFinite, 32, (lane) => 2 * (lane % 2));
      return code.let(v128.bitselect(fuseSingles(code, z, x, y).value, f32x4.demote_f64x2_zero(plain), mask));
    });
    code.return(joinHalves(halves));
  });

/** A double holds the product. Rounding the sum twice can go wrong only if it looks like a tie, or is subnormal. */
function fuseThroughDoubles({ code }: Emitter, addend: Expression, a: Expression, b: Expression): Expression {
  const sums = [0, 1].map((half) =>
    code.let(f64x2.add(widened(addend, half), f64x2.mul(widened(a, half), widened(b, half)))),
  );
  const result = code.let(joinHalves(sums.map((sum) => f32x4.demote_f64x2_zero(sum))));
  const lowWords = shuffle(sums[0], sums[1], 32, (lane) => 2 * lane);
  const isTie = i32x4.eq(i32x4.shl(lowWords, 3), singleBits(0x80000000));
  const isTiny = i32x4.lt_s(i32x4.add(i32x4.shl(result, 1), singleBits(0x7fffffff)), singleBits(0x81000000));
  code.if(v128.any_true(v128.or(isTie, isTiny)), () => code.set(result, code.call(fuseSinglesSlowly(), addend, a, b)));
  return result;
}

const exactMultiplyAdd: Routine = {
  parameters: ['i64', 'i64', 'i64'],
  result: 'i64',
  implementation(...operands: bigint[]): bigint {
    const [addend, a, b] = operands.map((bits) => BigInt.asUintN(64, bits));
    return mulAdd({ fpcr: FPCR.DN, fpsr: 0 }, double, addend, a, b);
  },
};

/** By error-free transformations. Only finite lanes near the ends of the range need the exact path's arithmetic. */
const fuseWithErrors = computation('fuse doubles', 'v128', ({ code }, _: undefined, addend, a, b) => {
  const { value, isOrdinary } = fuseDoubles(code, addend, a, b);
  code.if(i32x4.all_true(isOrdinary), () => code.return(value));
  const hasFiniteFactors = code.let(v128.and(isFiniteIn(64, a), isFiniteIn(64, b)));
  const areFinite = code.let(v128.and(hasFiniteFactors, isFiniteIn(64, addend)));
  const special = f64x2.add(addend, v128.andnot(f64x2.mul(a, b), hasFiniteFactors));
  const result = code.let(v128.bitselect(value, special, areFinite));
  const isHard = code.let(v128.andnot(areFinite, isOrdinary));
  for (const lane of [0, 1]) {
    const operands = [addend, a, b].map((operand) => i64x2.extract_lane(operand, lane));
    code.if(i64.ne(i64x2.extract_lane(isHard, lane), 0), () =>
      code.set(result, i64x2.replace_lane(result, lane, code.call(exactMultiplyAdd, ...operands))),
    );
  }
  return result;
});

export function fuse(e: Emitter, size: number, addend: Expression, a: Expression, b: Expression): Expression {
  if (hasFusedMultiplyAdd()) return floatsOf(size).relaxed_madd(a, b, addend);
  return size === 32 ? fuseThroughDoubles(e, addend, a, b) : fuseWithErrors(e, undefined, addend, a, b);
}

/** Singles from the f16 in the low (0) or high (1) half of each lane. A NaN keeps its payload, and may still signal. */
export function halfToSingle({ code }: Emitter, pairs: Expression, half: number): Expression {
  const top = code.let(half ? pairs : i32x4.shl(pairs, 16));
  const magnitude = code.let(i32x4.shr_u(v128.and(top, singleBits(0x7fff0000)), 3));
  const rebiased = code.let(i32x4.add(magnitude, singleBits(112 << 23)));
  const special = v128.and(i32x4.gt_s(magnitude, singleBits((31 << 23) - 1)), singleBits(0x7f800000));
  // Multiplying would be shorter, but some hosts are very slow with subnormals.
  const subnormal = f32x4.sub(i32x4.add(rebiased, singleBits(1 << 23)), floatLanesOf(32, 2 ** -14));
  const value = v128.bitselect(subnormal, v128.or(rebiased, special), i32x4.lt_s(magnitude, singleBits(1 << 23)));
  return v128.or(value, v128.and(top, singleBits(0x80000000)));
}

export const bfloatToSingle = (pairs: Expression, half: number): Expression =>
  half ? v128.and(pairs, singleBits(0xffff0000)) : i32x4.shl(pairs, 16);

/** Subnormal singles become zeros of their sign. */
export function flushed({ code }: Emitter, singles: Expression): Expression {
  const value = code.let(singles);
  const isTiny = i32x4.eq(v128.and(value, singleBits(0x7f800000)), v128.zero);
  return code.let(v128.andnot(value, i32x4.shr_u(isTiny, 1)));
}

/** Right unless it overflows. The error found here is not exact, but has the true one's sign. */
export function addToOdd({ code }: Emitter, a: Expression, b: Expression): [odd: Expression, nearest: Expression] {
  const { add, sub, gt, abs } = f32x4;
  const sum = code.let(add(a, b));
  const error = code.let(add(sub(b, sub(sum, a)), sub(a, sub(sum, b))));
  const isInexact = code.let(gt(abs(error), v128.zero));
  const overshoots = v128.and(i32x4.shr_s(v128.xor(sum, error), 31), isInexact);
  return [code.let(v128.or(i32x4.add(sum, overshoots), i32x4.shr_u(isInexact, 31))), sum];
}

const isInfinite = (singles: Expression): Expression =>
  f32x4.eq(f32x4.abs(singles), floatLanesOf(32, Number.POSITIVE_INFINITY));

/** Halving the terms keeps their sum finite, and doubling it overflows only if the true sum does. */
const addHugeToOdd = computation('add huge to odd', 'v128', (e, _: undefined, a, b) => {
  const [halfA, halfB] = [a, b].map((term) => e.code.let(f32x4.mul(term, floatLanesOf(32, 0.5))));
  const [half] = addToOdd(e, halfA, halfB);
  return f32x4.add(half, half);
});

/** A sum of normal singles or zeros as BFloat16 instructions round it: to odd, flushed, and overflowing to infinity. */
export function bfloatSum(e: Emitter, a: Expression, b: Expression): Expression {
  const [odd, nearest] = addToOdd(e, a, b);
  const result = e.code.let(odd);
  const overflows = e.code.let(isInfinite(nearest));
  e.code.if(v128.any_true(overflows), () =>
    e.code.set(result, v128.bitselect(addHugeToOdd(e, undefined, a, b), result, overflows)),
  );
  return flushed(e, result);
}
