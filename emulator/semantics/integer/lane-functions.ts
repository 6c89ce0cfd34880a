/** Integer arithmetic on one lane. Operands are whole numbers, and results are exact until the caller narrows them. */
import type { IntegerLane } from '../../../isa/forms/integer/operations.js';

export interface LaneContext {
  /** The width of the widest element. */
  readonly bits: bigint;
  readonly round: boolean;
  /** Holds a value to the result's range, if the instruction saturates. */
  readonly saturate: (value: bigint) => bigint;
}

type Exact = (context: LaneContext, a: bigint, b: bigint, c: bigint) => bigint;

const minimum = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const maximum = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const absolute = (a: bigint): bigint => (a < 0n ? -a : a);
const ones = (count: bigint): bigint => (1n << count) - 1n;
const allIf = (holds: boolean): bigint => (holds ? -1n : 0n);
const select = (a: bigint, b: bigint, mask: bigint): bigint => (a & mask) | (b & ~mask);
const digits = (a: bigint): string => (a === 0n ? '' : a.toString(2));

/** Beyond one place more than the lane has, all amounts give the same result. */
const bounded = ({ bits }: LaneContext, amount: bigint): bigint => minimum(amount, bits + 1n);

function shiftRight(context: LaneContext, value: bigint, amount: bigint): bigint {
  const places = bounded(context, amount);
  return (context.round ? value + ((1n << places) >> 1n) : value) >> places;
}

const highHalf = (context: LaneContext, value: bigint): bigint => shiftRight(context, value, context.bits);

function polynomialProduct(a: bigint, b: bigint): bigint {
  let product = 0n;
  for (let place = 0n; b >> place !== 0n; place++) if ((b >> place) & 1n) product ^= a << place;
  return product;
}

export const laneFunctions: Readonly<Record<IntegerLane, Exact>> = {
  move: (_, a) => a,
  negate: (_, a) => -a,
  absolute: (_, a) => absolute(a),
  not: (_, a) => ~a,
  isZero: (_, a) => BigInt(a === 0n),
  reverseBits: ({ bits }, a) => BigInt(`0b${[...digits(a)].reverse().join('').padEnd(Number(bits), '0')}`),
  countOnes: (_, a) => BigInt(digits(a).replaceAll('0', '').length),
  countLeadingZeros: ({ bits }, a) => bits - BigInt(digits(a).length),
  countLeadingSigns: ({ bits }, a) => bits - 1n - BigInt(digits(a < 0n ? ~a : a).length),

  add: (_, a, b) => a + b,
  subtract: (_, a, b) => a - b,
  addThree: (_, a, b, c) => a + b + c,
  addShifted: (_, a, b, places) => a + (b << places),
  addHalved: (context, a, b) => shiftRight(context, a + b, 1n),
  subtractHalved: (context, a, b) => shiftRight(context, a - b, 1n),
  addHigh: (context, a, b) => shiftRight(context, a + b, context.bits / 2n),
  subtractHigh: (context, a, b) => shiftRight(context, a - b, context.bits / 2n),
  addWithCarry: (_, a, b, carry) => a + b + (carry & 1n),
  subtractWithCarry: ({ bits }, a, b, carry) => a + (b ^ ones(bits / 2n)) + (carry & 1n),
  absoluteDifference: (_, a, b) => absolute(a - b),
  absoluteDifferenceAdd: (_, a, b, sum) => sum + absolute(a - b),

  multiply: (_, a, b) => a * b,
  multiplyAdd: (_, a, b, sum) => sum + a * b,
  multiplySubtract: (_, a, b, sum) => sum - a * b,
  multiplyHigh: (context, a, b) => highHalf(context, a * b),
  polynomialMultiply: (_, a, b) => polynomialProduct(a, b),
  doublingMultiply: (_, a, b) => 2n * a * b,
  doublingMultiplyAdd: ({ saturate }, a, b, sum) => sum + saturate(2n * a * b),
  doublingMultiplySubtract: ({ saturate }, a, b, sum) => sum - saturate(2n * a * b),
  doublingHigh: (context, a, b) => highHalf(context, 2n * a * b),
  doublingHighAdd: (context, a, b, sum) => sum + highHalf(context, 2n * a * b),
  // The product is negated before it is rounded, which matters for ties.
  doublingHighSubtract: (context, a, b, sum) => sum + highHalf(context, -2n * a * b),
  divide: (_, a, b) => (b === 0n ? 0n : a / b),

  minimum: (_, a, b) => minimum(a, b),
  maximum: (_, a, b) => maximum(a, b),
  clamp: (_, low, high, value) => minimum(maximum(low, value), high),
  equal: (_, a, b) => allIf(a === b),
  greater: (_, a, b) => allIf(a > b),
  greaterOrEqual: (_, a, b) => allIf(a >= b),
  shareBits: (_, a, b) => allIf((a & b) !== 0n),

  and: (_, a, b) => a & b,
  or: (_, a, b) => a | b,
  xor: (_, a, b) => a ^ b,
  andNot: (_, a, b) => a & ~b,
  orNot: (_, a, b) => a | ~b,
  xorThree: (_, a, b, c) => a ^ b ^ c,
  xorAndNot: (_, a, b, c) => a ^ (b & ~c),
  xorRotate: ({ bits }, a, b, places) => (((a ^ b) << bits) | (a ^ b)) >> places,
  select: (_, a, b, mask) => select(a, b, mask),
  selectNotFirst: (_, a, b, mask) => select(~a, b, mask),
  selectNotSecond: (_, a, b, mask) => select(a, ~b, mask),
  notSelect: (_, a, b, mask) => ~select(a, b, mask),

  shiftLeft: (context, a, amount) => (amount < 0n ? shiftRight(context, a, -amount) : a << bounded(context, amount)),
  shiftRight,
  shiftRightAdd: (context, a, amount, sum) => sum + shiftRight(context, a, amount),
  shiftRightTowardZero: (_, a, amount) => a / (1n << amount),
  insertLeft: (_, a, amount, old) => select(old, a << amount, ones(amount)),
  insertRight: ({ bits }, a, amount, old) => select(a >> amount, old, ones(bits - amount)),
};
