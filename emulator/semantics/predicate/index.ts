import type { Implementation } from '../../implement.js';

export const predicate: readonly Implementation[] = [];
