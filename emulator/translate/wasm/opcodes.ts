/** Builders of instructions from runs of opcodes. A list of names gives consecutive opcodes; a dot leaves a gap. */
import {
  type Expression,
  expressionOf,
  node,
  type Operand,
  pushUnsigned,
  unsignedBytes,
  type ValueType,
} from './expression.js';

type Words<Text extends string, Found = never> = Text extends `${infer First} ${infer Rest}`
  ? Words<Rest, Found | First>
  : Exclude<Found | Text, '.'>;

/** Opcodes from here on have the prefix of vector instructions, or of saturating and bulk ones. */
export const vector = 0xfd000;
export const extended = 0xfc000;

export const opcodeBytes = (opcode: number): number[] =>
  opcode < 256 ? [opcode] : [opcode >> 12, ...unsignedBytes(opcode & 0xfff)];

export function each<Names extends string, Builder>(
  first: number,
  names: Names,
  builder: (bytes: readonly number[]) => Builder,
): Record<Words<Names>, Builder> {
  const builders: Record<string, Builder> = {};
  for (const [index, name] of names.split(' ').entries())
    if (name !== '.') builders[name] = builder(opcodeBytes(first + index));
  return builders;
}

export type Operator = (...operands: Operand[]) => Expression;

export const operators = <Names extends string>(
  from: ValueType,
  to: ValueType,
  first: number,
  names: Names,
): Record<Words<Names>, Operator> =>
  each(first, names, (bytes) => (a, b, c) => {
    const left = expressionOf(a, from);
    if (b === undefined) return node(to, bytes, [left]);
    const right = expressionOf(b, from);
    return node(to, bytes, c === undefined ? [left, right] : [left, right, expressionOf(c, from)]);
  });

/** The address is an offset into the store; `offset` is a constant that is added to it, and is not negative. */
export type Load = (address: Operand, offset?: number) => Expression;
export type Store = (address: Operand, offset: number, value: Operand) => Expression;

export function accessBytes(bytes: readonly number[], offset: number): number[] {
  const all = bytes.slice();
  all.push(0);
  pushUnsigned(all, offset);
  return all;
}

export const loads = <Names extends string>(type: ValueType, first: number, names: Names): Record<Words<Names>, Load> =>
  each(
    first,
    names,
    (bytes) =>
      (address, offset = 0) =>
        node(type, accessBytes(bytes, offset), [expressionOf(address, 'i32')]),
  );

export const stores = <Names extends string>(
  type: ValueType,
  first: number,
  names: Names,
): Record<Words<Names>, Store> =>
  each(
    first,
    names,
    (bytes) => (address, offset, value) =>
      node(undefined, accessBytes(bytes, offset), [expressionOf(address, 'i32'), expressionOf(value, type)]),
  );
