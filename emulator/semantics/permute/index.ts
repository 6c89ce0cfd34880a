/** Moves and rearrangements of vectors. */
import type { Implementation } from '../../implement.js';
import { moves } from './moves.js';
import { shuffles } from './shuffles.js';

export const permute: readonly Implementation[] = [...moves, ...shuffles];
