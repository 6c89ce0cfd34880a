// Seeded operands and FPCR values that crowd around the corners of floating point.
import { type Format, FPCR, fromNumber, one, toNumber } from '../../../emulator/float/index.js';

export class Random {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  bits(count: number): bigint {
    return BigInt.asUintN(count, (BigInt(this.below(2 ** 32)) << 32n) | BigInt(this.below(2 ** 32)));
  }

  /** Random bits, or long runs of ones and zeros, which make ties and carries. */
  pattern(count: number): bigint {
    const bit = () => 1n << BigInt(this.below(count + 1));
    const choices = [
      () => this.bits(count),
      () => this.bits(count),
      () => this.bits(count) * bit(),
      () => BigInt(this.below(5) - 2),
      () => bit() + BigInt(this.below(3) - 1),
      () => bit() - bit(),
      () => bit() + bit(),
      () => 0n,
    ];
    return BigInt.asUintN(count, this.pick(choices)());
  }
}

export interface Operand {
  readonly bits: number;
  draw(random: Random, earlier: readonly bigint[]): bigint;
  /** One of so few values that their combinations all come up. */
  edge?(random: Random): bigint;
}

export const integer = (bits: number): Operand => ({ bits, draw: (random) => random.pattern(bits) });

/** Powers that keep most results of FSCALE near the format's range. */
export const power = (format: Format): Operand => ({
  bits: format.bits,
  draw: (random) =>
    random.below(4) === 0
      ? random.pattern(format.bits)
      : BigInt.asUintN(format.bits, BigInt(random.below(3 * format.bias) - 2 * format.bias)),
});

/** Where integers, narrower formats and the short cuts run out, and where their products do. */
const limits = [-400, -150, -127, -126, -63, -25, -15, -14, 15, 16, 23, 31, 32, 52, 63, 64, 127, 128, 400];

function drawExponent(random: Random, { bias }: Format): number {
  const top = 2 * bias + 1;
  const near = (centre: number, spread: number) => centre + random.below(2 * spread + 1) - spread;
  const choices = [0, top, near(1, 1), near(top - 2, 1), near(bias, 1), near(bias, 2), near(bias, 12), near(bias, 60)];
  const exponent = random.pick([...choices, random.below(top), near(bias + random.pick(limits), 1)]);
  return exponent < 0 || exponent > top ? random.below(top) : exponent;
}

function drawEdge(random: Random, format: Format): bigint {
  const { fractionMask, exponentMask, signBit } = format;
  // Zero, the smallest normal, one and infinity with their neighbours: -1 is a quiet NaN and ∞ + 1 a signalling one.
  const centre = random.pick([0n, fractionMask + 1n, one(format), exponentMask]);
  return (random.bits(1) * signBit) | ((centre + random.pick([-1n, 0n, 0n, 1n])) & (signBit - 1n));
}

export const float = (format: Format): Operand => ({
  bits: format.bits,
  edge: (random) => drawEdge(random, format),
  draw: (random) =>
    (random.bits(1) * format.signBit) |
    (BigInt(drawExponent(random, format)) << BigInt(format.fractionBits)) |
    random.pattern(format.fractionBits),
});

/** Often within a few units of ± the product of the earlier operands, to cancel or to tie with them. */
export const related = (format: Format, earlierFormat = format): Operand => ({
  ...float(format),
  draw(random, earlier) {
    if (random.below(4) !== 0) return float(format).draw(random, earlier);
    const product = earlier.reduce((total, bits) => total * toNumber(earlierFormat, bits), random.pick([-1, 1]));
    return BigInt.asUintN(format.bits, fromNumber(format, product) + BigInt(random.below(3) - 1));
  },
});

/** Two 16-bit elements in a word. */
export const pair = (format: Format): Operand => ({
  bits: 32,
  edge: (random) => drawEdge(random, format) | (drawEdge(random, format) << 16n),
  draw: (random) => float(format).draw(random, []) | (float(format).draw(random, []) << 16n),
});

const switches = [FPCR.FIZ, FPCR.AH, FPCR.EBF, FPCR.FZ16, FPCR.FZ, FPCR.DN, FPCR.AHP];

export function drawFpcr(random: Random): number {
  if (random.below(5) === 0) return 0;
  return switches.reduce((fpcr, bit) => (random.below(5) < 2 ? fpcr | bit : fpcr), random.below(4) << 22);
}
