// Arithmetic on unpacked values other than NaN operands, before any rounding.
// A result that would be long ends in a sticky bit, far enough down to round as the true one does.

import type { Rounding } from './context.js';
import { bitLength, finiteOrZero, invalid, makeValue, type Value } from './value.js';

/** Bits kept above a sticky bit: more than the 53 of double precision and its rounding bit. */
const keptBits = 64;
/** The longest significand that is ever summed: a product of two doubles. */
const productBits = 106;

export function negated(x: Value): Value {
  return makeValue(x.kind, !x.negative, x.significand, x.exponent);
}

export function scaled(x: Value, power: number): Value {
  return x.kind === 'finite' ? makeValue('finite', x.negative, x.significand, x.exponent + power) : x;
}

/** `rounding` decides only the sign of a zero that comes from cancellation. */
export function sum(x: Value, y: Value, rounding: Rounding): Value {
  if (x.kind === 'invalid' || y.kind === 'invalid') return invalid;
  if (x.kind === 'infinity') return y.kind === 'infinity' && x.negative !== y.negative ? invalid : x;
  if (y.kind === 'infinity') return y;
  const total = finiteSum(x, y);
  return total.kind === 'zero' && x.negative !== y.negative ? makeValue('zero', rounding === 'down') : total;
}

function finiteSum(x: Value, y: Value): Value {
  if (x.kind === 'zero') return y;
  if (y.kind === 'zero') return x;
  const [coarse, fine] = x.exponent >= y.exponent ? [x, y] : [y, x];
  const gap = coarse.exponent - fine.exponent;
  const negligible = gap > productBits + keptBits;
  const shift = negligible ? keptBits : gap;
  const high = coarse.significand << BigInt(shift);
  const low = negligible ? 1n : fine.significand;
  const total = coarse.negative === fine.negative ? high + low : high - low;
  return finiteOrZero(
    total < 0n ? fine.negative : coarse.negative,
    total < 0n ? -total : total,
    coarse.exponent - shift,
  );
}

export function product(x: Value, y: Value): Value {
  const negative = x.negative !== y.negative;
  if (x.kind === 'infinity' || y.kind === 'infinity') {
    return x.kind === 'zero' || y.kind === 'zero' ? invalid : makeValue('infinity', negative);
  }
  return finiteOrZero(negative, x.significand * y.significand, x.exponent + y.exponent);
}

export function quotient(x: Value, y: Value): Value {
  const negative = x.negative !== y.negative;
  if (x.kind === y.kind && x.kind !== 'finite') return invalid;
  if (x.kind === 'infinity' || y.kind === 'zero') return makeValue('infinity', negative);
  if (x.kind === 'zero' || y.kind === 'infinity') return makeValue('zero', negative);
  const shift = keptBits + bitLength(y.significand) - bitLength(x.significand);
  const dividend = x.significand << BigInt(shift);
  const sticky = dividend % y.significand === 0n ? 0n : 1n;
  return makeValue('finite', negative, (dividend / y.significand) | sticky, x.exponent - y.exponent - shift);
}

export function squareRoot(x: Value): Value {
  if (x.kind === 'zero') return x;
  if (x.negative) return invalid;
  if (x.kind === 'infinity') return x;
  const shift = 2 * keptBits + (x.exponent & 1);
  const radicand = x.significand << BigInt(shift);
  const root = integerRoot(radicand, 2n);
  return makeValue('finite', false, root * root === radicand ? root : root | 1n, (x.exponent - shift) / 2);
}

/** The largest integer whose `degree`-th power is at most `radicand`, by Newton's descent from a `start` above it. */
export function integerRoot(
  radicand: bigint,
  degree: bigint,
  start = 1n << (BigInt(bitLength(radicand)) / degree + 1n),
): bigint {
  for (let root = start; ; ) {
    const next = ((degree - 1n) * root + radicand / root ** (degree - 1n)) / degree;
    if (next >= root) return root;
    root = next;
  }
}
