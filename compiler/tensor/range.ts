/** The values that an integer expression can take, which decide how narrow an instruction can hold it. */
import { integerRange } from '../../dsl/numbers.js';
import type { Operator } from '../../dsl/program.js';
import { type ElementType, isFloat } from '../../dsl/types.js';
import { cached, comparisons } from './expression.js';
import type { Expr } from './ir.js';

export type Range = readonly [least: bigint, greatest: bigint];

const lesser = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const greater = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const spanning = (values: readonly bigint[]): Range => [values.reduce(lesser), values.reduce(greater)];
const overCorners =
  (combine: (a: bigint, b: bigint) => bigint) =>
  (a: Range, b: Range): Range =>
    spanning(a.flatMap((x) => b.map((y) => combine(x, y))));

const [least, greatest] = [overCorners(lesser), overCorners(greater)];
const clamped = (x: Range, low: Range, high: Range): Range => least(greatest(x, low), high);

const rules: Partial<Record<Operator, (...operands: Range[]) => Range>> = {
  '+': overCorners((a, b) => a + b),
  '-': overCorners((a, b) => a - b),
  '*': overCorners((a, b) => a * b),
  neg: (x) => [-x[1], -x[0]],
  abs: (x) => [greater(0n, greater(x[0], -x[1])), greater(x[1], -x[0])],
  min: least,
  max: greatest,
  relu: (x) => greatest(x, [0n, 0n]),
  clamp: clamped,
  select: (_, a, b) => spanning([...a, ...b]),
};

const contains = (outer: Range, inner: Range): boolean => outer[0] <= inner[0] && inner[1] <= outer[1];

/** As if nothing wrapped at this node. */
function unwrappedRange(expr: Expr): Range | undefined {
  switch (expr.kind) {
    case 'literal':
      return [BigInt(expr.value), BigInt(expr.value)];
    case 'position':
      return expr.index.extent.constant ? [0n, BigInt(expr.index.extent.constant - 1)] : undefined;
    case 'convert': {
      const [low, high] = integerRange(expr.type);
      const [operand] = expr.operands;
      return isFloat(operand.type) ? undefined : clamped(rangeOf(operand), [low, low], [high, high]);
    }
    case 'apply':
      return comparisons.includes(expr.operator) ? [0n, 1n] : rules[expr.operator]?.(...expr.operands.map(rangeOf));
    default:
      return undefined;
  }
}

export function neverWraps(expr: Expr): boolean {
  const range = unwrappedRange(expr);
  return range !== undefined && contains(integerRange(expr.type), range);
}

export const rangeOf: (expr: Expr) => Range = cached((expr) => {
  const [whole, range] = [integerRange(expr.type), unwrappedRange(expr)];
  return range && contains(whole, range) ? range : whole;
});

export const liesIn = (expr: Expr, range: Range): boolean => !isFloat(expr.type) && contains(range, rangeOf(expr));

export const fits = (expr: Expr, type: ElementType): boolean => liesIn(expr, integerRange(type));

/** Looks through conversions between integers that change no value. */
export function unwidened(expr: Expr): Expr {
  const isExact = expr.kind === 'convert' && !isFloat(expr.type) && fits(expr.operands[0], expr.type);
  return isExact ? unwidened(expr.operands[0]) : expr;
}
