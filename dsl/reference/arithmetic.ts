/** The language's operators on ranges of floats and of `i32`. */
import type { Value } from '../numbers.js';
import type { Comparison, Operator } from '../program.js';
import { type Operation, Range } from './range.js';

export type OperationTable = Partial<Record<Operator, Operation>>;

/** For an operation whose extremes lie at the bounds of its operands, given its results there. */
function spanCorners(out: Range, a: Range, b: Range, p: number, q: number, r: number, s: number): Range {
  if (a.isOnlyNaN || b.isOnlyNaN) return out.setExactly(NaN);
  const low = Math.min(p, q, r, s);
  if (!Number.isNaN(low)) return out.set(low, Math.max(p, q, r, s), a.mayBeNaN || b.mayBeNaN);
  return a.low === a.high && b.low === b.high ? out.setExactly(NaN) : out.setAnything();
}

const isZero = ({ low, high }: Range): boolean => low === 0 && high === 0;
const holdsZero = ({ low, high }: Range): boolean => low <= 0 && high >= 0;

// These compute in f64. Rounding their results to f32 is the same as rounding once, as f64 has over twice the bits.

export const add = (out: Range, a: Range, b: Range): Range =>
  spanCorners(out, a, b, a.low + b.low, a.low + b.high, a.high + b.low, a.high + b.high);

const subtract = (out: Range, a: Range, b: Range): Range =>
  spanCorners(out, a, b, a.low - b.low, a.low - b.high, a.high - b.low, a.high - b.high);

export function multiply(out: Range, a: Range, b: Range): Range {
  const mayBeInvalid = (!a.isFinite && holdsZero(b)) || (!b.isFinite && holdsZero(a));
  spanCorners(out, a, b, a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high);
  out.mayBeNaN ||= mayBeInvalid;
  return out;
}

function divide(out: Range, a: Range, b: Range): Range {
  if (isZero(a) && isZero(b)) return out.setExactly(NaN);
  const changesSign = (b.low < 0 || Object.is(b.low, -0)) && (b.high > 0 || Object.is(b.high, 0));
  if (changesSign && !a.isOnlyNaN)
    return out.set(-Infinity, Infinity, a.mayBeNaN || b.mayBeNaN || holdsZero(a) || !a.isFinite);
  const mayBeInvalid = holdsZero(a) && holdsZero(b);
  spanCorners(out, a, b, a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high);
  out.mayBeNaN ||= mayBeInvalid;
  return out;
}

export const negate = (out: Range, a: Range): Range => out.set(-a.high, -a.low, a.mayBeNaN);

const absolute = (out: Range, a: Range): Range =>
  a.isOnlyNaN ? out.copy(a) : out.set(Math.max(a.low, -a.high, 0), Math.max(-a.low, a.high, 0), a.mayBeNaN);

const squareRoot = (out: Range, a: Range): Range =>
  a.high < 0
    ? out.setExactly(NaN)
    : out.set(Math.sqrt(a.low < 0 ? -0 : a.low), Math.sqrt(a.high), a.mayBeNaN || a.low < 0);

type Choice = (x: number, y: number) => number;

/** NaN propagates. */
const extreme =
  (choose: Choice) =>
  (out: Range, a: Range, b: Range): Range =>
    a.isOnlyNaN || b.isOnlyNaN
      ? out.setExactly(NaN)
      : out.set(choose(a.low, b.low), choose(a.high, b.high), a.mayBeNaN || b.mayBeNaN);

const minimum = extreme(Math.min);
const maximum = extreme(Math.max);

/** IEEE's minNum and maxNum: beside a NaN, the other operand is the result. */
function preferringNumbers(operation: typeof minimum, out: Range, a: Range, b: Range): Range {
  operation(out, a, b);
  if (a.mayBeNaN) out.include(b.low, b.high);
  if (b.mayBeNaN) out.include(a.low, a.high);
  out.mayBeNaN = a.mayBeNaN && b.mayBeNaN;
  return out;
}

const zero = new Range().setExactly(0);
const raised = new Range();

/** What a condition may be. */
export const mayBeTrue = (condition: Range): boolean => !isZero(condition);
export const mayBeFalse = holdsZero;

function select(out: Range, condition: Range, a: Range, b: Range): Range {
  if (!mayBeFalse(condition)) return out.copy(a);
  if (!mayBeTrue(condition)) return out.copy(b);
  return out.set(a.low, a.high, a.mayBeNaN || b.mayBeNaN).include(b.low, b.high);
}

type Possibility = (aLow: Value, aHigh: Value, bLow: Value, bHigh: Value) => boolean;

/** Whether some pair of numbers from two ranges satisfies a comparison. */
const mayHold: Record<Comparison, Possibility> = {
  '==': (aLow, aHigh, bLow, bHigh) => aLow <= bHigh && bLow <= aHigh,
  '!=': (aLow, aHigh, bLow, bHigh) => aLow < bHigh || bLow < aHigh,
  '<': (aLow, _aHigh, _bLow, bHigh) => aLow < bHigh,
  '<=': (aLow, _aHigh, _bLow, bHigh) => aLow <= bHigh,
  '>': (_aLow, aHigh, bLow) => aHigh > bLow,
  '>=': (_aLow, aHigh, bLow) => aHigh >= bLow,
};
const opposites: Record<Comparison, Comparison> = {
  '==': '!=',
  '!=': '==',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

export const isComparison = (operator: Operator): operator is Comparison => operator in mayHold;

export function comparison(operator: Comparison, isWide: boolean): Operation {
  const [holds, fails] = [mayHold[operator], mayHold[opposites[operator]]];
  const onNaN = operator === '!=' ? 1 : 0;
  const decide = (out: Range, aLow: Value, aHigh: Value, bLow: Value, bHigh: Value): Range =>
    out.set(fails(aLow, aHigh, bLow, bHigh) ? 0 : 1, holds(aLow, aHigh, bLow, bHigh) ? 1 : 0);
  if (isWide) return (out, a, b) => decide(out, a.wideLow, a.wideHigh, b.wideLow, b.wideHigh);
  return (out, a, b) => {
    if (a.isOnlyNaN || b.isOnlyNaN) return out.set(onNaN, onNaN);
    decide(out, a.low, a.high, b.low, b.high);
    return a.mayBeNaN || b.mayBeNaN ? out.include(onNaN, onNaN) : out;
  };
}

/** Operators that choose among their operands, and so neither round nor wrap. */
const choosing: OperationTable = {
  min: minimum,
  max: maximum,
  relu: (out, a) => maximum(out, a, zero),
  clamp: (out, x, low, high) => preferringNumbers(minimum, out, preferringNumbers(maximum, raised, low, x), high),
  select,
};

export const f64Operations: OperationTable = {
  ...choosing,
  '+': add,
  '-': subtract,
  '*': multiply,
  '/': divide,
  neg: negate,
  abs: absolute,
  sqrt: squareRoot,
};

export const f32Operations: OperationTable = {
  ...f64Operations,
  '+': (out, a, b) => add(out, a, b).roundToF32(),
  '-': (out, a, b) => subtract(out, a, b).roundToF32(),
  '*': (out, a, b) => multiply(out, a, b).roundToF32(),
  '/': (out, a, b) => divide(out, a, b).roundToF32(),
  sqrt: (out, a) => squareRoot(out, a).roundToF32(),
};

/** A range that the wrap cuts in two becomes every `i32`. */
function wrap(range: Range): Range {
  const low = range.low | 0;
  const high = range.high | 0;
  const isWhole = high - low === range.high - range.low && range.magnitude <= Number.MAX_SAFE_INTEGER;
  return isWhole ? range.set(low, high) : range.set(-(2 ** 31), 2 ** 31 - 1);
}

export const i32Operations: OperationTable = {
  ...choosing,
  '+': (out, a, b) => wrap(out.set(a.low + b.low, a.high + b.high)),
  '-': (out, a, b) => wrap(out.set(a.low - b.high, a.high - b.low)),
  '*': (out, a, b) =>
    a.low === a.high && b.low === b.high ? out.setExactly(Math.imul(a.low, b.low)) : wrap(multiply(out, a, b)),
  neg: (out, a) => wrap(negate(out, a)),
  abs: (out, a) => wrap(absolute(out, a)),
};
