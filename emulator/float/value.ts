// Unpacked values: reading them from bits, and choosing among NaN operands.
import { type FloatContext, FPCR, FPSR, isAlternate } from './context.js';
import { type Format, quietBit } from './format.js';

/** `invalid` is the result of an invalid operation, which becomes the default NaN. */
export type Kind = 'zero' | 'finite' | 'infinity' | 'quiet' | 'signalling' | 'invalid';

/** ±significand × 2^exponent, of any precision. A NaN keeps its payload there, scaled into [0, 1). */
export interface Value {
  readonly kind: Kind;
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
  /** An unflushed subnormal operand, not of half precision: under FPCR.AH, using it raises IDC. */
  readonly subnormal: boolean;
}

export function makeValue(kind: Kind, negative: boolean, significand = 0n, exponent = 0, subnormal = false): Value {
  return { kind, negative, significand, exponent, subnormal };
}

export const invalid = makeValue('invalid', false);

export function finiteOrZero(negative: boolean, significand: bigint, exponent: number): Value {
  return makeValue(significand === 0n ? 'zero' : 'finite', negative, significand, exponent);
}

export function isNaNValue({ kind }: Value): boolean {
  return kind === 'quiet' || kind === 'signalling' || kind === 'invalid';
}

/** Reads an operand, flushing a subnormal where FPCR says so. */
export function unpack(context: FloatContext, format: Format, bits: bigint): Value {
  const { fractionBits, bias, exponentMask } = format;
  const negative = (bits & format.signBit) !== 0n;
  const field = bits & exponentMask;
  const fraction = bits & format.fractionMask;
  if (field === 0n) {
    if (fraction === 0n || flushesOperand(context, format)) return makeValue('zero', negative);
    return makeValue('finite', negative, fraction, 1 - bias - fractionBits, format.flushControl === FPCR.FZ);
  }
  if (field === exponentMask && format.hasSpecials) {
    if (fraction === 0n) return makeValue('infinity', negative);
    return makeValue(fraction & quietBit(format) ? 'quiet' : 'signalling', negative, fraction, -fractionBits);
  }
  const exponent = Number(field >> BigInt(fractionBits)) - bias - fractionBits;
  return makeValue('finite', negative, fraction + format.fractionMask + 1n, exponent);
}

function flushesOperand(context: FloatContext, format: Format): boolean {
  const enabled = (context.fpcr & format.flushControl) !== 0;
  if (format.flushControl !== FPCR.FZ) return enabled;
  if (!enabled || isAlternate(context)) return (context.fpcr & FPCR.FIZ) !== 0;
  context.fpsr |= FPSR.IDC;
  return true;
}

/** Under FPCR.AH, reports the subnormals among operands that took part in a result. */
export function noteSubnormals(context: FloatContext, operands: readonly Value[]): void {
  if (isAlternate(context) && operands.some((operand) => operand.subnormal)) context.fpsr |= FPSR.IDC;
}

/** The standard choice: the first signalling NaN, or else the first quiet one. */
export function signallingFirst(operands: readonly Value[]): Value | undefined {
  return operands.find((operand) => operand.kind === 'signalling') ?? operands.find(isNaNValue);
}

/** The NaN that an operation passes on, if any. Under FPCR.AH position alone decides, by `alternateOrder`. */
export function chooseNaN(
  context: FloatContext,
  operands: readonly Value[],
  alternateOrder = operands,
): Value | undefined {
  const standard = signallingFirst(operands);
  if (standard === undefined || !isAlternate(context)) return standard;
  return { ...(alternateOrder.find(isNaNValue) ?? standard), kind: standard.kind };
}

/** The number of bits in a positive integer below 2^1023. */
export function bitLength(magnitude: bigint): number {
  // The rounded logarithm is the length or one short of it, whatever the last digits of `Math.log2`.
  const guess = Math.round(Math.log2(Number(magnitude)));
  return magnitude >> BigInt(guess) === 0n ? guess : guess + 1;
}

/** The exponent of a finite value's leading bit. */
export function leadingExponent(value: Value): number {
  return value.exponent + bitLength(value.significand) - 1;
}
