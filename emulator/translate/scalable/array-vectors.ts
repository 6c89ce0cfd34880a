/** Products and sums into groups of array vectors. */
import * as op from '../../../isa/forms/za/operations.js';
import { maximumVectorBytes, zOffset } from '../../layout.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import { floatsOf } from '../emitters/exact-float.js';
import { integersOf } from '../emitters/lanes.js';
import { hasDefaultModes } from '../emitters/neon-float.js';
import type { Expression } from '../wasm/expression.js';
import { i32 } from '../wasm/scalar.js';
import { v128 } from '../wasm/vector.js';
import { isFloat, isSupported, type Multiplication, multiplierOf, productOf, withSign } from './multipliers.js';
import { withDefaultNaNs } from './quiet-float.js';
import { eachSegment, pick, plus, procedure, read, readRepeated, registersFrom, write } from './routines.js';
import { widenPart } from './segments.js';
import { groupPlace, groupStride } from './za-moves.js';

type Shape = Multiplication & Pick<op.ArrayProduct, 'count' | 'pairing' | 'second'>;

/** Lanes that hold element number `member` of the same lane of each register. */
function across(e: Emitter, { size, sourceSize }: Shape, segments: readonly Expression[], member: number): Expression {
  const elements = segments.map((segment, register) =>
    integersOf(size).shl(widenPart(segment, sourceSize, size, member), register * sourceSize),
  );
  return e.code.let(elements.reduce((a, b) => v128.or(a, b)));
}

/** An indexed `zm` is the place of its element in the first segment. `zn` lists the group, as its numbers may wrap. */
const multiply = procedure<Shape>('array product', (e, shape, sums, zm, ...zn) => {
  const { size, sourceSize, count, pairing, second, isLong } = shape;
  const { split, accumulate } = multiplierOf(e, shape);
  eachSegment(e, (at) => {
    const [first, partners] = [sums, zm].map((place) => e.code.let(i32.add(place, at)));
    const rightOf = (member: number): readonly Expression[] => {
      if (second !== 'indexed') return split(read(e, partners, member * maximumVectorBytes), 'right');
      return split(readRepeated(e, isLong ? sourceSize : size, partners), 'right');
    };
    const shared = second === 'group' ? undefined : rightOf(0);
    const segments = zn.map((register) => read(e, register, at));
    for (const [member, own] of segments.entries()) {
      const factors = pairing === 'vertical' ? across(e, shape, segments, member) : own;
      const [left, right] = [split(withSign(e, shape, factors, 'left'), 'left'), shared ?? rightOf(member)];
      const terms = isLong ? left.map((factor, part) => [[factor], [right[part]]]) : [[left, right]];
      for (const [part, [a, b]] of terms.entries()) {
        const offset = member * groupStride(e, count) + part * e.mode.vectorBytes;
        const sum = accumulate(read(e, first, offset), a, b);
        write(e, first, offset, isFloat(shape) ? withDefaultNaNs(size, sum) : sum);
      }
    }
  });
});

const add = procedure<op.ArraySum>('array sum', (e, { size, count, type, subtract, second }, sums, zm, ...zn) => {
  const combine = (type === 'float' ? floatsOf : integersOf)(size)[subtract ? 'sub' : 'add'];
  eachSegment(e, (at) => {
    for (const [member, register] of zn.entries()) {
      const vector = plus(sums, member * groupStride(e, count));
      const terms = second
        ? [register, plus(zm, second === 'group' ? member * maximumVectorBytes : 0)]
        : [vector, register];
      const sum = e.code.let(combine(...terms.map((place) => read(e, place, at))));
      write(e, vector, at, type === 'float' ? withDefaultNaNs(size, sum) : sum);
    }
  });
});

export const arrayVectors: readonly Emission[] = [
  emit(op.multiplyIntoArray, (e, args) => {
    const { size, sourceSize, zn, zm } = args;
    const isLong = args.pairing === 'long';
    const shape = { ...productOf(args, isLong), ...pick(args, 'count', 'pairing', 'second') };
    if (!isSupported(e, shape)) return false;
    const element = args.second === 'indexed' ? (args.index * (isLong ? sourceSize : size)) / 8 : 0;
    return multiply(
      e,
      shape,
      groupPlace(e, args, isLong ? size / sourceSize : 1),
      zOffset(zm) + element,
      ...registersFrom(zn, args.count),
    );
  }),

  emit(op.addIntoArray, (e, args) => {
    if (args.type === 'float' && !hasDefaultModes(e)) return false;
    const shape = pick(args, 'size', 'count', 'type', 'subtract', 'second');
    return add(e, shape, groupPlace(e, args), zOffset(args.zm), ...registersFrom(args.zn, args.count));
  }),
];
