/** How much work an expression is, which decides how many vectors of it are under way at once. */
import type { Operator } from '../../dsl/program.js';
import { isFloat } from '../../dsl/types.js';
import { multipliesInZa } from '../matrix-instructions.js';
import type { Target } from '../target.js';
import { isApplied, nodesOf } from './expression.js';
import type { Expr } from './ir.js';

const heavy: Partial<Record<Operator | Expr['kind'], number>> = {
  literal: 0,
  lookup: 20,
  exp: 20,
  tanh: 25,
  sigmoid: 25,
  silu: 30,
  gelu: 50,
};

/** A rough count of the instructions that one vector of the expression takes. */
export const weightOf = (expr: Expr): number =>
  nodesOf(expr).reduce((sum, node) => sum + (heavy[node.kind === 'apply' ? node.operator : node.kind] ?? 1), 0);

const twoGroups = 8;

/** The vectors to evaluate together. Two groups hide each other's latency, while registers last. */
export const vectorsAtOnce = (work: Expr): number => (weightOf(work) <= 24 ? twoGroups : weightOf(work) <= 60 ? 4 : 2);

/** The lines of `count` vectors that this makes. */
export const linesAtOnce = (work: Expr, count: number): number => Math.min(4, Math.max(1, vectorsAtOnce(work) / count));

/** Whether enough vectors are under way to hide the way into ZA and back. */
export const hidesZaLatency = (work: Expr): boolean => vectorsAtOnce(work) === twoGroups;

/** Whether it also has arithmetic that ZA could take. */
export const gainsFromZa = (target: Target, work: Expr): boolean =>
  hidesZaLatency(work) &&
  nodesOf(work).some((node) => isApplied(node, '*', '+', '-') && multipliesInZa(target, node.type));

export const readsTotal = (expr: Expr): boolean => nodesOf(expr).some(({ kind }) => kind === 'total');

/** An epilogue's operations on floats. On Z registers each takes about four times as long as moving the sums. */
export const slowStepsOf = (epilogue: Expr): number =>
  nodesOf(epilogue).filter(
    (node) => node.kind !== 'total' && readsTotal(node) && [node, ...node.operands].some(({ type }) => isFloat(type)),
  ).length;
