// Short cuts through JavaScript's doubles, for ordinary f32 and f64 operands rounded to nearest.
//
// Ordinary means zero, or normal and within 2^±400. No step below can then underflow or overflow a double, so
// each rounding error is known exactly, and of FPCR only RMode matters. Any other operand is read as NaN, which
// spreads to the result; the short cut then answers `undefined`, leaving FPSR alone for the exact path.
//
// Rounding to f64 and then to f32 is harmless for + − × ÷ √, since 53 ≥ 2 × 24 + 2 (Figueroa). A fused
// multiply-add has no such margin, and rounds to odd in between (Boldo and Melquiond).
import { type FloatContext, FPCR, FPSR } from './context.js';
import { type Format, f32, f64 } from './format.js';
import { fromNumber, toNumber } from './number.js';

const smallestSingle = 2 ** -126;
const smallestDouble = 2 ** -400;
const largestDouble = 2 ** 400;
/** Splits a double into halves whose products are exact (Veltkamp). */
const splitter = 2 ** 27 + 1;

/** The value of an ordinary operand, or else NaN. */
export function ordinary(format: Format, bits: bigint): number {
  if (format.bits === 16) return Number.NaN;
  const value = toNumber(format, bits);
  const magnitude = Math.abs(value);
  const smallest = format === f32 ? smallestSingle : smallestDouble;
  return value === 0 || (magnitude >= smallest && magnitude <= largestDouble) ? value : Number.NaN;
}

/** Delivers a result that was rounded to a double, `inexact` or not, unless it needs the exact path. */
export function deliver(context: FloatContext, format: Format, value: number, inexact: boolean): bigint | undefined {
  if (context.fpcr & FPCR.RMode || format.bits === 16) return undefined;
  const rounded = format === f64 ? value : Math.fround(value);
  if (!Number.isFinite(rounded)) return undefined;
  if (format === f32 && value !== 0 && Math.abs(rounded) <= smallestSingle) return undefined;
  if (inexact || rounded !== value) context.fpsr |= FPSR.IXC;
  return fromNumber(format, rounded);
}

export function quickAdd(context: FloatContext, format: Format, x: number, y: number): bigint | undefined {
  return deliver(context, format, x + y, sumError(x, y) !== 0);
}

export function quickMul(context: FloatContext, format: Format, x: number, y: number): bigint | undefined {
  return deliver(context, format, x * y, productError(x, y) !== 0);
}

export function quickDiv(context: FloatContext, format: Format, x: number, y: number): bigint | undefined {
  const quotient = x / y;
  return deliver(context, format, quotient, !isExactProduct(x, quotient, y));
}

export function quickSqrt(context: FloatContext, format: Format, x: number): bigint | undefined {
  const root = Math.sqrt(x);
  return deliver(context, format, root, !isExactProduct(x, root, root));
}

export function quickMulAdd(
  context: FloatContext,
  format: Format,
  addend: number,
  x: number,
  y: number,
): bigint | undefined {
  const product = x * y;
  // An inexact sum rounded to odd is never a single, so `deliver` sees that it is inexact.
  if (format === f32) return deliver(context, format, sumToOdd(addend, product), false);
  const head = addend + product;
  const tail = sumToOdd(sumError(addend, product), productError(x, y));
  return tail === 0 ? deliver(context, format, head, false) : quickAdd(context, format, head, tail);
}

/** What rounding x + y loses (Knuth). */
function sumError(x: number, y: number): number {
  const sum = x + y;
  const partOfY = sum - x;
  return x - (sum - partOfY) + (y - partOfY);
}

/** What rounding x × y loses (Dekker). */
function productError(x: number, y: number): number {
  const xHigh = highHalf(x);
  const yHigh = highHalf(y);
  const xLow = x - xHigh;
  const yLow = y - yHigh;
  return xHigh * yHigh - x * y + xHigh * yLow + xLow * yHigh + xLow * yLow;
}

function highHalf(x: number): number {
  const spread = x * splitter;
  return spread - (spread - x);
}

function isExactProduct(product: number, x: number, y: number): boolean {
  return x * y === product && productError(x, y) === 0;
}

function sumToOdd(x: number, y: number): number {
  const sum = x + y;
  const error = sumError(x, y);
  if (error === 0 || Number.isNaN(error)) return sum;
  const bits = fromNumber(f64, sum);
  const truncated = error < 0 === sum < 0 ? bits : bits - 1n;
  return toNumber(f64, truncated | 1n);
}
