/** Neon floating point on lanes of one size: arithmetic, comparisons, reductions and immediates. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { imm, zd, zm, zmIndexed, zn } from '../lanes.js';
import { type Arrangement, arrangement, arrangements, D, H, HSD, S, scalar, v } from '../shapes.js';
import { swappedComparison, zeroOperand } from './common.js';
import {
  byElement,
  head,
  neonRow,
  registers,
  scalarsOf,
  shapeOf,
  threeSame,
  twoRegister,
  vectorsAndScalars,
} from './neon-shapes.js';
import { type Combination, type FloatLane, floatLanes, floatPairwise, floatReduce } from './operations.js';

/** Which forms exist besides the vector ones. `streaming` scalars are legal in streaming mode. */
type Scalars = 'scalar' | 'streaming';
type Entry = readonly [name: string, opcode: string, FloatLane, Scalars?];

/** One row for each entry and each arrangement that it has. */
const expand = (entries: readonly Entry[], build: (a: Arrangement, entry: Entry) => Row): Row[] =>
  entries.flatMap((entry) =>
    (entry[3] ? vectorsAndScalars(HSD) : arrangements(HSD)).map((a) =>
      entry[3] === 'streaming' && a.lanes === 1 ? { ...build(a, entry), mode: 'fp' } : build(a, entry),
    ),
  );

const accumulates = (lane: FloatLane): boolean => lane === 'mulAdd' || lane === 'mulSub';

const binaries: readonly Entry[] = [
  ['fmaxnm', '0 0 000', 'maxNum'],
  ['fmla', '0 0 001', 'mulAdd'],
  ['fadd', '0 0 010', 'add'],
  ['fmulx', '0 0 011', 'mulX', 'streaming'],
  ['fmax', '0 0 110', 'max'],
  ['frecps', '0 0 111', 'recipStep', 'streaming'],
  ['fminnm', '0 1 000', 'minNum'],
  ['fmls', '0 1 001', 'mulSub'],
  ['fsub', '0 1 010', 'sub'],
  ['fmin', '0 1 110', 'min'],
  ['frsqrts', '0 1 111', 'rsqrtStep', 'streaming'],
  ['fmul', '1 0 011', 'mul'],
  ['fdiv', '1 0 111', 'div'],
  ['fabd', '1 1 010', 'absDiff', 'scalar'],
];

const binaryRow = (a: Arrangement, [name, opcode, lane]: Entry, upperFrom: 'zn' | 'zm' = 'zn'): Row =>
  neonRow(
    threeSame(a, opcode),
    `${name} ${registers(a, 'zd', 'zn', 'zm')}`,
    floatLanes({ ...shapeOf(a, accumulates(lane) ? [zd, zn, zm] : [zn, zm], upperFrom), lane }),
  );

const comparisons: readonly Entry[] = [
  ['fcmeq', '0 0 100', 'equal', 'scalar'],
  ['fcmge', '1 0 100', 'greaterEqual', 'scalar'],
  ['facge', '1 0 101', 'absGreaterEqual', 'scalar'],
  ['fcmgt', '1 1 100', 'greater', 'scalar'],
  ['facgt', '1 1 101', 'absGreater', 'scalar'],
];

const comparisonRow = (a: Arrangement, entry: Entry): Row => ({
  ...binaryRow(a, entry, 'zm'),
  // LLVM has no swapped spelling for half-precision scalars.
  aliases: a.name === 'h' ? [] : swappedComparison(entry[0], registers(a, 'zd', 'zm', 'zn')),
});

const zeroComparisons: readonly Entry[] = [
  ['fcmgt', '0 1 01100', 'greater', 'scalar'],
  ['fcmeq', '0 1 01101', 'equal', 'scalar'],
  ['fcmlt', '0 1 01110', 'greater', 'scalar'],
  ['fcmge', '1 1 01100', 'greaterEqual', 'scalar'],
  ['fcmle', '1 1 01101', 'greaterEqual', 'scalar'],
];

const zeroComparisonRow = (a: Arrangement, [name, opcode, lane]: Entry): Row =>
  neonRow(
    `${twoRegister(a, opcode)} imm:0`,
    `${name} ${registers(a, 'zd', 'zn')}, ${zeroOperand}`,
    floatLanes({ ...shapeOf(a, name.startsWith('fcml') ? [imm, zn] : [zn, imm]), lane }),
  );

const unaries: readonly Entry[] = [
  ['fabs', '0 1 01111', 'abs'],
  ['fneg', '1 1 01111', 'neg'],
  ['frecpe', '0 1 11101', 'recipEstimate', 'streaming'],
  ['frsqrte', '1 1 11101', 'rsqrtEstimate', 'streaming'],
  ['fsqrt', '1 1 11111', 'sqrt'],
];

const unaryRow = (a: Arrangement, [name, opcode, lane]: Entry): Row =>
  neonRow(
    twoRegister(a, opcode),
    `${name} ${registers(a, 'zd', 'zn')}`,
    floatLanes({ ...shapeOf(a, [zn], 'zd'), lane }),
  );

const indexed: readonly Entry[] = [
  ['fmla', '0 0001', 'mulAdd', 'scalar'],
  ['fmls', '0 0101', 'mulSub', 'scalar'],
  ['fmul', '0 1001', 'mul', 'scalar'],
  ['fmulx', '1 1001', 'mulX', 'scalar'],
];

function indexedRow(a: Arrangement, [name, opcode, lane]: Entry): Row {
  const shape = accumulates(lane) ? shapeOf(a, [zd, zn, zmIndexed], 'zd') : shapeOf(a, [zn, zmIndexed], 'zn');
  return neonRow(
    `${head(a, opcode[0])} 1 ${a.size === 16 ? '00' : a.code} ${byElement(a.size, opcode.slice(2))}`,
    `${name} ${registers(a, 'zd', 'zn')}, v<zm>.${a.suffix}[<index>]`,
    floatLanes({ ...shape, lane }),
  );
}

const combinations: readonly (readonly [name: string, high: string, pairwise: string, across: string, Combination])[] =
  [
    ['fmaxnm', '0', '000', '01100', 'maxNum'],
    ['fadd', '0', '010', '01101', 'add'],
    ['fmax', '0', '110', '01111', 'max'],
    ['fminnm', '1', '000', '01100', 'minNum'],
    ['fmin', '1', '110', '01111', 'min'],
  ];

const acrossLanes = (): Row[] =>
  combinations.flatMap(([name, high, pairwise, across, lane]) => {
    const reduction = (suffix: string, a: Arrangement, lanes: number): Row =>
      neonRow(
        `${head(a, binary(a.size > 16))} 0 ${high} ${binary(a.size === 64)} 11000 ${across} 10 zn:5 zd:5`,
        `${name}${suffix} ${scalar('zd', a)}, v<zn>.${lanes}${a.suffix}`,
        floatReduce({ size: a.size, lanes, lane }),
      );
    const reducible = lane === 'add' ? [] : [...arrangements([H]), arrangement(S, 128)];
    return [
      ...arrangements(HSD).map((a) =>
        neonRow(
          threeSame(a, `1 ${high} ${pairwise}`),
          `${name}p ${registers(a, 'zd', 'zn', 'zm')}`,
          floatPairwise({ size: a.size, lanes: a.lanes, lane }),
        ),
      ),
      ...scalarsOf(HSD).map((a) => reduction('p', a, 2)),
      ...reducible.map((a) => reduction('v', a, a.lanes)),
    ];
  });

const immediateRow = (a: Arrangement): Row =>
  neonRow(
    `${head(a, binary(a.size === D.size))} 100000 imm[7:5] 1111 ${binary(a.size === H.size)} 1 imm[4:0] zd:5`,
    `fmov ${v('zd', a)}, #<imm:float8>`,
    floatLanes({ ...shapeOf(a, [imm]), lane: 'move', immediate: 'float8' }),
  );

export const neonArithmetic = (): Row[] => [
  ...expand(binaries, binaryRow),
  ...expand(comparisons, comparisonRow),
  ...expand(zeroComparisons, zeroComparisonRow),
  ...expand(unaries, unaryRow),
  ...scalarsOf(HSD).map((a): Row => ({ ...unaryRow(a, ['frecpx', '0 1 11111', 'recipExponent']), mode: 'fp' })),
  ...arrangements([S]).flatMap((a) => [
    unaryRow(a, ['urecpe', '0 1 11100', 'unsignedRecipEstimate']),
    unaryRow(a, ['ursqrte', '1 1 11100', 'unsignedRsqrtEstimate']),
  ]),
  ...expand(indexed, indexedRow),
  ...acrossLanes(),
  ...arrangements(HSD).map(immediateRow),
];
