/** The role of each index in a reduction: which runs along lanes, and which are a product's rows and columns. */
import { bitsOf } from '../../dsl/types.js';
import { contiguousIndex, isMisplaced } from '../tensor/access.js';
import { dependsOn, dependsOnAll, elementsOf, indicesOf, nodesOf } from '../tensor/expression.js';
import type { Element, Expr, Index, Product, Reduce } from '../tensor/ir.js';
import type { Planner } from './planner.js';

/** Lanes are as wide as the widest value in them, and narrower values sit in their low bits. */
export const laneBitsOf = (...exprs: readonly Expr[]): number =>
  exprs.some((expr) => nodesOf(expr).some(({ type }) => bitsOf(type) === 64)) ? 64 : 32;

/** Whether exactly one operand has the index, so that it can be the rows or the columns. */
export const isOneSided = ({ operands }: Product, index: Index): boolean =>
  dependsOn(operands[0], index) !== dependsOn(operands[1], index);

export const isMatrixProduct = (expr: Expr): expr is Product =>
  expr.kind === 'product' && [...indicesOf(expr)].some((index) => isOneSided(expr, index));

/** The elements whose layout is given. Constants and inner products can be laid out as their reader likes. */
function fixedElements(planner: Planner, expr: Expr): Element[] {
  const elements =
    expr.operands.length === 0
      ? elementsOf(expr)
      : expr.operands.flatMap((operand) => nodesOf(operand, isMatrixProduct));
  return elements.filter((node): node is Element => node.kind === 'element' && !planner.canMoveAhead(node));
}

/** A measure of the transposing that lanes along the index would need. Tensors of higher rank weigh more. */
export const misplacement = (planner: Planner, expr: Expr, lane: Index): number =>
  fixedElements(planner, expr).reduce(
    (sum, element) => sum + (isMisplaced(element, lane) ? indicesOf(element).size ** 2 : 0),
    0,
  );

/** The candidate that needs the least transposing, and of equals the last. */
export const bestLane = (planner: Planner, expr: Expr, candidates: readonly Index[]): Index =>
  candidates.reduce((best, index) =>
    misplacement(planner, expr, index) <= misplacement(planner, expr, best) ? index : best,
  );

/** Whether each lane can do its own reduction, with no work across lanes. */
export const reducesPerLane = (planner: Planner, node: Reduce | Product, lane: Index | undefined): boolean =>
  lane !== undefined && !isMatrixProduct(node) && misplacement(planner, node, lane) === 0;

/**
 * Whether a product is a batch of matrix-vector products that already lie side by side in lanes, as in a depthwise
 * convolution. Transposing them for a matrix instruction would take longer than multiplying them.
 */
export function isLanewise(planner: Planner, product: Product, lane: Index | undefined): boolean {
  const { operands } = product;
  if (planner.schedule.strategyFor(planner.ownersWith(product.owner)) !== 'auto') return false;
  if (!lane || !operands.every((operand) => dependsOn(operand, lane))) return false;
  const hasVector = operands.some((operand, side) => dependsOnAll(operands[1 - side], indicesOf(operand)));
  return hasVector && misplacement(planner, product, lane) === 0;
}

/** The reduced index to put inside words: one that operands are contiguous along, and not a very short one. */
export function chooseDepth(product: Product): Index {
  const contiguous = elementsOf(product).map(contiguousIndex);
  const long = 16;
  const merit = (index: Index): number =>
    Math.min(index.extent.constant ?? long, long) * (1 + contiguous.filter((other) => other === index).length);
  if (product.operands[0].type === 'bit') return contiguous[0] as Index;
  return product.indices.reduce((best, index) => (merit(index) >= merit(best) ? index : best));
}
