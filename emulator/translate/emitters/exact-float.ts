/** What WebAssembly's floating point lacks: a fused multiply-add, and a way to tell that a result is exact. */
import { FPSR } from '../../float/index.js';
import { layout } from '../../layout.js';
import { type Body, helper, type Routine } from '../routine.js';
import type { Expression } from '../wasm/expression.js';
import { i32 } from '../wasm/scalar.js';
import { f32x4, f64x2, i32x4, i64x2, v128 } from '../wasm/vector.js';
import { shuffle } from './lanes.js';

export const floatsOf = (size: number): typeof f32x4 | typeof f64x2 => (size === 32 ? f32x4 : f64x2);
export const leastNormal = (size: number): number => (size === 32 ? 2 ** -126 : 2 ** -1022);

export function floatLanesOf(size: number, value: number): Expression {
  const lanes = size === 32 ? new Float32Array(4) : new Float64Array(2);
  return v128.const(new Uint8Array(lanes.fill(value).buffer));
}

/** An i32: whether FPSR has yet to record an inexact result. Once it has, exactness no longer matters. */
export const isStillExact = i32.eqz(i32.and(i32.load(0, layout.fpsr), FPSR.IXC));

/** An i32: whether a mask has a lane that is not set. */
export const notAll = (mask: Expression): Expression => i32.eqz(i32x4.all_true(mask));

/** A mask of the lanes whose magnitude lies strictly between two bounds. */
export function isBetween(size: number, value: Expression, low: number, high: number): Expression {
  const { abs, gt, lt } = floatsOf(size);
  return v128.and(gt(abs(value), floatLanesOf(size, low)), lt(abs(value), floatLanesOf(size, high)));
}

const { add, sub, mul, eq, ne } = f64x2;
const isZero = (value: Expression): Expression => eq(value, v128.zero);

/** A rounded result, and what it falls short by. */
type Split = readonly [rounded: Expression, error: Expression];

/** Knuth's two-sum. */
function twoSum(code: Body, a: Expression, b: Expression): Split {
  const sum = code.let(add(a, b));
  const fromB = code.let(sub(sum, a));
  return [sum, code.let(add(sub(a, sub(sum, fromB)), sub(b, fromB)))];
}

/** Dekker's product, with a mask of the lanes where it holds. Factors too large to halve make the error a NaN. */
function twoProduct(code: Body, a: Expression, b: Expression): readonly [...Split, holds: Expression] {
  const [[aHigh, aLow], [bHigh, bLow]] = [a, b].map((factor) => {
    const scaled = code.let(mul(factor, floatLanesOf(64, 2 ** 27 + 1)));
    const high = code.let(sub(scaled, sub(scaled, factor)));
    return [high, code.let(sub(factor, high))];
  });
  const product = code.let(mul(a, b));
  const error = add(add(add(sub(mul(aHigh, bHigh), product), mul(aHigh, bLow)), mul(aLow, bHigh)), mul(aLow, bLow));
  return [
    product,
    code.let(error),
    v128.or(isBetween(64, product, 2 ** -900, 2 ** 1000), v128.or(isZero(a), isZero(b))),
  ];
}

/** Rounds towards zero and sets the last bit if inexact, which makes a second rounding harmless. */
function toOdd(code: Body, [sum, error]: Split): Expression {
  const isInexact = code.let(ne(error, v128.zero));
  const overshoots = v128.and(i64x2.shr_s(v128.xor(sum, error), 63), isInexact);
  return code.let(v128.or(i64x2.add(sum, overshoots), i64x2.shr_u(isInexact, 63)));
}

const highHalf = (value: Expression): Expression => shuffle(value, value, 64, () => 1);
export const widened = (value: Expression, half: number): Expression =>
  f64x2.promote_low_f32x4(half ? highHalf(value) : value);
const threeVectors = ['v128', 'v128', 'v128'] as const;

/** Gives an i32: 1 only if in every lane the third operand is the exact product of the others. */
export const isExactProduct = (size: number): Routine =>
  helper(`is exact product ${size}`, { parameters: threeVectors, result: 'i32' }, (code, a, b, claimed) => {
    if (size === 32) {
      const halves = [0, 1].map((half) => eq(mul(widened(a, half), widened(b, half)), widened(claimed, half)));
      code.return(i32x4.all_true(v128.and(...halves)));
    } else {
      const [product, error, holds] = twoProduct(code, a, b);
      code.return(i32x4.all_true(v128.and(holds, v128.and(eq(product, claimed), isZero(error)))));
    }
  });

interface Fused {
  readonly value: Expression;
  /** Masks: of lanes that raise no flag but Inexact, and of those that raise none. */
  readonly isOrdinary: Expression;
  readonly isExact: Expression;
}

/** The low two lanes of singles, whose product a double holds exactly. */
export function fuseSingles(code: Body, addend: Expression, a: Expression, b: Expression): Fused {
  const sum = toOdd(code, twoSum(code, code.let(mul(a, b)), code.let(addend)));
  const value = code.let(f32x4.demote_f64x2_zero(sum));
  const isOrdinary = v128.or(isBetween(64, sum, leastNormal(32), 2 ** 127), isZero(sum));
  return { value, isOrdinary, isExact: eq(widened(value, 0), sum) };
}

/** As Boldo and Melquiond emulate it with rounding to odd. */
export function fuseDoubles(code: Body, addend: Expression, a: Expression, b: Expression): Fused {
  const [product, productError, holds] = twoProduct(code, a, b);
  const [high, sumError] = twoSum(code, addend, product);
  const errors = twoSum(code, sumError, productError);
  const low = toOdd(code, errors);
  // Subtracting the negation leaves the sign of a zero alone.
  const value = code.let(sub(high, sub(v128.zero, low)));
  const isOrdinary = v128.and(
    holds,
    v128.or(isBetween(64, value, leastNormal(64), Number.POSITIVE_INFINITY), isZero(value)),
  );
  return {
    value,
    isOrdinary,
    isExact: v128.and(isZero(errors[1]), v128.and(eq(sub(value, high), low), eq(sub(value, low), high))),
  };
}

/**
 * Takes an addend and two factors, and rounds to nearest once. It gives NaNs instead if any lane is unusual, or would
 * change FPSR. With `bits` of 64 or less, singles in the upper half are ignored and give 0.
 */
export const fusedMultiplyAdd = (size: number, bits: number): Routine =>
  helper(
    `fused multiply-add ${size} ${bits > 64}`,
    { parameters: threeVectors, result: 'v128' },
    (code, addend, a, b) => {
      const parts =
        size === 64
          ? [fuseDoubles(code, addend, a, b)]
          : (bits > 64 ? [0, 1] : [0]).map((half) =>
              fuseSingles(code, widened(addend, half), widened(a, half), widened(b, half)),
            );
      const refuse = (): void => code.return(floatLanesOf(size, Number.NaN));
      for (const { isOrdinary, isExact } of parts) {
        code.if(notAll(isOrdinary), refuse);
        code.if(isStillExact, () => code.if(notAll(isExact), refuse));
      }
      code.return(parts.length > 1 ? shuffle(parts[0].value, parts[1].value, 64, (lane) => 2 * lane) : parts[0].value);
    },
  );
