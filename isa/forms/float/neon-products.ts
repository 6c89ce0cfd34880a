/** Neon's widening multiply-adds, dot and matrix products, and complex arithmetic. */
import { binary } from '../../bits.js';
import type { Behaviour } from '../../operation.js';
import type { Row } from '../../row.js';
import { type LaneSource, zd, zm, zmIndexed, zn } from '../lanes.js';
import { type Arrangement, arrangements, HSD, S, v } from '../shapes.js';
import { anyAngle, halfOf, oddAngle } from './common.js';
import { byElement, head, neonRow, registers, shapeOf } from './neon-shapes.js';
import { floatComplexAdd, floatComplexMulAdd, floatDot, floatMatrixMulAdd, floatMulAddWide } from './operations.js';

const indexedHalf: LaneSource = { ...zmIndexed, size: 16 };

/** The forms whose names end in `2` take the second run of as many halves as there are sums. */
const halfPrecisionRows = (a: Arrangement): Row[] =>
  ['fmlal', 'fmlal2', 'fmlsl', 'fmlsl2'].flatMap((name) => {
    const [isUpper, subtract] = [name.endsWith('2'), name.startsWith('fmlsl')];
    const [u, s] = [binary(isUpper), binary(subtract)];
    const run = { size: 16, first: isUpper ? a.lanes : 0 } as const;
    const does = (second: LaneSource): Behaviour =>
      floatMulAddWide({ ...shapeOf(a, [zd, { ...zn, ...run }, second]), factors: 'f16', subtract });
    const asm = `${name} ${v('zd', a)}, v<zn>.${a.lanes}h`;
    return [
      neonRow(
        `${head(a, u)} 0 ${s} 01 zm:5 11 ${binary(!isUpper)} 011 zn:5 zd:5`,
        `${asm}, v<zm>.${a.lanes}h`,
        does({ ...zm, ...run }),
      ),
      neonRow(`${head(a, u)} 1 10 ${byElement(16, `${u}${s}00`)}`, `${asm}, v<zm>.h[<index>]`, does(indexedHalf)),
    ];
  });

function bfloatRows(top: number): Row[] {
  const does = (second: LaneSource): Behaviour =>
    floatMulAddWide({ size: 32, lanes: 4, sources: [zd, halfOf(zn, top), second], factors: 'bf16', subtract: false });
  const asm = `bfmlal${'bt'[top]} v<zd>.4s, v<zn>.8h`;
  return [
    neonRow(`0 ${top} 1 01110 110 zm:5 111111 zn:5 zd:5`, `${asm}, v<zm>.8h`, does(halfOf(zm, top))),
    neonRow(`0 ${top} 0 01111 11 ${byElement(16, '1111')}`, `${asm}, v<zm>.h[<index>]`, does(indexedHalf)),
  ];
}

function dotRows(a: Arrangement): Row[] {
  const does = (second: LaneSource): Behaviour => floatDot({ ...shapeOf(a, [zd, zn, second]), factors: 'bf16' });
  const asm = `bfdot ${v('zd', a)}, v<zn>.${2 * a.lanes}h`;
  return [
    neonRow(`${head(a, '1')} 0 010 zm:5 111111 zn:5 zd:5`, `${asm}, v<zm>.${2 * a.lanes}h`, does(zm)),
    neonRow(`${head(a, '0')} 1 01 ${byElement(32, '1111')}`, `${asm}, v<zm>.2h[<index>]`, does(zmIndexed)),
  ];
}

/** The index counts pairs, and only those within the arrangement's own width. */
const complexElement: Readonly<Record<string, string>> = {
  '4h': 'index:1 zm:5 0 turns:2 1 00 zn:5 zd:5',
  '8h': byElement(32, '0 turns:2 1'),
  '4s': byElement(64, '0 turns:2 1'),
};

function complexRows(a: Arrangement): Row[] {
  const shape = { size: a.size, lanes: a.lanes };
  const start = `${head(a, '1')} 0 ${a.code} 0 zm:5`;
  const operands = registers(a, 'zd', 'zn', 'zm');
  const rows = [
    neonRow(
      `${start} 111 turns:1 01 zn:5 zd:5`,
      `fcadd ${operands}, ${oddAngle}`,
      floatComplexAdd({ ...shape, first: 'zn' }),
    ),
    neonRow(
      `${start} 110 turns:2 1 zn:5 zd:5`,
      `fcmla ${operands}, ${anyAngle}`,
      floatComplexMulAdd({ ...shape, indexed: false }),
    ),
  ];
  if (!complexElement[a.name]) return rows;
  const indexed = neonRow(
    `${head(a, '1')} 1 ${a.code} ${complexElement[a.name]}`,
    `fcmla ${registers(a, 'zd', 'zn')}, v<zm>.${a.suffix}[<index>], ${anyAngle}`,
    floatComplexMulAdd({ ...shape, indexed: true }),
  );
  return [...rows, indexed];
}

export const neonProducts = (): Row[] => [
  ...arrangements([S]).flatMap((a) => [...halfPrecisionRows(a), ...dotRows(a)]),
  ...[0, 1].flatMap(bfloatRows),
  neonRow(
    '01101110 010 zm:5 111011 zn:5 zd:5',
    'bfmmla v<zd>.4s, v<zn>.8h, v<zm>.8h',
    floatMatrixMulAdd({ size: 32, lanes: 4 }),
  ),
  ...arrangements(HSD).flatMap(complexRows),
];
