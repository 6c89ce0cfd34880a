/** From stages to tile IR. */
import type { Signature } from '../interface.js';
import { describeStage } from '../plan/explain.js';
import type { Placement } from '../plan/placement.js';
import type { Scalar } from '../scalar.js';
import type { Target } from '../target.js';
import { dependsOn, partition } from '../tensor/expression.js';
import type { Plan, ProductStage, Stage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { buffersWrittenBy, joinedTo } from '../tensor/stages.js';
import { Builder } from '../tile/builder.js';
import type { TileFunction } from '../tile/ir.js';
import { lowerDots } from './dot.js';
import { lowerMap } from './map.js';
import { type Context, forEachPosition } from './memory.js';
import { lowerOuter } from './outer.js';
import { lowerPacking } from './pack.js';
import { lowerReduce } from './reduce.js';

function lowerProduct(context: Context, stage: ProductStage): void {
  const { b, placement } = context;
  const { left, right, batch } = stage;
  for (const operand of [left, right]) {
    if (operand.kind !== 'inPlace' && operand.table)
      b.add({ kind: 'loadTable' }, { scalars: [placement.addressOf(operand.table.buffer)] });
  }
  // The right operand is packed outside the loops that do not change it.
  const [changing, others] = partition(
    batch,
    (index) => right.kind !== 'live' || dependsOn(right.packing.value, index),
  );
  forEachPosition(
    b,
    changing,
    new Map(),
    (outer) => {
      if (right.kind === 'live')
        b.branch(right.unless?.test ?? 0, 1, () => lowerPacking(context, right.packing, outer));
      forEachPosition(
        b,
        others,
        outer,
        (positions) => (stage.schedule.strategy === 'dot' ? lowerDots : lowerOuter)(context, stage, positions),
        'few',
      );
    },
    'few',
  );
}

/** However large its other dimensions are, an empty tensor takes no time. */
function unlessEmpty(b: Builder, [extent, ...others]: readonly Scalar[], build: () => void): void {
  if (extent) b.branch(0, extent, () => unlessEmpty(b, others, build));
  else build();
}

function lowerStages(b: Builder, placement: Placement, stages: readonly Stage[], fixed: Positions): void {
  for (const [place, stage] of stages.entries()) {
    if (stage.isJoined) continue;
    if (stage.kind === 'repeat') {
      forEachPosition(b, [stage.index], fixed, (inner) => lowerStages(b, placement, stage.body, inner), 'few');
      continue;
    }
    if (stage.kind === 'choice') {
      b.branch(
        stage.limit,
        stage.extent,
        () => lowerStages(b, placement, stage.pastLimit, fixed),
        () => lowerStages(b, placement, stage.upToLimit, fixed),
      );
      continue;
    }
    const joined = joinedTo(stages, place);
    const context = { b, placement, fixed, written: new Set([stage, ...joined].flatMap(buffersWrittenBy)) };
    const lower = (): void => {
      if (stage.kind === 'map') lowerMap(context, stage, joined);
      else if (stage.kind === 'reduce') lowerReduce(context, stage, joined);
      else if (stage.kind === 'pack') lowerPacking(context, stage.packing, new Map());
      else lowerProduct(context, stage);
    };
    b.section([stage, ...joined].map(describeStage).join('; '), () =>
      unlessEmpty(b, 'target' in stage ? stage.target.buffer.shape : [], lower),
    );
  }
}

export function lowerFunction(signature: Signature, plan: Plan, placement: Placement, target: Target): TileFunction {
  const b = new Builder(target);
  const { role } = signature;
  const body = b.collect(() => {
    if (role === 'pack' || role === 'call')
      unlessEmpty(b, role === 'call' ? plan.extents : [], () => lowerStages(b, placement, plan[role], new Map()));
    else
      b.add(
        { kind: 'return' },
        { scalars: [role === 'packed_size' ? placement.packedBytes : placement.workspaceBytes] },
      );
  });
  return { signature, body };
}
