// Rounding to integral values, and conversions to and from integers and fixed point.
import { type FloatContext, FPSR, type Rounding, roundingOf } from './context.js';
import { type Format, f64 } from './format.js';
import { pack, roundToUnit } from './round.js';
import { deliver, ordinary } from './shortcut.js';
import { finiteOrZero, isNaNValue, leadingExponent, unpack, type Value } from './value.js';

export interface IntegerType {
  readonly bits: number;
  readonly signed: boolean;
}

interface Whole {
  readonly integer: bigint;
  readonly inexact: boolean;
}

/** Out of every integer type's range, and with zeros in its low bits like any float that large. */
const hugeExponent = 128;

/** Rounds x × 2^fractionBits to an integer. NaNs give 0, and anything huge ±2^128. */
function whole(x: Value, rounding: Rounding, fractionBits = 0): Whole {
  if (x.kind === 'zero' || isNaNValue(x)) return { integer: 0n, inexact: false };
  const { magnitude, inexact } =
    x.kind === 'infinity' || leadingExponent(x) >= hugeExponent
      ? { magnitude: 1n << BigInt(hugeExponent), inexact: false }
      : roundToUnit(x, -fractionBits, rounding);
  return { integer: x.negative ? -magnitude : magnitude, inexact };
}

function wrap({ bits, signed }: IntegerType, integer: bigint): bigint {
  return signed ? BigInt.asIntN(bits, integer) : BigInt.asUintN(bits, integer);
}

/** Whether x's rounded value fits the type. Raises IOC if not, and otherwise IXC if rounding changed it. */
function admit(context: FloatContext, x: Value, { integer, inexact }: Whole, type: IntegerType): boolean {
  const fits = !isNaNValue(x) && wrap(type, integer) === integer;
  if (!fits) context.fpsr |= FPSR.IOC;
  else if (inexact) context.fpsr |= FPSR.IXC;
  return fits;
}

/** FRINTI by default, FRINTA, M, N, P and Z by `rounding`, and with `exact` FRINTX, which alone raises IXC. */
export function roundToIntegral(
  context: FloatContext,
  format: Format,
  a: bigint,
  rounding = roundingOf(context),
  exact = false,
): bigint {
  const x = unpack(context, format, a);
  if (x.kind !== 'finite' || x.exponent >= 0) return pack(context, format, x);
  const { magnitude, inexact } = roundToUnit(x, 0, rounding);
  if (exact && inexact) context.fpsr |= FPSR.IXC;
  return pack(context, format, finiteOrZero(x.negative, magnitude, 0));
}

/** FRINT32X and FRINT64X, or with `zero` their Z forms. What does not fit gives the most negative integer. */
export function roundToBoundedIntegral(
  context: FloatContext,
  format: Format,
  a: bigint,
  bits: 32 | 64,
  rounding = roundingOf(context),
): bigint {
  const x = unpack(context, format, a);
  const rounded = whole(x, rounding);
  if (!admit(context, x, rounded, { bits, signed: true }))
    return pack(context, format, finiteOrZero(true, 1n, bits - 1));
  return pack(context, format, finiteOrZero(x.negative, x.negative ? -rounded.integer : rounded.integer, 0));
}

/** FCVTZS and its family: saturates, and a NaN gives 0. The result is `type.bits` wide, not sign-extended. */
export function toInteger(
  context: FloatContext,
  format: Format,
  a: bigint,
  type: IntegerType,
  rounding: Rounding,
  fractionBits = 0,
): bigint {
  const limit = 2 ** (type.signed ? type.bits - 1 : type.bits);
  const value = rounding === 'zero' ? ordinary(format, a) * 2 ** fractionBits : Number.NaN;
  if (value < limit && value >= (type.signed ? -limit : 0)) {
    if (!Number.isInteger(value)) context.fpsr |= FPSR.IXC;
    return BigInt.asUintN(type.bits, BigInt(Math.trunc(value)));
  }
  const x = unpack(context, format, a);
  const rounded = whole(x, rounding, fractionBits);
  if (admit(context, x, rounded, type) || isNaNValue(x)) return BigInt.asUintN(type.bits, rounded.integer);
  if (x.negative) return type.signed ? BigInt(limit) : 0n;
  return BigInt(limit) - 1n;
}

/** SCVTF and UCVTF, of the low `type.bits` of `a`. */
export function fromInteger(
  context: FloatContext,
  format: Format,
  a: bigint,
  type: IntegerType,
  fractionBits = 0,
): bigint {
  const integer = wrap(type, a);
  const value = Number(integer);
  const quick = Number.isSafeInteger(value) ? deliver(context, format, value / 2 ** fractionBits, false) : undefined;
  return quick ?? pack(context, format, finiteOrZero(value < 0, value < 0 ? -integer : integer, -fractionBits));
}

/** FJCVTZS: a double truncated modulo 2^32. `exact`, the Z flag, says that converting back gives the same bits. */
export function toJavaScriptInt32(context: FloatContext, a: bigint): { value: bigint; exact: boolean } {
  const x = unpack(context, f64, a);
  const rounded = whole(x, 'zero');
  const fits = admit(context, x, rounded, { bits: 32, signed: true });
  return {
    value: BigInt.asUintN(32, rounded.integer),
    exact: fits && !rounded.inexact && (x.kind !== 'zero' || a === 0n),
  };
}
