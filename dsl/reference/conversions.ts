/** Conversions on ranges. Every one keeps the order of values, so converting the bounds is enough. */
import { convertValue, integerRange, isFloatType, roundToEven, roundToFloat } from '../numbers.js';
import type { ElementType } from '../types.js';
import type { Operation } from './range.js';

export function conversion(from: ElementType, to: ElementType): Operation {
  if (from === 'i64')
    return (out, a) => out.set(Number(convertValue(a.wideLow, to)), Number(convertValue(a.wideHigh, to)));
  if (isFloatType(to)) return (out, a) => out.set(roundToFloat(a.low, to), roundToFloat(a.high, to), a.mayBeNaN);
  const [least, greatest] = integerRange(to).map(Number);
  const saturate = (x: number): number => Math.min(Math.max(roundToEven(x), least), greatest) | 0;
  return (out, a) => {
    // NaN becomes 0.
    const low = a.mayBeNaN ? Math.min(a.low, 0) : a.low;
    const high = a.mayBeNaN ? Math.max(a.high, 0) : a.high;
    if (to === 'i64') return out.setWide(BigInt(convertValue(low, to)), BigInt(convertValue(high, to)));
    return out.set(saturate(low), saturate(high));
  };
}
