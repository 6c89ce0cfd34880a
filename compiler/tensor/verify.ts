/**
 * The invariants of a plan. A failure here is a fault of the compiler, never of the user.
 * - Whatever lies in the packed data or the workspace is written before it is read.
 * - The pack function reads only constants, and the kernel never reads a `const` argument.
 * - Operands of an operator have one type, and a stored value has its target's.
 * - Only a stage's own reduction is a product, and only stages that have one read `total`.
 */
import { nodesOf } from './expression.js';
import type { Buffer, Expr, Plan, Stage } from './ir.js';
import { buffersReadBy, buffersWrittenBy, expressionsOf, flattenStages } from './stages.js';

function problemIn(node: Expr, stage: Stage): string | undefined {
  if (node.kind === 'product' && !(stage.kind === 'reduce' && node === stage.total))
    return 'a product is left in vector code';
  if (node.kind === 'total' && (stage.kind === 'map' || stage.kind === 'pack'))
    return 'total is read with no reduction';
  if (node.kind !== 'apply') return undefined;
  const values = node.operator === 'select' ? node.operands.slice(1) : node.operands;
  return values.some(({ type }) => type !== values[0].type)
    ? `the operands of ${node.operator} differ in type`
    : undefined;
}

export function verifyPlan(plan: Plan): void {
  const written = new Set<Buffer>();
  for (const phase of ['pack', 'call'] as const) {
    for (const stage of flattenStages(plan[phase])) {
      const broken = (problem: string): Error => new Error(`tensor IR of '${stage.statement.target}': ${problem}`);
      for (const buffer of buffersReadBy(stage)) {
        const isGiven = buffer.home === 'argument' || buffer.home === 'register';
        const isThere = isGiven ? buffer.isConst === (phase === 'pack') : written.has(buffer);
        if (!isThere) throw broken(`the ${phase} function cannot read ${buffer.name}`);
      }
      for (const buffer of buffersWrittenBy(stage)) written.add(buffer);
      for (const node of expressionsOf(stage).flatMap((expr) => nodesOf(expr))) {
        const problem = problemIn(node, stage);
        if (problem) throw broken(problem);
      }
      if ('target' in stage && stage.value.type !== stage.target.type) throw broken('a value is stored unconverted');
    }
  }
}
