import type { Implementation } from '../../implement.js';

export const integer: readonly Implementation[] = [];
