import type { Area } from '../../row.js';

export const integer: Area = {};
