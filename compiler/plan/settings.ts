/** A setting that does nothing is a mistake. These checks find such settings, and say why. */
import { didYouMean, ErrorLog } from '../../dsl/diagnostics.js';
import type { Directive, Kernel } from '../../dsl/program.js';
import type { Setting } from '../schedule.js';

function whyUnused(setting: Setting): string {
  const within = setting.directive.target ? ` in '${setting.directive.target}'` : '';
  const product = `a product${within} that runs on a matrix instruction`;
  switch (setting.name) {
    case 'block':
      return `only the rows and columns of a product can be blocked, and '${setting.index}' is neither for ${product}`;
    case 'order':
      return `order takes the row and column indices of ${product}`;
    case 'pack':
      return `'${setting.tensor}' is not an operand of ${product}`;
    default:
      return `'${setting.name}' needs ${product}, and there is none`;
  }
}

/** The checker has seen the source's own directives, but not those from outside it. */
export function checkTargets(kernel: Kernel, directives: readonly Directive[]): void {
  const assigned = kernel.statements.map(({ target }) => target);
  const log = new ErrorLog();
  for (const [target, span] of new Map(directives.map(({ target, targetSpan }) => [target, targetSpan]))) {
    if (target && span && !assigned.includes(target))
      log.report(span, `no statement of '${kernel.name}' assigns '${target}'`, didYouMean(target, assigned));
  }
  log.throwIfAny();
}

/** `auto` and `vector` suit every statement. */
export const needsProduct = (setting: Setting): boolean =>
  setting.name !== 'strategy' || !['auto', 'vector'].includes(setting.strategy);

export function reportUnused(settings: readonly Setting[]): void {
  const log = new ErrorLog();
  for (const setting of settings)
    log.report(setting.directive.span, whyUnused(setting), 'compile --explain shows what each statement became');
  log.throwIfAny();
}
