/** The source of a module in the place of backend/machine/common-fits.ts. */
import { readFileSync } from 'node:fs';
import { storedFits } from '../backend/machine/fits.js';
import { compile } from '../driver/compile.js';

/** Between them they use most of what the compiler can select. */
for (const name of ['attention', 'dgemm', 'linear_f16', 'linear_q4'])
  compile(readFileSync(new URL(`../examples/${name}.za`, import.meta.url), 'utf8'));

export const frozenFits = `export const commonFits = JSON.parse(${JSON.stringify(JSON.stringify(storedFits()))});`;
