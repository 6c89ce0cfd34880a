/** What the evaluation of sums and additions needs from the evaluator of a statement. */
import type { Expression } from '../program.js';
import type { FactFinder, Facts } from './facts.js';
import type { Counter, View } from './grid.js';
import type { Range, Step } from './range.js';

/** The indices that are running around an expression, outermost first. */
export type Scope = readonly Counter[];

export interface Context {
  readonly facts: FactFinder;
  step(node: Expression, scope: Scope): Step;
  /** The expression's values in memory, if they are there already or are worth putting there. */
  view(node: Expression, scope: Scope): View | undefined;
}

/** How much a value weighs in an accumulator: the sum of its terms' magnitudes, or else its own. */
export const massOf = (range: Range, { terms }: Facts): number => (terms > 0 ? range.mass : range.magnitude);
