/**
 * The few primitives in which the scalar instructions are written once. One machine computes them on the spot
 * (exact-machine.ts); another emits them as WebAssembly (translate/).
 */
import type { Arguments, Operation } from '../isa/operation.js';
import type { Access } from './trap.js';

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const signed = (value: bigint): bigint => BigInt.asIntN(64, value);

/** On unsigned 64-bit values. Shifts count modulo 64, comparisons give 0 or 1, and no divisor may be 0. */
export const primitives = {
  add: (a, b) => wrap(a + b),
  sub: (a, b) => wrap(a - b),
  mul: (a, b) => wrap(a * b),
  udiv: (a, b) => a / b,
  /** The quotient must fit. */
  sdiv: (a, b) => wrap(signed(a) / signed(b)),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  lsl: (a, b) => wrap(a << (b & 63n)),
  lsr: (a, b) => a >> (b & 63n),
  asr: (a, b) => wrap(signed(a) >> (b & 63n)),
  ror: (a, b) => wrap(((a << 64n) | a) >> (b & 63n)),
  eq: (a, b) => (a === b ? 1n : 0n),
  ne: (a, b) => (a !== b ? 1n : 0n),
  below: (a, b) => (a < b ? 1n : 0n),
  less: (a, b) => (signed(a) < signed(b) ? 1n : 0n),
} satisfies Record<string, (a: bigint, b: bigint) => bigint>;

export type Primitive = keyof typeof primitives;

/** A truth table has a bit for each value of the flags N = 8, Z = 4, C = 2, V = 1. */
const [n, z, c, v] = [0xff00, 0xf0f0, 0xcccc, 0xaaaa];

/** By condition. The last two always hold. */
export const conditionTables: readonly number[] = [z, c, n, v, c & ~z, ~(n ^ v), ~(n ^ v) & ~z]
  .flatMap((table) => [table & 0xffff, ~table & 0xffff])
  .concat(0xffff, 0xffff);

export const conditionHolds = (condition: number, nzcv: number): boolean =>
  ((conditionTables[condition] >> nzcv) & 1) === 1;

/**
 * `V` is a 64-bit value, and `P` a place in memory that has been checked. Register 31 and sizes are as on the Cpu.
 * An instruction must find all its places before it changes anything, so that a fault leaves no trace.
 */
export interface ScalarMachine<V, P = unknown> {
  readonly pc: number;
  constant(value: bigint | number): V;
  apply(primitive: Primitive, a: V, b: V | number): V;
  /** The low `size` bits, widened to 64. */
  extend(value: V, size: number, isSigned?: boolean): V;
  leadingZeros(value: V): V;
  /** `test` is 0 or 1. */
  select(test: V, ifSet: V, ifClear: V): V;

  x(register: number, size?: number): V;
  xOrSp(register: number, size?: number): V;
  setX(register: number, value: V, size?: number): void;
  setXOrSp(register: number, value: V, size?: number): void;

  /** NZCV, in the low four bits. */
  flags(): V;
  setFlags(nzcv: V): void;
  /** Sets the flags of `a - b` in `size` bits. */
  compare(a: V, b: V, size: number): void;
  /** 1 if the flags meet a condition. */
  holds(condition: number): V;

  /** Faults unless all the bytes allow the access, or if they are `indivisible` and straddle a multiple of 16. */
  place(address: V, length: number, access: Access, indivisible?: boolean): P;
  load(place: P, offset: number, size: number, isSigned?: boolean): V;
  store(place: P, offset: number, size: number, value: V): void;
  /** Fills the low bits of a vector register, and clears the rest. */
  loadVector(place: P, offset: number, size: number, register: number): void;
  storeVector(place: P, offset: number, size: number, register: number): void;

  /** Ends the instruction. `test` is 0 or 1; without it, the branch is always taken. */
  branch(target: number, test?: V): void;
  branchToValue(target: V): void;
}

export type ScalarSemantics<Args = object> = <V, P>(machine: ScalarMachine<V, P>, args: Args) => void;

export interface ScalarDefinition {
  readonly operation: string;
  readonly semantics: ScalarSemantics;
}

/** As `implement`, for an operation that is written in these primitives and so is also translated. */
export function define<Fixed, FieldName extends string>(
  operation: Operation<Fixed, FieldName>,
  semantics: ScalarSemantics<Arguments<Fixed, FieldName>>,
): ScalarDefinition {
  return { operation: operation.id, semantics: semantics as ScalarSemantics };
}
