/** SME2's floating point on groups of Z registers. */
import { binary } from '../../bits.js';
import type { Behaviour } from '../../operation.js';
import type { Row } from '../../row.js';
import { zd, zm, zmSingle, zn } from '../lanes.js';
import { aligned, type Count, counts, type Element, H, HSD, S, zs } from '../shapes.js';
import { extrema, integralRoundings, signs } from './common.js';
import { floatConvert, floatLanes, floatNarrowPair, floatRound } from './operations.js';
import { z } from './sve-shapes.js';

const row = (bits: string, asm: string, does: Behaviour): Row => ({
  bits: `11000001 ${bits}`,
  asm,
  feature: 'sme2',
  mode: 'streaming',
  does,
});

/** All but the lowest bit of a register field, which is free for an opcode. */
const group = (field: string, count: Count): string => aligned(field, count) + (count === 4 ? ' 0' : '');

function limits(e: Element, count: Count): Row[] {
  const { size } = e;
  const four = binary(count === 4);
  const destination = zs('zd', count, e);
  return [
    ...extrema.flatMap(([name, , lane]) => {
      const tail = `${four} 00100 ${binary(name.endsWith('nm'))} ${group('zd', count)} ${binary(name.startsWith('min'))}`;
      const asm = `f${name} ${destination}, ${destination}`;
      return [
        row(
          `${e.code} 10 zm:4 1010 ${tail}`,
          `${asm}, ${z('zm', e)}`,
          floatLanes({ size, count, lane, sources: [zd, zmSingle] }),
        ),
        row(
          `${e.code} 1 ${group('zm', count)} 0 1011 ${tail}`,
          `${asm}, ${zs('zm', count, e)}`,
          floatLanes({ size, count, lane, sources: [zd, zm] }),
        ),
      ];
    }),
    row(
      `${e.code} 1 zm:5 1100 ${four} 0 zn:5 ${group('zd', count)} 0`,
      `fclamp ${destination}, ${z('zn', e)}, ${z('zm', e)}`,
      floatLanes({ size, count, lane: 'clamp', sources: [zd, { ...zn, single: true }, zmSingle] }),
    ),
  ];
}

function conversions(count: Count): Row[] {
  const shape = { size: 32, count, sources: [zn] } as const;
  const unary = (name: string, high: string, opcode: string, u: string, does: Behaviour): Row =>
    row(
      `${high} 1 ${binary(count === 4)} ${opcode} 111000 ${group('zn', count)} ${u} ${group('zd', count)} 0`,
      `${name} ${zs('zd', count, S)}, ${zs('zn', count, S)}`,
      does,
    );
  return [
    ...integralRoundings
      .filter(([letter]) => 'npma'.includes(letter))
      .map(([letter, opcode, , rounding]) =>
        unary(`frint${letter}`, '10', `1${opcode}`, '0', floatRound({ ...shape, ...rounding })),
      ),
    ...signs.flatMap(({ letter, u, integerType }) => [
      unary(
        `fcvtz${letter}`,
        '00',
        '0001',
        u,
        floatConvert({ ...shape, from: 'f32', to: integerType(S), rounding: 'zero', fbits: 0 }),
      ),
      unary(`${letter}cvtf`, '00', '0010', u, floatConvert({ ...shape, from: integerType(S), to: 'f32', fbits: 0 })),
    ]),
  ];
}

const narrowings = (): Row[] =>
  (['f16', 'bf16'] as const).flatMap((to) =>
    [false, true].map((interleave) =>
      row(
        `0 ${binary(to === 'bf16')} 100000 111000 ${aligned('zn', 2)} ${binary(interleave)} zd:5`,
        `${to === 'bf16' ? 'bf' : 'f'}cvt${interleave ? 'n' : ''} ${z('zd', H)}, ${zs('zn', 2, S)}`,
        floatNarrowPair({ to, interleave }),
      ),
    ),
  );

export const multiVector = (): Row[] => [
  ...counts.flatMap((count) => [...HSD.flatMap((e) => limits(e, count)), ...conversions(count)]),
  ...narrowings(),
];
