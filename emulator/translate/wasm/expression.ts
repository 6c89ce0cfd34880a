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

export function unsignedBytes(value: number): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 127; rest >>>= 7) bytes.push((rest & 127) | 128);
  bytes.push(rest);
  return bytes;
}

function signedBytes(value: bigint): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 63n || rest < -64n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  bytes.push(Number(rest & 127n));
  return bytes;
}

export const node = (
  type: ValueType | undefined,
  bytes: readonly number[],
  operands: readonly Expression[] = [],
): Expression => ({
  type,
  operands,
  bytes,
  constant: undefined,
});

/** Where a vector is expected, a number is a shift count. */
export function expressionOf(operand: Operand, type: ValueType): Expression {
  if (typeof operand === 'object') return operand;
  if (type === 'f32') return node(type, [0x43, ...new Uint8Array(Float32Array.of(Number(operand)).buffer)]);
  if (type === 'f64') return node(type, [0x44, ...new Uint8Array(Float64Array.of(Number(operand)).buffer)]);
  const size = type === 'i64' ? 64 : 32;
  const value = BigInt.asIntN(size, BigInt(operand));
  return {
    type: size === 64 ? 'i64' : 'i32',
    operands: [],
    bytes: [size === 64 ? 0x42 : 0x41, ...signedBytes(value)],
    constant: BigInt.asUintN(size, value),
  };
}
