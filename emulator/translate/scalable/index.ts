/** The emitters of SVE, SME and SME2. */
import type { Emission } from '../emitter.js';
import { arrayVectors } from './array-vectors.js';
import { floats } from './floats.js';
import { integers } from './integers.js';
import { permutes } from './permutes.js';
import { predicates } from './predicates.js';
import { tiles } from './tiles.js';
import { transfers } from './transfers.js';
import { zaMoves } from './za-moves.js';

export const scalable: readonly Emission[] = [
  ...[...predicates, ...transfers, ...permutes, ...integers, ...floats],
  ...[...zaMoves, ...tiles, ...arrayVectors],
];
