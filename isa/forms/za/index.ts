/** Instructions on ZA and ZT0. */
import type { Area } from '../../row.js';
import { outerProducts } from './outer-products.js';

export const za: Area = { sme: [outerProducts] };
