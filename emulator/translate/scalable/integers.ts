/** Integer arithmetic, comparisons, dot products and reductions on Z registers. */
import * as op from '../../../isa/forms/integer/operations.js';
import { imm, type LaneShape, zm, zn } from '../../../isa/forms/lanes.js';
import { compareLanes, type LaneComparison } from '../../../isa/forms/predicate/operations.js';
import { type Factors, integerDot, narrowGroup } from '../../../isa/forms/widening/operations.js';
import { pOffset, zOffset } from '../../layout.js';
import { expansions, identity } from '../../semantics/integer/index.js';
import { type Emission, emit } from '../emitter.js';
import { constantLanes, integersOf, shuffle } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { i64x2, v128 } from '../wasm/vector.js';
import { type Arithmetic, integerFunctionOf, wrapping } from './integer-functions.js';
import {
  isScalable,
  joinSegments,
  lanesOf,
  mapSegments,
  type Narrowing,
  narrowSegments,
  operandsOf,
  testSegments,
  writeScalar,
} from './lanewise.js';
import { laneMask } from './masks.js';
import { multiplierOf } from './multipliers.js';
import { commitTested } from './predicates.js';
import { eachSegment, pick, procedure, read } from './routines.js';
import { widenPart } from './segments.js';

/** A shift's immediate is part of the shape. */
function arithmeticOf(
  args: op.Arithmetic & { size: number; imm?: number },
  resultSize: number,
  isImmediate = true,
): Arithmetic {
  const isShift = isImmediate && /^(shift|insert)/.test(args.lane);
  const fixed = pick(args, 'size', 'lane', 'signed', 'secondSigned', 'round', 'saturate');
  return { ...fixed, resultSize, imm: isShift ? args.imm : undefined };
}

const map = procedure<Arithmetic & LaneShape>('integer lanes', (e, shape, ...operands) => {
  const { signed, secondSigned = signed } = shape;
  const compute = integerFunctionOf(shape) ?? wrapping.move;
  mapSegments(e, shape, operands, {
    compute: (a, b, c) => compute(e, shape, a, b, c),
    signs: [signed, secondSigned, signed],
  });
});

const narrow = procedure<Arithmetic & Narrowing>('narrow integers', (e, shape, ...places) => {
  const compute = integerFunctionOf(shape) ?? wrapping.move;
  narrowSegments(e, shape, places, (segment) => compute(e, shape, segment, segment, segment));
});

const dot = procedure<Factors>('integer dot', (e, shape, ...operands) => {
  const [left, right] = [shape.leftSigned, shape.rightSigned].map((isSigned) => (isSigned ? 'signed' : 'unsigned'));
  const { split, accumulate } = multiplierOf(e, { ...shape, left, right, subtract: false, isLong: false });
  mapSegments(e, shape, operands, { compute: (a, b, sum) => accumulate(sum, split(a, 'left'), split(b, 'right')) });
});

const compare = procedure<Omit<LaneComparison, 'against'> & LaneShape>('compare integers', (e, shape, ...operands) => {
  const { relation, size } = shape;
  testSegments(e, shape, operands, (a, b) => {
    if (relation === 'eq' || relation === 'ne') return integersOf(size)[relation](a, b);
    const [x, y] = relation === 'gt' || relation === 'le' ? [a, b] : [b, a];
    const isGreater = wrapping.greater(e, shape, x, y, y);
    return relation === 'gt' || relation === 'lt' ? isGreater : v128.not(isGreater);
  });
});

const reduce = procedure<Arithmetic>('reduce integers', (e, shape, zd, ...places) => {
  const { size, lane } = shape;
  const join = (a: Expression, b: Expression): Expression => wrapping[lane](e, shape, a, b, b);
  writeScalar(e, zd, size, joinSegments(e, size, places, constantLanes(size, identity(shape, size)), join));
});

const sumWidely = procedure<Arithmetic>('sum integers', (e, { size, signed }, zd, source, predicate) => {
  const total = e.code.let(v128.zero);
  eachSegment(e, (at) => {
    let sums: Expression = e.code.let(v128.and(read(e, source, at), laneMask(e, size, predicate, at)));
    for (let from = size; from < 64; from *= 2) {
      const parts = [0, 1].map((part) => widenPart(sums, from, 2 * from, part, signed));
      sums = e.code.let(integersOf(2 * from).add(...parts));
    }
    e.code.set(total, i64x2.add(total, sums));
  });
  const upper = shuffle(total, total, 64, () => 1);
  writeScalar(e, zd, 64, i64x2.add(total, upper));
});

export const integers: readonly Emission[] = [
  emit(op.integerLanes, (e, args) => {
    const arithmetic = arithmeticOf(args, args.result?.size ?? args.size, args.sources[1]?.from === 'imm');
    if (!isScalable(args) || !integerFunctionOf(arithmetic)) return false;
    return map(e, { ...arithmetic, ...lanesOf(args) }, ...operandsOf(args));
  }),

  emit(op.integerPattern, (e, args) => {
    if (!isScalable(args)) return false;
    const extended = { ...args, sources: [...args.sources, imm] };
    const pattern = expansions[args.expansion](args.imm, args.shift);
    return map(e, { ...arithmeticOf(args, args.size), ...lanesOf(extended) }, ...operandsOf(extended, pattern));
  }),

  emit(narrowGroup, (e, args) => {
    const shape = { ...arithmeticOf(args, args.size / args.count), ...pick(args, 'count', 'interleave') };
    return !!integerFunctionOf(shape) && narrow(e, shape, zOffset(args.zd), zOffset(args.zn));
  }),

  emit(integerDot, (e, args) => {
    const shape = { ...lanesOf(args), ...pick(args, 'sourceSize', 'leftSigned', 'rightSigned') };
    return isScalable(args) && dot(e, shape, ...operandsOf(args));
  }),

  emit(compareLanes, (e, args) => {
    if (args.against === 'wide') return false;
    const shape = { ...pick(args, 'size', 'relation', 'signed'), sources: [zn, args.against === 'imm' ? imm : zm] };
    compare(e, shape, ...operandsOf({ ...args, ...shape, zd: 0, za: 0, index: 0 }));
    return commitTested(e, args.size, args.pd, args.pg);
  }),

  emit(op.integerReduce, (e, args) => {
    if (!isScalable(args)) return false;
    const routine = args.lane === 'add' ? sumWidely : reduce;
    return routine(e, arithmeticOf(args, args.resultSize), zOffset(args.zd), zOffset(args.zn), pOffset(args.pg));
  }),
];
