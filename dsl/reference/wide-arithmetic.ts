/** The language's operators on ranges of `i64`. */
import { integerRange } from '../numbers.js';
import { mayBeFalse, mayBeTrue, type OperationTable } from './arithmetic.js';
import type { Range } from './range.js';

const [least, greatest] = integerRange('i64');

const min = (...values: bigint[]): bigint => values.reduce((x, y) => (y - x < 0n ? y : x));
const max = (...values: bigint[]): bigint => values.reduce((x, y) => (y - x > 0n ? y : x));

/** A range that the wrap cuts in two becomes every `i64`. */
function wrap(out: Range, low: bigint, high: bigint): Range {
  const wrapped = BigInt.asIntN(64, low);
  const wrappedHigh = wrapped + (high - low);
  return wrappedHigh <= greatest ? out.setWide(wrapped, wrappedHigh) : out.setWide(least, greatest);
}

export const i64Operations: OperationTable = {
  '+': (out, a, b) => wrap(out, a.wideLow + b.wideLow, a.wideHigh + b.wideHigh),
  '-': (out, a, b) => wrap(out, a.wideLow - b.wideHigh, a.wideHigh - b.wideLow),
  '*': (out, a, b) => {
    const corners = [a.wideLow * b.wideLow, a.wideLow * b.wideHigh, a.wideHigh * b.wideLow, a.wideHigh * b.wideHigh];
    return wrap(out, min(...corners), max(...corners));
  },
  neg: (out, a) => wrap(out, -a.wideHigh, -a.wideLow),
  abs: (out, a) => wrap(out, max(a.wideLow, -a.wideHigh, 0n), max(-a.wideLow, a.wideHigh)),
  min: (out, a, b) => out.setWide(min(a.wideLow, b.wideLow), min(a.wideHigh, b.wideHigh)),
  max: (out, a, b) => out.setWide(max(a.wideLow, b.wideLow), max(a.wideHigh, b.wideHigh)),
  relu: (out, a) => out.setWide(max(a.wideLow, 0n), max(a.wideHigh, 0n)),
  clamp: (out, x, low, high) =>
    out.setWide(min(max(x.wideLow, low.wideLow), high.wideLow), min(max(x.wideHigh, low.wideHigh), high.wideHigh)),
  select: (out, condition, a, b) => {
    const first = mayBeTrue(condition) ? a : b;
    const second = mayBeFalse(condition) ? b : a;
    return out.setWide(min(first.wideLow, second.wideLow), max(first.wideHigh, second.wideHigh));
  },
};
