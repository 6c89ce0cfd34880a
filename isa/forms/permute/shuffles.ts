/** SVE and SME2 rearrangements of the lanes of vectors and predicates. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { type Availability, sme2, smeOrSve, sve, sve2, sve2Only, sveOnly } from '../modes.js';
import { B, BHSD, D, H, HSD, narrower, Q, S, wider, zs } from '../shapes.js';
import * as op from './operations.js';

/** In the order of their opcodes. */
const orders: readonly op.Order[] = ['zip', 'uzp', 'trn'];

export const interleaves = (): Row[] =>
  orders.flatMap((order, opcode) =>
    [0, 1].flatMap((part) =>
      BHSD.flatMap(({ size, suffix, code }) => [
        {
          bits: `00000101 ${code} 1 zm:5 011 ${binary(opcode, 2)} ${part} zn:5 zd:5`,
          asm: `${order}${part + 1} z<zd>.${suffix}, z<zn>.${suffix}, z<zm>.${suffix}`,
          ...sve,
          does: op.interleave({ size, order, part }),
        },
        {
          bits: `00000101 ${code} 10 pm:4 010 ${binary(opcode, 2)} ${part} 0 pn:4 0 pd:4`,
          asm: `${order}${part + 1} p<pd>.${suffix}, p<pn>.${suffix}, p<pm>.${suffix}`,
          ...sve,
          does: op.interleavePredicates({ size, order, part }),
        },
      ]),
    ),
  );

export const groupInterleaves = (): Row[] =>
  orders.slice(0, 2).flatMap((order, opcode) =>
    [...BHSD, Q].flatMap((element) => {
      const { size, suffix } = element;
      const [code, quad] = element === Q ? ['00', '1'] : [element.code, '0'];
      return [
        {
          bits: `11000001 ${code} 1 zm:5 11010 ${quad} zn:5 zd[4:1] ${opcode}`,
          asm: `${order} ${zs('zd', 2, element)}, z<zn>.${suffix}, z<zm>.${suffix}`,
          ...sme2,
          does: op.interleaveGroup({ size, order, count: 2 }),
        },
        {
          bits: `11000001 ${code} 11011 ${quad} 111000 zn[4:2] 00 zd[4:2] ${opcode} 0`,
          asm: `${order} ${zs('zd', 4, element)}, ${zs('zn', 4, element)}`,
          ...sme2,
          does: op.interleaveGroup({ size, order, count: 4 }),
        },
      ];
    }),
  );

export const reversals = (): Row[] => [
  ...BHSD.flatMap(({ size, suffix, code }) => [
    {
      bits: `00000101 ${code} 111000 001110 zn:5 zd:5`,
      asm: `rev z<zd>.${suffix}, z<zn>.${suffix}`,
      ...sve,
      does: op.reverseVector({ size }),
    },
    {
      bits: `00000101 ${code} 110100 0100000 pn:4 0 pd:4`,
      asm: `rev p<pd>.${suffix}, p<pn>.${suffix}`,
      ...sve,
      does: op.reversePredicate({ size }),
    },
  ]),
  ...[B, H, S].flatMap((unit) =>
    BHSD.slice(unit.log2 + 1).map(({ size, suffix, code }) => ({
      bits: `00000101 ${code} 1001 ${unit.code} 100 pg:3 zn:5 zd:5`,
      asm: `rev${'bhw'[unit.log2]} z<zd>.${suffix}, p<pg>/m, z<zn>.${suffix}`,
      ...sve,
      does: op.reverseInLanes({ size, unit: unit.size, predication: 'merge' }),
    })),
  ),
  {
    bits: '00000101 00 101110 100 pg:3 zn:5 zd:5',
    asm: 'revd z<zd>.q, p<pg>/m, z<zn>.q',
    ...smeOrSve,
    does: op.reverseInLanes({ size: Q.size, unit: D.size, predication: 'merge' }),
  },
];

const signs = ['s', 'u'];

export const unpacks = (): Row[] =>
  ['lo', 'hi'].flatMap((side, half) => [
    {
      bits: `00000101 0011000 ${half} 0100000 pn:4 0 pd:4`,
      asm: `punpk${side} p<pd>.h, p<pn>.b`,
      ...sve,
      does: op.unpackPredicate({ half }),
    },
    ...signs.flatMap((sign, unsigned) =>
      HSD.map((element) => ({
        bits: `00000101 ${element.code} 1100 ${unsigned}${half} 001110 zn:5 zd:5`,
        asm: `${sign}unpk${side} ${zs('zd', 1, element)}, ${zs('zn', 1, narrower(element))}`,
        ...sve,
        does: op.unpack({ size: element.size, signed: !unsigned, count: 1, half }),
      })),
    ),
  ]);

const unpackedGroups = [
  [2, '100101 111000 zn:5 zd[4:1]'],
  [4, '110101 111000 zn[4:1] 0 zd[4:2] 0'],
] as const;

export const groupUnpacks = (): Row[] =>
  unpackedGroups.flatMap(([count, operands]) =>
    signs.flatMap((sign, unsigned) =>
      HSD.map((element) => ({
        bits: `11000001 ${element.code} ${operands} ${unsigned}`,
        asm: `${sign}unpk ${zs('zd', count, element)}, ${zs('zn', count / 2, narrower(element))}`,
        ...sme2,
        does: op.unpack({ size: element.size, signed: !unsigned, count, half: 0 }),
      })),
    ),
  );

export const lookups = (): Row[] =>
  BHSD.flatMap(({ size, suffix, code }) => {
    const row = (name: string, opcode: string, count: number, availability: Availability): Row => ({
      bits: `00000101 ${code} 1 zm:5 001 ${opcode} zn:5 zd:5`,
      asm: `${name} z<zd>.${suffix}, ${name === 'tbx' ? `z<zn>.${suffix}` : `<zn:list z ${count} ${suffix}>`}, z<zm>.${suffix}`,
      ...availability,
      does: op.tableLookup({ size, count, keep: name === 'tbx' }),
    });
    return [row('tbl', '100', 1, sve), row('tbl', '010', 2, sve2), row('tbx', '011', 1, sve2)];
  });

/** SVE overwrites the first of the two vectors; SVE2 adds a form that reads them from a list. */
export const joins = (): Row[] =>
  (['zd, zm', 'zn, zn+1'] as const).flatMap((pair, isList) => {
    const availability = isList ? sve2 : sve;
    const registers = `${isList ? 'zn' : 'zm'}:5 zd:5`;
    const sources = (suffix: string): string =>
      isList ? `<zn:list z 2 ${suffix}>` : `z<zd>.${suffix}, z<zm>.${suffix}`;
    return [
      {
        bits: `00000101 0 ${isList} 1 imm[7:3] 000 imm[2:0] ${registers}`,
        asm: `ext z<zd>.b, ${sources('b')}, #<imm>`,
        ...availability,
        does: op.extractVector({ size: B.size, pair }),
      },
      ...BHSD.map(({ size, suffix, code }) => ({
        bits: `00000101 ${code} 10110 ${isList} 100 pg:3 ${registers}`,
        asm: `splice z<zd>.${suffix}, p<pg>, ${sources(suffix)}`,
        ...availability,
        does: op.spliceVectors({ size, pair }),
      })),
    ];
  });

export const compactions = (): Row[] =>
  [S, D].map(({ size, suffix, code }) => ({
    bits: `00000101 ${code} 100001 100 pg:3 zn:5 zd:5`,
    asm: `compact z<zd>.${suffix}, p<pg>, z<zn>.${suffix}`,
    ...sveOnly,
    does: op.compactLanes({ size }),
  }));

export const interleavedXors = (): Row[] =>
  ['eorbt', 'eortb'].flatMap((name, first) =>
    BHSD.map((element) => {
      const { size, suffix, code } = element;
      const own = { size, first, step: 2 };
      return {
        bits: `01000101 ${code} 0 zm:5 10010 ${first} zn:5 zd:5`,
        asm: `${name} z<zd>.${suffix}, z<zn>.${suffix}, z<zm>.${suffix}`,
        ...sve2,
        does: op.xorInterleaved({
          size: wider(element).size,
          sources: [
            { from: 'zn', ...own },
            { from: 'zm', ...own, first: 1 - first },
          ],
          result: { ...own, keep: true },
        }),
      };
    }),
  );

export const histograms = (): Row[] => [
  ...[S, D].map(({ size, suffix, code }) => ({
    bits: `01000101 ${code} 1 zm:5 110 pg:3 zn:5 zd:5`,
    asm: `histcnt z<zd>.${suffix}, p<pg>/z, z<zn>.${suffix}, z<zm>.${suffix}`,
    ...sve2Only,
    does: op.histogramPrefix({ size }),
  })),
  {
    bits: '01000101 00 1 zm:5 101000 zn:5 zd:5',
    asm: 'histseg z<zd>.b, z<zn>.b, z<zm>.b',
    ...sve2Only,
    does: op.histogramSegment({}),
  },
];
