/** Instructions that make, combine and count predicates. */
import type { Implementation } from '../../implement.js';
import { compares } from './compares.js';
import { counts } from './counts.js';
import { logic } from './logic.js';

export const predicate: readonly Implementation[] = [...logic, ...compares, ...counts];
