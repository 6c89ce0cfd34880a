import type { Implementation } from '../../implement.js';

export const base: readonly Implementation[] = [];
