/** Recognises a sum over blocks whose terms are a block's product, a scale for each row and a scale for each column. */
import { factorsOf } from '../tensor/contractions.js';
import {
  convert,
  dependsOn,
  keyOf,
  literal,
  multiplied,
  outermostReductions,
  partition,
} from '../tensor/expression.js';
import type { Expr, Index, Product, Reduce, Scales } from '../tensor/ir.js';
import { rangeOf } from '../tensor/range.js';

const smallSum = 2 ** 22;

function hasSmallSums({ type, operands, indices }: Product): boolean {
  if (type !== 'i32') return false;
  const magnitudes = operands.map((operand) => Math.max(...rangeOf(operand).map((bound) => Math.abs(Number(bound)))));
  const extents = indices.map(({ extent }) => extent.constant ?? Number.POSITIVE_INFINITY);
  return [...magnitudes, ...extents].reduce((product, factor) => product * factor) < smallSum;
}

export function findScales(around: Reduce, product: Product, row: Index, column: Index): Scales | undefined {
  if (around.reduction !== 'sum' || around.type !== 'f32' || !['f32', 'i32'].includes(product.type)) return undefined;
  const [sums, scales] = partition(
    factorsOf(around.operands[0]),
    (factor) => keyOf(factor) === keyOf(convert('f32', product)),
  );
  const [ofRows, ofColumns] = partition(scales, (factor) => dependsOn(factor, row));
  const readsSums = (factor: Expr): boolean =>
    outermostReductions(factor).some((inner) => keyOf(inner) === keyOf(product));
  if (sums.length !== 1 || scales.some(readsSums) || ofRows.some((factor) => dependsOn(factor, column)))
    return undefined;
  const joined = (factors: readonly Expr[]): Expr => (factors.length > 0 ? multiplied(factors) : literal('f32', 1));
  return {
    blocks: around.indices,
    row: joined(ofRows),
    column: joined(ofColumns),
    hasSmallSums: hasSmallSums(product),
  };
}
