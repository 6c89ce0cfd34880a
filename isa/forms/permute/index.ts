/** Moves and rearrangements of vectors. */
import type { Area } from '../../row.js';
import * as moves from './moves.js';
import * as neon from './neon.js';
import * as shuffles from './shuffles.js';

export const permute: Area = {
  simd: [neon.duplicates, neon.elementMoves, neon.generalMoves, neon.interleaves, neon.reversals, neon.byteShuffles],
  sve: [
    moves.broadcasts,
    moves.indices,
    moves.insertions,
    moves.lasts,
    moves.prefixes,
    moves.selects,
    shuffles.interleaves,
    shuffles.reversals,
    shuffles.unpacks,
    shuffles.lookups,
    shuffles.joins,
    shuffles.compactions,
    shuffles.interleavedXors,
    shuffles.histograms,
  ],
  sme: [moves.groupSelects, shuffles.groupInterleaves, shuffles.groupUnpacks],
};
