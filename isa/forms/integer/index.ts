/** Integer instructions whose elements all have one size. */
import type { Area } from '../../row.js';
import { multiVector } from './multi-vector.js';
import { neonArithmetic } from './neon.js';
import { neonImmediates } from './neon-immediates.js';
import { sveArithmetic } from './sve-arithmetic.js';
import { sveLogic } from './sve-logic.js';
import { sveShifts } from './sve-shifts.js';

export const integer: Area = {
  simd: [...neonArithmetic, neonImmediates],
  sve: [...sveArithmetic, ...sveLogic, ...sveShifts],
  sme: [multiVector],
};
