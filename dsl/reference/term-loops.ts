/** The inner loops of a float sum: a quick one for ordinary operands, and a careful one for everything else. */
import type { Expression } from '../program.js';
import { add, multiply } from './arithmetic.js';
import type { Context, Scope } from './context.js';
import { type Counter, Grid, looping, spaceOf, View } from './grid.js';
import { applying, Range } from './range.js';
import { mayFlush } from './rounding.js';

/** The terms of one product, added without rounding. */
export class Total extends Range {
  /** The sum, over the terms, of the largest product that some of a term's factors can make. */
  reach = NaN;
}

/** The product of `factors`, at every value of the `reduced` indices, which are the last of `scope`. */
export interface Terms {
  readonly factors: readonly Expression[];
  /** The factor that is a sum whose own terms may join this accumulator. */
  readonly innerSum: Expression | undefined;
  /** Whether the compiler may group the factors otherwise, or move one out. */
  readonly regroups: boolean;
  readonly scope: Scope;
  readonly reduced: Scope;
}

export function carefulLoop(
  total: Total,
  { factors, innerSum, regroups, scope, reduced }: Terms,
  context: Context,
): () => void {
  const flushes = factors.some((factor) => context.facts.of(factor).isBf16);
  const steps = factors
    .map((factor) => context.step(factor, scope))
    .map((step) => (flushes ? applying(mayFlush, [step]) : step));
  const innerPosition = innerSum ? factors.indexOf(innerSum) : -1;
  const term = new Range();
  let [sawNaN, sawInfinity] = [false, false];
  const loop = looping(reduced, () => {
    let mass = 1;
    let reach = 1;
    term.set(1, 1);
    for (let i = 0; i < steps.length; i++) {
      const factor = steps[i]();
      const weight = i === innerPosition ? factor.mass : factor.magnitude;
      sawNaN ||= factor.isOnlyNaN;
      sawInfinity ||= !factor.isFinite;
      multiply(term, term, factor);
      mass *= weight;
      reach *= Math.max(weight, 1);
    }
    add(total, total, term).mass += mass;
    total.reach += reach;
  });
  return () => {
    sawNaN = sawInfinity = false;
    total.set(0, 0).mass = total.reach = 0;
    loop();
    if (regroups && sawInfinity && !sawNaN) total.setAnything();
  };
}

const ones = new View(Grid.of({ type: 'f64', shape: [], data: Float64Array.of(1) }), []);

/** Past this, the factors' largest values say too little about any one term's reach. */
const mostHiddenReach = 2 ** 40;

/** For factors that are in memory and merge into two. The loop fails if it meets a value that is not finite. */
export function quickLoop(
  total: Total,
  { factors, innerSum, scope, reduced }: Terms,
  context: Context,
): (() => boolean) | undefined {
  if (innerSum || spaceOf(scope) === 0) return undefined;
  const views = factors.flatMap((factor) => context.view(factor, scope) ?? []);
  if (views.length < factors.length || views.some(({ grid }) => grid.mayBeNaN)) return undefined;
  // Merging hides how large the single factors are.
  const hiddenReach = views.length > 2 ? views.reduce((reach, { grid }) => reach * Math.max(grid.magnitude, 1), 1) : 1;
  if (!(hiddenReach <= mostHiddenReach)) return undefined;
  const [a = ones, b = ones, third] = views.length > 2 ? merge(views, scope) : views;
  if (third) return undefined;
  const loop = looping(reduced.slice(0, -1), rowAdder(total, a, b, reduced[reduced.length - 1]));
  return () => {
    total.set(0, 0).mass = total.reach = 0;
    loop();
    total.reach *= hiddenReach;
    return total.reach < Infinity;
  };
}

/** Multiplies each factor into one that has all of its indices, as a scale goes into the operand that it scales. */
function merge(views: readonly View[], scope: Scope): View[] {
  const countersOf = (view: View): Counter[] => scope.filter((counter) => view.strideAlong(counter) > 0);
  const merged: View[] = [];
  for (const view of views.toSorted((a, b) => spaceOf(countersOf(b)) - spaceOf(countersOf(a)))) {
    const host = merged.findIndex((other) => countersOf(view).every((counter) => other.strideAlong(counter) > 0));
    if (host < 0) merged.push(view);
    else
      merged[host] = View.tabulate(
        applying(multiply, [merged[host].reader(), view.reader()]),
        countersOf(merged[host]),
        'f64',
        false,
      );
  }
  return merged;
}

/** Each factor is taken as a middle and a radius, which needs no branch on its sign. */
function rowAdder(total: Total, a: View, b: View, inner: Counter): () => void {
  const [aStride, bStride] = [a.strideAlong(inner), b.strideAlong(inner)];
  return () => {
    inner.value = 0;
    const { low: aLow, high: aHigh } = a.grid;
    const { low: bLow, high: bHigh } = b.grid;
    let middle = 0;
    let radius = 0;
    let mass = 0;
    let sizes = 0;
    for (let left = inner.extent, i = a.position(), j = b.position(); left > 0; left--, i += aStride, j += bStride) {
      const xRadius = (aHigh[i] - aLow[i]) * 0.5;
      const yRadius = (bHigh[j] - bLow[j]) * 0.5;
      const x = aLow[i] + xRadius;
      const y = bLow[j] + yRadius;
      const xSize = Math.abs(x) + xRadius;
      const ySize = Math.abs(y) + yRadius;
      middle += x * y;
      radius += xRadius * ySize + yRadius * Math.abs(x);
      mass += xSize * ySize;
      sizes += xSize + ySize;
    }
    total.set(total.low + middle - radius, total.high + middle + radius).mass += mass;
    total.reach += inner.extent + sizes + mass;
  };
}
