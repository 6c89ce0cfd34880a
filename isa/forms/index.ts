/** Every area of the table. A new extension adds a file of rows to its area, or an area here. */
import type { Area } from '../row.js';
import { base } from './base/index.js';
import { float } from './float/index.js';
import { integer } from './integer/index.js';
import { memory } from './memory/index.js';
import { permute } from './permute/index.js';
import { predicate } from './predicate/index.js';
import { widening } from './widening/index.js';
import { za } from './za/index.js';

export const areas: readonly Area[] = [base, float, integer, widening, memory, permute, predicate, za];
