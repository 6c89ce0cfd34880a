/** The emitters of SVE, SME and SME2. */
import type { Emission } from '../emitter.js';
import { arrayVectors } from './array-vectors.js';
import { predicates } from './predicates.js';
import { tiles } from './tiles.js';
import { transfers } from './transfers.js';
import { zaMoves } from './za-moves.js';

export const scalable: readonly Emission[] = [...predicates, ...transfers, ...zaMoves, ...tiles, ...arrayVectors];
