/**
 * Scalar and Neon arithmetic on singles and doubles, in the default modes of FPCR. Whatever would raise a flag that is
 * not up yet, or involves a NaN, is left to the exact path.
 */
import * as operations from '../../../isa/forms/float/operations.js';
import { expandFloatImmediate } from '../../../isa/operands.js';
import { FPCR } from '../../float/index.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import type { Expression } from '../wasm/expression.js';
import { i32, select } from '../wasm/scalar.js';
import { v128 } from '../wasm/vector.js';
import {
  floatLanesOf,
  floatsOf,
  fusedMultiplyAdd,
  isBetween,
  isExactProduct,
  isStillExact,
  leastNormal,
  notAll,
} from './exact-float.js';
import { isFixed, joinAll, joinPairs, readLanes, repeated, vectorIn, writeLanes } from './lanes.js';

export const hasDefaultModes = ({ mode }: Emitter): boolean =>
  (mode.fpcr & (FPCR.FIZ | FPCR.AH | FPCR.NEP | FPCR.RMode | FPCR.FZ)) === 0;

export interface FloatSite {
  readonly e: Emitter;
  readonly size: number;
  /** How many of the 128 bits count. The others must repeat them. */
  readonly bits: number;
}

/** Operands must be locals. It may fall back. */
export type FloatFunction = (site: FloatSite, a: Expression, b: Expression, c: Expression) => Expression;
type Binary = (site: FloatSite, a: Expression, b: Expression) => Expression;

function checked(
  { e }: FloatSite,
  value: Expression,
  isOrdinary: (result: Expression) => Expression,
  isInexact: (result: Expression) => Expression,
): Expression {
  const result = e.code.let(value);
  e.fallBack(notAll(isOrdinary(result)));
  e.code.if(isStillExact, () => e.fallBack(isInexact(result)));
  return result;
}

const isFiniteIn =
  (size: number) =>
  (value: Expression): Expression =>
    floatsOf(size).lt(floatsOf(size).abs(value), floatLanesOf(size, Number.POSITIVE_INFINITY));

/** Normal, or zero because one of these operands is. */
const isNormalProduct =
  (size: number, operands: readonly Expression[]) =>
  (value: Expression): Expression => {
    const isZero = (lanes: Expression): Expression => floatsOf(size).eq(lanes, v128.zero);
    const isPlainZero = v128.and(
      isZero(value),
      operands.map(isZero).reduce((a, b) => v128.or(a, b)),
    );
    return v128.or(isBetween(size, value, leastNormal(size), Number.POSITIVE_INFINITY), isPlainZero);
  };

const missesProduct = ({ e, size }: FloatSite, ...operands: Expression[]): Expression =>
  i32.eqz(e.code.call(isExactProduct(size), ...operands));

// A sum never underflows. Taking the larger operand from it is exact, and leaves the other only if the sum was.
const add: Binary = (site, a, b) => {
  const { add: plus, sub, eq } = floatsOf(site.size);
  return checked(site, plus(a, b), isFiniteIn(site.size), (sum) =>
    notAll(v128.and(eq(sub(sum, a), b), eq(sub(sum, b), a))),
  );
};
const negated = ({ e, size }: FloatSite, a: Expression): Expression => e.code.let(floatsOf(size).neg(a));
const sub: Binary = (site, a, b) => add(site, a, negated(site, b));
const mul: Binary = (site, a, b) =>
  checked(site, floatsOf(site.size).mul(a, b), isNormalProduct(site.size, [a, b]), (product) =>
    missesProduct(site, a, b, product),
  );

function requireNumbers({ e, size }: FloatSite, a: Expression, b: Expression): void {
  const { ne } = floatsOf(size);
  e.fallBack(v128.any_true(v128.or(ne(a, a), ne(b, b))));
}

const onNumbers =
  (name: 'min' | 'max' | 'eq' | 'gt' | 'ge'): Binary =>
  (site, a, b) => {
    requireNumbers(site, a, b);
    return floatsOf(site.size)[name](a, b);
  };

const fused =
  (negatesAddend: boolean, negatesProduct: boolean): FloatFunction =>
  (site, addend, a, b) => {
    const { e, size, bits } = site;
    const operands = [negatesAddend ? negated(site, addend) : addend, negatesProduct ? negated(site, a) : a, b];
    const result = e.code.let(e.code.call(fusedMultiplyAdd(size, bits), ...operands));
    e.fallBack(v128.any_true(floatsOf(size).ne(result, result)));
    return result;
  };

/** They need `hasDefaultModes`, and a size of 32 or 64. */
export const floatFunctions: Readonly<Partial<Record<operations.FloatLane, FloatFunction>>> = {
  ...{ add, sub, mul, neg: negated },
  ...{ max: onNumbers('max'), min: onNumbers('min'), maxNum: onNumbers('max'), minNum: onNumbers('min') },
  ...{ equal: onNumbers('eq'), greater: onNumbers('gt'), greaterEqual: onNumbers('ge') },
  ...{
    mulAdd: fused(false, false),
    mulSub: fused(false, true),
    negMulAdd: fused(true, true),
    negMulSub: fused(true, false),
  },
  move: (_, a) => a,
  abs: ({ size }, a) => floatsOf(size).abs(a),
  absDiff: (site, a, b) => floatsOf(site.size).abs(sub(site, a, b)),
  negMul: (site, a, b) => negated(site, mul(site, a, b)),
  div: (site, a, b) =>
    checked(site, floatsOf(site.size).div(a, b), isNormalProduct(site.size, [a]), (quotient) =>
      missesProduct(site, quotient, b, a),
    ),
  sqrt: (site, a) =>
    checked(site, floatsOf(site.size).sqrt(a), isFiniteIn(site.size), (root) => missesProduct(site, root, root, a)),
};

function functionOf(
  e: Emitter,
  { lane, size, lanes = 0 }: { lane: operations.FloatLane; size: number; lanes?: number },
): ((...operands: Expression[]) => Expression) | undefined {
  const compute = size >= 32 && hasDefaultModes(e) ? floatFunctions[lane] : undefined;
  return compute && ((a, b, c) => compute({ e, size, bits: size * lanes }, a, b, c));
}

export const neonFloat: readonly Emission[] = [
  emit(operations.floatLanes, (e, args) => {
    const compute = functionOf(e, args);
    if (!compute || !isFixed(args)) return false;
    const operands = args.sources.map((source) =>
      e.code.let(
        args.immediate === 'float8' ? floatLanesOf(args.size, expandFloatImmediate(args.imm)) : readLanes(args, source),
      ),
    );
    return writeLanes(e, args, compute(...operands));
  }),

  emit(operations.floatPairwise, (e, args) => {
    const join = functionOf(e, args);
    if (!join || !isFixed(args)) return false;
    return writeLanes(e, args, joinPairs(e, args.size, args.lanes, [args.zn, args.zm].map(vectorIn), join));
  }),

  emit(operations.floatReduce, (e, args) => {
    const join = functionOf(e, args);
    if (!join || !isFixed(args)) return false;
    const size = args.size === 32 ? 32 : 64;
    return writeLanes(e, { zd: args.zd, size, lanes: 1 }, joinAll(e, args.zn, size, args.lanes, join));
  }),

  emit(operations.floatCompare, (e, { size, zn, zm, withZero, cond, nzcv = 0 }) => {
    if (size < 32 || !hasDefaultModes(e)) return false;
    const [a, b] = [e.code.let(repeated(zn, size)), withZero ? v128.zero : e.code.let(repeated(zm, size))];
    requireNumbers({ e, size, bits: size }, a, b);
    const { lt, eq } = floatsOf(size);
    const [less, equal, greater] = [0b1000, 0b0110, 0b0010].map(i32.const);
    const flags = select(v128.any_true(lt(a, b)), less, select(v128.any_true(eq(a, b)), equal, greater));
    return e.setFlags(select(e.holds(cond), flags, nzcv));
  }),
];
