/** Logic, shifts, bitfields, reversals, counts and checksums on general registers. */
import { binary, type Fields } from '../../bits.js';
import type { Alias, Row } from '../../row.js';
import { bitmask, isBitmask } from '../bitmask.js';
import { BHSD } from '../shapes.js';
import { maskConstant, moveOfMask } from './moves.js';
import * as does from './operations.js';
import { registers, row, shiftNames, type Width, widths, within, withZero } from './shapes.js';

const logics = [
  ['and', 'bic', 'and'],
  ['orr', 'orn', 'or'],
  ['eor', 'eon', 'xor'],
  ['ands', 'bics', 'and'],
] as const;

function logicRows(width: Width, opcode: number): Row[] {
  const { sf, r, size } = width;
  const [name, invertedName, logic] = logics[opcode];
  const setsFlags = name === 'ands';
  const second = `<rm:${r}>(, <shiftKind:shiftKind> #<amount>)`;
  const registerAliases: Readonly<Record<string, Alias[]>> = {
    orr: [{ asm: `mov ${registers(width, 'rd', 'rm')}`, fixed: { rn: 31, shiftKind: 0, amount: 0 } }],
    orn: [withZero('rn', `mvn <rd:${r}>, ${second}`)],
    ands: [withZero('rd', `tst <rn:${r}>, ${second}`)],
  };
  const masked = `<rd:${setsFlags ? r : `${r}sp`}>, <rn:${r}>, #<imm:bitmask ${size}`;
  return [
    ...[name, invertedName].map((mnemonic, inverts) =>
      row(
        `${sf} ${binary(opcode, 2)} 01010 shiftKind:2 ${inverts} rm:5 ${width.position('amount')} rn:5 rd:5`,
        `${mnemonic} ${registers(width, 'rd', 'rn')}, ${second}`,
        does.logical({ size, logic, setsFlags, inverts: inverts === 1, second: 'shifted' }),
        { aliases: registerAliases[mnemonic] },
      ),
    ),
    row(
      `${sf} ${binary(opcode, 2)} 100100 ${size === 64 ? 'imm:13' : '0 imm:12'} rn:5 rd:5`,
      `${name} ${masked}>`,
      does.logical({ size, logic, setsFlags, inverts: false, second: 'bitmask' }),
      {
        aliases: [
          ...(name === 'orr' ? [moveOfMask(width)] : []),
          ...(setsFlags ? [withZero('rd', `tst <rn:${r}>, #<imm:bitmask ${size}>`)] : []),
          { asm: `${invertedName} ${masked} inverted>`, when: false },
        ],
        kinds: { bitmask, maskConstant },
        reject: ({ imm }) => (isBitmask(imm) ? undefined : 'the mask is reserved'),
      },
    ),
  ];
}

export const logic = (): Row[] => widths.flatMap((width) => logics.flatMap((_, opcode) => logicRows(width, opcode)));

/** The spellings of bitfield moves, each given its mnemonic. */
function bitfieldAliases(width: Width, rest: 'signed' | 'kept' | 'unsigned'): Alias[] {
  const { size, r } = width;
  const operands = registers(width, 'rd', 'rn');
  const lastBit = ({ lsb, length }: Fields): number => within(length, 1, size - within(lsb, 0, size - 1)) - 1;
  const insert = (start: string): Alias => ({
    asm: `${start}, #<lsb>, #<length>`,
    when: ({ immr, imms }) => imms < immr,
    view: {
      read: ({ immr, imms }) => ({ lsb: -immr & (size - 1), length: imms + 1 }),
      write: (written) => ({ imms: lastBit(written), immr: -written.lsb & (size - 1) }),
    },
  });
  const extract = (name: string): Alias => ({
    asm: `${name} ${operands}, #<lsb>, #<length>`,
    view: {
      read: ({ immr, imms }) => ({ lsb: immr, length: imms - immr + 1 }),
      write: (written) => ({ imms: written.lsb + lastBit(written), immr: written.lsb }),
    },
  });
  if (rest === 'kept') {
    return [
      { ...insert(`bfc <rd:${r}>`), fixed: { rn: 31 }, when: false },
      insert(`bfi ${operands}`),
      extract('bfxil'),
    ];
  }
  const sign = rest[0];
  const extension = (letter: string, log2: number, destination: string = r): Alias => ({
    asm: `${sign}xt${letter} <rd:${destination}>, <rn:w>`,
    fixed: { immr: 0, imms: (8 << log2) - 1 },
  });
  // Writing a W register clears the top half, so it also serves to zero-extend into an X register.
  const zeroExtensions: Alias[] =
    size === 64
      ? [{ ...extension('w', 2), when: false }]
      : [...'bh'].flatMap((letter, log2) => [
          extension(letter, log2),
          { ...extension(letter, log2, 'x'), when: false },
        ]);
  const extensions =
    rest === 'unsigned'
      ? zeroExtensions
      : [...'bhw'.slice(0, Math.log2(size / 8))].map((letter, log2) => extension(letter, log2));
  const shiftLeft: Alias = {
    asm: `lsl ${operands}, #<amount>`,
    when: ({ immr, imms }) => imms + 1 === immr,
    view: {
      read: ({ imms }) => ({ amount: size - 1 - imms }),
      write: ({ amount }) => ({ imms: size - 1 - within(amount, 0, size - 1), immr: -amount & (size - 1) }),
    },
  };
  return [
    ...extensions,
    ...(rest === 'unsigned' ? [shiftLeft] : []),
    { asm: `${rest === 'signed' ? 'asr' : 'lsr'} ${operands}, #<immr>`, fixed: { imms: size - 1 } },
    insert(`${sign}bfiz ${operands}`),
    extract(`${sign}bfx`),
  ];
}

export const shifts = (): Row[] =>
  widths.flatMap((width) => {
    const { sf, size, position } = width;
    const [two, three] = [registers(width, 'rd', 'rn'), registers(width, 'rd', 'rn', 'rm')];
    return [
      ...(['signed', 'kept', 'unsigned'] as const).map((rest, opcode) =>
        row(
          `${sf} ${binary(opcode, 2)} 100110 ${sf} ${position('immr')} ${position('imms')} rn:5 rd:5`,
          `${rest === 'kept' ? '' : rest[0]}bfm ${two}, #<immr>, #<imms>`,
          does.bitfieldMove({ size, rest }),
          { aliases: bitfieldAliases(width, rest) },
        ),
      ),
      row(
        `${sf} 00 100111 ${sf} 0 rm:5 ${position('amount')} rn:5 rd:5`,
        `extr ${three}, #<amount>`,
        does.extractRegister({ size }),
        { aliases: [{ asm: `ror ${two}, #<amount>`, fixed: { rm: 'rn' } }] },
      ),
      ...shiftNames.map((name, shiftKind) =>
        row(
          `${sf} 00 11010110 rm:5 0010 ${binary(shiftKind, 2)} rn:5 rd:5`,
          `${name}v ${three}`,
          does.shiftRegister({ size, shiftKind }),
          { aliases: [{ asm: `${name} ${three}` }] },
        ),
      ),
    ];
  });

export const bitOperations = (): Row[] => [
  ...widths.flatMap((width) => {
    const { sf, size } = width;
    const operands = registers(width, 'rd', 'rn');
    const unary = (opcode: number, name: string, behaviour: Row['does'], aliases?: Alias[]): Row =>
      row(`${sf} 10 11010110 00000 000 ${binary(opcode, 3)} rn:5 rd:5`, `${name} ${operands}`, behaviour, { aliases });
    return [
      unary(0, 'rbit', does.reverseRegister({ size, unit: 1, container: size })),
      ...(size === 64 ? [16, 32, 64] : [16, 32]).map((container, index) =>
        unary(
          index + 1,
          container === size ? 'rev' : `rev${container}`,
          does.reverseRegister({ size, unit: 8, container }),
          container === 64 ? [{ asm: `rev64 ${operands}`, when: false }] : [],
        ),
      ),
      unary(4, 'clz', does.countLeading({ size, of: 'zeros' })),
      unary(5, 'cls', does.countLeading({ size, of: 'signs' })),
    ];
  }),
  ...BHSD.flatMap(({ size, code, log2 }) =>
    [false, true].map((isCastagnoli) =>
      row(
        `${binary(size === 64)} 00 11010110 rm:5 010 ${binary(isCastagnoli)} ${code} rn:5 rd:5`,
        `crc32${isCastagnoli ? 'c' : ''}${'bhwx'[log2]} <rd:w>, <rn:w>, <rm:${size === 64 ? 'x' : 'w'}>`,
        does.crc32({ sourceSize: size, isCastagnoli }),
      ),
    ),
  ),
];
