/**
 * Extremes of floats, found among their bits: streaming mode compares integers about four times as fast.
 *
 * Floats without a sign are ordered as their bits are, with NaN on top. With signs, the greatest, the least and any
 * NaN are each one of three elements: the signed maximum of the bits, which is the highest of those at or above zero;
 * the unsigned maximum, the lowest of those below it; and the unsigned minimum, which matters only if a side is empty.
 */
import { bitsOf, type ElementType, isFloat } from '../../dsl/types.js';
import { min, scalar } from '../scalar.js';
import { contiguousIndex } from './access.js';
import { apply, cached, element, indicesOf, isApplied, isReduction, literal, nodesOf, rewrite } from './expression.js';
import type { Definition } from './import.js';
import type { Buffer, Expr, Reduce, Reduction } from './ir.js';

const reinterpret = (type: ElementType, operand: Expr): Expr => ({ kind: 'bits', type, operands: [operand] });

const isExtreme = (node: Expr): node is Reduce & { readonly reduction: 'min' | 'max' } =>
  node.kind === 'reduce' && isFloat(node.type) && node.reduction !== 'sum';

function overBits(node: Reduce, reduction: Reduction): Reduce {
  const type = bitsOf(node.type) === 64 ? 'i64' : 'i32';
  return { ...node, type, reduction, operands: [reinterpret(type, node.operands[0])] };
}

/** Over no elements, the integers' identities are not those of floats. */
function unlessEmpty({ type, reduction, indices }: Reduce, found: Expr): Expr {
  const count = indices.reduce((least, { extent }) => min(least, extent), scalar(1));
  if (count.equals(1)) return found;
  const identity = literal(type, reduction === 'max' ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY);
  return apply('select', { kind: 'size', type: 'i32', value: count, operands: [] }, found, identity);
}

/** A reduction that is used twice stays one and the same. */
const ofMagnitudes = cached((node): Expr | undefined =>
  isExtreme(node) && node.reduction === 'max' && isApplied(node.operands[0], 'abs')
    ? unlessEmpty(node, reinterpret(node.type, overBits(node, 'umax')))
    : undefined,
);

/** Equal for extremes over the same axes of one tensor. Only a plain read is cheap enough to walk several times. */
function axesOf(node: Reduce): string | undefined {
  const [term] = node.operands;
  const read = term.kind === 'convert' ? term.operands[0] : term;
  if (read.kind !== 'element' || !contiguousIndex(read)) return undefined;
  const kept = [...indicesOf(node)];
  const roles = read.subscripts.map((subscript) =>
    typeof subscript === 'number' ? subscript : `#${kept.indexOf(subscript)}/${read.subscripts.indexOf(subscript)}`,
  );
  return `${term.type} ${read.buffer.name} ${roles}`;
}

/** The operand of `max(x, 0)`, `min(x, -1)` and the like, to which the other side of zero makes no difference. */
function boundedIn(node: Expr): Expr | undefined {
  if (node.kind !== 'apply') return undefined;
  const bound = node.operator === 'relu' ? 0 : node.operands.find((operand) => operand.kind === 'literal')?.value;
  const extreme = node.operands.find(isExtreme);
  const end = node.operator === 'relu' ? 'max' : node.operator;
  if (bound === undefined || extreme?.reduction !== end) return undefined;
  const isOnItsSide = end === 'max' ? bound > 0 || Object.is(bound, 0) : bound <= 0;
  return isOnItsSide ? extreme : undefined;
}

/** Where a kernel wants both ends of a range, as a quantiser does, they share two or three integer reductions. */
function shareRanges(definitions: readonly Definition[]): Definition[] {
  const wanted = new Set(
    definitions.flatMap(({ value }) =>
      nodesOf(value, isReduction)
        .filter(isExtreme)
        .map((node) => `${node.reduction} ${axesOf(node)}`),
    ),
  );
  const kept = new Map<string, Buffer>();
  return definitions.flatMap((definition) => {
    const earlier: Definition[] = [];
    const candidate = (node: Reduce, reduction: Reduction): Expr => {
      const [key, value, indices] = [`${reduction} ${axesOf(node)}`, overBits(node, reduction), [...indicesOf(node)]];
      const shape = indices.map(({ extent }) => extent);
      const name = `${reduction}.bits.${kept.size + 1}`;
      const target = element(
        kept.get(key) ?? { name, type: value.type, shape, home: 'workspace', isConst: false },
        indices,
      );
      if (!kept.has(key)) earlier.push({ ...definition, target, indices, value });
      kept.set(key, target.buffer);
      return reinterpret(node.type, target);
    };
    const share = (node: Expr, isBounded: boolean): Expr | undefined => {
      if (!isExtreme(node) || !axesOf(node) || !['min', 'max'].every((end) => wanted.has(`${end} ${axesOf(node)}`)))
        return isReduction(node) ? node : undefined;
      const reductions = ['max', 'umax', ...(isBounded ? [] : (['umin'] as const))] as const;
      const candidates = reductions.map((reduction) => candidate(node, reduction));
      return unlessEmpty(
        node,
        candidates.reduce((a, b) => apply(node.reduction, a, b)),
      );
    };
    const visit = (node: Expr): Expr | undefined => {
      const bounded = boundedIn(node);
      return bounded
        ? rewrite(node, (inner) => (inner === bounded ? share(inner, true) : undefined))
        : share(node, false);
    };
    const value = rewrite(definition.value, visit);
    return [...earlier, { ...definition, value }];
  });
}

export const findExtremesInBits = (definitions: readonly Definition[]): Definition[] =>
  shareRanges(definitions).map((definition) => ({ ...definition, value: rewrite(definition.value, ofMagnitudes) }));
