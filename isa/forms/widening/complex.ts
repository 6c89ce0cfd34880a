/** SVE2 arithmetic on complex integers. */

import type { Behaviour } from '../../operation.js';
import type { Row } from '../../row.js';
import { family, sveIndex, z } from '../integer/family.js';
import { type LaneSource, zd, zm, zmIndexed, zn } from '../lanes.js';
import { sve2 } from '../modes.js';
import { BHSD, D, type Element, H, narrower, S, wider } from '../shapes.js';
import { integerComplexAdd, integerComplexDot, integerComplexMultiplyAdd } from './operations.js';

const rotation = '#<rotation:times 90>';

const sums = (): Row[] =>
  family({ '0': 'cadd sqcadd' }, BHSD, (name, opcode, e) => ({
    bits: `01000101 ${e.code} 00000 ${opcode} 11011 rotation-1[1] zm:5 zd:5`,
    asm: `${name} ${z(e, 'zd', 'zd', 'zm')}, ${rotation}`,
    ...sve2,
    does: integerComplexAdd({ size: wider(e).size, sources: [zd, zm], saturate: name === 'sqcadd' }),
  }));

function product(name: string, opcode: string, e: Element, second: LaneSource): Row {
  const isDot = name === 'cdot';
  const lane = isDot ? e : wider(e);
  const shape = { size: lane.size, sources: [zn, second, zd] };
  const does: Behaviour = isDot
    ? integerComplexDot(shape)
    : integerComplexMultiplyAdd({ ...shape, high: name === 'sqrdcmlah' });
  const factors = `${z(isDot ? narrower(e, 2) : e, 'zn', 'zm')}${second.indexed ? '[<index>]' : ''}`;
  return {
    bits: `01000100 ${second.indexed ? sveIndex(lane) : `${e.code} 0 zm:5`} ${opcode} rotation:2 zn:5 zd:5`,
    asm: `${name} ${z(e, 'zd')}, ${factors}, ${rotation}`,
    ...sve2,
    does,
  };
}

const products = (): Row[] => [
  ...family({ '0010': 'cmla sqrdcmlah' }, BHSD, (...entry) => product(...entry, zm)),
  ...family({ '0110': 'cmla sqrdcmlah' }, [H, S], (...entry) => product(...entry, zmIndexed)),
  ...[S, D].flatMap((e) => [product('cdot', '0001', e, zm), product('cdot', '0100', e, zmIndexed)]),
];

export const complex = [sums, products];
