/** Ranges: the set of values that a correct kernel may hold at one point of an expression. */

/** Ranges are overwritten in place, so that evaluating an element allocates nothing. */
export class Range {
  /** Inclusive. With `low` above `high` the range holds no number, and so is certainly NaN. */
  low = NaN;
  high = NaN;
  mayBeNaN = false;
  /** For a value that comes from a float sum: the sum of its terms' magnitudes, which scales its rounding errors. */
  mass = NaN;
  /** An `i64` has these bounds in place of `low` and `high`. */
  wideLow = 0n;
  wideHigh = 0n;

  get isOnlyNaN(): boolean {
    return this.low > this.high;
  }

  get isFinite(): boolean {
    return this.low > -Infinity && this.high < Infinity;
  }

  /** Of its finite bounds. */
  get magnitude(): number {
    const low = Math.abs(this.low);
    const high = Math.abs(this.high);
    return Math.max(low < Infinity ? low : 0, high < Infinity ? high : 0);
  }

  set(low: number, high: number, mayBeNaN: boolean = false): this {
    this.low = low;
    this.high = high;
    this.mayBeNaN = mayBeNaN;
    return this;
  }

  setExactly(value: number): this {
    return Number.isNaN(value) ? this.set(Infinity, -Infinity, true) : this.set(value, value);
  }

  setAnything(): this {
    return this.set(-Infinity, Infinity, true);
  }

  setWide(low: bigint, high: bigint): this {
    this.wideLow = low;
    this.wideHigh = high;
    return this;
  }

  copy(other: Range): this {
    return this.set(other.low, other.high, other.mayBeNaN);
  }

  /** Grows to hold every number from `low` to `high`. */
  include(low: number, high: number): this {
    return this.set(Math.min(this.low, low), Math.max(this.high, high), this.mayBeNaN);
  }

  roundToF32(): this {
    return this.set(Math.fround(this.low), Math.fround(this.high), this.mayBeNaN);
  }
}

/** Computes into its first argument, which may also be the first operand. */
export type Operation = (out: Range, a: Range, b: Range, c: Range) => Range;

/** Evaluates an expression at the current value of every index. The result is valid until the next call. */
export type Step = () => Range;

export function applying(operation: Operation, [a, b, c]: readonly Step[]): Step {
  const out = new Range();
  if (c) return () => operation(out, a(), b(), c());
  if (b) return () => operation(out, a(), b(), out);
  return () => operation(out, a(), out, out);
}
