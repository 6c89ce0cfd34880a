/** WebAssembly expressions as trees, and the numbers in their encoding. */

export type ValueType = 'i32' | 'i64' | 'f32' | 'f64' | 'v128';

/** It is evaluated wherever it is used, as often as it is used. `Code.let` evaluates one once. */
export interface Expression {
  /** Undefined for what leaves no value, such as a store. */
  readonly type: ValueType | undefined;
  readonly operands: readonly Expression[];
  /** What follows the operands. */
  readonly bytes: readonly number[];
  /** The value of an integer constant, unsigned. */
  readonly constant?: bigint;
}

/** A number stands for a constant of the type that its place needs. */
export type Operand = Expression | number | bigint;

export const typeCodes: Readonly<Record<ValueType, number>> = {
  i32: 0x7f,
  i64: 0x7e,
  f32: 0x7d,
  f64: 0x7c,
  v128: 0x7b,
};

export function pushUnsigned(bytes: number[], value: number): void {
  let rest = value;
  for (; rest > 127; rest >>>= 7) bytes.push((rest & 127) | 128);
  bytes.push(rest);
}

export function unsignedBytes(value: number): number[] {
  const bytes: number[] = [];
  pushUnsigned(bytes, value);
  return bytes;
}

function signedBytes(value: bigint): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 63n || rest < -64n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  bytes.push(Number(rest & 127n));
  return bytes;
}

export const noOperands: readonly Expression[] = [];

export const node = (type: ValueType | undefined, bytes: readonly number[], operands = noOperands): Expression => ({
  type,
  operands,
  bytes,
  constant: undefined,
});

/** The same few constants come up again and again. */
const known = { i32: new Map<number | bigint, Expression>(), i64: new Map<number | bigint, Expression>() };
const knownLimit = 2 ** 14;

function integer(type: 'i32' | 'i64', operand: number | bigint): Expression {
  const size = type === 'i64' ? 64 : 32;
  const value = BigInt.asIntN(size, BigInt(operand));
  const bytes = [size === 64 ? 0x42 : 0x41].concat(signedBytes(value));
  const expression = { type, operands: noOperands, bytes, constant: BigInt.asUintN(size, value) };
  if (known[type].size === knownLimit) known[type].clear();
  known[type].set(operand, expression);
  return expression;
}

/** Where a vector is expected, a number is a shift count. */
export function expressionOf(operand: Operand, type: ValueType): Expression {
  if (typeof operand === 'object') return operand;
  if (type === 'f32') return node(type, [0x43, ...new Uint8Array(Float32Array.of(Number(operand)).buffer)]);
  if (type === 'f64') return node(type, [0x44, ...new Uint8Array(Float64Array.of(Number(operand)).buffer)]);
  if (type === 'i64') return known.i64.get(operand) ?? integer('i64', operand);
  return known.i32.get(operand) ?? integer('i32', operand);
}
