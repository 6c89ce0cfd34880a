/** How far the roundings inside an accumulator can move its value. */
import { floatFormats } from '../numbers.js';
import type { ElementType } from '../types.js';
import type { Operation, Range } from './range.js';

export interface Rounding {
  /** The relative error of one operation. */
  readonly unit: number;
  /** The absolute error of one operation near underflow. */
  readonly tiny: number;
  readonly largest: number;
  readonly round: (range: Range) => Range;
}

const leastNormal = 2 ** floatFormats.f32.minExponent;

const f32: Rounding = {
  unit: 2 ** -24,
  tiny: 2 ** -149,
  largest: floatFormats.f32.largest,
  round: (range) => range.roundToF32(),
};
/** Rounding to odd doubles the error, and both the product and the add flush. */
const bf16: Rounding = { ...f32, unit: 2 ** -23, tiny: 2 * leastNormal };
/** Doubled, because the evaluator's own sums are in `f64` and err as much as a kernel's. */
const f64: Rounding = { unit: 2 ** -52, tiny: 2 ** -1073, largest: floatFormats.f64.largest, round: (range) => range };

export function roundingOf(type: ElementType, isBf16: boolean): Rounding {
  if (type === 'f64') return f64;
  return isBf16 ? bf16 : f32;
}

/** The relative error of a value after `count` roundings. */
export const drift = (count: number, { unit }: Rounding): number => Math.expm1(count * unit);

/** Moves both bounds out by `error`. If a partial result may be as large as `peak` and overflow, anything goes. */
export function loosen(range: Range, error: number, peak: number, rounding: Rounding): Range {
  if (range.isOnlyNaN) return range;
  if (!(peak + error < rounding.largest)) return range.setAnything();
  // The sign of a zero sum depends on the order and on where its factors stand, and a division would show it.
  if (range.low === 0) range.low = -0;
  return rounding.round(range.set(range.low - error, range.high + error, range.mayBeNaN));
}

/** The `bf16` instructions may take a subnormal as zero. */
export const mayFlush: Operation = (out, a) => {
  out.copy(a).mass = a.mass;
  return a.low < leastNormal && a.high > -leastNormal && (a.low > 0 || a.high < 0) ? out.include(0, 0) : out;
};
