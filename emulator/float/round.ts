// Rounding an exact value into a format: the one place that underflows, overflows and makes NaNs.
import { type FloatContext, FPCR, FPSR, isAlternate, type Rounding, roundingOf } from './context.js';
import { defaultNaN, type Format, infinity, largest, quietBit, zero } from './format.js';
import { bitLength, isNaNValue, leadingExponent, noteSubnormals, type Value } from './value.js';

export interface Rounded {
  readonly magnitude: bigint;
  readonly inexact: boolean;
}

/** Rounds a finite value to a whole number of units of 2^`unit`. */
export function roundToUnit({ negative, significand, exponent }: Value, unit: number, rounding: Rounding): Rounded {
  if (unit <= exponent) return { magnitude: significand << BigInt(exponent - unit), inexact: false };
  // Everything below half a unit rounds alike, so a longer shift would change nothing.
  const shift = BigInt(Math.min(unit - exponent, bitLength(significand) + 1));
  const kept = significand >> shift;
  const lost = significand - (kept << shift);
  if (lost === 0n) return { magnitude: kept, inexact: false };
  const away = roundsAway(rounding, negative, (kept & 1n) === 1n, lost - (1n << (shift - 1n)));
  return { magnitude: away ? kept + 1n : kept, inexact: true };
}

function roundsAway(rounding: Rounding, negative: boolean, odd: boolean, pastHalf: bigint): boolean {
  switch (rounding) {
    case 'tiesEven':
      return pastHalf > 0n || (pastHalf === 0n && odd);
    case 'tiesAway':
      return pastHalf >= 0n;
    case 'up':
      return !negative;
    case 'down':
      return negative;
    case 'zero':
      return false;
    case 'odd':
    case 'oddToInfinity':
      return !odd;
  }
}

/** The bits of any value, with every flag that producing them raises. */
export function pack(context: FloatContext, format: Format, value: Value, rounding = roundingOf(context)): bigint {
  switch (value.kind) {
    case 'finite':
      return packFinite(context, format, value, rounding);
    case 'zero':
      return zero(format, value.negative);
    case 'infinity':
      return format.hasSpecials ? infinity(format, value.negative) : saturate(context, format, value.negative);
    default:
      return packNaN(context, format, value);
  }
}

/** `pack`, for an operation that reports its subnormal operands unless it gives a NaN. */
export function packResult(
  context: FloatContext,
  format: Format,
  result: Value,
  operands: readonly Value[],
  rounding = roundingOf(context),
): bigint {
  if (!isNaNValue(result)) noteSubnormals(context, operands);
  return pack(context, format, result, rounding);
}

function packNaN(context: FloatContext, format: Format, value: Value): bigint {
  if (value.kind !== 'quiet' || !format.hasSpecials) context.fpsr |= FPSR.IOC;
  if (!format.hasSpecials) return zero(format, value.negative);
  if (value.kind === 'invalid' || context.fpcr & FPCR.DN) return defaultNaN(context, format);
  const payload = value.significand << BigInt(value.exponent + format.fractionBits);
  return infinity(format, value.negative) | quietBit(format) | payload;
}

function packFinite(context: FloatContext, format: Format, value: Value, rounding: Rounding): bigint {
  const leading = leadingExponent(value);
  const minimum = 1 - format.bias;
  const tiny = leading < minimum && !(isAlternate(context) && roundsToNormal(format, value, rounding));
  if (tiny && context.fpcr & format.flushControl) {
    context.fpsr |= isAlternate(context) ? FPSR.UFC | FPSR.IXC : FPSR.UFC;
    return zero(format, value.negative);
  }
  const exponent = Math.max(leading, minimum);
  const { magnitude, inexact } = roundToUnit(value, exponent - format.fractionBits, rounding);
  // The leading bit, and any carry out of the rounding, add themselves to the exponent field.
  const bits = (BigInt(exponent - minimum) << BigInt(format.fractionBits)) + magnitude;
  if (bits > largest(format, false)) return overflow(context, format, value.negative, rounding);
  if (inexact) context.fpsr |= tiny ? FPSR.UFC | FPSR.IXC : FPSR.IXC;
  return zero(format, value.negative) | bits;
}

/** FPCR.AH judges tininess after rounding to full precision, as if the exponent had no lower limit. */
function roundsToNormal(format: Format, value: Value, rounding: Rounding): boolean {
  const { magnitude } = roundToUnit(value, -format.bias - format.fractionBits, rounding);
  return magnitude >> BigInt(format.fractionBits + 1) !== 0n;
}

export function overflow(context: FloatContext, format: Format, negative: boolean, rounding: Rounding): bigint {
  if (!format.hasSpecials) return saturate(context, format, negative);
  context.fpsr |= FPSR.OFC | FPSR.IXC;
  const staysFinite = rounding === 'zero' || rounding === 'odd' || rounding === (negative ? 'up' : 'down');
  return staysFinite ? largest(format, negative) : infinity(format, negative);
}

function saturate(context: FloatContext, format: Format, negative: boolean): bigint {
  context.fpsr |= FPSR.IOC;
  return largest(format, negative);
}
