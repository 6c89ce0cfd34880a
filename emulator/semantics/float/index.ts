/** The semantics of floating-point instructions that do not name ZA. */
import type { Implementation } from '../../implement.js';
import { acrossLanes } from './across-lanes.js';
import { arithmetic } from './arithmetic.js';
import { conversions } from './conversions.js';
import { products } from './products.js';

export const float: readonly Implementation[] = [...arithmetic, ...conversions, ...acrossLanes, ...products];
