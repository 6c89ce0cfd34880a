/** Logic, moves, shifts and bitfields on general registers. */
import * as operations from '../../../isa/forms/base/operations.js';
import { replicate } from '../../../isa/forms/bitmask.js';
import { define, type ScalarDefinition, type ScalarMachine } from '../../scalar-machine.js';
import { joinBits, not, secondOperand, shifted, signAndZero } from './operands.js';

const ones = (count: number, position = 0): bigint => ((1n << BigInt(count)) - 1n) << BigInt(position);

/** `old` with the bits under a mask replaced by those of `fresh`, which has no others. */
const merge = <V>(m: ScalarMachine<V>, old: V, mask: bigint, fresh: V): V =>
  m.apply('or', m.apply('and', old, m.constant(~mask)), fresh);

/** The generator polynomials of CRC-32 and CRC-32C, lowest power first. */
const polynomials = [0xedb88320, 0x82f63b78];

export const bits: readonly ScalarDefinition[] = [
  define(operations.logical, (m, args) => {
    const { size, setsFlags, rd } = args;
    const second = secondOperand(m, args);
    const result = m.apply(args.logic, m.x(args.rn), args.inverts ? not(m, second) : second);
    if (setsFlags) m.setFlags(m.apply('lsl', joinBits(m, signAndZero(m, result, size)), 2));
    if (args.second === 'bitmask' && !setsFlags) m.setXOrSp(rd, result, size);
    else m.setX(rd, result, size);
  }),

  define(operations.moveWide, (m, { size, rest, rd, imm, shift }) => {
    const value = m.constant(BigInt(imm) << BigInt(shift));
    if (rest === 'kept') m.setX(rd, merge(m, m.x(rd), ones(16, shift), value), size);
    else m.setX(rd, rest === 'inverted' ? not(m, value) : value, size);
  }),

  define(operations.relativeAddress, (m, { isPage, rd, offset }) =>
    m.setX(rd, m.apply('add', m.constant(isPage ? m.pc - (m.pc % 4096) : m.pc), offset)),
  ),

  define(operations.bitfieldMove, (m, { size, rest, rd, rn, immr, imms }) => {
    const [length, position] = imms >= immr ? [imms - immr + 1, 0] : [imms + 1, size - immr];
    const atTop = m.apply('lsl', m.x(rn), 63 - imms);
    const field = m.apply('lsl', m.apply(rest === 'signed' ? 'asr' : 'lsr', atTop, 64 - length), position);
    m.setX(rd, rest === 'kept' ? merge(m, m.x(rd), ones(length, position), field) : field, size);
  }),

  define(operations.extractRegister, (m, { size, rd, rn, rm, amount }) => {
    const low = m.apply('lsr', m.x(rm, size), amount);
    m.setX(rd, amount === 0 ? low : m.apply('or', low, m.apply('lsl', m.x(rn), size - amount)), size);
  }),

  define(operations.shiftRegister, (m, { size, rd, rn, rm, shiftKind }) =>
    m.setX(rd, shifted(m, m.x(rn), shiftKind, m.apply('and', m.x(rm), size - 1), size), size),
  ),

  define(operations.reverseRegister, (m, { size, unit, container, rd, rn }) => {
    let value = m.x(rn);
    for (let half: number = unit; half < container; half *= 2) {
      const lowHalves = m.constant(replicate(ones(half), 2 * half));
      const raised = m.apply('lsl', m.apply('and', value, lowHalves), half);
      value = m.apply('or', raised, m.apply('and', m.apply('lsr', value, half), lowHalves));
    }
    m.setX(rd, value, size);
  }),

  define(operations.countLeading, (m, { size, of, rd, rn }) => {
    const isSigns = of === 'signs';
    const value = m.extend(m.x(rn), size, isSigns);
    const zeros = m.leadingZeros(isSigns ? m.apply('xor', value, m.apply('asr', value, 63)) : value);
    m.setX(rd, m.apply('sub', zeros, 64 - size + Number(isSigns)));
  }),

  define(operations.crc32, (m, { sourceSize, isCastagnoli, rd, rn, rm }) => {
    let remainder = m.apply('xor', m.x(rn, 32), m.x(rm, sourceSize));
    for (let bit = 0; bit < sourceSize; bit++) {
      const multiple = m.apply('mul', m.apply('and', remainder, 1), polynomials[Number(isCastagnoli)]);
      remainder = m.apply('xor', m.apply('lsr', remainder, 1), multiple);
    }
    m.setX(rd, remainder, 32);
  }),
];
