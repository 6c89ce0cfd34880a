/** Neon moves and logic with an immediate that is expanded from eight bits. */

import type { OperandKind } from '../../operands.js';
import type { Row } from '../../row.js';
import { OperandError } from '../../scanner.js';
import { zd } from '../lanes.js';
import { neon } from '../modes.js';
import { type Arrangement, arrangement, B, D, H, S } from '../shapes.js';
import { family } from './family.js';
import { meaningOf } from './meanings.js';
import { registers, scalarOf, shapes } from './neon-encodings.js';
import { type Expansion, integerPattern } from './operations.js';

const bytePlaces = [0, 1, 2, 3, 4, 5, 6, 7];

/** Each bit of the code fills one byte. */
export const expandByteMask = (code: number): bigint =>
  bytePlaces.reduce((mask, byte) => ((code >> byte) & 1 ? mask | (0xffn << BigInt(8 * byte)) : mask), 0n);

const byteMask: OperandKind = {
  print: (code) => (code === 0 ? '0'.repeat(16) : `0x${expandByteMask(code).toString(16).padStart(14, '0')}`),
  parse(scanner) {
    const mask = scanner.value()?.number;
    if (mask === undefined) return undefined;
    const code = bytePlaces.reduce((bits, byte) => bits | (Number((mask >> BigInt(8 * byte)) & 1n) << byte), 0);
    if (expandByteMask(code) !== BigInt.asUintN(64, mask)) throw new OperandError('expected bytes that are 00 or ff');
    return code;
  },
};

const syntaxes = {
  lsl: '#<imm>(, lsl #<shift>)',
  msl: '#<imm>, msl #<shift>',
  bytes: '#<imm:byteMask>',
} satisfies Partial<Record<Expansion, string>>;

function row(name: string, op: string, cmode: string, a: Arrangement, expansion: keyof typeof syntaxes): Row {
  const { size, lanes } = a;
  const sources = name === 'orr' || name === 'bic' ? [zd] : [];
  return {
    bits: `0 ${a.q} ${op} 0111100000 imm[7:5] ${cmode} 01 imm[4:0] zd:5`,
    asm: `${name} ${registers(a, 'zd')}, ${size === 8 ? '#<imm>' : syntaxes[expansion]}`,
    kinds: { byteMask },
    ...neon,
    does: integerPattern({ ...meaningOf(name), size, lanes, sources, expansion, ...(size === 8 && { shift: 0 }) }),
  };
}

export const neonImmediates = (): Row[] => [
  ...family({ '0 0': 'movi orr mvni bic' }, shapes([H, S]), (name, [op, isLogic], a) =>
    row(name, op, `${a.size === 16 ? '10 shift[3]' : '0 shift[4:3]'} ${isLogic}`, a, 'lsl'),
  ),
  ...family({ '0': 'movi mvni' }, shapes([S]), (name, op, a) => row(name, op, '110 shift-8[3]', a, 'msl')),
  ...shapes([B]).map((a) => row('movi', '0', '1110', a, 'lsl')),
  ...[{ ...scalarOf(D), q: '0' }, arrangement(D, 128)].map((a) => row('movi', '1', '1110', a, 'bytes')),
];
