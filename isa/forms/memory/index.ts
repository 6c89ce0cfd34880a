import type { Area } from '../../row.js';

export const memory: Area = {};
