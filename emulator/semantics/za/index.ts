import type { Implementation } from '../../implement.js';

export const za: readonly Implementation[] = [];
