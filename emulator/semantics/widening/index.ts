import type { Implementation } from '../../implement.js';

export const widening: readonly Implementation[] = [];
