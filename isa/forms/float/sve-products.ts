/** SVE's widening multiply-adds, dot and matrix products, and complex arithmetic. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { type LaneSource, zd, zm, zmIndexed, zn } from '../lanes.js';
import { H, HSD, S } from '../shapes.js';
import { anyAngle, halfOf, oddAngle } from './common.js';
import { floatComplexAdd, floatComplexMulAdd, floatDot, floatMatrixMulAdd, floatMulAddWide } from './operations.js';
import {
  indexedBits,
  inSve,
  inSve2,
  merging,
  notStreaming,
  sharedWithSme2,
  sveRow,
  threeVectors,
} from './sve-shapes.js';

const widened = threeVectors(S, H);

const wideMultiplyAdds = [
  ['fmlal', 'f16', false, inSve2],
  ['fmlsl', 'f16', true, inSve2],
  ['bfmlal', 'bf16', false, inSve],
  ['bfmlsl', 'bf16', true, sharedWithSme2],
] as const;

const wideRows = (): Row[] =>
  wideMultiplyAdds.flatMap(([name, factors, subtract, availability]) =>
    [0, 1].flatMap((top) => {
      const row = (opcode: string, index: string, second: LaneSource): Row =>
        sveRow(
          `01100100 1 ${binary(factors === 'bf16')} 1 ${opcode} ${top} zn:5 zd:5`,
          `${name}${'bt'[top]} ${widened}${index}`,
          floatMulAddWide({ size: 32, factors, subtract, sources: [zd, halfOf(zn, top), second] }),
          availability,
        );
      return [
        row(`zm:5 10 ${binary(subtract)} 00`, '', halfOf(zm, top)),
        row(`index[2:1] zm:3 01 ${binary(subtract)} 0 index[0]`, '[<index>]', { ...zmIndexed, size: 16 }),
      ];
    }),
  );

const dots = [
  ['fdot', '001', 'f16', sharedWithSme2],
  ['bfdot', '011', 'bf16', inSve],
] as const;

const dotRows = (): Row[] =>
  dots.flatMap(([name, head, factors, availability]) => {
    const row = (opcode: string, index: string, second: LaneSource): Row =>
      sveRow(
        `01100100 ${head} ${opcode} zn:5 zd:5`,
        `${name} ${widened}${index}`,
        floatDot({ size: 32, factors, sources: [zd, zn, second] }),
        availability,
      );
    return [row('zm:5 100000', '', zm), row('index:2 zm:3 010000', '[<index>]', zmIndexed)];
  });

const complexRows = (): Row[] => [
  ...HSD.flatMap((e) => [
    sveRow(
      `01100100 ${e.code} 00000 turns:1 100 pg:3 zm:5 zd:5`,
      `fcadd ${merging(e, 'zd', 'zm')}, ${oddAngle}`,
      floatComplexAdd({ size: e.size, predication: 'merge', first: 'zd' }),
    ),
    sveRow(
      `01100100 ${e.code} 0 zm:5 0 turns:2 pg:3 zn:5 zd:5`,
      `fcmla ${merging(e, 'zn', 'zm')}, ${anyAngle}`,
      floatComplexMulAdd({ size: e.size, predication: 'merge', indexed: false }),
    ),
  ]),
  ...[H, S].map((e) =>
    sveRow(
      `01100100 ${indexedBits(2 * e.size)} 0001 turns:2 zn:5 zd:5`,
      `fcmla ${threeVectors(e)}[<index>], ${anyAngle}`,
      floatComplexMulAdd({ size: e.size, indexed: true }),
    ),
  ),
];

export const sveProducts = (): Row[] => [
  ...wideRows(),
  ...dotRows(),
  sveRow('01100100 011 zm:5 111001 zn:5 zd:5', `bfmmla ${widened}`, floatMatrixMulAdd({ size: 32 }), notStreaming),
  ...complexRows(),
];
