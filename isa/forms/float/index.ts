/** Floating-point instructions that do not name ZA. */
import type { Area } from '../../row.js';
import { multiVector } from './multi-vector.js';
import { neonArithmetic } from './neon-arithmetic.js';
import { neonConversions } from './neon-conversions.js';
import { neonProducts } from './neon-products.js';
import { scalarRows } from './scalar.js';
import { sveArithmetic } from './sve-arithmetic.js';
import { sveConversions } from './sve-conversions.js';
import { sveProducts } from './sve-products.js';

export const float: Area = {
  simd: [scalarRows, neonArithmetic, neonConversions, neonProducts],
  sve: [sveArithmetic, sveConversions, sveProducts],
  sme: [multiVector],
};
