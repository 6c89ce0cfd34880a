// The basic operations, each rounded once.
import { type FloatContext, FPSR, roundingOf } from './context.js';
import { negated, product, quotient, scaled, squareRoot, sum } from './exact.js';
import type { Format } from './format.js';
import { packResult } from './round.js';
import { ordinary, quickAdd, quickDiv, quickMul, quickSqrt } from './shortcut.js';
import { chooseNaN, isNaNValue, leadingExponent, makeValue, noteSubnormals, unpack, type Value } from './value.js';

/** The exact path of a two-operand instruction, around what it does to operands other than NaNs. */
function exactly(
  operation: (x: Value, y: Value, context: FloatContext) => Value,
): (context: FloatContext, format: Format, a: bigint, b: bigint) => bigint {
  return (context, format, a, b) => {
    const operands = [unpack(context, format, a), unpack(context, format, b)];
    const result = chooseNaN(context, operands) ?? operation(operands[0], operands[1], context);
    return packResult(context, format, result, operands);
  };
}

const exactAdd = exactly((x, y, context) => sum(x, y, roundingOf(context)));
const exactSub = exactly((x, y, context) => sum(x, negated(y), roundingOf(context)));
const exactMul = exactly(product);

export function add(context: FloatContext, format: Format, a: bigint, b: bigint): bigint {
  return quickAdd(context, format, ordinary(format, a), ordinary(format, b)) ?? exactAdd(context, format, a, b);
}

export function sub(context: FloatContext, format: Format, a: bigint, b: bigint): bigint {
  return quickAdd(context, format, ordinary(format, a), -ordinary(format, b)) ?? exactSub(context, format, a, b);
}

export function mul(context: FloatContext, format: Format, a: bigint, b: bigint): bigint {
  return quickMul(context, format, ordinary(format, a), ordinary(format, b)) ?? exactMul(context, format, a, b);
}

/** FMULX: as `mul`, but zero times infinity is ±2. */
export const mulX = exactly((x, y) => {
  const result = product(x, y);
  return result.kind === 'invalid' ? makeValue('finite', x.negative !== y.negative, 2n) : result;
});

export function div(context: FloatContext, format: Format, a: bigint, b: bigint): bigint {
  return quickDiv(context, format, ordinary(format, a), ordinary(format, b)) ?? exactDiv(context, format, a, b);
}

function exactDiv(context: FloatContext, format: Format, a: bigint, b: bigint): bigint {
  const x = unpack(context, format, a);
  const y = unpack(context, format, b);
  const byZero = x.kind === 'finite' && y.kind === 'zero';
  if (byZero) context.fpsr |= FPSR.DZC;
  return packResult(context, format, chooseNaN(context, [x, y]) ?? quotient(x, y), byZero ? [] : [x, y]);
}

export function sqrt(context: FloatContext, format: Format, a: bigint): bigint {
  const quick = quickSqrt(context, format, ordinary(format, a));
  if (quick !== undefined) return quick;
  const x = unpack(context, format, a);
  return packResult(context, format, isNaNValue(x) ? x : squareRoot(x), [x]);
}

/** Scaling by 2^±4096 already takes every finite value out of every format's range. */
const scaleLimit = 4096;

/** FSCALE: a × 2^power, where `power` is a two's-complement integer as wide as the format. */
export function scale(context: FloatContext, format: Format, a: bigint, power: bigint): bigint {
  const x = unpack(context, format, a);
  const clamped = Math.max(-scaleLimit, Math.min(scaleLimit, Number(BigInt.asIntN(format.bits, power))));
  return packResult(context, format, scaled(x, clamped), [x]);
}

/** FLOGB: the exponent of the leading bit, as a two's-complement integer as wide as the format. */
export function logB(context: FloatContext, format: Format, a: bigint): bigint {
  const x = unpack(context, format, a);
  if (x.kind === 'infinity') return format.signBit - 1n;
  if (x.kind !== 'finite') {
    context.fpsr |= FPSR.IOC;
    return format.signBit;
  }
  noteSubnormals(context, [x]);
  return BigInt.asUintN(format.bits, BigInt(leadingExponent(x)));
}
