// Reciprocal and reciprocal-square-root estimates, and the Newton steps that refine them.
import { type FloatContext, FPSR, isAlternate, relaxedIfAlternate, roundingOf } from './context.js';
import { product, scaled, sum } from './exact.js';
import { type Format, f32, infinity, neg, zero } from './format.js';
import { overflow, pack } from './round.js';
import { chooseNaN, invalid, isNaNValue, leadingExponent, makeValue, unpack, type Value } from './value.js';

/** How many bits index the table of estimates, and how many follow an estimate's leading one. */
interface Precision {
  readonly input: number;
  readonly output: number;
}

const standard: Precision = { input: 9, output: 8 };
const increased: Precision = { input: 12, output: 12 };

function precisionOf(context: FloatContext, format: Format): Precision {
  return format === f32 && context.hasRpres && isAlternate(context) ? increased : standard;
}

/** 1 / x in units of 2^-output, for the middle of the interval of x in [1/2, 1) that `index` stands for. */
function reciprocalEntry(index: number, { input, output }: Precision): bigint {
  return BigInt(Math.round(2 ** (input + output) / (index + 0.5)));
}

/** The same for 1 / √x and x in [1/4, 1). From 1/2 up, the intervals are twice as wide. */
function reciprocalRootEntry(index: number, { input, output }: Precision): bigint {
  const middle = index < 2 ** (input - 1) ? index + 0.5 : index | 1;
  return BigInt(Math.round(2 ** output / Math.sqrt(middle / 2 ** input)));
}

/** The bits of a finite value from 2^`unit` up. */
function bitsFrom(x: Value, unit: number): number {
  return Number(x.significand << BigInt(x.exponent - unit));
}

/** What both estimates give for a NaN, an infinity or a zero. */
function specialReciprocal(context: FloatContext, format: Format, x: Value): bigint {
  if (isNaNValue(x)) return pack(context, format, x);
  if (x.kind === 'infinity') return zero(format, x.negative);
  context.fpsr |= FPSR.DZC;
  return infinity(format, x.negative);
}

/** FRECPE. */
export function recipEstimate(original: FloatContext, format: Format, a: bigint): bigint {
  const context = relaxedIfAlternate(original);
  const x = unpack(context, format, a);
  if (x.kind !== 'finite') return specialReciprocal(context, format, x);
  const power = leadingExponent(x) + 1;
  if (power < -format.bias) return overflow(context, format, x.negative, roundingOf(context));
  const precision = precisionOf(original, format);
  const entry = reciprocalEntry(bitsFrom(x, power - precision.input), precision);
  return pack(context, format, makeValue('finite', x.negative, entry, -power - precision.output));
}

/** FRSQRTE. */
export function rsqrtEstimate(original: FloatContext, format: Format, a: bigint): bigint {
  const context = relaxedIfAlternate(original);
  const x = unpack(context, format, a);
  if (x.negative && x.kind !== 'zero' && !isNaNValue(x)) return pack(context, format, invalid);
  if (x.kind !== 'finite') return specialReciprocal(context, format, x);
  const halfPower = (leadingExponent(x) >> 1) + 1;
  const precision = precisionOf(original, format);
  const entry = reciprocalRootEntry(bitsFrom(x, 2 * halfPower - precision.input), precision);
  return pack(context, format, makeValue('finite', false, entry, -halfPower - precision.output));
}

/** URECPE, of a 32-bit fraction. */
export function unsignedRecipEstimate(a: bigint): bigint {
  return a < 0x8000_0000n ? 0xffff_ffffn : reciprocalEntry(Number(a >> 23n), standard) << 23n;
}

/** URSQRTE, of a 32-bit fraction. */
export function unsignedRsqrtEstimate(a: bigint): bigint {
  return a < 0x4000_0000n ? 0xffff_ffffn : reciprocalRootEntry(Number(a >> 23n), standard) << 23n;
}

/** (constant − a × b) × 2^power, rounded once, where zero times infinity counts as zero. */
function step(
  constant: bigint,
  power: number,
): (context: FloatContext, format: Format, a: bigint, b: bigint) => bigint {
  const addend = makeValue('finite', false, constant);
  return (original, format, a, b) => {
    const context = relaxedIfAlternate(original);
    const x = unpack(context, format, neg(context, format, a));
    const y = unpack(context, format, b);
    const term = product(x, y);
    const result =
      chooseNaN(context, [x, y]) ?? (term.kind === 'invalid' ? addend : sum(addend, term, roundingOf(context)));
    return pack(context, format, scaled(result, power));
  };
}

/** FRECPS. */
export const recipStep = step(2n, 0);
/** FRSQRTS. */
export const rsqrtStep = step(3n, -1);

/** FRECPX: the inverted exponent field, with no fraction. */
export function recipExponent(original: FloatContext, format: Format, a: bigint): bigint {
  const context = relaxedIfAlternate(original);
  const x = unpack(context, format, a);
  if (isNaNValue(x)) return pack(context, format, x);
  const field = a & format.exponentMask || format.fractionMask + 1n;
  return zero(format, x.negative) | (field ^ format.exponentMask);
}
