/** Neon's integer arithmetic that neither rounds nor saturates, which is what compilers and C libraries mostly use. */
import * as operations from '../../../isa/forms/integer/operations.js';
import type { LaneArguments } from '../../lanewise.js';
import { zOffset } from '../../layout.js';
import { expansions } from '../../semantics/integer/index.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import type { Expression } from '../wasm/expression.js';
import type { Operator } from '../wasm/opcodes.js';
import { i64 } from '../wasm/scalar.js';
import { i8x16, i16x8, v128 } from '../wasm/vector.js';
import {
  constantLanes,
  integersOf,
  isFixed,
  joinAll,
  joinPairs,
  readLane,
  readLanes,
  vectorIn,
  writeEachLane,
  writeLanes,
} from './lanes.js';

export interface LaneType {
  readonly size: number;
  readonly signed?: boolean;
  /** The amount, for a shift. */
  readonly imm?: number;
}

/** Operands may be used more than once, so should be locals. */
export type VectorFunction = (type: LaneType, a: Expression, b: Expression, c: Expression) => Expression;
type Binary = (type: LaneType, a: Expression, b: Expression) => Expression;

const add: Binary = ({ size }, a, b) => integersOf(size).add(a, b);
const subtract: Binary = ({ size }, a, b) => integersOf(size).sub(a, b);

const multiply: Binary = ({ size }, a, b) => {
  const shape = integersOf(size);
  if ('mul' in shape) return shape.mul(a, b);
  const odd = i16x8.mul(i16x8.shr_u(a, 8), v128.and(b, constantLanes(16, 0xff00)));
  return v128.bitselect(i16x8.mul(a, b), odd, constantLanes(16, 0xff));
};

const greater: Binary = ({ size, signed }, a, b) => {
  const biased = (value: Expression): Expression =>
    signed ? value : v128.xor(value, constantLanes(size, 2 ** (size - 1)));
  return integersOf(size).gt_s(biased(a), biased(b));
};

const extreme =
  (name: 'min' | 'max'): Binary =>
  (type, a, b) => {
    const shape = integersOf(type.size);
    if ('min_s' in shape) return shape[`${name}_${type.signed ? 's' : 'u'}`](a, b);
    return name === 'max' ? v128.bitselect(a, b, greater(type, a, b)) : v128.bitselect(b, a, greater(type, a, b));
  };
const [minimum, maximum] = [extreme('min'), extreme('max')];
const absoluteDifference: Binary = (type, a, b) => subtract(type, maximum(type, a, b), minimum(type, a, b));

const shiftLeft = ({ size, imm = 0 }: LaneType, a: Expression): Expression => integersOf(size).shl(a, imm);

function shiftRight({ size, signed, imm = 0 }: LaneType, a: Expression): Expression {
  if (signed) return integersOf(size).shr_s(a, Math.min(imm, size - 1));
  return imm < size ? integersOf(size).shr_u(a, imm) : v128.zero;
}

const highHalf = ({ size }: LaneType, a: Expression): Expression => shiftRight({ size, imm: size / 2 }, a);
const allOnes = v128.not(v128.zero);
const bitwise =
  (operator: Operator): Binary =>
  (_, a, b) =>
    operator(a, b);

/** Wrapping arithmetic on the lanes of 128 bits. Shifts are by an immediate. */
export const integerFunctions: Readonly<Partial<Record<operations.IntegerLane, VectorFunction>>> = {
  ...{ add, subtract, multiply, minimum, maximum, absoluteDifference, greater, shiftLeft, shiftRight },
  move: (_, a) => a,
  not: (_, a) => v128.not(a),
  negate: ({ size }, a) => integersOf(size).neg(a),
  absolute: ({ size }, a) => integersOf(size).abs(a),
  addHigh: (type, a, b) => highHalf(type, add(type, a, b)),
  subtractHigh: (type, a, b) => highHalf(type, subtract(type, a, b)),
  addHalved: (type, a, b) => add(type, v128.and(a, b), shiftRight({ ...type, imm: 1 }, v128.xor(a, b))),
  addThree: (type, a, b, c) => add(type, add(type, a, b), c),
  absoluteDifferenceAdd: (type, a, b, sum) => add(type, sum, absoluteDifference(type, a, b)),
  multiplyAdd: (type, a, b, sum) => add(type, sum, multiply(type, a, b)),
  multiplySubtract: (type, a, b, sum) => subtract(type, sum, multiply(type, a, b)),
  equal: ({ size }, a, b) => integersOf(size).eq(a, b),
  greaterOrEqual: (type, a, b) => v128.not(greater(type, b, a)),
  shareBits: ({ size }, a, b) => integersOf(size).ne(v128.and(a, b), v128.zero),
  ...{ and: bitwise(v128.and), or: bitwise(v128.or), xor: bitwise(v128.xor), andNot: bitwise(v128.andnot) },
  orNot: (_, a, b) => v128.or(a, v128.not(b)),
  select: (_, a, b, mask) => v128.bitselect(a, b, mask),
  shiftRightAdd: (type, a, _, sum) => add(type, sum, shiftRight(type, a)),
  insertLeft: (type, a, _, old) => v128.bitselect(shiftLeft(type, a), old, shiftLeft(type, allOnes)),
  insertRight: (type, a, _, old) => v128.bitselect(shiftRight(type, a), old, shiftRight(type, allOnes)),
};

function functionOf({ lane, round, saturate, size }: operations.Arithmetic & LaneType): VectorFunction | undefined {
  if (lane === 'countOnes' && size === 8) return (_, a) => i8x16.popcnt(a);
  return round || saturate ? undefined : integerFunctions[lane];
}

/** WebAssembly shifts all lanes alike. A negative amount shifts right. */
function shiftEachLane(e: Emitter, args: LaneArguments & LaneType & { lanes: number }): void {
  writeEachLane(e, args, (lane) => {
    const value = readLane(e, args, args.sources[0], lane, args.signed);
    const amount = readLane(e, args, args.sources[1], lane, true);
    const isRight = e.apply('less', amount, 0);
    const distance = e.select(isRight, i64.sub(0, amount), amount);
    const shifted = e.select(
      isRight,
      e.apply(args.signed ? 'asr' : 'lsr', value, distance),
      e.apply('lsl', value, distance),
    );
    const beyond = args.signed ? e.select(isRight, e.apply('asr', value, 63), e.constant(0)) : e.constant(0);
    return e.select(e.apply('below', distance, 64), shifted, beyond);
  });
}

export const neonInteger: readonly Emission[] = [
  emit(operations.integerLanes, (e, args) => {
    const compute = functionOf(args);
    if (!compute || !isFixed(args)) return false;
    if (args.lane === 'shiftLeft' && args.sources[1].from !== 'imm') return shiftEachLane(e, args);
    const [a, b, c] = args.sources.map((source) => e.code.let(readLanes(args, source, args.signed)));
    return writeLanes(e, args, compute(args, a, b, c));
  }),

  emit(operations.integerPattern, (e, args) => {
    const compute = functionOf(args);
    if (!compute || !isFixed(args)) return false;
    const pattern = constantLanes(args.size, expansions[args.expansion](args.imm, args.shift));
    const [a, b, c] = [...args.sources.map((source) => readLanes(args, source)), pattern];
    return writeLanes(e, args, compute(args, a, b, c));
  }),

  emit(operations.integerPairs, (e, args) => {
    const compute = functionOf(args);
    if (!compute || !isFixed(args)) return false;
    const sources = [args.zn, args.zm].map(vectorIn);
    return writeLanes(
      e,
      args,
      joinPairs(e, args.size, args.lanes, sources, (a, b) => compute(args, a, b, b)),
    );
  }),

  emit(operations.integerReduce, (e, args) => {
    const compute = functionOf(args);
    if (!compute || !isFixed(args)) return false;
    const { zd, zn, size, resultSize, lanes } = args;
    const destination = { zd, size: resultSize, lanes: 1 };
    if (resultSize === size)
      return writeLanes(
        e,
        destination,
        joinAll(e, zn, size, lanes, (a, b) => compute(args, a, b, b)),
      );
    const terms = Array.from({ length: lanes }, (_, lane) =>
      e.load(0, zOffset(zn) + (lane * size) / 8, size, args.signed),
    );
    return writeEachLane(e, destination, () => terms.reduce((sum, term) => i64.add(sum, term)));
  }),
];
