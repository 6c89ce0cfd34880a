/** Loads, stores and prefetches of vectors, predicates, ZA and ZT0. */
import type { Area } from '../../row.js';
import {
  multiVectors,
  repeatedElements,
  repeatedSegments,
  singleVectors,
  speculativeLoads,
  structures,
} from './contiguous.js';
import { neonElements, neonRegisters } from './neon.js';
import { smeRegisters, sveRegisters, tileSlices } from './registers.js';
import { gathers, prefetches, scatters } from './scattered.js';

export const memory: Area = {
  memory: [neonRegisters, neonElements],
  sve: [
    ...[singleVectors, structures, speculativeLoads, repeatedElements, repeatedSegments, sveRegisters],
    ...[gathers, scatters, prefetches],
  ],
  sme: [multiVectors, tileSlices, smeRegisters],
};
