/** Reductions whose result does not depend on their order: `max`, `min` and integer sums. */
import { integerRange, isFloatType } from '../numbers.js';
import type { Reduce } from '../program.js';
import type { Context, Scope } from './context.js';
import { type Counter, looping, type View } from './grid.js';
import { operationOf } from './operations.js';
import { Range, type Step } from './range.js';

export function exactReductionStep(node: Reduce, outer: Scope, reduced: Scope, context: Context): Step {
  const { reduction, type, body } = node;
  const scope = [...outer, ...reduced];
  const start = identityOf(node);
  const out = new Range();
  const loop = integerDot(out, node, scope, reduced, context) ?? fold();
  return () => {
    out.copy(start).setWide(start.wideLow, start.wideHigh);
    loop();
    return out;
  };

  function fold(): () => void {
    const operation = operationOf(reduction === 'sum' ? '+' : reduction, type);
    const step = context.step(body, scope);
    return looping(reduced, () => operation(out, out, step(), out));
  }
}

function identityOf({ reduction, type }: Reduce): Range {
  if (isFloatType(type)) return new Range().setExactly(reduction === 'max' ? -Infinity : Infinity);
  const [least, greatest] = integerRange(type);
  const value = { sum: 0n, max: least, min: greatest }[reduction];
  return new Range().setExactly(Number(value)).setWide(value, value);
}

/** A quick loop for the sum of products of two exact operands in memory. */
function integerDot(
  out: Range,
  { reduction, type, body }: Reduce,
  scope: Scope,
  reduced: Scope,
  context: Context,
): (() => void) | undefined {
  if (reduction !== 'sum' || body.kind !== 'apply' || body.operator !== '*') return undefined;
  const [a, b] = body.operands.map((operand) => context.view(operand, scope));
  if (!a?.grid.isExact || !b?.grid.isExact) return undefined;
  return looping(reduced.slice(0, -1), rowAdder(out, a, b, reduced[reduced.length - 1], type === 'i64'));
}

function rowAdder(out: Range, a: View, b: View, inner: Counter, isWide: boolean): () => void {
  const [aStride, bStride] = [a.strideAlong(inner), b.strideAlong(inner)];
  const addNarrow = (x: Float64Array, i: number, y: Float64Array, j: number): void => {
    let total = out.low | 0;
    for (let k = 0; k < inner.extent; k++) total = (total + Math.imul(x[i + k * aStride], y[j + k * bStride])) | 0;
    out.set(total, total);
  };
  const addWide = (x: BigInt64Array, i: number, y: BigInt64Array, j: number): void => {
    let total = BigInt.asIntN(64, out.wideLow);
    for (let k = 0; k < inner.extent; k++) total = BigInt.asIntN(64, total + x[i + k * aStride] * y[j + k * bStride]);
    out.setWide(total, total);
  };
  return () => {
    inner.value = 0;
    if (isWide) addWide(a.grid.wideLow, a.position(), b.grid.wideLow, b.position());
    else addNarrow(a.grid.low, a.position(), b.grid.low, b.position());
  };
}
