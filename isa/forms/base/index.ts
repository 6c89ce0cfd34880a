/** The base instruction set, and the scalar loads and stores of vector registers. */
import type { Area } from '../../row.js';
import { additions, conditionals, flagMoves, multiplications } from './arithmetic.js';
import { atomics } from './atomics.js';
import { branches } from './branches.js';
import { loadsAndStores } from './loads-stores.js';
import { bitOperations, logic, shifts } from './logic.js';
import { moves } from './moves.js';
import { exceptionCalls, hintsAndBarriers, systemAccesses } from './system.js';

// The assembler takes the first spelling that fits, so `mov` tries movz, then orr, then add.
export const base: Area = {
  general: [
    ...[moves, logic, additions, multiplications, conditionals, flagMoves, shifts, bitOperations],
    ...[branches, exceptionCalls, hintsAndBarriers, systemAccesses],
  ],
  memory: [loadsAndStores, atomics],
};
