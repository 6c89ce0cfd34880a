/** Scalar and Neon conversions and roundings of singles, doubles and integers, one lane at a time. */
import { sizeOf } from '../../../isa/forms/float/common.js';
import * as operations from '../../../isa/forms/float/operations.js';
import { FPSR } from '../../float/index.js';
import { layout, zOffset } from '../../layout.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import type { Expression } from '../wasm/expression.js';
import { f32, f64, i32, i64 } from '../wasm/scalar.js';
import { v128 } from '../wasm/vector.js';
import { leastNormal } from './exact-float.js';
import { isFixed, readLane, withLane, writeEachLane } from './lanes.js';
import { hasDefaultModes } from './neon-float.js';

/** From the bits of one value to those of another, both in an i64. */
type Converter = (bits: Expression) => Expression;
type Conversion = operations.Conversion & { readonly fbits: number };

const roundings: Readonly<Partial<Record<operations.FixedRounding, (value: Expression) => Expression>>> = {
  ...{ tiesEven: f64.nearest, up: f64.ceil, down: f64.floor, zero: f64.trunc },
  // The addend is the double just below a half, so that only a true tie reaches the next whole number.
  tiesAway: (value) => f64.trunc(f64.add(value, f64.copysign(0.5 - 2 ** -54, value))),
};

const toDouble = (size: number, bits: Expression): Expression =>
  size === 32 ? f64.promote_f32(f32.reinterpret_i32(i32.wrap_i64(bits))) : f64.reinterpret_i64(bits);

const toBits = (size: number, value: Expression): Expression =>
  size === 32 ? i64.extend_i32_u(i32.reinterpret_f32(f32.demote_f64(value))) : i64.reinterpret_f64(value);

/** It may come before a later lane falls back, as the exact path then raises the flag too. */
function raiseInexact({ code }: Emitter, test: Expression): void {
  code.do(i32.store(0, layout.fpsr, i32.or(i32.load(0, layout.fpsr), i32.mul(test, FPSR.IXC))));
}

function numberIn(e: Emitter, size: number, bits: Expression): Expression {
  const value = e.code.let(toDouble(size, bits));
  e.fallBack(f64.ne(value, value));
  return value;
}

const narrowing =
  (e: Emitter): Converter =>
  (bits) => {
    const value = e.code.let(toDouble(64, bits));
    const isNormal = i32.and(f64.gt(f64.abs(value), leastNormal(32)), f64.lt(f64.abs(value), 2 ** 127));
    e.fallBack(i32.eqz(i32.or(isNormal, f64.eq(value, 0))));
    raiseInexact(e, f64.ne(f64.promote_f32(f32.demote_f64(value)), value));
    return toBits(32, value);
  };

const fromInteger =
  (e: Emitter, { from, to, fbits }: Conversion): Converter =>
  (bits) => {
    const sign = from[0] === 'i' ? 's' : 'u';
    const whole = e.extend(bits, sizeOf(from), sign === 's');
    const rounded = e.code.let(
      to === 'f32' ? f64.promote_f32(f32[`convert_i64_${sign}`](whole)) : f64[`convert_i64_${sign}`](whole),
    );
    // The greatest integer rounds up, and saturates to itself on the way back.
    const isGreatest = i64.eq(whole, sign === 's' ? 2n ** 63n - 1n : -1n);
    raiseInexact(e, i32.or(i64.ne(i64[`trunc_sat_f64_${sign}`](rounded), whole), isGreatest));
    return toBits(sizeOf(to), fbits ? f64.mul(rounded, 2 ** -fbits) : rounded);
  };

const toInteger =
  (e: Emitter, { from, to, fbits }: Conversion, round: (value: Expression) => Expression): Converter =>
  (bits) => {
    const isSigned = to[0] === 'i';
    const least = isSigned ? -(2 ** (sizeOf(to) - 1)) : 0;
    const value = e.code.let(f64.mul(toDouble(sizeOf(from), bits), 2 ** fbits));
    const whole = e.code.let(round(value));
    e.fallBack(i32.eqz(i32.and(f64.ge(whole, least), f64.lt(whole, least + 2 ** sizeOf(to)))));
    raiseInexact(e, f64.ne(whole, value));
    return isSigned ? i64.trunc_sat_f64_s(whole) : i64.trunc_sat_f64_u(whole);
  };

export function converterOf(e: Emitter, conversion: Conversion): Converter | undefined {
  const { from, to, rounding = 'tiesEven' } = conversion;
  const round = roundings[rounding];
  if (!round || !hasDefaultModes(e) || sizeOf(from) < 32 || sizeOf(to) < 32) return undefined;
  if (from[0] !== 'f') return fromInteger(e, conversion);
  if (to[0] !== 'f') return toInteger(e, conversion, round);
  return to === 'f32' ? narrowing(e) : (bits) => toBits(64, numberIn(e, 32, bits));
}

export const conversions: readonly Emission[] = [
  emit(operations.floatConvert, (e, args) => {
    const convert = converterOf(e, args);
    if (!convert || !isFixed(args)) return false;
    return writeEachLane(e, args, (lane) => convert(readLane(e, args, args.sources[0], lane)));
  }),

  emit(operations.floatToGeneral, (e, args) => {
    const convert = converterOf(e, args);
    return !!convert && e.setX(args.rd, convert(e.load(0, zOffset(args.zn), sizeOf(args.from))), sizeOf(args.to));
  }),

  emit(operations.floatFromGeneral, (e, args) => {
    const convert = converterOf(e, args);
    return !!convert && e.setVector(args.zd, withLane(v128.zero, 64, 0, convert(e.x(args.rn))));
  }),

  emit(operations.floatRound, (e, args) => {
    const round = roundings[args.rounding ?? 'tiesEven'];
    if (!round || args.integerSize || args.size < 32 || !hasDefaultModes(e) || !isFixed(args)) return false;
    return writeEachLane(e, args, (lane) => {
      const value = numberIn(e, args.size, readLane(e, args, args.sources[0], lane));
      if (args.raisesInexact) raiseInexact(e, f64.ne(round(value), value));
      return toBits(args.size, round(value));
    });
  }),
];
