/** The meaning of vector loads, stores and prefetches. */
import type { Implementation } from '../../implement.js';
import { neon } from './neon.js';
import { scalable } from './scalable.js';

export const memory: readonly Implementation[] = [...scalable, ...neon];
