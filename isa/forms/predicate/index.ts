/** Instructions that make, combine and count predicates. */
import type { Area } from '../../row.js';
import { conflicts, laneCompares, matches, terminations, whiles } from './compares.js';
import { increments, laneCounts, lengths } from './counts.js';
import { breaks, constants, firstFault, logicals, scans, selections } from './logic.js';

export const predicate: Area = {
  sve: [
    constants,
    logicals,
    breaks,
    scans,
    selections,
    firstFault,
    whiles,
    conflicts,
    terminations,
    laneCompares,
    matches,
    laneCounts,
    increments,
    lengths,
  ],
};
