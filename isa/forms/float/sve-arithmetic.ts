/** SVE floating point on lanes of one size: arithmetic, immediates, comparisons and reductions. */
import { binary } from '../../bits.js';
import type { Behaviour } from '../../operation.js';
import type { Row } from '../../row.js';
import { imm, type LaneSource, za, zd, zm, zmIndexed, zn } from '../lanes.js';
import { type Element, HSD, S, scalar } from '../shapes.js';
import { extrema, multiplyAdds, swappedComparison, zeroOperand } from './common.js';
import {
  type Comparison,
  type FloatLane,
  type FloatLanes,
  floatCompareLanes,
  floatLanes,
  floatOrderedSum,
  floatPairwise,
  floatReduce,
} from './operations.js';
import {
  type Availability,
  indexedBits,
  inSve2,
  merging,
  notStreaming,
  sharedWithSme2,
  sveRow,
  threeVectors,
  z,
} from './sve-shapes.js';

const plain = ({ size }: Element, lane: FloatLane, sources: LaneSource[]): Behaviour =>
  floatLanes({ size, lane, sources });

const merged = (
  { size }: Element,
  lane: FloatLane,
  sources: LaneSource[],
  immediate?: FloatLanes['immediate'],
): Behaviour => floatLanes({ size, lane, sources, predication: 'merge', immediate });

/** A name that ends in `r` reverses its operands. Those with constants also have a form that takes one. */
const predicatedBinary: readonly (readonly [name: string, opcode: string, FloatLane, constants?: [number, number]])[] =
  [
    ['fadd', '0000', 'add', [0.5, 1]],
    ['fsub', '0001', 'sub', [0.5, 1]],
    ['fmul', '0010', 'mul', [0.5, 2]],
    ['fsubr', '0011', 'sub', [0.5, 1]],
    ['fmaxnm', '0100', 'maxNum', [0, 1]],
    ['fminnm', '0101', 'minNum', [0, 1]],
    ['fmax', '0110', 'max', [0, 1]],
    ['fmin', '0111', 'min', [0, 1]],
    ['fabd', '1000', 'absDiff'],
    ['fscale', '1001', 'scale'],
    ['fmulx', '1010', 'mulX'],
    ['fdivr', '1100', 'div'],
    ['fdiv', '1101', 'div'],
  ];

const destructive = (e: Element): Row[] =>
  predicatedBinary.flatMap(([name, opcode, lane, constants]) => {
    const sources = (other: LaneSource): LaneSource[] => (name.endsWith('r') ? [other, zd] : [zd, other]);
    const byVector = sveRow(
      `01100101 ${e.code} 00 ${opcode} 100 pg:3 zm:5 zd:5`,
      `${name} ${merging(e, 'zd', 'zm')}`,
      merged(e, lane, sources(zm)),
    );
    if (!constants) return [byVector];
    const byConstant = sveRow(
      `01100101 ${e.code} 011 ${opcode.slice(1)} 100 pg:3 0000 imm:1 zd:5`,
      `${name} ${merging(e, 'zd')}, #<imm:constant ${constants.map((value) => value.toFixed(1)).join(' ')}>`,
      merged(e, lane, sources(imm), constants),
    );
    return [byVector, byConstant];
  });

function unpredicated(e: Element): Row[] {
  const ofTwo = (name: string, opcode: string, lane: FloatLane, availability?: Availability): Row =>
    sveRow(`${opcode} zn:5 zd:5`, `${name} ${threeVectors(e)}`, plain(e, lane, [zn, zm]), availability);
  const ofOne = (name: string, opcode: string, lane: FloatLane, availability?: Availability): Row =>
    sveRow(`${opcode} zn:5 zd:5`, `${name} ${z('zd', e)}, ${z('zn', e)}`, plain(e, lane, [zn]), availability);
  const head = `01100101 ${e.code}`;
  return [
    ofTwo('fadd', `${head} 0 zm:5 000000`, 'add'),
    ofTwo('fsub', `${head} 0 zm:5 000001`, 'sub'),
    ofTwo('fmul', `${head} 0 zm:5 000010`, 'mul'),
    ofTwo('frecps', `${head} 0 zm:5 000110`, 'recipStep'),
    ofTwo('frsqrts', `${head} 0 zm:5 000111`, 'rsqrtStep'),
    ofOne('frecpe', `${head} 001110 001100`, 'recipEstimate'),
    ofOne('frsqrte', `${head} 001111 001100`, 'rsqrtEstimate'),
    ofTwo('ftsmul', `${head} 0 zm:5 000011`, 'trigStartingValue', notStreaming),
    ofTwo('ftssel', `00000100 ${e.code} 1 zm:5 101100`, 'trigSelect', notStreaming),
    ofOne('fexpa', `00000100 ${e.code} 100000 101110`, 'expA', notStreaming),
    sveRow(
      `${head} 010 imm:3 100000 zm:5 zd:5`,
      `ftmad ${z('zd', e)}, ${z('zd', e)}, ${z('zm', e)}, #<imm>`,
      plain(e, 'trigMulAdd', [zd, zm, imm]),
      notStreaming,
    ),
    sveRow(
      `01100100 ${e.code} 1 zm:5 001001 zn:5 zd:5`,
      `fclamp ${threeVectors(e)}`,
      plain(e, 'clamp', [zd, zn, zm]),
      sharedWithSme2,
    ),
  ];
}

function unary(e: Element): Row[] {
  const row = (name: string, opcode: string, lane: FloatLane, availability?: Availability): Row =>
    sveRow(`${opcode} 101 pg:3 zn:5 zd:5`, `${name} ${merging(e, 'zn')}`, merged(e, lane, [zn]), availability);
  const rows = [
    row('fabs', `00000100 ${e.code} 011100`, 'abs'),
    row('fneg', `00000100 ${e.code} 011101`, 'neg'),
    row('frecpx', `01100101 ${e.code} 001100`, 'recipExponent'),
    row('fsqrt', `01100101 ${e.code} 001101`, 'sqrt'),
    row('flogb', `01100101 00011 ${e.code} 0`, 'logB', inSve2),
  ];
  if (e !== S) return rows;
  return [
    ...rows,
    row('urecpe', '01000100 10 000000', 'unsignedRecipEstimate', inSve2),
    row('ursqrte', '01000100 10 000001', 'unsignedRsqrtEstimate', inSve2),
  ];
}

/** FMLA and its kin overwrite the addend, and FMAD and its kin a factor. */
const fused = (e: Element): Row[] =>
  multiplyAdds.flatMap((lane, opcode) => [
    sveRow(
      `01100101 ${e.code} 1 zm:5 0 ${binary(opcode, 2)} pg:3 zn:5 zd:5`,
      `${['fmla', 'fmls', 'fnmla', 'fnmls'][opcode]} ${merging(e, 'zn', 'zm')}`,
      merged(e, lane, [zd, zn, zm]),
    ),
    sveRow(
      `01100101 ${e.code} 1 za:5 1 ${binary(opcode, 2)} pg:3 zm:5 zd:5`,
      `${['fmad', 'fmsb', 'fnmad', 'fnmsb'][opcode]} ${merging(e, 'zm', 'za')}`,
      merged(e, lane, [za, zd, zm]),
    ),
  ]);

function indexed(e: Element): Row[] {
  const row = (name: string, opcode: string, lane: FloatLane, sources: LaneSource[]): Row =>
    sveRow(
      `01100100 ${indexedBits(e.size)} ${opcode} zn:5 zd:5`,
      `${name} ${threeVectors(e)}[<index>]`,
      plain(e, lane, sources),
    );
  return [
    row('fmla', '000000', 'mulAdd', [zd, zn, zmIndexed]),
    row('fmls', '000001', 'mulSub', [zd, zn, zmIndexed]),
    row('fmul', '001000', 'mul', [zn, zmIndexed]),
  ];
}

function immediates(e: Element): Row[] {
  const row = (name: string, opcode: string, destination: string, does: Behaviour): Row => ({
    ...sveRow(`${opcode} 110 imm:8 zd:5`, `${name} ${destination}, #<imm:float8>`, does),
    aliases: [{ asm: `fmov ${destination}, #<imm:float8>` }],
  });
  const duplicate = floatLanes({ size: e.size, lane: 'move', sources: [imm], immediate: 'float8' });
  return [
    row('fdup', `00100101 ${e.code} 111001`, z('zd', e), duplicate),
    row('fcpy', `00000101 ${e.code} 01 pg:4`, merging(e), merged(e, 'move', [imm], 'float8')),
  ];
}

function comparisons(e: Element): Row[] {
  const { size } = e;
  const destination = `p<pd>.${e.suffix}, p<pg>/z`;
  const ofVectors = (name: string, opcode: string, low: string, lane: Comparison): Row => ({
    ...sveRow(
      `01100101 ${e.code} 0 zm:5 ${opcode} pg:3 zn:5 ${low} pd:4`,
      `${name} ${destination}, ${z('zn', e)}, ${z('zm', e)}`,
      floatCompareLanes({ size, lane, sources: [zn, zm] }),
    ),
    aliases: swappedComparison(name, `${destination}, ${z('zm', e)}, ${z('zn', e)}`),
  });
  const withZero = (name: string, opcode: string, low: string, lane: Comparison, sources = [zn, imm]): Row =>
    sveRow(
      `01100101 ${e.code} 0100 ${opcode} 001 pg:3 zn:5 ${low} pd:4 imm:0`,
      `${name} ${destination}, ${z('zn', e)}, ${zeroOperand}`,
      floatCompareLanes({ size, lane, sources }),
    );
  return [
    ofVectors('fcmge', '010', '0', 'greaterEqual'),
    ofVectors('fcmgt', '010', '1', 'greater'),
    ofVectors('fcmeq', '011', '0', 'equal'),
    ofVectors('fcmne', '011', '1', 'notEqual'),
    ofVectors('fcmuo', '110', '0', 'unordered'),
    ofVectors('facge', '110', '1', 'absGreaterEqual'),
    ofVectors('facgt', '111', '1', 'absGreater'),
    withZero('fcmge', '00', '0', 'greaterEqual'),
    withZero('fcmgt', '00', '1', 'greater'),
    withZero('fcmlt', '01', '0', 'greater', [imm, zn]),
    withZero('fcmle', '01', '1', 'greaterEqual', [imm, zn]),
    withZero('fcmeq', '10', '0', 'equal'),
    withZero('fcmne', '11', '0', 'notEqual'),
  ];
}

const acrossLanes = (e: Element): Row[] => [
  ...[['add', '000', 'add'] as const, ...extrema].flatMap(([name, opcode, lane]) => [
    sveRow(
      `01100101 ${e.code} 000 ${opcode} 001 pg:3 zn:5 zd:5`,
      `f${name}v ${scalar('zd', e)}, p<pg>, ${z('zn', e)}`,
      floatReduce({ size: e.size, lane }),
    ),
    sveRow(
      `01100100 ${e.code} 010 ${opcode} 100 pg:3 zm:5 zd:5`,
      `f${name}p ${merging(e, 'zd', 'zm')}`,
      floatPairwise({ size: e.size, lane, predication: 'merge' }),
      inSve2,
    ),
  ]),
  sveRow(
    `01100101 ${e.code} 011000 001 pg:3 zm:5 zd:5`,
    `fadda ${scalar('zd', e)}, p<pg>, ${scalar('zd', e)}, ${z('zm', e)}`,
    floatOrderedSum({ size: e.size }),
    notStreaming,
  ),
];

export const sveArithmetic = (): Row[] =>
  [destructive, unpredicated, unary, fused, indexed, immediates, comparisons, acrossLanes].flatMap((family) =>
    HSD.flatMap(family),
  );
