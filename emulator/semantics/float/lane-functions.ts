/** The floating-point lane functions, by the names that rows give them. */
import type { Comparison, FloatLane, FloatType } from '../../../isa/forms/float/operations.js';
import * as fp from '../../float/index.js';

type FloatFunction = (context: fp.FloatContext, format: fp.Format, a: bigint, b: bigint, c: bigint) => bigint;
type Test = (context: fp.FloatContext, format: fp.Format, a: bigint, b: bigint) => boolean;

export const formats: Readonly<Record<FloatType, fp.Format>> = { f16: fp.f16, bf16: fp.bf16, f32: fp.f32, f64: fp.f64 };
export const formatOfSize = (size: number): fp.Format => fp.formatOf(size as fp.Format['bits']);

const mask =
  (test: Test): FloatFunction =>
  (context, format, a, b) =>
    test(context, format, a, b) ? -1n : 0n;

const ofMagnitudes =
  (test: Test): Test =>
  (context, format, a, b) =>
    test(context, format, fp.abs(context, format, a), fp.abs(context, format, b));

const comparisons: Readonly<Record<Comparison, FloatFunction>> = {
  equal: mask(fp.equal),
  notEqual: mask((context, format, a, b) => !fp.equal(context, format, a, b)),
  greater: mask(fp.greater),
  greaterEqual: mask(fp.greaterEqual),
  absGreater: mask(ofMagnitudes(fp.greater)),
  absGreaterEqual: mask(ofMagnitudes(fp.greaterEqual)),
  unordered: mask(fp.unordered),
};

/** Operands are negated before the operation, which decides the sign of a NaN that passes through. */
const fused =
  (negatesAddend: boolean, negatesProduct: boolean): FloatFunction =>
  (context, format, addend, a, b) =>
    fp.mulAdd(
      context,
      format,
      negatesAddend ? fp.neg(context, format, addend) : addend,
      negatesProduct ? fp.neg(context, format, a) : a,
      b,
    );

export const laneFunctions: Readonly<Record<FloatLane, FloatFunction>> = {
  ...comparisons,
  move: (_context, _format, a) => a,
  abs: fp.abs,
  neg: fp.neg,
  add: fp.add,
  sub: fp.sub,
  absDiff: (context, format, a, b) => fp.abs(context, format, fp.sub(context, format, a, b)),
  mul: fp.mul,
  mulX: fp.mulX,
  negMul: (context, format, a, b) => fp.neg(context, format, fp.mul(context, format, a, b)),
  mulAdd: fp.mulAdd,
  mulSub: fused(false, true),
  negMulAdd: fused(true, true),
  negMulSub: fused(true, false),
  div: fp.div,
  sqrt: fp.sqrt,
  scale: fp.scale,
  logB: fp.logB,
  max: fp.max,
  min: fp.min,
  maxNum: fp.maxNum,
  minNum: fp.minNum,
  clamp: fp.clamp,
  recipEstimate: fp.recipEstimate,
  rsqrtEstimate: fp.rsqrtEstimate,
  recipStep: fp.recipStep,
  rsqrtStep: fp.rsqrtStep,
  recipExponent: fp.recipExponent,
  unsignedRecipEstimate: (_context, _format, a) => fp.unsignedRecipEstimate(a),
  unsignedRsqrtEstimate: (_context, _format, a) => fp.unsignedRsqrtEstimate(a),
  expA: fp.expA,
  trigMulAdd: (context, format, a, b, term) => fp.trigMulAdd(context, format, a, b, Number(term)),
  trigStartingValue: fp.trigStartingValue,
  trigSelect: fp.trigSelect,
};
