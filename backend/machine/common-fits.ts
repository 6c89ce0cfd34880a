/**
 * Most kernels use the same few hundred shapes of instruction, and parsing those takes a fifth of a first build.
 * So zatile's own build puts in the place of this file what `fitOf` answers for some kernels.
 */
import type { StoredFit } from './fits.js';

export const commonFits: Readonly<Record<string, StoredFit | null>> = {};
