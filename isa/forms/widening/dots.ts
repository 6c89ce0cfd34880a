/** Dot products and matrix multiplies into Z and V registers. */

import type { Row } from '../../row.js';
import { family, type Opcodes, sveIndex, z } from '../integer/family.js';
import { byElement, registers, shapes, threeExtra } from '../integer/neon-encodings.js';
import { zd, zm, zmIndexed, zn } from '../lanes.js';
import { type Availability, neon, sme2OrSve, sve, sveOnly } from '../modes.js';
import { type Arrangement, arrangement, B, D, type Element, H, Q, S, v } from '../shapes.js';
import { type Factors, integerDot, integerMatrixMultiply } from './operations.js';

/** A mnemonic starts with the sign of both factors, or of each. */
function factors(name: string, lane: Element, source: Element, isIndexed = false): Factors {
  const signs = name.replace(/dot|mmla/, '');
  return {
    size: lane.size,
    sourceSize: source.size,
    leftSigned: signs.startsWith('s'),
    rightSigned: signs.endsWith('s'),
    sources: [zn, isIndexed ? zmIndexed : zm, zd],
  };
}

/** `middle` is bits 23 to 16. */
function sveDot(availability: Availability, opcodes: Opcodes, sum: Element, source: Element, middle: string): Row[] {
  const isIndexed = middle.includes('index');
  return family(opcodes, [sum], (name, opcode) => ({
    bits: `01000100 ${middle} ${opcode} zn:5 zd:5`,
    asm: `${name} ${z(sum, 'zd')}, ${z(source, 'zn', 'zm')}${isIndexed ? '[<index>]' : ''}`,
    ...availability,
    does: integerDot(factors(name, sum, source, isIndexed)),
  }));
}

export const sveDots = (): Row[] => [
  ...sveDot(sve, { '000000': 'sdot udot', '011110': 'usdot' }, S, B, '10 0 zm:5'),
  ...sveDot(sve, { '000000': 'sdot udot', '000110': 'usdot sudot' }, S, B, sveIndex(S)),
  ...sveDot(sve, { '000000': 'sdot udot' }, D, H, '11 0 zm:5'),
  ...sveDot(sve, { '000000': 'sdot udot' }, D, H, sveIndex(D)),
  ...sveDot(sme2OrSve, { '110010': 'sdot udot' }, S, H, '00 0 zm:5'),
  ...sveDot(sme2OrSve, { '110010': 'sdot udot' }, S, H, '10 0 index:2 zm:3'),
  ...family({ '00': 'smmla - usmmla ummla' }, [S], (name, opcode) => ({
    bits: `01000101 ${opcode} 0 zm:5 100110 zn:5 zd:5`,
    asm: `${name} ${z(S, 'zd')}, ${z(B, 'zn', 'zm')}`,
    ...sveOnly,
    does: integerMatrixMultiply(factors(name, Q, B)),
  })),
];

const bytesOf = ({ q }: Arrangement): Arrangement => arrangement(B, q === '1' ? 128 : 64);

const neonIndexedDot = (opcodes: Opcodes, sum: Element): Row[] =>
  family(opcodes, shapes([sum]), (name, opcode, a) => ({
    bits: byElement(a, opcode),
    asm: `${name} ${v('zd', a)}, ${v('zn', bytesOf(a))}, v<zm>.4b[<index>]`,
    ...neon,
    does: integerDot({ ...factors(name, S, B, true), lanes: a.lanes }),
  }));

export const neonDots = (): Row[] => [
  ...family({ '0010 0': 'sdot udot usdot' }, shapes([S]), (name, opcode, a) => ({
    bits: threeExtra(a, opcode),
    asm: `${name} ${v('zd', a)}, ${registers(bytesOf(a), 'zn', 'zm')}`,
    ...neon,
    does: integerDot({ ...factors(name, S, B), lanes: a.lanes }),
  })),
  ...neonIndexedDot({ '1110 0': 'sdot udot usdot' }, S),
  ...neonIndexedDot({ '1111 0': 'sudot' }, { ...S, code: '00' }),
  ...family({ '0100 0': 'smmla ummla usmmla' }, [arrangement(S, 128)], (name, opcode, a) => ({
    bits: threeExtra(a, opcode),
    asm: `${name} v<zd>.4s, v<zn>.16b, v<zm>.16b`,
    ...neon,
    does: integerMatrixMultiply({ ...factors(name, Q, B), lanes: 1 }),
  })),
];
