/** WebAssembly's scalar instructions, under their own names: `i64.add(a, 4)`, `i32.store(address, offset, value)`. */
import { type Expression, expressionOf, node, type Operand } from './expression.js';
import { extended, loads, operators, stores } from './opcodes.js';

const comparisons = 'eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u';
const arithmetic = 'clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr';
export const floatComparisons = 'eq ne lt gt le ge';
const floatArithmetic = 'abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign';

export const i32 = {
  const: (value: number): Expression => expressionOf(value, 'i32'),
  ...loads('i32', 0x28, 'load . . . load8_s load8_u load16_s load16_u'),
  ...stores('i32', 0x36, 'store . . . store8 store16'),
  ...operators('i32', 'i32', 0x45, comparisons),
  ...operators('i32', 'i32', 0x67, arithmetic),
  ...operators('i64', 'i32', 0xa7, 'wrap_i64'),
  ...operators('f32', 'i32', 0xbc, 'reinterpret_f32'),
  ...operators('i32', 'i32', 0xc0, 'extend8_s extend16_s'),
  ...operators('f64', 'i32', extended, 'trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u'),
};

export const i64 = {
  const: (value: number | bigint): Expression => expressionOf(value, 'i64'),
  ...loads('i64', 0x29, 'load . . . . . . load8_s load8_u load16_s load16_u load32_s load32_u'),
  ...stores('i64', 0x37, 'store . . . . store8 store16 store32'),
  ...operators('i64', 'i32', 0x50, comparisons),
  ...operators('i64', 'i64', 0x79, arithmetic),
  ...operators('i32', 'i64', 0xac, 'extend_i32_s extend_i32_u'),
  ...operators('f64', 'i64', 0xbd, 'reinterpret_f64'),
  ...operators('i64', 'i64', 0xc2, 'extend8_s extend16_s extend32_s'),
  ...operators('f64', 'i64', extended + 4, 'trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u'),
};

export const f32 = {
  const: (value: number): Expression => expressionOf(value, 'f32'),
  ...loads('f32', 0x2a, 'load'),
  ...stores('f32', 0x38, 'store'),
  ...operators('f32', 'i32', 0x5b, floatComparisons),
  ...operators('f32', 'f32', 0x8b, floatArithmetic),
  ...operators('i32', 'f32', 0xb2, 'convert_i32_s convert_i32_u convert_i64_s convert_i64_u demote_f64'),
  ...operators('i32', 'f32', 0xbe, 'reinterpret_i32'),
};

export const f64 = {
  const: (value: number): Expression => expressionOf(value, 'f64'),
  ...loads('f64', 0x2b, 'load'),
  ...stores('f64', 0x39, 'store'),
  ...operators('f64', 'i32', 0x61, floatComparisons),
  ...operators('f64', 'f64', 0x99, floatArithmetic),
  ...operators('i32', 'f64', 0xb7, 'convert_i32_s convert_i32_u convert_i64_s convert_i64_u promote_f32'),
  ...operators('i64', 'f64', 0xbf, 'reinterpret_i64'),
};

/** Both values are evaluated. `test` is an i32. */
export const select = (test: Expression, ifSet: Expression, ifClear: Operand): Expression =>
  node(ifSet.type, [0x1b], [ifSet, expressionOf(ifClear, ifSet.type ?? 'i32'), test]);

const bulk = (bytes: readonly number[], operands: readonly Operand[]): Expression =>
  node(
    undefined,
    bytes,
    operands.map((operand) => expressionOf(operand, 'i32')),
  );

/** Each is a call into the host, so it pays only for long ranges. */
export const memory = {
  copy: (to: Operand, from: Operand, length: Operand): Expression => bulk([0xfc, 10, 0, 0], [to, from, length]),
  fill: (to: Operand, byte: Operand, length: Operand): Expression => bulk([0xfc, 11, 0], [to, byte, length]),
};
