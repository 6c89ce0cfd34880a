import type { Area } from '../../row.js';

export const base: Area = {};
