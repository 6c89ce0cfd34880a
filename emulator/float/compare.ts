// Comparisons, minima and maxima.
import { type FloatContext, FPSR, isAlternate } from './context.js';
import { type Format, zero } from './format.js';
import { packResult } from './round.js';
import { ordinary } from './shortcut.js';
import { chooseNaN, isNaNValue, noteSubnormals, unpack, type Value } from './value.js';

const NZCV = { less: 0b1000, equal: 0b0110, greater: 0b0010, unordered: 0b0011 } as const;

/** An integer that sorts as the operand does, given its bits and its unpacked, perhaps flushed, value. */
function rank(format: Format, bits: bigint, value: Value): bigint {
  if (value.kind === 'zero') return 0n;
  return value.negative ? format.signBit - bits : bits;
}

function order<T extends number | bigint>(x: T, y: T): number {
  if (x === y) return NZCV.equal;
  return x < y ? NZCV.less : NZCV.greater;
}

/** FCMP, or with `signalling` FCMPE: the four bits NZCV, with N as bit 3. */
export function compare(context: FloatContext, format: Format, a: bigint, b: bigint, signalling = false): number {
  const left = ordinary(format, a);
  const right = ordinary(format, b);
  if (!Number.isNaN(left + right)) return order(left, right);
  const x = unpack(context, format, a);
  const y = unpack(context, format, b);
  if (isNaNValue(x) || isNaNValue(y)) {
    if (signalling || x.kind === 'signalling' || y.kind === 'signalling') context.fpsr |= FPSR.IOC;
    return NZCV.unordered;
  }
  noteSubnormals(context, [x, y]);
  return order(rank(format, a, x), rank(format, b, y));
}

/** FCMEQ; FCMNE is its negation. */
export function equal(context: FloatContext, format: Format, a: bigint, b: bigint): boolean {
  return compare(context, format, a, b) === NZCV.equal;
}

export function greater(context: FloatContext, format: Format, a: bigint, b: bigint): boolean {
  return compare(context, format, a, b, true) === NZCV.greater;
}

export function greaterEqual(context: FloatContext, format: Format, a: bigint, b: bigint): boolean {
  const flags = compare(context, format, a, b, true);
  return flags === NZCV.greater || flags === NZCV.equal;
}

export function unordered(context: FloatContext, format: Format, a: bigint, b: bigint): boolean {
  return compare(context, format, a, b) === NZCV.unordered;
}

type Selection = (context: FloatContext, format: Format, a: bigint, b: bigint) => bigint;

/** `wanted` is how the first operand compares when it wins. With `prefersNumbers`, a lone quiet NaN loses. */
function selection(wanted: number, prefersNumbers: boolean): Selection {
  return (context, format, a, b) => {
    const x = unpack(context, format, a);
    const y = unpack(context, format, b);
    const nan = chooseNaN(context, [x, y]);
    const firstWins = order(rank(format, a, x), rank(format, b, y)) === wanted;
    if (isAlternate(context) && !prefersNumbers) {
      // As on x86: NaNs and equal values give the second operand, and the result is never quietened or flushed.
      if (nan) context.fpsr |= FPSR.IOC;
      else noteSubnormals(context, [x, y]);
      const [bits, value] = firstWins && !nan ? [a, x] : [b, y];
      return value.kind === 'zero' ? zero(format, value.negative) : bits;
    }
    if (nan) {
      const other = isNaNValue(x) ? y : x;
      return packResult(context, format, prefersNumbers && nan.kind === 'quiet' && !isNaNValue(other) ? other : nan, [
        other,
      ]);
    }
    if (x.kind === 'zero' && y.kind === 'zero' && x.negative !== y.negative) {
      return zero(format, wanted === NZCV.less);
    }
    return packResult(context, format, firstWins ? x : y, [x, y]);
  };
}

export const min = selection(NZCV.less, false);
export const max = selection(NZCV.greater, false);
export const minNum = selection(NZCV.less, true);
export const maxNum = selection(NZCV.greater, true);

/** FCLAMP. */
export function clamp(context: FloatContext, format: Format, a: bigint, low: bigint, high: bigint): bigint {
  return minNum(context, format, maxNum(context, format, low, a), high);
}
