/** WebAssembly's 128-bit instructions, under their own names: `f32x4.mul(a, b)`, `i32x4.extract_lane(a, 3)`. */
import { type Expression, expressionOf, node, type Operand, type ValueType } from './expression.js';
import { accessBytes, each, loads, opcodeBytes, operators, stores, vector } from './opcodes.js';
import { floatComparisons } from './scalar.js';

const lanewise = <Names extends string>(first: number, names: Names): ReturnType<typeof operators<Names>> =>
  operators('v128', 'v128', vector + first, names);

type LaneAccess = (address: Operand, offset: number, value: Expression, lane: number) => Expression;

const laneAccess =
  (type: ValueType | undefined) =>
  (bytes: readonly number[]): LaneAccess =>
  (address, offset, value, lane) =>
    node(type, [...accessBytes(bytes, offset), lane], [expressionOf(address, 'i32'), value]);

const extraction =
  (type: ValueType) =>
  (bytes: readonly number[]) =>
  (value: Expression, lane: number): Expression =>
    node(type, [...bytes, lane], [value]);

interface Lanes {
  splat(value: Operand): Expression;
  replace_lane(value: Expression, lane: number, replacement: Operand): Expression;
}

const lanesOf = (type: ValueType, splat: number, replace: number): Lanes => ({
  ...operators(type, 'v128', vector + splat, 'splat'),
  replace_lane: (value, lane, replacement) =>
    node('v128', [...opcodeBytes(vector + replace), lane], [value, expressionOf(replacement, type)]),
});

const comparisons = 'eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u';
const floatArithmetic = 'abs neg . sqrt add sub mul div min max pmin pmax';
const tests = 'all_true bitmask';

export const v128 = {
  /** Of 16 bytes. */
  const: (bytes: Iterable<number>): Expression => node('v128', [...opcodeBytes(vector + 12), ...bytes]),
  zero: node('v128', [...opcodeBytes(vector + 12), ...new Uint8Array(16)]),
  ...loads('v128', vector, 'load load8x8_s load8x8_u load16x4_s load16x4_u load32x2_s load32x2_u'),
  ...loads('v128', vector + 7, 'load8_splat load16_splat load32_splat load64_splat'),
  ...loads('v128', vector + 92, 'load32_zero load64_zero'),
  ...stores('v128', vector + 11, 'store'),
  ...each(vector + 84, 'load8_lane load16_lane load32_lane load64_lane', laneAccess('v128')),
  ...each(vector + 88, 'store8_lane store16_lane store32_lane store64_lane', laneAccess(undefined)),
  ...lanewise(77, 'not and andnot or xor bitselect'),
  ...operators('v128', 'i32', vector + 83, 'any_true'),
};

export const i8x16 = {
  /** Each of the 16 `bytes` is 0 to 15 for a byte of `a`, or 16 to 31 for one of `b`. */
  shuffle: (a: Expression, b: Expression, bytes: readonly number[]): Expression =>
    node('v128', [...opcodeBytes(vector + 13), ...bytes], [a, b]),
  ...lanesOf('i32', 15, 23),
  ...each(vector + 21, 'extract_lane_s extract_lane_u', extraction('i32')),
  ...operators('v128', 'i32', vector + 99, tests),
  ...lanewise(14, 'swizzle'),
  ...lanewise(35, comparisons),
  ...lanewise(96, 'abs neg popcnt . . narrow_i16x8_s narrow_i16x8_u'),
  ...lanewise(
    107,
    'shl shr_s shr_u add add_sat_s add_sat_u sub sub_sat_s sub_sat_u . . min_s min_u max_s max_u . avgr_u',
  ),
};

export const i16x8 = {
  ...lanesOf('i32', 16, 26),
  ...each(vector + 24, 'extract_lane_s extract_lane_u', extraction('i32')),
  ...operators('v128', 'i32', vector + 131, tests),
  ...lanewise(45, comparisons),
  ...lanewise(124, 'extadd_pairwise_i8x16_s extadd_pairwise_i8x16_u . . abs neg q15mulr_sat_s'),
  ...lanewise(133, 'narrow_i32x4_s narrow_i32x4_u'),
  ...lanewise(135, 'extend_low_i8x16_s extend_high_i8x16_s extend_low_i8x16_u extend_high_i8x16_u'),
  ...lanewise(139, 'shl shr_s shr_u add add_sat_s add_sat_u sub sub_sat_s sub_sat_u . mul min_s min_u max_s max_u'),
  ...lanewise(155, 'avgr_u extmul_low_i8x16_s extmul_high_i8x16_s extmul_low_i8x16_u extmul_high_i8x16_u'),
};

export const i32x4 = {
  ...lanesOf('i32', 17, 28),
  ...each(vector + 27, 'extract_lane', extraction('i32')),
  ...operators('v128', 'i32', vector + 163, tests),
  ...lanewise(55, comparisons),
  ...lanewise(126, 'extadd_pairwise_i16x8_s extadd_pairwise_i16x8_u'),
  ...lanewise(160, 'abs neg'),
  ...lanewise(167, 'extend_low_i16x8_s extend_high_i16x8_s extend_low_i16x8_u extend_high_i16x8_u'),
  ...lanewise(171, 'shl shr_s shr_u add . . sub . . . mul min_s min_u max_s max_u dot_i16x8_s'),
  ...lanewise(188, 'extmul_low_i16x8_s extmul_high_i16x8_s extmul_low_i16x8_u extmul_high_i16x8_u'),
  ...lanewise(248, 'trunc_sat_f32x4_s trunc_sat_f32x4_u . . trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero'),
};

export const i64x2 = {
  ...lanesOf('i64', 18, 30),
  ...each(vector + 29, 'extract_lane', extraction('i64')),
  ...operators('v128', 'i32', vector + 195, tests),
  ...lanewise(192, 'abs neg'),
  ...lanewise(199, 'extend_low_i32x4_s extend_high_i32x4_s extend_low_i32x4_u extend_high_i32x4_u'),
  ...lanewise(203, 'shl shr_s shr_u add . . sub . . . mul eq ne lt_s gt_s le_s ge_s'),
  ...lanewise(220, 'extmul_low_i32x4_s extmul_high_i32x4_s extmul_low_i32x4_u extmul_high_i32x4_u'),
};

// Not every engine has the relaxed instructions, and they are fused only on some hosts: probe before use.
export const f32x4 = {
  ...lanesOf('f32', 19, 32),
  ...each(vector + 31, 'extract_lane', extraction('f32')),
  ...lanewise(65, floatComparisons),
  ...lanewise(94, 'demote_f64x2_zero'),
  ...lanewise(103, 'ceil floor trunc nearest'),
  ...lanewise(224, floatArithmetic),
  ...lanewise(250, 'convert_i32x4_s convert_i32x4_u'),
  ...lanewise(261, 'relaxed_madd relaxed_nmadd'),
};

export const f64x2 = {
  ...lanesOf('f64', 20, 34),
  ...each(vector + 33, 'extract_lane', extraction('f64')),
  ...lanewise(71, floatComparisons),
  ...lanewise(95, 'promote_low_f32x4'),
  ...lanewise(116, 'ceil floor . . . . trunc'),
  ...lanewise(148, 'nearest'),
  ...lanewise(236, floatArithmetic),
  ...lanewise(254, 'convert_low_i32x4_s convert_low_i32x4_u'),
  ...lanewise(263, 'relaxed_madd relaxed_nmadd'),
};
