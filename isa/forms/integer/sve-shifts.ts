/** SVE and SVE2 shifts. */

import type { Row } from '../../row.js';
import { imm, type LaneSource, zd, zm, zn } from '../lanes.js';
import { type Availability, sve, sve2 } from '../modes.js';
import { B, BHSD, D, type Element, H, S } from '../shapes.js';
import { type Direction, family, type Opcodes, shiftBits, sveShift, z } from './family.js';
import { lanewise } from './meanings.js';
import { predicatedBinary } from './sve-arithmetic.js';

const byVector = (): Row[] => [
  ...predicatedBinary(sve, '00000100', { '100 10000': 'asr lsr - lsl asrr lsrr - lslr' }),
  ...predicatedBinary(sve2, '01000100', {
    '100 00010': 'srshl urshl - - srshlr urshlr',
    '100 01000': 'sqshl uqshl sqrshl uqrshl sqshlr uqshlr sqrshlr uqrshlr',
  }),
];

/** Each 64-bit amount serves all the lanes that lie beside it. */
const wideAmount = ({ size }: Element): LaneSource => ({ ...zm, size: 64, step: size / 64 });

const byWideElements = (): Row[] =>
  family({ '00': 'asr lsr - lsl' }, [B, H, S], (name, opcode, e) => [
    {
      bits: `00000100 ${e.code} 0110 ${opcode} 100 pg:3 zm:5 zd:5`,
      asm: `${name} ${z(e, 'zd')}, p<pg>/m, ${z(e, 'zd')}, ${z(D, 'zm')}`,
      ...sve,
      does: lanewise(name, { size: e.size, predication: 'merge', sources: [zd, wideAmount(e)] }),
    },
    {
      bits: `00000100 ${e.code} 1 zm:5 1000 ${opcode} zn:5 zd:5`,
      asm: `${name} ${z(e, 'zd', 'zn')}, ${z(D, 'zm')}`,
      ...sve,
      does: lanewise(name, { size: e.size, sources: [zn, wideAmount(e)] }),
    },
  ]);

const predicated = (availability: Availability, direction: Direction, opcodes: Opcodes): Row[] =>
  family(opcodes, BHSD, (name, opcode, e) => ({
    bits: `00000100 ${shiftBits(e, direction).toSpliced(2, 0, `00 ${opcode} 100 pg:3`).join(' ')} zd:5`,
    asm: `${name} ${z(e, 'zd')}, p<pg>/m, ${z(e, 'zd')}, #<imm>`,
    ...availability,
    does: lanewise(name, { size: e.size, predication: 'merge', sources: [zd, imm] }),
  }));

/** The opcode is bit 21, then bits 15 to 10. */
const unpredicated = (availability: Availability, top: string, direction: Direction, opcodes: Opcodes): Row[] =>
  family(opcodes, BHSD, (name, opcode, e) => ({
    bits: `${top} ${sveShift(e, direction, opcode[0])} ${opcode.slice(1)} zn:5 zd:5`,
    asm: `${name} ${z(e, 'zd', 'zn')}, #<imm>`,
    ...availability,
    does: lanewise(name, { size: e.size, sources: [zn, imm] }),
  }));

const byImmediate = (): Row[] => [
  ...predicated(sve, 'right', { '0000': 'asr lsr - - asrd' }),
  ...predicated(sve, 'left', { '0011': 'lsl' }),
  ...predicated(sve2, 'right', { '1100': 'srshr urshr' }),
  ...predicated(sve2, 'left', { '0110': 'sqshl uqshl', '1111': 'sqshlu' }),
  ...unpredicated(sve, '00000100', 'right', { '1 100100': 'asr lsr' }),
  ...unpredicated(sve, '00000100', 'left', { '1 100111': 'lsl' }),
  ...unpredicated(sve2, '01000101', 'right', { '0 111000': 'ssra usra srsra ursra sri' }),
  ...unpredicated(sve2, '01000101', 'left', { '0 111101': 'sli' }),
  ...BHSD.map((e) => ({
    bits: `00000100 ${sveShift(e, 'right', '1')} 001101 zm:5 zd:5`,
    asm: `xar ${z(e, 'zd', 'zd', 'zm')}, #<imm>`,
    ...sve2,
    does: lanewise('xar', { size: e.size, sources: [zd, zm, imm] }),
  })),
];

export const sveShifts = [byVector, byWideElements, byImmediate];
