import type { Implementation } from '../../implement.js';

export const float: readonly Implementation[] = [];
