import type { Implementation } from '../../implement.js';

export const memory: readonly Implementation[] = [];
