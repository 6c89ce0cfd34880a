/**
 * Moves pure operations out of the loops that they do not depend on, and merges those that then repeat.
 *
 *   loop r { b = load [bias]; y = add(x, b) }   =>   b = load [bias]; loop r { y = add(x, b) }
 *
 * A stable load is safe before a loop that makes no turn: its indices belong to loops further out, which are running.
 */
import { type Body, isPure, keyOfOp, mapBodies, needsOf, type Op, usesOf, type Value } from './ir.js';

interface Level {
  readonly ops: Op[];
  readonly known: Map<string, readonly Value[]>;
  /** Whether operations may leave it. */
  readonly isLoop: boolean;
}

export function hoistInvariants(body: Body): Body {
  const levels: Level[] = [];
  const depths = new Map<Value | string, number>();
  const replaced = new Map<Value, Value>();
  const current = (values: readonly Value[]): Value[] => values.map((value) => replaced.get(value) ?? value);
  const isReplaced = (value: Value): boolean => replaced.has(value);
  const deeper = (deepest: number, need: Value | string): number => Math.max(deepest, depths.get(need) ?? 0);

  function place(op: Op): void {
    let depth = levels.length - 1;
    if (isPure(op)) {
      const key = keyOfOp(op);
      const known = levels.findLast((level) => level.known.has(key))?.known.get(key);
      if (known) {
        for (const [i, result] of op.results.entries()) replaced.set(result, known[i]);
        return;
      }
      const floor = needsOf(op).reduce(deeper, 0);
      // Further out, a group would crowd the registers of other loops, and save little.
      const limit = op.results.length > 1 ? Math.max(floor, depth - 1) : floor;
      while (depth > limit && levels[depth].isLoop) depth--;
      levels[depth].known.set(key, op.results);
    }
    for (const result of op.results) depths.set(result, depth);
    levels[depth].ops.push(op);
  }

  function visit(ops: Body, isLoop: boolean): Body {
    levels.push({ ops: [], known: new Map(), isLoop });
    for (const op of ops) {
      if (op.kind === 'loop') for (const own of [op.variable, ...op.results]) depths.set(own, levels.length);
      const visited = mapBodies(op, (inner) => visit(inner, op.kind === 'loop' && op.turns === 'many'));
      const isStale = usesOf(op).some(isReplaced);
      place(
        isStale
          ? { ...visited, inputs: op.inputs.map(current), ...(op.kind === 'loop' && { next: current(op.next) }) }
          : visited,
      );
    }
    return (levels.pop() as Level).ops;
  }

  return visit(body, false);
}
