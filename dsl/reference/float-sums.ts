/**
 * Float sums. The terms are added in `f64`, and the result is loosened by the most that any order of adding,
 * and any placing of common factors, can err: each term's magnitude times the roundings that it may go through.
 */
import type { Expression, Reduce } from '../program.js';
import { add, multiply } from './arithmetic.js';
import type { Context, Scope } from './context.js';
import { asAddends, type Product } from './facts.js';
import { spaceOf } from './grid.js';
import { Range, type Step } from './range.js';
import { drift, loosen, roundingOf } from './rounding.js';
import { carefulLoop, quickLoop, Total } from './term-loops.js';

/** Room for factors that the compiler moves in from other statements, or from a division. */
const spareRoundings = 8;

/** `sum` times the factors of `scale`, which stand outside it. `reduced` are its own indices. */
export function floatSumStep(sum: Reduce, scale: Product, outer: Scope, reduced: Scope, context: Context): Step {
  const { terms, isBf16 } = context.facts.of(sum);
  const products = asAddends(sum.body);
  const parts = products.map((product) => productTotal(product, scale, outer, reduced, context));
  const mostFactors = scale.factors.length + Math.max(...products.map(({ factors }) => factors.length));
  const rounding = roundingOf(sum.type, isBf16);
  const relative = drift(terms + 2 * mostFactors + spareRoundings, rounding);
  // Regrouping changes which partial products underflow or overflow, and so what the other factors magnify.
  const regroups = parts.some((part) => part.regroups);
  const tiny = rounding.tiny * mostFactors;
  const out = new Range();
  return () => {
    out.setExactly(0).mass = 0;
    let reach = 0;
    for (const part of parts) {
      const total = part.run();
      add(out, out, total).mass += total.mass;
      reach += total.reach;
    }
    const mayUnderflow = out.mass > 0 || (regroups && sum.type === 'f64');
    const absolute = mayUnderflow ? tiny * (terms + (regroups || isBf16 ? reach : 0)) : 0;
    return loosen(out, out.mass * relative + absolute, regroups ? reach : out.mass, rounding);
  };
}

function productTotal(
  product: Product,
  scale: Product,
  outer: Scope,
  reduced: Scope,
  context: Context,
): { run: () => Total; regroups: boolean } {
  const { facts } = context;
  const dependence = (factor: Expression): number =>
    reduced.filter(({ name }) => facts.of(factor).indices.has(name)).length;
  const varying = product.factors.filter((factor) => dependence(factor) > 0);
  const common = [...scale.factors, ...product.factors.filter((factor) => dependence(factor) === 0)];
  const scope = [...outer, ...reduced];
  const innerSum = facts.innerSum(product, scope.length);
  const hidesFactor = (factor: Expression): boolean =>
    dependence(factor) < reduced.length ||
    facts.of(factor).isProduct ||
    (factor.kind === 'apply' && factor.operator === '/');
  const regroupsInside = varying.length > 2 || innerSum !== undefined || varying.some(hidesFactor);

  const total = new Total();
  const terms = { factors: varying, innerSum, regroups: regroupsInside, scope, reduced };
  const addCarefully = carefulLoop(total, terms, context);
  const addQuickly = quickLoop(total, terms, context);
  const commonSteps = common.map((factor) => context.step(factor, outer));
  const sign = new Range().setExactly(product.sign * scale.sign);
  const isEmpty = spaceOf(reduced) === 0;
  const run = (): Total => {
    if (!addQuickly?.()) addCarefully();
    multiply(total, total, sign);
    // A factor inside a `let` may leave the sum too, and an empty sum never shows whether it is infinite.
    if (isEmpty && varying.some(hidesFactor)) total.mayBeNaN = true;
    for (const step of commonSteps) scaleTotal(total, step(), isEmpty);
    return total;
  };
  return { run, regroups: regroupsInside || common.length > 0 };
}

function scaleTotal(total: Total, factor: Range, isEmpty: boolean): void {
  // Inside an empty sum a factor has no effect. An infinite one gives NaN inside where it gives infinity outside.
  if (isEmpty) total.mayBeNaN ||= factor.mayBeNaN || !factor.isFinite;
  else if (!factor.isFinite && !total.isOnlyNaN) total.setAnything();
  else multiply(total, total, factor);
  total.mass *= factor.magnitude;
  total.reach *= Math.max(factor.magnitude, 1);
}
