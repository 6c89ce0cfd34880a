/** The values of each element type: their range, rounding to them, and the bits of the 16-bit floats. */
import { bitsOf, type ElementType, isFloat, isSigned } from './types.js';

/** An `i64` is a bigint, everything else a number. */
export type Value = number | bigint;

export type FloatType = 'f64' | 'f32' | 'f16' | 'bf16';

export interface FloatFormat {
  /** Bits of the significand, the hidden one included. */
  readonly precision: number;
  /** Of the least normal number. */
  readonly minExponent: number;
  readonly largest: number;
}

const format = (precision: number, maxExponent: number): FloatFormat => ({
  precision,
  minExponent: 1 - maxExponent,
  largest: (2 - 2 ** (1 - precision)) * 2 ** maxExponent,
});

export const floatFormats: Readonly<Record<FloatType, FloatFormat>> = {
  f64: format(53, 1023),
  f32: format(24, 127),
  f16: format(11, 15),
  bf16: format(8, 127),
};

export const isFloatType = (type: ElementType): type is FloatType => isFloat(type);

export function integerRange(type: ElementType): [least: bigint, greatest: bigint] {
  const half = 1n << BigInt(bitsOf(type) - 1);
  return isSigned(type) ? [-half, half - 1n] : [0n, 2n * half - 1n];
}

const scratch = new DataView(new ArrayBuffer(8));
const powersOfTwo = new Float64Array(2098).fill(Number.MIN_VALUE);
for (let i = 1; i < powersOfTwo.length; i++) powersOfTwo[i] = 2 * powersOfTwo[i - 1];
const powerOfTwo = (exponent: number): number => powersOfTwo[exponent + 1074];

function exponentOf(x: number, { minExponent }: FloatFormat): number {
  scratch.setFloat64(0, x);
  return Math.max(((scratch.getUint16(0) >> 4) & 0x7ff) - 1023, minExponent);
}

/** The distance between neighbouring values of a format at `x`. */
export const unitInLastPlace = (x: number, format: FloatFormat): number =>
  powerOfTwo(exponentOf(x, format) + 1 - format.precision);

export function roundToEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** The nearest value of a float type, ties to even. */
export function roundToFloat(x: number, type: FloatType): number {
  if (type === 'f32') return Math.fround(x);
  if (type === 'f64' || !Number.isFinite(x)) return x;
  const unit = unitInLastPlace(x, floatFormats[type]);
  const rounded = roundToEven(x / unit) * unit;
  return Math.abs(rounded) > floatFormats[type].largest ? x * Infinity : rounded;
}

/** The language's conversion: to nearest even; to an integer it saturates, and NaN gives 0. */
export function convertValue(value: Value, type: ElementType): Value {
  if (isFloatType(type)) {
    return roundToFloat(typeof value === 'number' || type === 'f64' ? Number(value) : roundToOdd(value), type);
  }
  const whole = typeof value === 'bigint' ? value : roundToEven(value) || 0;
  if (type === 'i64') {
    const [least, greatest] = integerRange(type);
    if (whole < least) return least;
    return whole > greatest ? greatest : BigInt(whole);
  }
  const count = 2 ** bitsOf(type);
  const least = isSigned(type) ? -count / 2 : 0;
  return Math.min(Math.max(Number(whole), least), least + count - 1);
}

/** A double that keeps a trace of the bits that it drops, so that rounding it again is as rounding once. */
function roundToOdd(value: bigint): number {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  const dropped = value & 0xfffn;
  return Number(dropped === 0n ? value : (value - dropped) | 0x1000n);
}

export function encodeHalf(value: number, type: 'f16' | 'bf16'): number {
  const format = floatFormats[type];
  const fractionBits = format.precision - 1;
  const infinity = (0x7fff >> fractionBits) << fractionBits;
  if (Number.isNaN(value)) return infinity | (1 << (fractionBits - 1));
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const magnitude = Math.abs(roundToFloat(value, type));
  if (magnitude === Infinity) return sign | infinity;
  // A normal number's hidden bit carries into the exponent field.
  const exponentField = (exponentOf(magnitude, format) - format.minExponent) << fractionBits;
  return sign | (exponentField + magnitude / unitInLastPlace(magnitude, format));
}

export function decodeHalf(bits: number, type: 'f16' | 'bf16'): number {
  const { precision, minExponent } = floatFormats[type];
  const hidden = 1 << (precision - 1);
  const fraction = bits & (hidden - 1);
  const exponent = (bits & 0x7fff) >> (precision - 1);
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 0x7fff >> (precision - 1)) return fraction === 0 ? sign * Infinity : NaN;
  const significand = exponent === 0 ? fraction : hidden + fraction;
  return sign * significand * powerOfTwo(Math.max(exponent, 1) + minExponent - precision);
}
