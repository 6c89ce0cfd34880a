import type { Area } from '../../row.js';

export const float: Area = {};
