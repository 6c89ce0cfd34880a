/** SME2 arithmetic on groups of two or four vectors. */

import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { zd, zm, zmSingle, zn } from '../lanes.js';
import { sme2 } from '../modes.js';
import { aligned, BHSD, type Count, counts, type Element, zs } from '../shapes.js';
import { family, padding, z } from './family.js';
import { lanewise } from './meanings.js';

const groups = (): (readonly [Element, Count])[] => BHSD.flatMap((e) => counts.map((count) => [e, count] as const));

/** Bits 10 to 5, then bit 0. */
const opcodes = { '000000 0': 'smax umax smin umin', '010001 0': 'srshl urshl', '100000 0': 'sqdmulh' };

function destructive(name: string, opcode: string, [e, count]: readonly [Element, Count], isSingle: boolean): Row {
  const second = isSingle ? '0 zm:4 1010' : `${aligned('zm', count)} ${padding(count)}0 1011`;
  const destination = `${aligned('zd', count)} ${padding(count)}`;
  return {
    bits: `11000001 ${e.code} 1 ${second} ${binary(count === 4)} ${opcode.slice(0, 6)} ${destination} ${opcode[6]}`,
    asm: `${name} ${zs('zd', count, e)}, ${zs('zd', count, e)}, ${zs('zm', isSingle ? 1 : count, e)}`,
    ...sme2,
    does: lanewise(name, { size: e.size, count, sources: [zd, isSingle ? zmSingle : zm] }),
  };
}

export const multiVector = (): Row[] => [
  ...family({ ...opcodes, '011000 0': 'add' }, groups(), (...entry) => destructive(...entry, true)),
  ...family(opcodes, groups(), (...entry) => destructive(...entry, false)),
  ...family({ '0': 'sclamp uclamp' }, groups(), (name, opcode, [e, count]) => ({
    bits: `11000001 ${e.code} 1 zm:5 1100 ${binary(count === 4)} 1 zn:5 ${aligned('zd', count)} ${padding(count)} ${opcode}`,
    asm: `${name} ${zs('zd', count, e)}, ${z(e, 'zn', 'zm')}`,
    ...sme2,
    does: lanewise(name, { size: e.size, count, sources: [{ ...zn, single: true }, zmSingle] }),
  })),
];
