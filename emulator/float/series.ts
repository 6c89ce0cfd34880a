// SVE's building blocks for the exponential, the sine and the cosine.
import { mul } from './arithmetic.js';
import type { FloatContext } from './context.js';
import { integerRoot } from './exact.js';
import { abs, type Format, isNaNBits, neg, one, zero } from './format.js';
import { mulAdd } from './fused.js';

const powerTables: Record<Format['bits'], bigint[]> = { 16: [], 32: [], 64: [] };

/** The fraction bits of 2^(index / steps), rounded to nearest. */
function powerOfTwoFraction(format: Format, index: bigint, steps: bigint): bigint {
  const precision = BigInt(format.fractionBits + 1);
  const doubled = integerRoot(1n << (index + precision * steps), steps, 2n << precision);
  return ((doubled + 1n) >> 1n) & format.fractionMask;
}

/** FEXPA: the low bits of `a` choose a fraction, and the bits above them are the exponent field. */
export function expA(_context: FloatContext, format: Format, a: bigint): bigint {
  const steps = format.bits === 16 ? 32n : 64n;
  const index = Number(a % steps);
  const table = powerTables[format.bits];
  table[index] ??= powerOfTwoFraction(format, BigInt(index), steps);
  return (((a / steps) << BigInt(format.fractionBits)) & format.exponentMask) | table[index];
}

/** The architecture's polynomials in x², lowest term first. The rest of the eight terms are zero. */
const sineCoefficients = {
  16: [0x3c00n, 0xb155n, 0x2030n],
  32: [0x3f800000n, 0xbe2aaaabn, 0x3c088886n, 0xb95008b9n, 0x36369d6dn],
  64: [
    0x3ff0000000000000n,
    0xbfc5555555555543n,
    0x3f8111111110f30cn,
    0xbf2a01a019b92fc6n,
    0x3ec71de351f3d22bn,
    0xbe5ae5e2b60f7b91n,
    0x3de5d8408868552fn,
  ],
};
const cosineCoefficients = {
  16: [0x3c00n, 0xb800n, 0x293an],
  32: [0x3f800000n, 0xbf000000n, 0x3d2aaaa6n, 0xbab60705n, 0x37cd37ccn],
  64: [
    0x3ff0000000000000n,
    0xbfe0000000000000n,
    0x3fa5555555555536n,
    0xbf56c16c16c13a0bn,
    0x3efa01a019b1e8d8n,
    0xbe927e4f7282f468n,
    0x3e21ee96d2641b13n,
    0xbda8f76380fbb401n,
  ],
};

/** FTMAD: coefficient `term` + a × |b|, of the cosine where b is negative and of the sine otherwise. */
export function trigMulAdd(context: FloatContext, format: Format, a: bigint, b: bigint, term: number): bigint {
  const coefficients = (b & format.signBit ? cosineCoefficients : sineCoefficients)[format.bits];
  return mulAdd(context, format, coefficients[term] ?? 0n, a, abs(context, format, b));
}

/** FTSMUL: a², with bit 0 of the quadrant as its sign. */
export function trigStartingValue(context: FloatContext, format: Format, a: bigint, quadrant: bigint): bigint {
  const square = mul(context, format, a, a);
  return isNaNBits(format, square) ? square : square | zero(format, (quadrant & 1n) !== 0n);
}

/** FTSSEL: a, 1, −a or −1, by quadrant. */
export function trigSelect(context: FloatContext, format: Format, a: bigint, quadrant: bigint): bigint {
  const factor = quadrant & 1n ? one(format) : a;
  return quadrant & 2n ? neg(context, format, factor) : factor;
}
