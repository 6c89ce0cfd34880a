/** exp, tanh, sigmoid, silu and gelu on f32, all from one polynomial for e^r - 1. */
import type { MathFunction } from '../../dsl/program.js';
import type { Builder } from '../tile/builder.js';
import type { LaneOperator } from '../tile/ir.js';
import { compare, compute, constant, convertLanes, integerConstant, select, type Vectors } from './vectors.js';

type Operand = Vectors | number;

/** A number as an f32 and what that leaves out. */
const split = (value: number): [high: number, low: number] => [Math.fround(value), value - Math.fround(value)];

/** 1/7! down to 1/2!. For |r| up to ln(2)/2, the terms left out come to a tenth of a unit in the last place. */
const taylor = [5040, 720, 120, 24, 6, 2].map((factorial) => 1 / factorial);
/** e^x is 0 or infinite well inside these, whatever multiplies it. */
const expLimit = 120;
const tanhLimit = 10;
const geluLimit = 11;
/** gelu(x) is x sigmoid(x (linear + cubic x^2)). */
const geluLinear = 2 * Math.sqrt(2 / Math.PI);
const geluCubic = geluLinear * 0.044715;

export function lowerMath(b: Builder, name: MathFunction, x: Vectors): Vectors {
  const lanes = (operand: Operand): Vectors => (typeof operand === 'number' ? constant(b, 'f32', operand) : operand);
  const operation =
    (operator: LaneOperator) =>
    (...operands: Operand[]): Vectors =>
      compute(b, operator, 32, ...operands.map(lanes));
  const [add, sub, mul, div, mulAdd] = (
    ['float.add', 'float.sub', 'float.mul', 'float.div', 'float.mulAdd'] as const
  ).map(operation);
  const [neg, abs, min, max, scale] = (
    ['float.neg', 'float.abs', 'float.min', 'float.max', 'float.scale'] as const
  ).map(operation);
  const roundingError = (product: Vectors, p: Operand, q: Operand): Vectors => mulAdd(neg(product), p, q);

  /** e^(z + correction) as 2^power (1 + fraction). */
  function exponential(z: Vectors, correction?: Vectors): { power: Vectors; fraction: Vectors } {
    const n = operation('float.round')(mul(z, Math.LOG2E));
    const [high, low] = split(-Math.LN2);
    const reduced = mulAdd(mulAdd(z, n, high), n, low);
    const r = correction ? add(reduced, correction) : reduced;
    const series = taylor.slice(1).reduce<Operand>((inner, coefficient) => mulAdd(coefficient, r, inner), taylor[0]);
    return { power: convertLanes(b, 'toInteger', 32, 32, n), fraction: mulAdd(r, mul(r, r), series) };
  }

  /** factor / (1 + e^-z). The exponential's argument is never positive, and the factor joins before any underflow. */
  function logistic(factor: Operand, z: Vectors, correction?: Vectors): Vectors {
    const isNegative = compare(b, '<', true, 32, z, lanes(0));
    const signed = correction && select(b, 32, isNegative, correction, neg(correction));
    const { power, fraction } = exponential(max(neg(abs(z)), -expLimit), signed);
    const small = scale(add(fraction, 1), power);
    const scaled = factor === 1 ? small : scale(mulAdd(factor, factor, fraction), power);
    return div(select(b, 32, isNegative, scaled, lanes(factor)), add(small, 1));
  }

  /** The argument is carried in two floats: the exponential magnifies its error up to a hundredfold. */
  function gelu(): Vectors {
    const [[linear, linearLow], [cubic, cubicLow]] = [split(geluLinear), split(geluCubic)];
    const floored = max(x, -geluLimit);
    const t = min(floored, geluLimit);
    const square = mul(t, t);
    const curve = mul(square, cubic);
    const curveLow = mulAdd(
      mulAdd(roundingError(curve, square, cubic), roundingError(square, t, t), cubic),
      square,
      cubicLow,
    );
    const slope = add(curve, linear);
    const slopeLow = add(add(sub(max(curve, linear), slope), min(curve, linear)), add(curveLow, linearLow));
    const z = mul(t, slope);
    return logistic(floored, z, mulAdd(roundingError(z, t, slope), t, slopeLow));
  }

  switch (name) {
    case 'exp': {
      const { power, fraction } = exponential(min(max(x, -expLimit), expLimit));
      return scale(add(fraction, 1), power);
    }
    case 'tanh': {
      const magnitude = min(abs(x), tanhLimit);
      const { power, fraction } = exponential(add(magnitude, magnitude));
      const unit = scale(1, power);
      const grown = mulAdd(sub(unit, 1), unit, fraction);
      return operation('or')(div(grown, add(grown, 2)), operation('and')(x, integerConstant(b, 32, 2 ** 31)));
    }
    case 'sigmoid':
      return logistic(1, x);
    case 'silu':
      return logistic(max(x, -expLimit), x);
    case 'gelu':
      return gelu();
  }
}
