/**
 * Two indices that always stand side by side in dense tensors are one longer index, which fills vectors and tiles
 * better. The outer one's subscript becomes 0, and the inner one runs on past its axis.
 *
 *   Y[b, s, n] = sum[k](X[b, s, k] * W[k, n])   =>   Y[0, s, n] = sum[k](X[0, s, k] * W[k, n]), with B * S rows
 */
import { bitsOf } from '../../dsl/types.js';
import { elementsOf, indicesOf, mapOperands, partsOf, rewrite } from './expression.js';
import type { Definition, IndexSource } from './import.js';
import type { Element, Expr, Index } from './ir.js';

function canMerge(element: Element, outer: Index, inner: Index): boolean {
  const { subscripts, buffer, type } = element;
  if (!indicesOf(element).has(outer) && !indicesOf(element).has(inner)) return true;
  const axis = subscripts.indexOf(inner);
  const isPair =
    subscripts.filter((subscript) => subscript === outer || subscript === inner).length === 2 &&
    subscripts[axis - 1] === outer;
  // Rows of a type narrower than a byte are padded.
  return isPair && !buffer.strides && (bitsOf(type) >= 8 || axis < subscripts.length - 1);
}

function mergeAmong(
  indices: readonly Index[],
  exprs: readonly Expr[],
  source: IndexSource,
): [readonly Index[], readonly Expr[]] {
  const elements = exprs.flatMap(elementsOf);
  const place = indices.findIndex(
    (inner, i) => i > 0 && elements.every((element) => canMerge(element, indices[i - 1], inner)),
  );
  if (place < 0) return [indices, exprs];
  const [outer, inner] = indices.slice(place - 1);
  const merged = {
    ...source.create(inner.name, outer.extent.times(inner.extent)),
    parts: [outer, inner].flatMap(partsOf),
  };
  const follow = (node: Expr): Expr | undefined =>
    node.kind === 'element'
      ? {
          ...node,
          subscripts: node.subscripts.map((subscript) =>
            subscript === outer ? 0 : subscript === inner ? merged : subscript,
          ),
        }
      : undefined;
  return mergeAmong(
    indices.toSpliced(place - 1, 2, merged),
    exprs.map((expr) => rewrite(expr, follow)),
    source,
  );
}

export function mergeIndices(definition: Definition, source: IndexSource): Definition {
  // A reduction that is used twice must stay one and the same.
  const done = new Map<Expr, Expr>();
  const inReductions = (expr: Expr): Expr => {
    let node = done.get(expr) ?? mapOperands(expr, inReductions);
    if (node.kind === 'reduce' && !done.has(expr)) {
      const [indices, [body]] = mergeAmong(node.indices, node.operands, source);
      node = { ...node, indices, operands: [body] };
    }
    done.set(expr, node);
    return node;
  };
  const [indices, [target, value]] = mergeAmong(
    definition.indices,
    [definition.target, inReductions(definition.value)],
    source,
  );
  return { ...definition, indices, target: target as Element, value };
}
