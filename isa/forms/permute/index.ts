import type { Area } from '../../row.js';

export const permute: Area = {};
