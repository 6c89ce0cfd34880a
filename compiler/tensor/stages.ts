/** What a stage evaluates, reads and writes. */
import { nodesOf } from './expression.js';
import type { Buffer, Expr, LeafStage, MapStage, Operand, Stage, Work } from './ir.js';

/** In order, with both sides of each choice and the body of each loop in its place. */
export const flattenStages = (stages: readonly Stage[]): LeafStage[] =>
  stages.flatMap((stage) => {
    if (stage.kind === 'choice') return flattenStages([...stage.upToLimit, ...stage.pastLimit]);
    return stage.kind === 'repeat' ? flattenStages(stage.body) : [stage];
  });

/** The maps that run in the loops of the stage at this place. */
export function joinedTo(stages: readonly Stage[], place: number): (Stage & MapStage)[] {
  const next = stages[place + 1];
  return next?.isJoined && next.kind === 'map' ? [next, ...joinedTo(stages, place + 1)] : [];
}

const evaluatedFor = (operand: Operand): Expr[] =>
  operand.kind === 'inPlace' ? [operand.element] : operand.kind === 'live' ? [operand.packing.value] : [];

export function expressionsOf(stage: Exclude<Work, { kind: 'choice' | 'repeat' }>): Expr[] {
  switch (stage.kind) {
    case 'map':
      return [stage.value];
    case 'reduce':
      return [stage.total, stage.value];
    case 'pack':
      return [stage.packing.value];
    case 'product':
      return [
        ...[stage.left, stage.right].flatMap(evaluatedFor),
        stage.start ?? [],
        stage.around ?? [],
        stage.scales ? [stage.scales.row, stage.scales.column] : [],
        stage.value,
      ].flat();
  }
}

export function buffersReadBy(stage: LeafStage): Buffer[] {
  const nodes = expressionsOf(stage).flatMap((expr) => nodesOf(expr));
  const operands =
    stage.kind === 'product' ? [stage.left, stage.right].filter((operand) => operand.kind !== 'inPlace') : [];
  return [
    ...nodes.flatMap((node) => (node.kind === 'element' ? node.buffer : node.kind === 'lookup' ? node.table : [])),
    ...operands.flatMap(({ kind, packing, table }) =>
      [kind === 'ahead' ? packing.buffer : [], table?.buffer ?? []].flat(),
    ),
  ];
}

export function buffersWrittenBy(stage: LeafStage): Buffer[] {
  if (stage.kind === 'pack') return [stage.packing.buffer];
  if (stage.kind !== 'product') return [stage.target.buffer];
  const packed = [stage.left, stage.right].flatMap((operand) =>
    operand.kind === 'live' ? operand.packing.buffer : [],
  );
  return [...packed, stage.scratch ?? [], stage.target.buffer].flat();
}
