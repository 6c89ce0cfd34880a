/** Integer instructions that change the element size, dot products, and complex integers. */
import type { Area } from '../../row.js';
import { complex } from './complex.js';
import { neonDots, sveDots } from './dots.js';
import { groupNarrows, interleavedPairs } from './groups.js';
import { neonWidening } from './neon.js';
import { sveHalves } from './sve.js';

export const widening: Area = {
  simd: [...neonWidening, neonDots],
  sve: [...sveHalves, sveDots, ...complex, interleavedPairs],
  sme: [groupNarrows],
};
