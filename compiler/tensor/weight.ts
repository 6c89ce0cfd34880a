/** How much work an expression is, which decides how many vectors of it are under way at once. */
import { isFloat } from '../../dsl/types.js';
import { multipliesInZa } from '../matrix-instructions.js';
import type { Target } from '../target.js';
import { isApplied, nodesOf } from './expression.js';
import type { Expr } from './ir.js';

/** A rough count of the instructions that one vector of the expression takes. */
export function weightOf(expr: Expr): number {
  const weigh = (node: Expr): number =>
    node.kind === 'lookup' || isApplied(node, 'exp', 'tanh', 'sigmoid', 'silu', 'gelu')
      ? 20
      : Number(node.kind !== 'literal');
  return nodesOf(expr).reduce((sum, node) => sum + weigh(node), 0);
}

const twoGroups = 8;

/** The vectors to evaluate together. Two groups hide each other's latency, while registers last. */
export const vectorsAtOnce = (work: Expr): number => (weightOf(work) <= 24 ? twoGroups : weightOf(work) <= 60 ? 4 : 2);

/** The lines of `count` vectors that this makes. */
export const linesAtOnce = (work: Expr, count: number): number => Math.min(4, Math.max(1, vectorsAtOnce(work) / count));

/** Whether it has arithmetic that ZA could take, and enough vectors under way to hide the way there and back. */
export const gainsFromZa = (target: Target, work: Expr): boolean =>
  vectorsAtOnce(work) === twoGroups &&
  nodesOf(work).some((node) => isApplied(node, '*', '+', '-') && multipliesInZa(target, node.type));

export const readsTotal = (expr: Expr): boolean => nodesOf(expr).some(({ kind }) => kind === 'total');

/** An epilogue's operations on floats. On Z registers each takes about four times as long as moving the sums. */
export const slowStepsOf = (epilogue: Expr): number =>
  nodesOf(epilogue).filter(
    (node) => node.kind !== 'total' && readsTotal(node) && [node, ...node.operands].some(({ type }) => isFloat(type)),
  ).length;
