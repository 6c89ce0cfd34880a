import type { Area } from '../../row.js';

export const widening: Area = {};
