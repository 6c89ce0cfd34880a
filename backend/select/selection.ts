/** What every selection rule works with. */
import type { Op, OpOf } from '../../compiler/tile/ir.js';
import type { Code } from './code.js';
import type { Values } from './values.js';

export interface Selection {
  readonly code: Code;
  readonly values: Values;
}

/** A rule for each of these kinds of operation. */
export type Rules<Kind extends Op['kind']> = {
  readonly [Each in Kind]: (selection: Selection, op: OpOf<Each>) => void;
};
