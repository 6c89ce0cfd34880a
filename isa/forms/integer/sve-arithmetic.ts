/** SVE and SVE2 arithmetic on elements of one size. */

import type { Row } from '../../row.js';
import { imm, type LaneSource, za, zd, zm, zmIndexed, zn } from '../lanes.js';
import { type Availability, smeOrSve, sve, sve2, sveOnly } from '../modes.js';
import { B, BHSD, D, type Element, H, HSD, S, scalar } from '../shapes.js';
import { family, type Opcodes, sveIndex, z } from './family.js';
import { lanewise, meaningOf } from './meanings.js';
import { integerPairs, integerReduce } from './operations.js';

/** `top` is bits 31 to 24. The opcode is bits 15 to 13, then 20 to 16. */
export const predicatedBinary = (availability: Availability, top: string, opcodes: Opcodes, elements = BHSD): Row[] =>
  family(opcodes, elements, (name, opcode, e) => ({
    bits: `${top} ${e.code} 0 ${opcode.slice(3)} ${opcode.slice(0, 3)} pg:3 zm:5 zd:5`,
    asm: `${name} ${z(e, 'zd')}, p<pg>/m, ${z(e, 'zd', 'zm')}`,
    ...availability,
    does: name.endsWith('p')
      ? integerPairs({ ...meaningOf(name), size: e.size, predication: 'merge', sources: [zd, zm] })
      : lanewise(name, { size: e.size, predication: 'merge', sources: [zd, zm] }),
  }));

const binaries = (): Row[] => [
  ...predicatedBinary(sve, '00000100', {
    '000 00000': 'add sub - subr',
    '000 01000': 'smax umax smin umin sabd uabd',
    '000 10000': 'mul - smulh umulh',
    '000 11000': 'orr eor and bic',
  }),
  ...predicatedBinary(sve, '00000100', { '000 10100': 'sdiv udiv sdivr udivr' }, [S, D]),
  ...predicatedBinary(sve2, '01000100', {
    '100 10000': 'shadd uhadd shsub uhsub srhadd urhadd shsubr uhsubr',
    '100 11000': 'sqadd uqadd sqsub uqsub suqadd usqadd sqsubr uqsubr',
    '101 10001': 'addp - - smaxp umaxp sminp uminp',
  }),
];

/** The opcode is bits 15 to 13, then 21 to 16. An extension reads only the low part of each element. */
const unary = (availability: Availability, top: string, opcodes: Opcodes, elements = BHSD, part?: Element): Row[] =>
  family(opcodes, elements, (name, opcode, e) => ({
    bits: `${top} ${e.code} ${opcode.slice(3)} ${opcode.slice(0, 3)} pg:3 zn:5 zd:5`,
    asm: `${name} ${z(e, 'zd')}, p<pg>/m, ${z(e, 'zn')}`,
    ...availability,
    does: lanewise(name, {
      size: e.size,
      predication: 'merge',
      sources: [part ? { ...zn, size: part.size, step: e.size / part.size } : zn],
    }),
  }));

const unaries = (): Row[] => [
  ...unary(sve, '00000100', { '101 010000': 'sxtb uxtb' }, HSD, B),
  ...unary(sve, '00000100', { '101 010010': 'sxth uxth' }, [S, D], H),
  ...unary(sve, '00000100', { '101 010100': 'sxtw uxtw' }, [D], S),
  ...unary(sve, '00000100', { '101 010110': 'abs neg cls clz cnt cnot - - not' }),
  ...unary(sve, '00000101', { '100 100111': 'rbit' }),
  ...unary(sve2, '01000100', { '101 001000': 'sqabs sqneg' }),
];

/** The opcode is bit 21, then bits 15 to 10. */
const unpredicated = (availability: Availability, top: string, opcodes: Opcodes, elements = BHSD): Row[] =>
  family(opcodes, elements, (name, opcode, e) => ({
    bits: `${top} ${e.code} ${opcode[0]} zm:5 ${opcode.slice(1)} zn:5 zd:5`,
    asm: `${name} ${z(e, 'zd', 'zn', 'zm')}`,
    ...availability,
    does: lanewise(name, { size: e.size, sources: [zn, zm] }),
  }));

const threeVectors = (): Row[] => [
  ...unpredicated(sve, '00000100', { '1 000000': 'add sub - - sqadd uqadd sqsub uqsub' }),
  ...unpredicated(sve2, '00000100', { '1 011000': 'mul - smulh umulh sqdmulh sqrdmulh' }),
  ...unpredicated(sve2, '00000100', { '1 011001': 'pmul' }, [B]),
  ...unpredicated(sve2, '01000100', { '0 011100': 'sqrdmlah sqrdmlsh' }),
  ...unpredicated(sve2, '01000101', { '0 111110': 'saba uaba' }),
  ...unpredicated(smeOrSve, '01000100', { '0 110000': 'sclamp uclamp' }),
];

const multiplyAdds = (): Row[] => [
  ...family({ '010': 'mla mls' }, BHSD, (name, opcode, e) => ({
    bits: `00000100 ${e.code} 0 zm:5 ${opcode} pg:3 zn:5 zd:5`,
    asm: `${name} ${z(e, 'zd')}, p<pg>/m, ${z(e, 'zn', 'zm')}`,
    ...sve,
    does: lanewise(name, { size: e.size, predication: 'merge', sources: [zn, zm] }),
  })),
  ...family({ '110': 'mad msb' }, BHSD, (name, opcode, e) => ({
    bits: `00000100 ${e.code} 0 zm:5 ${opcode} pg:3 za:5 zd:5`,
    asm: `${name} ${z(e, 'zd')}, p<pg>/m, ${z(e, 'zm', 'za')}`,
    ...sve,
    does: lanewise(name, { size: e.size, predication: 'merge', sources: [zd, zm, za] }),
  })),
];

const indexedMultiplies = (): Row[] =>
  family({ '000010': 'mla mls sqrdmlah sqrdmlsh', '111100': 'sqdmulh sqrdmulh mul' }, HSD, (name, opcode, e) => ({
    bits: `01000100 ${sveIndex(e)} ${opcode} zn:5 zd:5`,
    asm: `${name} ${z(e, 'zd', 'zn', 'zm')}[<index>]`,
    ...sve2,
    does: lanewise(name, { size: e.size, sources: [zn, zmIndexed] }),
  }));

function withImmediate(name: string, opcode: string, e: Element, immediate: string): Row {
  const isSigned = immediate.endsWith('s');
  return {
    bits: `00100101 ${e.code} 1 ${opcode} 11 ${immediate} zd:5`,
    asm: `${name} ${z(e, 'zd', 'zd')}, #<imm>`,
    ...sve,
    does: lanewise(name, {
      size: e.size,
      sources: [zd, imm],
      ...(name.startsWith('sq') && { secondSigned: isSigned }),
    }),
  };
}

function immediates(): Row[] {
  const sums = { '00000': 'add sub - subr sqadd uqadd sqsub uqsub' };
  return [
    ...family(sums, BHSD, (name, opcode, e) => {
      const row = withImmediate(name, opcode, e, '0 imm:8');
      return { ...row, asm: `${row.asm}(?, lsl #0)` };
    }),
    ...family(sums, HSD, (name, opcode, e) => {
      const row = withImmediate(name, opcode, e, '1 imm[15:8]');
      const asm = `${name} ${z(e, 'zd', 'zd')}, #<imm:times ${1 / 256}>, lsl #8`;
      return { ...row, asm: `${row.asm}(?, lsl #0)`, aliases: [{ asm, when: (fields) => fields.imm === 0 }] };
    }),
    ...family({ '01000': 'smax umax smin umin', '10000': 'mul' }, BHSD, (name, opcode, e) =>
      withImmediate(name, opcode, e, name.startsWith('u') ? '0 imm:8' : '0 imm:8s'),
    ),
  ];
}

const reduction = (opcodes: Opcodes, elements: readonly Element[], result?: Element): Row[] =>
  family(opcodes, elements, (name, opcode, e) => ({
    bits: `00000100 ${e.code} 0 ${opcode} 001 pg:3 zn:5 zd:5`,
    asm: `${name} ${scalar('zd', result ?? e)}, p<pg>, ${z(e, 'zn')}`,
    ...sve,
    does: integerReduce({ ...meaningOf(name), size: e.size, resultSize: (result ?? e).size }),
  }));

const reductions = (): Row[] => [
  ...reduction({ '00000': 'saddv' }, [B, H, S], D),
  ...reduction({ '00001': 'uaddv' }, BHSD, D),
  ...reduction({ '01000': 'smaxv umaxv sminv uminv', '11000': 'orv eorv andv' }, BHSD),
];

function addresses(): Row[] {
  const lowWord: LaneSource = { ...zm, size: 32, step: 2 };
  const entries = [
    ['00', D, ', sxtw( #<imm>)', lowWord],
    ['01', D, ', uxtw( #<imm>)', lowWord],
    ['10', S, '(, lsl #<imm>)', zm],
    ['11', D, '(, lsl #<imm>)', zm],
  ] as const;
  return entries.map(([opcode, e, modifier, offset]) => ({
    bits: `00000100 ${opcode} 1 zm:5 1010 imm:2 zn:5 zd:5`,
    asm: `adr ${z(e, 'zd')}, [${z(e, 'zn', 'zm')}${modifier}]`,
    ...sveOnly,
    does: lanewise('adr', { size: e.size, sources: [zn, offset, imm], signed: modifier.includes('sxtw') }),
  }));
}

export const sveArithmetic = [
  binaries,
  unaries,
  threeVectors,
  multiplyAdds,
  indexedMultiplies,
  immediates,
  reductions,
  addresses,
];
