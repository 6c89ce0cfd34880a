/** Shifted, extended and immediate operands. */
import type { Second, SecondField } from '../../../isa/forms/base/operations.js';
import { decodeBitmask } from '../../../isa/forms/bitmask.js';
import type { ScalarMachine } from '../../scalar-machine.js';

const shifts = ['lsl', 'lsr', 'asr', 'ror'] as const;

/** Only the low `size` bits of the result count. */
export function shifted<V>(m: ScalarMachine<V>, value: V, shiftKind: number, amount: V | number, size: number): V {
  const shift = shifts[shiftKind];
  if (amount === 0) return value;
  if (size === 64 || shift === 'lsl') return m.apply(shift, value, amount);
  const wide = m.extend(value, 32, shift === 'asr');
  return m.apply(shift, shift === 'ror' ? m.apply('or', wide, m.apply('lsl', wide, 32)) : wide, amount);
}

/** A register with the extension that `uxtb` to `sxtx` name, shifted left. */
export function extended<V>(m: ScalarMachine<V>, register: number, extend: number, amount: number): V {
  return shifted(m, m.extend(m.x(register), 8 << (extend & 3), extend > 3), 0, amount, 64);
}

const knownMasks: bigint[] = [];

type SecondOperand = Readonly<Record<SecondField, number>> & { readonly second: Second; readonly size: number };

/** Only the low `size` bits of the result count. */
export function secondOperand<V>(m: ScalarMachine<V>, args: SecondOperand): V {
  switch (args.second) {
    case 'immediate':
      return m.constant(args.imm << (12 * args.shift));
    case 'bitmask':
      knownMasks[args.imm] ??= decodeBitmask(args.imm);
      return m.constant(knownMasks[args.imm]);
    case 'shifted':
      return shifted(m, m.x(args.rm), args.shiftKind, args.amount, args.size);
    case 'extended':
      return extended(m, args.rm, args.extend, args.amount);
    case 'register':
      return m.x(args.rm);
  }
}

export const not = <V>(m: ScalarMachine<V>, value: V): V => m.apply('xor', value, -1);

export const bitOf = <V>(m: ScalarMachine<V>, value: V, position: number): V =>
  m.apply('and', m.apply('lsr', value, position), 1);

/** Joins bits, the most significant first. */
export const joinBits = <V>(m: ScalarMachine<V>, bits: readonly V[]): V =>
  bits.reduce((high, bit) => m.apply('or', m.apply('lsl', high, 1), bit));

/** The flags N and Z of a result. */
export const signAndZero = <V>(m: ScalarMachine<V>, result: V, size: number): V[] => [
  bitOf(m, result, size - 1),
  m.apply('eq', m.extend(result, size), 0),
];
