/** Instructions on ZT0. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { B, counts, H, S, zs } from '../shapes.js';
import { lookUpTable, moveTableWord, zeroTable } from './operations.js';
import { listBits } from './shapes.js';

const onTable = { feature: 'sme2', mode: 'zt0' } as const;

export const tableMoves = (): Row[] => [
  { ...onTable, bits: '11000000 01001000 00000000 00000001', asm: 'zero { zt0 }', does: zeroTable({}) },
  {
    ...onTable,
    bits: '11000000 01001110 0 offset[5:3] 0011111 xt:5',
    asm: 'movt zt0[<offset>], <xt:x>',
    does: moveTableWord({ to: 'zt0' }),
  },
  {
    ...onTable,
    bits: '11000000 01001100 0 offset[5:3] 0011111 xt:5',
    asm: 'movt <xt:x>, zt0[<offset>]',
    does: moveTableWord({ to: 'x' }),
  },
];

export const tableLookups = (): Row[] =>
  ([2, 4] as const).flatMap((indexSize) =>
    [1, ...counts].flatMap((count) => {
      const [opcode, indexWidth] = indexSize === 2 ? ['1', 4] : ['01', 3];
      const index = `index:${indexWidth - Math.log2(count)} ${count === 1 ? '' : binary(count / 2)}`;
      // One register must hold the indices of every result.
      const elements = [B, H, S].filter(({ size }) => size >= indexSize * count);
      return elements.map((element) => ({
        bits: `11000000 1 ${binary(count === 1)} 001 ${opcode} ${index} ${element.code} 00 zn:5 ${listBits('zd', count)}`,
        asm: `luti${indexSize} ${zs('zd', count, element)}, zt0, z<zn>[<index>]`,
        feature: 'sme2',
        mode: 'streaming+zt0',
        does: lookUpTable({ size: element.size, indexSize, count }),
      }));
    }),
  );
