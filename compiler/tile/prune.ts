/** Removes operations whose results nothing uses, and control flow that is left empty. */
import { type Body, bodiesOf, mapBodies, type Op, usesOf, type Value } from './ir.js';

export function pruneUnused(body: Body): Body {
  const used = new Set<Value>();
  const visit = (ops: Body): Body => {
    const kept: Op[] = [];
    for (const original of ops.toReversed()) {
      if (original.results.length > 0 && !original.results.some((result) => used.has(result))) continue;
      for (const value of usesOf(original)) used.add(value);
      const op = mapBodies(original, visit);
      const isEmpty = 'body' in op && op.results.length === 0 && bodiesOf(op).every((inner) => inner.length === 0);
      if (!isEmpty) kept.push(op);
    }
    return kept.reverse();
  };
  return visit(body);
}
