/** Branches. */
import { binary } from '../../bits.js';
import type { Alias, Row } from '../../row.js';
import { branch, branchOnBit, branchOnFlags, branchOnZero, branchToRegister } from './operations.js';
import { row, widths } from './shapes.js';

const throughRegister = [
  ['br <rn:x>', 'jump'],
  ['blr <rn:x>', 'call'],
  ['ret( <rn=30:x>)', 'return'],
] as const;

function tests(ifSet: boolean): Row[] {
  const ending = ifSet ? 'nz' : 'z';
  const onBit = (r: string): string => `tb${ending} <rt:${r}>, #<bit>, <offset:label>`;
  const lowBitOfX: Alias = { asm: onBit('x'), when: false };
  return widths.flatMap(({ sf, r, size }) => [
    row(
      `${sf} 011010 ${binary(ifSet)} offset[20:2]s rt:5`,
      `cb${ending} <rt:${r}>, <offset:label>`,
      branchOnZero({ size, ifSet }),
    ),
    row(`${sf} 011011 ${binary(ifSet)} bit-${size - 32}:5 offset[15:2]s rt:5`, onBit(r), branchOnBit({ ifSet }), {
      aliases: size === 32 ? [lowBitOfX] : [],
    }),
  ]);
}

export const branches = (): Row[] => [
  row('0 00101 offset[27:2]s', 'b <offset:label>', branch({ links: false })),
  row('1 00101 offset[27:2]s', 'bl <offset:label>', branch({ links: true })),
  row('01010100 offset[20:2]s 0 cond:4', 'b.<cond:cond> <offset:label>', branchOnFlags({}), {
    aliases: 'eq ne hs lo mi pl vs vc hi ls ge lt gt le al nv cs cc'.split(' ').map((name, code) => ({
      asm: `b${name} <offset:label>`,
      fixed: { cond: code > 15 ? code - 14 : code },
      when: false,
    })),
  }),
  ...throughRegister.map(([asm, role], opcode) =>
    row(`1101011 00${binary(opcode, 2)} 11111 000000 rn:5 00000`, asm, branchToRegister({ role })),
  ),
  ...[false, true].flatMap(tests),
];
