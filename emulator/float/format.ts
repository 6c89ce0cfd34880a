// The binary formats, and the bit patterns that need no arithmetic.
import { type FloatContext, FPCR, isAlternate } from './context.js';

export interface Format {
  readonly bits: 16 | 32 | 64;
  readonly fractionBits: number;
  readonly bias: number;
  readonly signBit: bigint;
  readonly exponentMask: bigint;
  readonly fractionMask: bigint;
  /** The FPCR bit that flushes this format's subnormals, or 0. Only FZ formats heed FIZ or raise IDC. */
  readonly flushControl: number;
  /** False where the top exponent holds ordinary numbers instead of infinities and NaNs. */
  readonly hasSpecials: boolean;
}

function define(bits: Format['bits'], fractionBits: number, flushControl: number, hasSpecials = true): Format {
  const signBit = 1n << BigInt(bits - 1);
  const fractionMask = (1n << BigInt(fractionBits)) - 1n;
  const exponentMask = signBit - 1n - fractionMask;
  const bias = (1 << (bits - fractionBits - 2)) - 1;
  return { bits, fractionBits, bias, signBit, exponentMask, fractionMask, flushControl, hasSpecials };
}

export const f16 = define(16, 10, FPCR.FZ16);
export const bf16 = define(16, 7, FPCR.FZ);
export const f32 = define(32, 23, FPCR.FZ);
export const f64 = define(64, 52, FPCR.FZ);

/** Half precision as conversions between formats see it: never flushed, and with FPCR.AHP all finite. */
export const convertedHalf = define(16, 10, 0);
export const alternativeHalf = define(16, 10, 0, false);

export function formatOf(bits: 16 | 32 | 64): Format {
  if (bits === 16) return f16;
  return bits === 32 ? f32 : f64;
}

export function zero(format: Format, negative = false): bigint {
  return negative ? format.signBit : 0n;
}

export function one(format: Format, negative = false): bigint {
  return zero(format, negative) | (BigInt(format.bias) << BigInt(format.fractionBits));
}

export function infinity(format: Format, negative = false): bigint {
  return zero(format, negative) | format.exponentMask;
}

export function largest(format: Format, negative: boolean): bigint {
  return zero(format, negative) | ((format.hasSpecials ? format.exponentMask : format.signBit) - 1n);
}

export function quietBit(format: Format): bigint {
  return 1n << BigInt(format.fractionBits - 1);
}

/** Negative under FPCR.AH. */
export function defaultNaN(context: FloatContext, format: Format): bigint {
  return infinity(format, isAlternate(context)) | quietBit(format);
}

export function isNaNBits(format: Format, a: bigint): boolean {
  return (a & ~format.signBit) > format.exponentMask;
}

/** Under FPCR.AH a NaN keeps its sign, here and in `abs`. */
export function neg(context: FloatContext, format: Format, a: bigint): bigint {
  return isAlternate(context) && isNaNBits(format, a) ? a : a ^ format.signBit;
}

export function abs(context: FloatContext, format: Format, a: bigint): bigint {
  return isAlternate(context) && isNaNBits(format, a) ? a : a & ~format.signBit;
}
