/**
 * Floating point on Z registers, in the default modes of FPCR. Streaming code runs with every flag up, and gets
 * functions that need not watch for them. Other code gets Neon's, which fall back rather than raise a new one.
 */
import * as op from '../../../isa/forms/float/operations.js';
import type { LaneShape } from '../../../isa/forms/lanes.js';
import { expandFloatImmediate } from '../../../isa/operands.js';
import { FPCR, fromNumber } from '../../float/index.js';
import { pOffset, zOffset } from '../../layout.js';
import { formatOfSize } from '../../semantics/float/lane-functions.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import { converterOf } from '../emitters/conversions.js';
import { floatsOf } from '../emitters/exact-float.js';
import { constantLanes, withLane } from '../emitters/lanes.js';
import { type FloatFunction, floatFunctions, hasDefaultModes } from '../emitters/neon-float.js';
import type { Expression } from '../wasm/expression.js';
import { i64 } from '../wasm/scalar.js';
import { i32x4, i64x2, v128 } from '../wasm/vector.js';
import { quietConverterOf, roundToIntegral } from './float-formats.js';
import { quietFunctionOf, requireFlagsUp } from './float-functions.js';
import {
  isScalable,
  joinSegments,
  lanesOf,
  mapSegments,
  narrowSegments,
  operandsOf,
  testSegments,
  writeScalar,
} from './lanewise.js';
import { isLaneActive } from './masks.js';
import { isSupported, type Multiplication, multiplierOf } from './multipliers.js';
import { commitPredicate } from './predicates.js';
import { bfloatToSingle, halfToSingle, isNaNIn, withDefaultNaNs } from './quiet-float.js';
import { pick, procedure, readRepeated, repeat } from './routines.js';

const lanesWith = (size: number, value: number): Expression =>
  constantLanes(size, fromNumber(formatOfSize(size), value));

const hasPlainModes = (e: Emitter, size: number): boolean =>
  hasDefaultModes(e) && (size > 16 || (e.mode.fpcr & FPCR.FZ16) === 0);

/** These raise no flags. */
const onBits: Readonly<Partial<Record<op.FloatLane, FloatFunction>>> = {
  move: (_, a) => a,
  abs: ({ size }, a) => v128.andnot(a, lanesWith(size, -0)),
  neg: ({ size }, a) => v128.xor(a, lanesWith(size, -0)),
};

interface Arithmetic {
  readonly lane: op.FloatLane;
  readonly size: number;
}

function functionOf(e: Emitter, { lane, size }: Arithmetic): FloatFunction | undefined {
  if (!hasPlainModes(e, size)) return undefined;
  if (lane in onBits) return onBits[lane];
  if (e.mode.isStreaming) return quietFunctionOf(lane, size);
  return size > 16 ? floatFunctions[lane] : undefined;
}

/** At the start of a routine whose emitter has found that there is a function. */
function begin(e: Emitter, shape: Arithmetic): (...operands: Expression[]) => Expression {
  const compute = functionOf(e, shape) as FloatFunction;
  if (e.mode.isStreaming && !(shape.lane in onBits)) requireFlagsUp(e);
  return (...operands) => compute({ e, size: shape.size, bits: 128 }, operands[0], operands[1], operands[2]);
}

/** Outside streaming mode, a routine may fall back half way. */
const careOf = (e: Emitter, harmless: Expression): { mayFallBack?: boolean; harmless?: Expression } =>
  e.mode.isStreaming ? {} : { mayFallBack: true, harmless };

const map = procedure<Arithmetic & LaneShape>('float lanes', (e, shape, ...operands) =>
  mapSegments(e, shape, operands, { compute: begin(e, shape), ...careOf(e, lanesWith(shape.size, 1)) }),
);

type WideProduct = Arithmetic & LaneShape & op.WideProduct;

const multiplyWide = procedure<WideProduct>('wide product', (e, shape, ...operands) => {
  const compute = begin(e, shape);
  const widen = (lanes: Expression): Expression =>
    e.code.let(shape.factors === 'f16' ? halfToSingle(e, lanes, 0) : bfloatToSingle(lanes, 0));
  mapSegments(e, shape, operands, {
    compute: (sum, a, b) => compute(sum, widen(a), widen(b)),
    ...careOf(e, v128.zero),
  });
});

function dotOf({ factors }: op.WideProduct): Multiplication {
  const factor = factors === 'f16' ? 'float' : 'bfloat';
  return { size: 32, sourceSize: 16, left: factor, right: factor, subtract: false, isLong: false };
}

/** BFDOT raises no flags, and gives default NaNs. FDOT passes its NaNs on, which is left to the exact path. */
const dot = procedure<LaneShape & op.WideProduct>('float dot', (e, shape, ...operands) => {
  const { split, accumulate } = multiplierOf(e, dotOf(shape));
  const mayFallBack = shape.factors === 'f16';
  if (mayFallBack) requireFlagsUp(e);
  const compute = (sum: Expression, a: Expression, b: Expression): Expression => {
    const result = accumulate(sum, split(a, 'left'), split(b, 'right'));
    if (mayFallBack) e.fallBack(v128.any_true(isNaNIn(32, result)));
    return withDefaultNaNs(32, result);
  };
  mapSegments(e, shape, operands, { compute, mayFallBack });
});

type Conversion = op.Conversion & { readonly size: number };

function conversionOf(e: Emitter, shape: Conversion): ((lanes: Expression) => Expression) | undefined {
  const quiet = e.mode.isStreaming && hasDefaultModes(e) && quietConverterOf(shape);
  if (quiet) return (lanes) => quiet(e, lanes);
  const convert = !e.mode.isStreaming && converterOf(e, { ...shape, fbits: 0 });
  if (!convert) return undefined;
  const { size } = shape;
  return (lanes) => {
    let value = v128.zero;
    for (let lane = 0; lane < 128 / size; lane++) {
      const bits = size === 64 ? i64x2.extract_lane(lanes, lane) : i64.extend_i32_u(i32x4.extract_lane(lanes, lane));
      value = e.code.let(withLane(value, size, lane, convert(e.code.let(bits))));
    }
    return value;
  };
}

function beginConversion(e: Emitter, shape: Conversion): (lanes: Expression) => Expression {
  if (e.mode.isStreaming) requireFlagsUp(e);
  return conversionOf(e, shape) as (lanes: Expression) => Expression;
}

const convert = procedure<Conversion & LaneShape>('convert', (e, shape, ...operands) =>
  mapSegments(e, shape, operands, { compute: beginConversion(e, shape), ...careOf(e, v128.zero) }),
);

const narrow = procedure<Conversion & { interleave: boolean }>('narrow floats', (e, shape, ...places) =>
  narrowSegments(e, { ...shape, count: 2 }, places, beginConversion(e, shape)),
);

const round = procedure<LaneShape & op.IntegralRounding>('round', (e, shape, ...operands) => {
  const { size, rounding = 'tiesEven' } = shape;
  requireFlagsUp(e);
  mapSegments(e, shape, operands, { compute: (lanes) => roundToIntegral(e, size, rounding, lanes) });
});

type Lanes = ReturnType<typeof floatsOf>;

const comparisons: Readonly<Record<op.Comparison, (lanes: Lanes, a: Expression, b: Expression) => Expression>> = {
  equal: ({ eq }, a, b) => eq(a, b),
  notEqual: ({ ne }, a, b) => ne(a, b),
  greater: ({ gt }, a, b) => gt(a, b),
  greaterEqual: ({ ge }, a, b) => ge(a, b),
  absGreater: ({ gt, abs }, a, b) => gt(abs(a), abs(b)),
  absGreaterEqual: ({ ge, abs }, a, b) => ge(abs(a), abs(b)),
  unordered: ({ ne }, a, b) => v128.or(ne(a, a), ne(b, b)),
};

const compare = procedure<LaneShape & { lane: op.Comparison }>('compare floats', (e, shape, ...operands) =>
  testSegments(e, shape, operands, (a, b) => {
    const lanes = floatsOf(shape.size);
    e.code.if(v128.any_true(comparisons.unordered(lanes, a, b)), () => requireFlagsUp(e));
    return comparisons[shape.lane](lanes, a, b);
  }),
);

const identities: Readonly<Partial<Record<op.FloatLane, number>>> = {
  add: 0,
  max: Number.NEGATIVE_INFINITY,
  min: Number.POSITIVE_INFINITY,
};

const reduce = procedure<Arithmetic>('reduce floats', (e, shape, zd, ...places) => {
  const { size, lane } = shape;
  const identity = lanesWith(size, identities[lane] ?? Number.NaN);
  writeScalar(e, zd, size, joinSegments(e, size, places, identity, begin(e, shape)));
});

const sumInOrder = procedure<Arithmetic>('ordered sum', (e, shape, zd, zm, predicate) => {
  const { size } = shape;
  const add = begin(e, shape);
  const sum = readRepeated(e, size, zd);
  repeat(e, e.mode.vectorBytes, size / 8, (byte) =>
    e.code.if(isLaneActive(predicate, byte), () => e.code.set(sum, add(sum, readRepeated(e, size, zm, byte)))),
  );
  writeScalar(e, zd, size, sum);
});

export const floats: readonly Emission[] = [
  emit(op.floatLanes, (e, args) => {
    const { size, lane, immediate, imm } = args;
    if (!isScalable(args) || !functionOf(e, args)) return false;
    const constant = immediate === 'float8' ? expandFloatImmediate(imm) : immediate?.[imm];
    return map(e, { ...lanesOf(args), lane }, ...operandsOf(args, fromNumber(formatOfSize(size), constant ?? 0)));
  }),

  emit(op.floatMulAddWide, (e, args) => {
    const shape = { ...lanesOf(args), factors: args.factors, lane: args.subtract ? 'mulSub' : 'mulAdd' } as const;
    return isScalable(args) && hasPlainModes(e, 16) && multiplyWide(e, shape, ...operandsOf(args));
  }),

  emit(op.floatDot, (e, args) => {
    const shape = { ...lanesOf(args), factors: args.factors };
    return isScalable(args) && isSupported(e, dotOf(args)) && dot(e, shape, ...operandsOf(args));
  }),

  emit(op.floatConvert, (e, args) => {
    const shape = { ...lanesOf(args), ...pick(args, 'from', 'to', 'rounding') };
    return isScalable(args) && !!conversionOf(e, shape) && convert(e, shape, ...operandsOf(args));
  }),

  emit(op.floatNarrowPair, (e, { zd, zn, to, interleave }) => {
    const shape = { size: 32, from: 'f32', to, interleave } as const;
    return !!conversionOf(e, shape) && narrow(e, shape, zOffset(zd), zOffset(zn));
  }),

  emit(op.floatRound, (e, args) => {
    if (!isScalable(args) || args.size < 32 || !hasDefaultModes(e) || !e.mode.isStreaming) return false;
    return round(e, { ...lanesOf(args), rounding: args.rounding }, ...operandsOf(args));
  }),

  emit(op.floatCompareLanes, (e, args) => {
    if (args.size < 32 || !hasDefaultModes(e)) return false;
    compare(e, { ...lanesOf(args), lane: args.lane }, ...operandsOf(args));
    return commitPredicate(e, args.pd);
  }),

  emit(op.floatReduce, (e, args) => {
    if (!isScalable(args) || !functionOf(e, args)) return false;
    return reduce(e, pick(args, 'size', 'lane'), zOffset(args.zd), zOffset(args.zn), pOffset(args.pg));
  }),

  emit(op.floatOrderedSum, (e, { size, zd, zm, pg }) => {
    const shape = { size, lane: 'add' } as const;
    return !!functionOf(e, shape) && sumInOrder(e, shape, zOffset(zd), zOffset(zm), pOffset(pg));
  }),
];
