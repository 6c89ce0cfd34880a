/** The meaning of the instructions on ZA and ZT0. */
import type { Implementation } from '../../implement.js';
import { arrayVectors } from './array-vectors.js';
import { lookupTable } from './lookup-table.js';
import { slices } from './slices.js';
import { tiles } from './tiles.js';

export const za: readonly Implementation[] = [...tiles, ...arrayVectors, ...slices, ...lookupTable];
