// Between bit patterns and JavaScript numbers, outside any instruction: no FPCR and no flags.
import { defaultNaN, type Format, f32, f64 } from './format.js';
import { pack } from './round.js';
import { isNaNValue, unpack } from './value.js';

const buffer = new ArrayBuffer(8);
const double = new Float64Array(buffer);
const doubleBits = new BigUint64Array(buffer);
const single = new Float32Array(buffer, 0, 1);
const singleBits = new Uint32Array(buffer, 0, 1);

const discarded = { fpcr: 0, fpsr: 0 };

/** Exact, except that a NaN's payload is lost. */
export function toNumber(format: Format, bits: bigint): number {
  if (format === f64) {
    doubleBits[0] = bits;
    return double[0];
  }
  if (format === f32) {
    singleBits[0] = Number(bits);
    return single[0];
  }
  const value = unpack(discarded, format, bits);
  if (isNaNValue(value)) return Number.NaN;
  const magnitude = value.kind === 'infinity' ? Infinity : Number(value.significand) * 2 ** value.exponent;
  return value.negative ? -magnitude : magnitude;
}

/** Rounds once, to nearest even. Every NaN gives the positive default NaN. */
export function fromNumber(format: Format, value: number): bigint {
  if (Number.isNaN(value)) return defaultNaN(discarded, format);
  if (format === f32) {
    single[0] = value;
    return BigInt(singleBits[0]);
  }
  double[0] = value;
  return format === f64 ? doubleBits[0] : pack(discarded, format, unpack(discarded, f64, doubleBits[0]));
}
