/** SVE2 instructions on the bottom (even) or top (odd) halves of wide elements. */

import type { Row } from '../../row.js';
import { family, type Opcodes, sveShift, z } from '../integer/family.js';
import { lanewise } from '../integer/meanings.js';
import { imm, type LaneShape, type LaneSource, zd, zm, zmIndexed, zn } from '../lanes.js';
import { sve2 } from '../modes.js';
import { B, D, type Element, H, S, wider } from '../shapes.js';

/** The narrow element, the wide one, the half's letter, and the bit that chooses it. */
interface Half {
  readonly narrow: Element;
  readonly wide: Element;
  readonly letter: string;
  readonly top: 0 | 1;
}

const BHS = [B, H, S];
const bottomOf = (narrow: Element): Half => ({ narrow, wide: wider(narrow), letter: 'b', top: 0 });
const topOf = (narrow: Element): Half => ({ narrow, wide: wider(narrow), letter: 't', top: 1 });
const halves = (elements = BHS): Half[] => elements.flatMap((e) => [bottomOf(e), topOf(e)]);

const half = (source: LaneSource, { narrow, top }: Half): LaneSource => ({
  ...source,
  size: narrow.size,
  first: top,
  step: 2,
});

/** `opcode` is bit 24, then bits 15 to 10. Without `left`, the first source is already wide. */
function long(name: string, letters: string, opcode: string, left: Half | undefined, right: Half): Row {
  const { narrow, wide } = right;
  return {
    bits: `0100010 ${opcode[0]} ${wide.code} 0 zm:5 ${opcode.slice(1)} zn:5 zd:5`,
    asm: `${name}${letters} ${z(wide, 'zd')}, ${z(left ? narrow : wide, 'zn')}, ${z(narrow, 'zm')}`,
    ...sve2,
    does: lanewise(name, { size: wide.size, sources: [left ? half(zn, left) : zn, half(zm, right)] }),
  };
}

const sameHalves = (opcodes: Opcodes, elements = BHS): Row[] =>
  family(opcodes, halves(elements), (name, opcode, h) => long(name, h.letter, opcode + h.top, h, h));

const longs = (): Row[] => [
  ...sameHalves({
    '1 00000': 'saddl uaddl ssubl usubl - - sabdl uabdl',
    '1 01100': 'sqdmull - smull umull',
    '1 11000': 'sabal uabal',
    '0 01000': 'smlal umlal smlsl umlsl sqdmlal sqdmlsl',
  }),
  ...sameHalves({ '1 01101': 'pmull' }, [B, S]),
  ...family({ '1 01000': 'saddw uaddw ssubw usubw' }, halves(), (name, opcode, h) =>
    long(name, h.letter, opcode + h.top, undefined, h),
  ),
  ...family({ '1 100000': 'saddl - ssubl', '0 000010': 'sqdmlal sqdmlsl' }, BHS, (name, opcode, e) =>
    long(name, 'bt', opcode, bottomOf(e), topOf(e)),
  ),
  ...BHS.map((e) => long('ssubl', 'tb', '1100011', topOf(e), bottomOf(e))),
];

const indexedLongs = (): Row[] =>
  family(
    { '0010': 'sqdmlal sqdmlsl', '1000': 'smlal umlal smlsl umlsl smull umull sqdmull' },
    halves([H, S]),
    (name, opcode, h) => ({
      bits: `01000100 ${h.wide.code} 1 ${h.wide === D ? 'index[1] zm:4' : 'index[2:1] zm:3'} ${opcode} index[0] ${h.top} zn:5 zd:5`,
      asm: `${name}${h.letter} ${z(h.wide, 'zd')}, ${z(h.narrow, 'zn', 'zm')}[<index>]`,
      ...sve2,
      does: lanewise(name, { size: h.wide.size, sources: [half(zn, h), { ...zmIndexed, size: h.narrow.size }] }),
    }),
  );

const longShifts = (): Row[] =>
  family({ '10100': 'sshll ushll' }, halves(), (name, opcode, h) => ({
    bits: `01000101 ${sveShift(h.narrow, 'left', '0')} ${opcode} ${h.top} zn:5 zd:5`,
    asm: `${name}${h.letter} ${z(h.wide, 'zd')}, ${z(h.narrow, 'zn')}, #<imm>`,
    ...sve2,
    does: lanewise(name, { size: h.wide.size, sources: [half(zn, h), imm] }),
  }));

const pairSums = (): Row[] =>
  family({ '00100': 'sadalp uadalp' }, BHS, (name, opcode, e) => ({
    bits: `01000100 ${wider(e).code} 0 ${opcode} 101 pg:3 zn:5 zd:5`,
    asm: `${name} ${z(wider(e), 'zd')}, p<pg>/m, ${z(e, 'zn')}`,
    ...sve2,
    does: lanewise(name, { size: wider(e).size, predication: 'merge', sources: halves([e]).map((h) => half(zn, h)) }),
  }));

/** A sum and its carry make one lane of twice the size. The carry comes in from the top half of `zm`. */
const carries = (): Row[] =>
  family({ '0': 'adcl sbcl' }, halves([S, D]), (name, opcode, h) => ({
    bits: `01000101 ${opcode} ${h.narrow.code[1]} 0 zm:5 11010 ${h.top} zn:5 zd:5`,
    asm: `${name}${h.letter} ${z(h.narrow, 'zd', 'zn', 'zm')}`,
    ...sve2,
    does: lanewise(name, {
      size: h.wide.size,
      sources: [half(zd, bottomOf(h.narrow)), half(zn, h), half(zm, topOf(h.narrow))],
    }),
  }));

/** Writing the bottom halves clears the top ones, and writing the top ones keeps the bottom. */
function narrowing(opcodes: Opcodes, sources: LaneSource[], middle: (half: Half) => string): Row[] {
  return family(opcodes, halves(), (name, opcode, h) => {
    const operands = sources.map(({ from }) => (from === 'imm' ? '#<imm>' : z(h.wide, from)));
    const result: LaneShape['result'] = { size: h.narrow.size, first: h.top, step: 2, keep: h.top === 1 };
    return {
      bits: `01000101 ${middle(h)} ${opcode} ${h.top} zn:5 zd:5`,
      asm: `${name}${h.letter} ${z(h.narrow, 'zd')}, ${operands.join(', ')}`,
      ...sve2,
      does: lanewise(name, { size: h.wide.size, sources, result }),
    };
  });
}

const extractSizes = ['0 0 1 01', '0 0 1 10', '0 1 1 00'];

const narrows = (): Row[] => [
  ...narrowing({ '01100': 'addhn raddhn subhn rsubhn' }, [zn, zm], ({ wide }) => `${wide.code} 1 zm:5`),
  ...narrowing({ '01000': 'sqxtn uqxtn sqxtun' }, [zn], ({ narrow }) => `${extractSizes[narrow.log2]} 000`),
  ...narrowing({ '00000': 'sqshrun sqrshrun shrn rshrn sqshrn sqrshrn uqshrn uqrshrn' }, [zn, imm], ({ narrow }) =>
    sveShift(narrow, 'right', '1'),
  ),
];

export const sveHalves = [longs, indexedLongs, longShifts, pairSums, carries, narrows];
