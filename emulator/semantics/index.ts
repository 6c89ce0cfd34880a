/** The exact meaning of every operation in the table. */
import type { Implementation } from '../implement.js';
import { base } from './base/index.js';
import { float } from './float/index.js';
import { integer } from './integer/index.js';
import { memory } from './memory/index.js';
import { permute } from './permute/index.js';
import { predicate } from './predicate/index.js';
import { widening } from './widening/index.js';
import { za } from './za/index.js';

export const implementations: readonly Implementation[] = [
  base,
  float,
  integer,
  widening,
  memory,
  permute,
  predicate,
  za,
].flat();
