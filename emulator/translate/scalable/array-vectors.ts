/** Products and sums into groups of array vectors. */
import * as op from '../../../isa/forms/za/operations.js';
import { layout, maximumVectorBytes, zOffset } from '../../layout.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import { floatsOf } from '../emitters/exact-float.js';
import { constantLanes, integersOf } from '../emitters/lanes.js';
import { hasDefaultModes } from '../emitters/neon-float.js';
import type { Local } from '../wasm/code.js';
import type { Expression } from '../wasm/expression.js';
import { i32 } from '../wasm/scalar.js';
import { v128 } from '../wasm/vector.js';
import { isFloat, isSupported, type Multiplication, multiplierOf, productOf, withSign } from './multipliers.js';
import { withDefaultNaNs } from './quiet-float.js';
import {
  eachSegment,
  type Place,
  pick,
  plus,
  procedure,
  read,
  readRepeated,
  repeat,
  times,
  write,
} from './routines.js';
import { groupPlace, groupStride } from './za-moves.js';

/** The place of a later register of a list, whose numbers wrap round. */
export function memberOf(e: Emitter, first: Place, member: Place): Place {
  if (member === 0) return first;
  const distance = i32.add(i32.sub(first, layout.z), times(member, maximumVectorBytes));
  return e.code.let(i32.add(layout.z, i32.and(distance, 32 * maximumVectorBytes - 1)));
}

function eachMember(e: Emitter, count: number, sums: Local, body: (member: Place) => void): void {
  repeat(e, count, 1, (member) => {
    body(member);
    e.code.set(sums, i32.add(sums, groupStride(e, count)));
  });
}

type Shape = Multiplication & Pick<op.ArrayProduct, 'count' | 'pairing' | 'second'>;

/** Lanes that hold element number `member` of the same lane of each register. */
function across(e: Emitter, { size, sourceSize, count }: Shape, zn: Place, member: Place, at: Place): Expression {
  const { shl, shr_u } = integersOf(size);
  const elements = Array.from({ length: count }, (_, register) => {
    const lanes = shr_u(read(e, plus(zn, register * maximumVectorBytes), at), times(member, sourceSize));
    return shl(v128.and(lanes, constantLanes(size, 2 ** sourceSize - 1)), register * sourceSize);
  });
  return e.code.let(elements.reduce((a, b) => v128.or(a, b)));
}

/** An indexed `zm` is the place of its element in the first segment. */
const multiply = procedure<Shape>('array product', (e, shape, sums, zn, zm) => {
  const { size, sourceSize, count, pairing, second, isLong } = shape;
  const { split, accumulate } = multiplierOf(e, shape);
  const update = (place: Place, at: Place, left: readonly Expression[], right: readonly Expression[]): void => {
    const sum = accumulate(read(e, place, at), left, right);
    write(e, place, at, isFloat(shape) ? withDefaultNaNs(size, sum) : sum);
  };
  eachMember(e, count, sums, (member) => {
    const [n, m] = [memberOf(e, zn, member), second === 'group' ? memberOf(e, zm, member) : zm];
    const segment = (at: Place): void => {
      const factors = pairing === 'vertical' ? across(e, shape, zn, member, at) : read(e, n, at);
      const left = split(withSign(e, shape, factors, 'left'), 'left');
      const partners = second === 'indexed' ? readRepeated(e, isLong ? sourceSize : size, m, at) : read(e, m, at);
      const right = split(partners, 'right');
      if (!isLong) update(sums, at, left, right);
      else
        for (const part of left.keys()) update(plus(sums, part * e.mode.vectorBytes), at, [left[part]], [right[part]]);
    };
    eachSegment(e, segment, sourceSize === 8 && !isLong ? 4 : size === sourceSize ? 4 : 1);
  });
});

const add = procedure<op.ArraySum>('array sum', (e, { size, count, type, subtract, second }, sums, zn, zm) => {
  const combine = (type === 'float' ? floatsOf : integersOf)(size)[subtract ? 'sub' : 'add'];
  eachMember(e, count, sums, (member) => {
    const n = memberOf(e, zn, member);
    const terms = second ? [n, second === 'group' ? memberOf(e, zm, member) : zm] : [sums, n];
    eachSegment(e, (at) => {
      const sum = e.code.let(combine(...terms.map((place) => read(e, place, at))));
      write(e, sums, at, type === 'float' ? withDefaultNaNs(size, sum) : sum);
    });
  });
});

export const arrayVectors: readonly Emission[] = [
  emit(op.multiplyIntoArray, (e, args) => {
    const { size, sourceSize, zn, zm } = args;
    const isLong = args.pairing === 'long';
    const shape = { ...productOf(args, isLong), ...pick(args, 'count', 'pairing', 'second') };
    if (!isSupported(e, shape)) return false;
    const element = args.second === 'indexed' ? (args.index * (isLong ? sourceSize : size)) / 8 : 0;
    return multiply(e, shape, groupPlace(e, args, isLong ? size / sourceSize : 1), zOffset(zn), zOffset(zm) + element);
  }),

  emit(op.addIntoArray, (e, args) => {
    if (args.type === 'float' && !hasDefaultModes(e)) return false;
    const shape = pick(args, 'size', 'count', 'type', 'subtract', 'second');
    return add(e, shape, groupPlace(e, args), zOffset(args.zn), zOffset(args.zm));
  }),
];
