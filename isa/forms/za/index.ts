/** Instructions on ZA and ZT0. */
import type { Area } from '../../row.js';
import { arrayDots, arrayLongLongs, arrayLongs, arraySums } from './array-arithmetic.js';
import { tableLookups, tableMoves } from './lookup-table.js';
import { arrayMoves, sliceMoves, zeroing } from './moves.js';
import { outerProducts, tileSums } from './outer-products.js';

export const za: Area = {
  sme: [
    ...[outerProducts, tileSums, arraySums, arrayDots, arrayLongs, arrayLongLongs],
    ...[sliceMoves, arrayMoves, zeroing, tableMoves, tableLookups],
  ],
};
