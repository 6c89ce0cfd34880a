/** Predicates from constants and from other predicates. */
import { binary } from '../../bits.js';
import type { Alias, Row } from '../../row.js';
import { sme2OrSve, smeOrSve, sve, sveOnly } from '../modes.js';
import { BHSD } from '../shapes.js';
import * as op from './operations.js';
import { patternKinds } from './patterns.js';

/** Each row without and with the `s` that sets the flags. */
const flagChoices = [
  { setsFlags: false, s: '', bit: '0' },
  { setsFlags: true, s: 's', bit: '1' },
];

/** Instructions that take a predicate whole also accept its name as a counter, in any of these fields. */
function counterSpellings({ asm, fixed }: Alias, fields: readonly string[]): Alias[] {
  const texts = [asm];
  for (const field of fields) texts.push(...texts.map((text) => text.replace(`p<${field}>`, `pn<${field}>`)));
  return texts.slice(1).map((text) => ({ asm: text, fixed, when: false }));
}

export function constants(): Row[] {
  const kinds = patternKinds();
  const pfalse = 'pfalse p<pd>.b';
  return [
    ...BHSD.flatMap(({ size, suffix, code }): Row[] => [
      ...flagChoices.map(({ setsFlags, s, bit }) => ({
        bits: `00100101 ${code} 01100 ${bit} 111000 pattern:5 0 pd:4`,
        asm: `ptrue${s} p<pd>.${suffix}(, <pattern=31:pattern>)`,
        kinds,
        ...sve,
        does: op.predicateTrue({ size, setsFlags }),
      })),
      {
        bits: `00100101 ${code} 100000 01111000 00010 pd-8:3`,
        asm: `ptrue pn<pd>.${suffix}`,
        ...sme2OrSve,
        does: op.counterTrue({ size }),
      },
    ]),
    {
      bits: '00100101 00011000 11100100 0000 pd:4',
      asm: pfalse,
      aliases: counterSpellings({ asm: pfalse }, ['pd']),
      ...sve,
      does: op.predicateFalse({}),
    },
  ];
}

/** In the order of their opcodes. */
const logics: readonly op.Logic[] = ['and', 'bic', 'eor', 'sel', 'orr', 'orn', 'nor', 'nand'];

function logicAliases(logic: op.Logic, s: string): Alias[] {
  if (logic === 'and') return [{ asm: `mov${s} p<pd>.b, p<pg>/z, p<pn>.b`, fixed: { pm: 'pn' } }];
  if (logic === 'eor') return [{ asm: `not${s} p<pd>.b, p<pg>/z, p<pn>.b`, fixed: { pm: 'pg' } }];
  if (logic === 'sel') return [{ asm: 'mov p<pd>.b, p<pg>/m, p<pn>.b', fixed: { pm: 'pd' } }];
  if (logic !== 'orr') return [];
  const move = { asm: `mov${s} p<pd>.b, p<pn>.b`, fixed: { pg: 'pn', pm: 'pn' } };
  return [move, ...counterSpellings(move, s ? [] : ['pd', 'pn'])];
}

export const logicals = (): Row[] =>
  logics.flatMap((logic, opcode) => {
    const [high, middle, low] = binary(opcode, 3);
    return flagChoices.slice(0, logic === 'sel' ? 1 : 2).map(({ setsFlags, s, bit }) => ({
      bits: `00100101 ${high} ${bit} 00 pm:4 01 pg:4 ${middle} pn:4 ${low} pd:4`,
      asm: `${logic}${s} p<pd>.b, p<pg>${logic === 'sel' ? '' : '/z'}, p<pn>.b, p<pm>.b`,
      aliases: logicAliases(logic, s),
      ...sve,
      does: op.predicateLogic({ logic, setsFlags }),
    }));
  });

export const breaks = (): Row[] => [
  ...['a', 'b'].flatMap((side, before): Row[] => {
    const inclusive = !before;
    return [
      ...flagChoices.flatMap(({ setsFlags, s, bit }) => [
        {
          bits: `00100101 ${before} ${bit} 010000 01 pg:4 0 pn:4 0 pd:4`,
          asm: `brk${side}${s} p<pd>.b, p<pg>/z, p<pn>.b`,
          ...sve,
          does: op.predicateBreak({ inclusive, predication: 'zero', continues: false, setsFlags }),
        },
        {
          bits: `00100101 0 ${bit} 00 pm:4 11 pg:4 0 pn:4 ${before} pd:4`,
          asm: `brkp${side}${s} p<pd>.b, p<pg>/z, p<pn>.b, p<pm>.b`,
          ...sve,
          does: op.predicateBreak({ inclusive, predication: 'zero', continues: true, setsFlags }),
        },
      ]),
      {
        bits: `00100101 ${before} 0 010000 01 pg:4 0 pn:4 1 pd:4`,
        asm: `brk${side} p<pd>.b, p<pg>/m, p<pn>.b`,
        ...sve,
        does: op.predicateBreak({ inclusive, predication: 'merge', continues: false, setsFlags: false }),
      },
    ];
  }),
  ...flagChoices.map(({ setsFlags, s, bit }) => ({
    bits: `00100101 0 ${bit} 011000 01 pg:4 0 pn:4 0 pd:4`,
    asm: `brkn${s} p<pd>.b, p<pg>/z, p<pn>.b, p<pd>.b`,
    ...sve,
    does: op.propagateBreak({ setsFlags }),
  })),
];

export const scans = (): Row[] => [
  { bits: '00100101 01010000 11 pg:4 0 pn:4 00000', asm: 'ptest p<pg>, p<pn>.b', ...sve, does: op.predicateTest({}) },
  {
    bits: '00100101 01011000 1100000 pg:4 0 pd:4',
    asm: 'pfirst p<pd>.b, p<pg>, p<pd>.b',
    ...sve,
    does: op.predicateFirst({}),
  },
  ...BHSD.map(({ size, suffix, code }) => ({
    bits: `00100101 ${code} 011001 1100010 pg:4 0 pd:4`,
    asm: `pnext p<pd>.${suffix}, p<pg>, p<pd>.${suffix}`,
    ...sve,
    does: op.predicateNext({ size }),
  })),
];

/** The lane's index, above a bit that marks its size; a fixed 1 splits them. */
const selectedLane = ['index[3:2] 1 index[1:0] 1', 'index[2:1] 1 index[0] 10', 'index:2 1 100', 'index:1 1 1 000'];

export const selections = (): Row[] =>
  BHSD.flatMap(({ size, suffix, code, log2 }): Row[] => {
    const psel = `psel p<pd>, p<pn>, p<pm>.${suffix}[w<wv>, <index>]`;
    return [
      {
        bits: `00100101 ${selectedLane[log2]} wv-12:2 01 pn:4 0 pm:4 0 pd:4`,
        asm: psel,
        aliases: counterSpellings({ asm: psel }, ['pd', 'pn']),
        ...smeOrSve,
        does: op.predicateSelect({ size }),
      },
      {
        bits: `00100101 ${code} 100000 011100 index:2 pn-8:3 1 pd:4`,
        asm: `pext p<pd>.${suffix}, pn<pn>[<index>]`,
        ...sme2OrSve,
        does: op.expandCounter({ size, count: 1 }),
      },
      {
        bits: `00100101 ${code} 100000 0111010 index:1 pn-8:3 1 pd:4`,
        asm: `pext <pd:list p 2 ${suffix}>, pn<pn>[<index>]`,
        ...sme2OrSve,
        does: op.expandCounter({ size, count: 2 }),
      },
    ];
  });

export const firstFault = (): Row[] => [
  { bits: '00100101 00101100 10010000 00000000', asm: 'setffr', ...sveOnly, does: op.setFirstFault({}) },
  { bits: '00100101 00101000 1001000 pn:4 00000', asm: 'wrffr p<pn>.b', ...sveOnly, does: op.writeFirstFault({}) },
  {
    bits: '00100101 00011001 11110000 0000 pd:4',
    asm: 'rdffr p<pd>.b',
    ...sveOnly,
    does: op.readFirstFault({ predicated: false, setsFlags: false }),
  },
  ...flagChoices.map(({ setsFlags, s, bit }) => ({
    bits: `00100101 0 ${bit} 011000 1111000 pg:4 0 pd:4`,
    asm: `rdffr${s} p<pd>.b, p<pg>/z`,
    ...sveOnly,
    does: op.readFirstFault({ predicated: true, setsFlags }),
  })),
];
