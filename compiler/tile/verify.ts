/**
 * The invariants of tile IR. A failure here is a fault of the compiler, never of the user.
 * - Every value and variable is defined once, and in scope where it is used.
 * - Groups have 1, 2 or 4 vectors, and a mask is a counter exactly when it governs more than one.
 * - Lanewise operands are as many as the results, and a loop passes on as many values as it carries.
 * - Tiles exist, and counters and tables appear only where the target has SME2.
 */
import { tileCount } from '../matrix-instructions.js';
import { vectorLengthName } from '../scalar.js';
import { hasSme2, type Target } from '../target.js';
import { type Body, bodiesOf, needsOf, type Op, type TileFunction, type Value } from './ir.js';

function problemIn(op: Op, target: Target): string | undefined {
  const { results, inputs } = op;
  if (op.kind === 'loop')
    return op.next.length === results.length ? undefined : 'it passes on the wrong number of values';
  if ([results, ...inputs].some(({ length }) => length === 3 || length > 4))
    return 'a group has neither 1, 2 nor 4 vectors';
  if (op.kind === 'compute' && inputs.some(({ length }) => length !== results.length))
    return 'its operands differ in length';
  if (op.kind === 'outer' && op.tile >= tileCount(op.instruction.sum)) return 'ZA has no such tile';
  if (op.kind === 'load' || op.kind === 'store') {
    const [vectors, [mask]] = op.kind === 'load' ? [results, inputs[0]] : inputs;
    if (mask && mask.kind !== (vectors.length > 1 ? 'counter' : 'predicate')) return 'its mask is of the wrong kind';
  }
  const needsSme2 = ['dot', 'expand', 'loadTable'].includes(op.kind) || results.some(({ kind }) => kind === 'counter');
  return needsSme2 && !hasSme2(target) ? 'it needs SME2' : undefined;
}

export function verifyTiles({ signature, body }: TileFunction, target: Target, after: string): void {
  const visible = new Set<Value | string>([vectorLengthName, ...signature.parameters.map(({ name }) => name)]);

  function visit(ops: Body, passedOn: readonly Value[]): void {
    const own: (Value | string)[] = [];
    const broken = (what: string, problem: string): Error =>
      new Error(`tile IR of ${signature.symbol} after ${after}: ${what}: ${problem}`);
    for (const op of ops) {
      const missing = needsOf(op).find((need) => !visible.has(need));
      const problem = missing ? `${JSON.stringify(missing)} is not in scope` : problemIn(op, target);
      if (problem) throw broken(op.kind, problem);
      if (op.results.some((result) => visible.has(result))) throw broken(op.kind, 'a result is defined twice');
      own.push(...op.results);
      for (const result of op.results) visible.add(result);
      if (op.kind === 'loop') visible.add(op.variable);
      for (const inner of bodiesOf(op)) visit(inner, op.kind === 'loop' ? op.next : []);
      if (op.kind === 'loop') visible.delete(op.variable);
    }
    if (!passedOn.every((value) => visible.has(value)))
      throw broken('loop', 'it passes on a value that is not in scope');
    for (const definition of own) visible.delete(definition);
  }

  visit(body, []);
}
