/** Float arithmetic outside a sum, where the compiler has freedoms: fusing, and joining an accumulator. */
import { floatFormats, unitInLastPlace } from '../numbers.js';
import type { Application, Expression } from '../program.js';
import { add, multiply, negate } from './arithmetic.js';
import { type Context, massOf, type Scope } from './context.js';
import { asProduct, isFloatSum } from './facts.js';
import { applying, type Operation, Range, type Step } from './range.js';
import { drift, loosen, mayFlush, roundingOf } from './rounding.js';

/** The step for an application, or nothing where it is one plain IEEE operation. */
export function floatStep(node: Application, operation: Operation, scope: Scope, context: Context): Step | undefined {
  const { operator, operands } = node;
  const { facts } = context;
  const isAddition = operator === '+' || operator === '-';
  const steps = (): Step[] => operands.map((operand) => context.step(operand, scope));
  if (facts.of(node).terms > 0) {
    return isAddition ? joiningStep(node, steps(), context) : applying(carryingMass(node, operation, context), steps());
  }
  if (isAddition && operands.some((operand) => facts.of(operand).isProduct)) {
    const [left, right] = operands.map((operand) => unroundedStep(operand, scope, context));
    return applying(node.type === 'f32' ? addRoundingOnce : add, [
      left,
      operator === '-' ? applying(negate, [right]) : right,
    ]);
  }
  if (!isBf16Product(node, context)) return undefined;
  return applying(mayFlush, [
    applying(
      operation,
      steps().map((step) => applying(mayFlush, [step])),
    ),
  ]);
}

const isBf16Product = ({ operator, operands }: Application, { facts }: Context): boolean =>
  operator === '*' && operands.every((operand) => facts.of(operand).isBf16);

/** Each side's terms may be rounded once more for each term of the other side, as when a bias starts a sum. */
function joiningStep(node: Application, steps: readonly Step[], { facts }: Context): Step {
  const [left, right] = node.operands.map((operand) => facts.of(operand));
  const rounding = roundingOf(node.type, facts.of(node).isBf16);
  // Beyond the other side's terms: the add itself, and a multiply that may be fused with it.
  const [leftDrift, rightDrift] = [right, left].map(({ terms }) => drift(terms + 2, rounding));
  const negated = new Range();
  return applying((out, a, b) => {
    const leftMass = massOf(a, left);
    const rightMass = massOf(b, right);
    add(out, a, node.operator === '-' ? negate(negated, b) : b).mass = leftMass + rightMass;
    const error = out.mass === 0 ? 0 : leftMass * leftDrift + rightMass * rightDrift + rounding.tiny;
    return loosen(out, error, out.mass, rounding);
  }, steps);
}

/** A sum that is negated, multiplied or divided may still join an accumulator, with its terms scaled. */
function carryingMass({ operator, operands }: Application, operation: Operation, { facts }: Context): Operation {
  const [left, right] = operands.map((operand) => facts.of(operand));
  const scale = (b: Range): number => {
    if (operator === 'neg') return 1;
    if (operator === '*') return massOf(b, right);
    const nearestZero = Math.max(b.low, -b.high);
    return nearestZero > 0 ? 1 / nearestZero : 0;
  };
  return (out, a, b, c) => {
    operation(out, a, b, c).mass = massOf(a, left) * scale(b);
    // An infinite factor that moves into the sum meets each term's own sign.
    const hasInfiniteFactor = operator === '*' && !(left.terms > 0 ? b : a).isFinite;
    return hasInfiniteFactor && !out.isOnlyNaN ? out.setAnything() : out;
  };
}

/** An addend's range, grown to hold the unrounded value of a product that may be fused. */
function unroundedStep(node: Expression, scope: Scope, context: Context): Step {
  if (!context.facts.of(node).isProduct || asProduct(node).factors.some(isFloatSum)) return context.step(node, scope);
  const isF32 = node.type === 'f32';
  if (node.kind === 'apply' && node.operator === 'neg')
    return applying(negate, [unroundedStep(node.operands[0], scope, context)]);
  if (node.kind === 'apply' && node.operator === '*' && !isBf16Product(node, context)) {
    return applying(
      isF32 ? f32ProductEitherWay : f64ProductEitherWay,
      node.operands.map((operand) => context.step(operand, scope)),
    );
  }
  return applying((out, a) => growByOneUnit(out.copy(a), isF32 ? 'f32' : 'f64'), [context.step(node, scope)]);
}

/** A product of two `f32` is exact in `f64`. */
const f32ProductEitherWay: Operation = (out, a, b) =>
  multiply(out, a, b).include(Math.fround(out.low), Math.fround(out.high));

const f64ProductEitherWay: Operation = (out, a, b) => {
  const isExact = a.low === a.high && b.low === b.high && multipliesExactly(a.low, b.low);
  multiply(out, a, b);
  return isExact ? out : growByOneUnit(out, 'f64');
};

function multipliesExactly(x: number, y: number): boolean {
  if (x === 0 || y === 0 || !Number.isFinite(x) || !Number.isFinite(y)) return true;
  return Math.fround(x) === x && Math.fround(y) === y;
}

/** Holds whatever may have rounded into the range. */
function growByOneUnit(range: Range, type: 'f32' | 'f64'): Range {
  if (range.isOnlyNaN) return range;
  const format = floatFormats[type];
  const low = Math.min(range.low, format.largest);
  const high = Math.max(range.high, -format.largest);
  return range.include(low - unitInLastPlace(low, format), high + unitInLastPlace(high, format));
}

const addRoundingOnce: Operation = (out, a, b) => {
  add(out, a, b);
  if (out.isOnlyNaN || !out.isFinite) return out.roundToF32();
  return out.set(sumAsF32(a.low, b.low), sumAsF32(a.high, b.high), out.mayBeNaN);
};

/** Rounding through `f64` goes wrong only where that lands on a tie, which the add's own error then breaks. */
function sumAsF32(x: number, y: number): number {
  const sum = x + y;
  const nearest = Math.fround(sum);
  const opposite = sum + (sum - nearest);
  if (!Number.isFinite(nearest) || Math.fround(opposite) !== opposite) return nearest;
  const part = sum - x;
  const error = x - (sum - part) + (y - part);
  return error !== 0 && error > 0 === opposite > nearest ? opposite : nearest;
}
