/** Moves of immediates and addresses, and the rules for which instruction a `mov` of a constant stands for. */
import type { OperandKind } from '../../operands.js';
import type { Alias, Row } from '../../row.js';
import { OperandError } from '../../scanner.js';
import { decodeBitmask, encodeBitmask } from '../bitmask.js';
import { moveWide, relativeAddress } from './operations.js';
import { row, type Width, widths } from './shapes.js';

/** One way to make a constant, which it knows by a code. */
interface Maker {
  valueOf(code: number): bigint;
  codeOf(value: bigint, size: number): number | undefined;
}

/** The code is the shift, then the 16 bits. */
const zeroing: Maker = {
  valueOf: (code) => BigInt(code & 0xffff) << BigInt(code >> 16),
  codeOf(value, size) {
    for (let shift = 0; shift < size; shift += 16) {
      const code = (shift << 16) | Number((value >> BigInt(shift)) & 0xffffn);
      if (zeroing.valueOf(code) === BigInt.asUintN(size, value)) return code;
    }
    return undefined;
  },
};
const inverting: Maker = {
  valueOf: (code) => ~zeroing.valueOf(code),
  codeOf: (value, size) => zeroing.codeOf(~value, size),
};
const masking: Maker = { valueOf: decodeBitmask, codeOf: encodeBitmask };

const preferredMaker = (value: bigint, size: number): Maker | undefined =>
  [zeroing, inverting, masking].find((maker) => maker.codeOf(value, size) !== undefined);

const constantKind = (maker: Maker): OperandKind => ({
  print: (code, [size]) => String(BigInt.asIntN(+size, maker.valueOf(code))),
  parse(scanner, [size]) {
    const value = scanner.value()?.number;
    if (value === undefined) return undefined;
    const excess = BigInt.asIntN(64, value) >> BigInt(size);
    const code = excess === 0n || excess === -1n ? maker.codeOf(value, +size) : undefined;
    if (code !== undefined) return code;
    throw new OperandError('expected a constant that one movz, movn or orr can make');
  },
});

export const maskConstant = constantKind(masking);

export const moveOfMask = ({ r, size }: Width): Alias => ({
  asm: `mov <rd:${r}sp>, #<imm:maskConstant ${size}>`,
  fixed: { rn: 31 },
  when: ({ imm }) => preferredMaker(decodeBitmask(imm), size) === masking,
});

const moveOfWide = ({ r, size }: Width, maker: Maker): Alias => ({
  asm: `mov <rd:${r}>, #<code:constant ${size}>`,
  when({ imm, shift }) {
    const value = maker.valueOf((shift << 16) | imm);
    return (imm !== 0 || shift === 0) && preferredMaker(value, size) === maker;
  },
  view: {
    read: ({ imm, shift }) => ({ code: (shift << 16) | imm }),
    write: ({ code }) => ({ imm: code & 0xffff, shift: code >> 16 }),
  },
});

const wideMoves = [
  ['movz', '10', 'zeros', zeroing],
  ['movn', '00', 'inverted', inverting],
  ['movk', '11', 'kept', undefined],
] as const;

export const moves = (): Row[] => [
  ...widths.flatMap((width) =>
    wideMoves.map(([name, opcode, rest, maker]) =>
      row(
        `${width.sf} ${opcode} 100101 ${width.size === 64 ? 'shift[5:4]' : '0 shift[4]'} imm:16 rd:5`,
        `${name} <rd:${width.r}>, #<imm>(, lsl #<shift>)`,
        moveWide({ size: width.size, rest }),
        maker && { aliases: [moveOfWide(width, maker)], kinds: { constant: constantKind(maker) } },
      ),
    ),
  ),
  row('0 offset[1:0] 10000 offset[20:2]s rd:5', 'adr <rd:x>, <offset:label>', relativeAddress({ isPage: false })),
  row(
    '1 offset[13:12] 10000 offset[32:14]s rd:5',
    'adrp <rd:x>, <offset:label page>',
    relativeAddress({ isPage: true }),
  ),
];
