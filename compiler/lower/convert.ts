/** The language's conversions, each with a single rounding. */
import { integerRange } from '../../dsl/numbers.js';
import { bitsOf, type ElementType, isFloat } from '../../dsl/types.js';
import type { Expr } from '../tensor/ir.js';
import { fits, liesIn } from '../tensor/range.js';
import type { Builder } from '../tile/builder.js';
import { compare, compute, convertLanes, integerConstant, select, shift, type Vectors } from './vectors.js';

const heldBits = (type: ElementType): number => Math.max(32, bitsOf(type));

function saturate(b: Builder, bits: number, type: ElementType, vectors: Vectors): Vectors {
  const [low, high] = integerRange(type).map((limit) => integerConstant(b, bits, limit));
  return compute(b, 'integer.clamp', bits, vectors, low, high);
}

function betweenFloats(b: Builder, from: ElementType, to: ElementType, vectors: Vectors): Vectors {
  if (from === to) return vectors;
  if (from === 'bf16') return betweenFloats(b, 'f32', to, shift(b, 'shiftLeft', 32, vectors, 16));
  if (to !== 'bf16') return convertLanes(b, 'float', bitsOf(from), bitsOf(to), vectors);
  // Rounding to odd on the way keeps the second rounding from going wrong.
  const single =
    from === 'f64' ? convertLanes(b, 'floatToOdd', 64, 32, vectors) : betweenFloats(b, from, 'f32', vectors);
  return convertLanes(b, 'bfloat', 32, 16, single);
}

/** No instruction goes from an integer to bf16, so it goes by a float of its own width, rounded to odd where it is too long. */
function integerToBfloat(b: Builder, operand: Expr, vectors: Vectors): Vectors {
  const bits = heldBits(operand.type);
  const [via, precision] = bits === 64 ? (['f64', 53] as const) : (['f32', 24] as const);
  const exact = 1n << BigInt(precision);
  let short = vectors;
  if (!liesIn(operand, [-exact, exact])) {
    const dropped = integerConstant(b, bits, 2 ** (bits - precision) - 1);
    const sticky = compute(b, 'integer.add', bits, compute(b, 'and', bits, vectors, dropped), dropped);
    const odd = compute(b, 'andNot', bits, compute(b, 'or', bits, vectors, sticky), dropped);
    const isLong = compare(
      b,
      '>',
      false,
      bits,
      compute(b, 'integer.abs', bits, vectors),
      integerConstant(b, bits, exact),
    );
    short = select(b, bits, isLong, odd, vectors);
  }
  return betweenFloats(b, via, 'bf16', convertLanes(b, 'fromInteger', bits, bits, short));
}

export function lowerConversion(b: Builder, operand: Expr, to: ElementType, vectors: Vectors): Vectors {
  const from = operand.type;
  const [fromBits, toBits] = [heldBits(from), heldBits(to)];
  if (isFloat(from) && isFloat(to)) return betweenFloats(b, from, to, vectors);
  if (to === 'bf16') return integerToBfloat(b, operand, vectors);
  if (isFloat(to)) return convertLanes(b, 'fromInteger', fromBits, bitsOf(to), vectors);
  if (isFloat(from)) {
    const rounded = compute(
      b,
      'float.round',
      fromBits,
      betweenFloats(b, from, fromBits === 64 ? 'f64' : 'f32', vectors),
    );
    const whole = convertLanes(b, 'toInteger', fromBits, toBits, rounded);
    return bitsOf(to) < 32 ? saturate(b, 32, to, whole) : whole;
  }
  if (toBits > fromBits) return convertLanes(b, 'signExtend', fromBits, toBits, vectors);
  return fits(operand, to) ? vectors : saturate(b, fromBits, to, vectors);
}
