/** Neon arithmetic, logic, comparisons and shifts on elements of one size. */

import type { Alias, Row } from '../../row.js';
import { imm, type LaneShape, type LaneSource, zd, zm, zmIndexed, zn } from '../lanes.js';
import { neon } from '../modes.js';
import { type Arrangement, arrangement, B, BHSD, D, H, S, scalar, v } from '../shapes.js';
import { type Direction, family, type Opcodes } from './family.js';
import { lanewise, meaningOf } from './meanings.js';
import {
  acrossLanes,
  byElement,
  byImmediate,
  type Encoding,
  indexedElement,
  registers,
  scalarOf,
  shapes,
  threeExtra,
  threeSame,
  twoRegisters,
} from './neon-encodings.js';
import { integerPairs, integerReduce } from './operations.js';

const over = ({ size, lanes }: Arrangement, ...sources: LaneSource[]): LaneShape => ({ size, lanes, sources });

/** The comparisons that assemblers read as these, with the sources swapped. */
const mirrors: Readonly<Record<string, string>> = { cmgt: 'cmlt', cmge: 'cmle', cmhi: 'cmlo', cmhs: 'cmls' };

const binary = (opcodes: Opcodes, among: Arrangement[], encoding: Encoding = threeSame): Row[] =>
  family(opcodes, among, (name, opcode, a) => {
    // A shift's amount is the low byte of its lane.
    const shape = over(a, zn, name.endsWith('shl') ? { ...zm, size: 8, step: a.size / 8 } : zm);
    return {
      bits: encoding(a, opcode),
      asm: `${name} ${registers(a, 'zd', 'zn', 'zm')}`,
      aliases: name in mirrors ? [{ asm: `${mirrors[name]} ${registers(a, 'zd', 'zm', 'zn')}`, when: false }] : [],
      ...neon,
      does: name.endsWith('p') ? integerPairs({ ...meaningOf(name), ...shape }) : lanewise(name, shape),
    };
  });

const binaries = (): Row[] => [
  ...binary(
    {
      '00000 0': 'shadd uhadd - - srhadd urhadd - - shsub uhsub',
      '01100 0': 'smax umax smin umin sabd uabd saba uaba',
      '10010 0': 'mla mls mul - smaxp umaxp sminp uminp',
    },
    shapes([B, H, S]),
  ),
  ...binary(
    { '00110 0': 'cmgt cmhi cmge cmhs sshl ushl - - srshl urshl', '10000 0': 'add sub cmtst cmeq' },
    shapes(BHSD, [D]),
  ),
  ...binary(
    { '00001 0': 'sqadd uqadd', '00101 0': 'sqsub uqsub', '01001 0': 'sqshl uqshl - - sqrshl uqrshl' },
    shapes(BHSD, BHSD),
  ),
  ...binary({ '10011 1': 'pmul' }, shapes([B])),
  ...binary({ '10111 0': 'addp' }, shapes(BHSD)),
  ...binary({ '10110 0': 'sqdmulh sqrdmulh' }, shapes([H, S], [H, S])),
  ...binary({ '0000 1': 'sqrdmlah - sqrdmlsh' }, shapes([H, S], [H, S]), threeExtra),
];

function copies(bytes: Arrangement): Alias[] {
  return BHSD.map((e) => ({
    asm: `mov ${registers(arrangement(e, bytes.q === '1' ? 128 : 64), 'zd', 'zn')}`,
    fixed: { zm: 'zn' },
    ...(e !== B && { when: false }),
  }));
}

/** The opcode stands in the size field and the U bit. */
function logic(): Row[] {
  const selections: Readonly<Record<string, LaneSource[]>> = {
    bsl: [zn, zm, zd],
    bit: [zn, zd, zm],
    bif: [zd, zn, zm],
  };
  return family({ '00 0': 'and eor bic bsl orr bit orn bif' }, shapes([B]), (name, opcode, a) => ({
    bits: threeSame({ ...a, code: opcode.slice(0, 2) }, `00011${opcode[2]}`),
    asm: `${name} ${registers(a, 'zd', 'zn', 'zm')}`,
    aliases: name === 'orr' ? copies(a) : [],
    ...neon,
    does: lanewise(name, over(a, ...(selections[name] ?? [zn, zm]))),
  }));
}

const unary = (opcodes: Opcodes, among: Arrangement[], sources = [zn]): Row[] =>
  family(opcodes, among, (name, opcode, a) => ({
    bits: twoRegisters(a, opcode),
    asm: `${name} ${registers(a, 'zd', 'zn')}`,
    aliases: name === 'mvn' ? [{ asm: `not ${registers(a, 'zd', 'zn')}`, when: false }] : [],
    ...neon,
    does: lanewise(name, over(a, ...sources)),
  }));

const unaries = (): Row[] => [
  ...unary({ '00011 0': 'suqadd usqadd' }, shapes(BHSD, BHSD), [zd, zn]),
  ...unary({ '00100 0': 'cls clz' }, shapes([B, H, S])),
  ...unary({ '00101 0': 'cnt mvn' }, shapes([B])),
  ...unary({ '00101 1': 'rbit' }, shapes([{ ...B, code: '01' }])),
  ...unary({ '00111 0': 'sqabs sqneg' }, shapes(BHSD, BHSD)),
  ...unary({ '01011 0': 'abs neg' }, shapes(BHSD, [D])),
  ...family({ '01000 0': 'cmgt cmge cmeq cmle cmlt' }, shapes(BHSD, [D]), (name, opcode, a) => ({
    bits: twoRegisters(a, opcode),
    asm: `${name} ${registers(a, 'zd', 'zn')}, #0`,
    ...neon,
    does: lanewise(name, { ...over(a, zn, imm), imm: 0 }),
  })),
];

const indexed = (opcodes: Opcodes, among: Arrangement[]): Row[] =>
  family(opcodes, among, (name, opcode, a) => ({
    bits: byElement(a, opcode),
    asm: `${name} ${registers(a, 'zd', 'zn')}, ${indexedElement(a)}`,
    ...neon,
    does: lanewise(name, over(a, zn, zmIndexed)),
  }));

const indexedMultiplies = (): Row[] => [
  ...indexed({ '0000 1': 'mla', '0100 1': 'mls', '1000 0': 'mul' }, shapes([H, S])),
  ...indexed({ '1100 0': 'sqdmulh - sqrdmulh sqrdmlah', '1111 1': 'sqrdmlsh' }, shapes([H, S], [H, S])),
];

const shift = (direction: Direction, opcodes: Opcodes, among: Arrangement[]): Row[] =>
  family(opcodes, among, (name, opcode, a) => ({
    bits: byImmediate(a, opcode, direction),
    asm: `${name} ${registers(a, 'zd', 'zn')}, #<imm>`,
    ...neon,
    does: lanewise(name, over(a, zn, imm)),
  }));

const shifts = (): Row[] => [
  ...shift(
    'right',
    { '00000 0': 'sshr ushr - - ssra usra', '00100 0': 'srshr urshr - - srsra ursra', '01000 1': 'sri' },
    shapes(BHSD, [D]),
  ),
  ...shift('left', { '01010 0': 'shl sli' }, shapes(BHSD, [D])),
  ...shift('left', { '01100 1': 'sqshlu - - sqshl uqshl' }, shapes(BHSD, BHSD)),
];

/** Reductions of four lanes or more, to an element `growth` times as wide. */
export const across = (opcodes: Opcodes, growth: 1 | 2): Row[] =>
  family(opcodes, [...shapes([B, H]), arrangement(S, 128)], (name, opcode, a) => {
    const result = BHSD[a.log2 + growth - 1];
    return {
      bits: acrossLanes(a, opcode),
      asm: `${name} ${scalar('zd', result)}, ${v('zn', a)}`,
      ...neon,
      does: integerReduce({ ...meaningOf(name), size: a.size, resultSize: result.size, lanes: a.lanes }),
    };
  });

const reductions = (): Row[] => [
  ...across({ '01010 0': 'smaxv umaxv', '11010 0': 'sminv uminv addv' }, 1),
  {
    bits: acrossLanes(scalarOf(D), '110110'),
    asm: 'addp d<zd>, v<zn>.2d',
    ...neon,
    does: integerReduce({ lane: 'add', size: 64, resultSize: 64, lanes: 2 }),
  },
];

export const neonArithmetic = [binaries, logic, unaries, indexedMultiplies, shifts, reductions];
