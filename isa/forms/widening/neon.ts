/** Neon instructions that lengthen or narrow. A `2` after the mnemonic puts the narrow lanes in the upper 64 bits. */

import type { Row } from '../../row.js';
import { family, type Opcodes } from '../integer/family.js';
import { lanewise } from '../integer/meanings.js';
import { across } from '../integer/neon.js';
import {
  byElement,
  byImmediate,
  type Encoding,
  indexedElement,
  isScalar,
  registers,
  scalarOf,
  shapes,
  threeDifferent,
  twoRegisters,
} from '../integer/neon-encodings.js';
import { imm, type LaneSource, type Placement, zm, zmIndexed, zn } from '../lanes.js';
import { neon } from '../modes.js';
import { type Arrangement, arrangement, B, type Element, H, S, v, wider } from '../shapes.js';

interface Pairing {
  readonly narrow: Arrangement;
  readonly wide: Arrangement;
  /** What follows the mnemonic. */
  readonly part: '' | '2';
  /** Where the narrow lanes lie. */
  readonly placement: Placement;
}

const BHS = [B, H, S];

const pairings = (vectors: readonly Element[], scalars: readonly Element[] = []): Pairing[] =>
  shapes(vectors, scalars).map((narrow) => {
    const wide = isScalar(narrow) ? scalarOf(wider(narrow)) : arrangement(wider(narrow), 128);
    const first = narrow.lanes - wide.lanes;
    return { narrow, wide, part: first > 0 ? '2' : '', placement: { size: narrow.size, first } };
  });

/** A source as it is written and as it is read. */
type Operand = readonly [syntax: string, LaneSource];

const short = (source: LaneSource, p: Pairing): Operand => [
  registers(p.narrow, source.from),
  { ...source, ...p.placement },
];
const whole = (source: LaneSource, p: Pairing): Operand => [registers(p.wide, source.from), source];
const amount: Operand = ['#<imm>', imm];

function row(name: string, bits: string, p: Pairing, operands: Operand[], fixed?: { imm: number }): Row {
  const narrows = name.endsWith('n');
  return {
    bits,
    asm: `${name}${p.part} ${registers(narrows ? p.narrow : p.wide, 'zd')}, ${operands.map(([syntax]) => syntax).join(', ')}`,
    ...neon,
    does: lanewise(name, {
      size: p.wide.size,
      lanes: p.wide.lanes,
      sources: operands.map(([, source]) => source),
      ...(narrows && { result: { ...p.placement, keep: p.part === '2' } }),
      ...fixed,
    }),
  };
}

const rows = (opcodes: Opcodes, among: Pairing[], encoding: Encoding, operands: (p: Pairing) => Operand[]): Row[] =>
  family(opcodes, among, (name, opcode, p) => row(name, encoding(p.narrow, opcode), p, operands(p)));

function longs(): Row[] {
  const both = (p: Pairing): Operand[] => [short(zn, p), short(zm, p)];
  const indexed = (p: Pairing): Operand[] => [
    short(zn, p),
    [indexedElement(p.narrow), { ...zmIndexed, size: p.narrow.size }],
  ];
  const plain = {
    '0000 0': 'saddl uaddl - - ssubl usubl',
    '0101 0': 'sabal uabal - - sabdl uabdl',
    '1000 0': 'smlal umlal - - smlsl umlsl - - smull umull',
  };
  const doubling = pairings([H, S], [H, S]);
  return [
    ...rows(plain, pairings(BHS), threeDifferent, both),
    ...rows({ '1001 0': 'sqdmlal', '1011 0': 'sqdmlsl', '1101 0': 'sqdmull' }, doubling, threeDifferent, both),
    ...rows({ '1110 0': 'pmull' }, pairings([B]), threeDifferent, both),
    ...rows({ '0001 0': 'saddw uaddw - - ssubw usubw' }, pairings(BHS), threeDifferent, (p) => [
      whole(zn, p),
      short(zm, p),
    ]),
    ...rows(
      { '0010 0': 'smlal umlal', '0110 0': 'smlsl umlsl', '1010 0': 'smull umull' },
      pairings([H, S]),
      byElement,
      indexed,
    ),
    ...rows({ '0011 0': 'sqdmlal', '0111 0': 'sqdmlsl', '1011 0': 'sqdmull' }, doubling, byElement, indexed),
  ];
}

const longShifts = (): Row[] => [
  ...family({ '10100 0': 'sshll ushll' }, pairings(BHS), (name, opcode, p) => ({
    ...row(name, byImmediate(p.narrow, opcode, 'left'), p, [short(zn, p), amount]),
    aliases: [
      { asm: `${name[0]}xtl${p.part} ${v('zd', p.wide)}, ${v('zn', p.narrow)}`, fixed: { imm: 0 }, when: false },
    ],
  })),
  ...pairings(BHS).map((p) =>
    row('shll', twoRegisters(p.narrow, '100111'), p, [short(zn, p), [`#${p.narrow.size}`, imm]], {
      imm: p.narrow.size,
    }),
  ),
];

function narrows(): Row[] {
  const rightShift: Encoding = (shape, opcode) => byImmediate(shape, opcode, 'right');
  const alone = (p: Pairing): Operand[] => [whole(zn, p)];
  const shifted = (p: Pairing): Operand[] => [whole(zn, p), amount];
  const saturating = pairings(BHS, BHS);
  return [
    ...rows({ '0100 0': 'addhn raddhn - - subhn rsubhn' }, pairings(BHS), threeDifferent, (p) => [
      whole(zn, p),
      whole(zm, p),
    ]),
    ...rows({ '10010 0': 'xtn' }, pairings(BHS), twoRegisters, alone),
    ...rows({ '10010 1': 'sqxtun - - sqxtn uqxtn' }, saturating, twoRegisters, alone),
    ...rows({ '10000 0': 'shrn - rshrn' }, pairings(BHS), rightShift, shifted),
    ...rows({ '10000 1': 'sqshrun - sqrshrun sqshrn uqshrn sqrshrn uqrshrn' }, saturating, rightShift, shifted),
  ];
}

const longSums = (): Row[] => [
  ...family({ '00010 0': 'saddlp uaddlp', '00110 0': 'sadalp uadalp' }, shapes(BHS), (name, opcode, a) => {
    const wide = arrangement(wider(a), a.q === '1' ? 128 : 64);
    const sources = [0, 1].map((first) => ({ ...zn, size: a.size, first, step: 2 }));
    return {
      bits: twoRegisters(a, opcode),
      asm: `${name} ${v('zd', wide)}, ${v('zn', a)}`,
      ...neon,
      does: lanewise(name, { size: wide.size, lanes: wide.lanes, sources }),
    };
  }),
  ...across({ '00011 0': 'saddlv uaddlv' }, 2),
];

export const neonWidening = [longs, longShifts, narrows, longSums];
