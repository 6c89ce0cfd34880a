/** The arithmetic of every kind of product, on one segment of sums. Outer products and dots share it. */
import type { Product } from '../../../isa/forms/za/operations.js';
import { FPCR } from '../../float/index.js';
import type { Emitter } from '../emitter.js';
import { constantLanes, integersOf } from '../emitters/lanes.js';
import { hasDefaultModes } from '../emitters/neon-float.js';
import type { Expression } from '../wasm/expression.js';
import { f32x4, i8x16, i16x8, i32x4, i64x2, v128 } from '../wasm/vector.js';
import { bfloatSum, bfloatToSingle, flushed, fuse, halfToSingle } from './quiet-float.js';
import { pick } from './routines.js';
import { widenPart } from './segments.js';

export interface Multiplication extends Product {
  /** Whether each factor has a sum of its own. Otherwise all those in a lane go into one. */
  readonly isLong: boolean;
}

export type Side = 'left' | 'right';
type Parts = readonly Expression[];

export interface Multiplier {
  /** A segment of factors, in the form that is quickest to multiply. Each part keeps factors beside their sums. */
  split(factors: Expression, side: Side): Parts;
  /** Takes all parts of each side, or if the product is long one of each. NaNs are not yet the default one. */
  accumulate(sum: Expression, left: Parts, right: Parts): Expression;
}

export const productOf = (args: Product, isLong = false): Multiplication => ({
  ...pick(args, 'size', 'sourceSize', 'left', 'right', 'subtract'),
  isLong,
});

export const isFloat = ({ left }: Product): boolean => left === 'float' || left === 'bfloat';

/** Whether FPCR lets the fast paths do it. */
export function isSupported(e: Emitter, product: Multiplication): boolean {
  const { fpcr } = e.mode;
  if (!isFloat(product)) return true;
  if (product.left === 'bfloat' && !product.isLong) return (fpcr & (FPCR.EBF | FPCR.AH)) === 0;
  return hasDefaultModes(e) && !(product.left === 'float' && product.sourceSize === 16 && fpcr & FPCR.FZ16);
}

/** A float product is subtracted by negating its left factor. */
export function withSign(e: Emitter, product: Product, factors: Expression, side: Side): Expression {
  const { subtract, sourceSize } = product;
  if (!subtract || side === 'right' || !isFloat(product)) return factors;
  return e.code.let(v128.xor(factors, constantLanes(sourceSize, 2 ** (sourceSize - 1))));
}

const partsOf = (count: number, part: (index: number) => Expression): Parts =>
  Array.from({ length: count }, (_, index) => part(index));

function integers(product: Multiplication): Multiplier {
  const { size, sourceSize, isLong } = product;
  const lanes = size === 64 ? i64x2 : i32x4;
  const isBits = product.left === 'bits';
  // Where signed halfwords hold the factors, one instruction multiplies two pairs and adds them.
  const isPaired = !isLong && size === 32 && (sourceSize === 8 || product.left === 'signed');
  const width = isPaired ? 16 : size;
  const equalBits = (a: Expression, b: Expression): Expression =>
    i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(v128.not(v128.xor(a, b)))));
  const multiply = isBits ? equalBits : isPaired ? i32x4.dot_i16x8_s : lanes.mul;
  return {
    split: (factors, side) =>
      partsOf(width / sourceSize, (part) => widenPart(factors, sourceSize, width, part, product[side] === 'signed')),
    accumulate(sum, left, right) {
      const total = left.map((factor, part) => multiply(factor, right[part])).reduce((a, b) => lanes.add(a, b));
      return integersOf(size)[product.subtract ? 'sub' : 'add'](sum, total);
    },
  };
}

/** A single holds any product of two f16, so only the additions round. */
const halves = (e: Emitter): Multiplier => ({
  split: (factors) => partsOf(2, (half) => halfToSingle(e, factors, half)),
  accumulate: (sum, left, right) =>
    f32x4.add(
      sum,
      left.map((factor, part) => f32x4.mul(factor, right[part])).reduce((a, b) => f32x4.add(a, b)),
    ),
});

/** A product of two bf16 is exact too, unless it is flushed or overflows. */
const bfloatPairs = (e: Emitter): Multiplier => ({
  split: (factors) => partsOf(2, (half) => flushed(e, bfloatToSingle(factors, half))),
  accumulate(sum, left, right) {
    const [first, second] = left.map((factor, part) => flushed(e, f32x4.mul(factor, right[part])));
    return bfloatSum(e, flushed(e, sum), bfloatSum(e, first, second));
  },
});

function kindOf(e: Emitter, product: Multiplication): Multiplier {
  const { size, sourceSize, left, isLong } = product;
  if (!isFloat(product)) return integers(product);
  if (left === 'float' && sourceSize === 16) return halves(e);
  if (left === 'bfloat' && !isLong) return bfloatPairs(e);
  return {
    split: (factors) => (left === 'bfloat' ? partsOf(2, (half) => bfloatToSingle(factors, half)) : [factors]),
    accumulate: (sum, [a], [b]) => fuse(e, size, sum, a, b),
  };
}

/** All values that it takes and gives are locals. */
export function multiplierOf(e: Emitter, product: Multiplication): Multiplier {
  const { split, accumulate } = kindOf(e, product);
  return {
    split: (factors, side) => split(factors, side).map((part) => e.code.let(part)),
    accumulate: (sum, left, right) => e.code.let(accumulate(sum, left, right)),
  };
}
