import type { Implementation } from '../../implement.js';

export const permute: readonly Implementation[] = [];
