import type { Area } from '../../row.js';

export const predicate: Area = {};
