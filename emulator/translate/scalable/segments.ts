/** Changes of element size within one 128-bit segment. */
import { rankOf } from '../emitter.js';
import { constantLanes, integersOf } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { i16x8, i32x4, i64x2, v128 } from '../wasm/vector.js';

const widenings = [
  [i16x8.extend_low_i8x16_u, i16x8.extend_low_i8x16_s],
  [i32x4.extend_low_i16x8_u, i32x4.extend_low_i16x8_s],
  [i64x2.extend_low_i32x4_u, i64x2.extend_low_i32x4_s],
];

/** The first elements of `from` bits, each in a lane of `to` bits. */
export const widenLow = (value: Expression, from: number, to: number, isSigned = false): Expression =>
  from === to ? value : widenLow(widenings[rankOf(from)][Number(isSigned)](value), 2 * from, to, isSigned);

/** One of the elements of `from` bits that lie within each lane of `to` bits, filling that lane. */
export function widenPart(value: Expression, from: number, to: number, part: number, isSigned = false): Expression {
  if (from === to) return value;
  if (part === 0 && !isSigned) return v128.and(value, constantLanes(to, 2 ** from - 1));
  const lanes = integersOf(to);
  const above = to - from * (part + 1);
  return lanes[isSigned ? 'shr_s' : 'shr_u'](above > 0 ? lanes.shl(value, above) : value, to - from);
}
