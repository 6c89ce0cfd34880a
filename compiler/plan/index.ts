/** From a checked kernel and its schedule to the stages of its two functions. */
import type { Kernel } from '../../dsl/program.js';
import { constDimensions } from '../interface.js';
import type { Schedule } from '../schedule.js';
import { type Target, withEveryFeature } from '../target.js';
import { findContractions } from '../tensor/contractions.js';
import { rewrite } from '../tensor/expression.js';
import { findExtremesInBits } from '../tensor/extremes.js';
import { type Definition, IndexSource, importKernel } from '../tensor/import.js';
import type { Buffer, Expr, Plan, Reduce } from '../tensor/ir.js';
import { mergeIndices } from '../tensor/merge.js';
import { type Step, sliceBatches } from '../tensor/slices.js';
import { assign } from './assign.js';
import { Planner } from './planner.js';
import { checkTargets, needsProduct, reportUnused } from './settings.js';

export interface Planned {
  /** The statements after inlining and algebra. */
  readonly definitions: readonly Definition[];
  readonly plan: Plan;
}

/** `isGeneral` keeps what takes products away: indices of extent 1, and sums under `strategy vector`. */
function planStatements(
  kernel: Kernel,
  target: Target,
  schedule: Schedule,
  isGeneral: boolean,
): Planned & Pick<Planner, 'honoured'> {
  const planner = new Planner(target, schedule, new IndexSource(), new Set(constDimensions(kernel)));
  const movedAhead = new Map<Buffer, Buffer>();
  const follow = (node: Expr): Expr | undefined => {
    if (node.kind === 'element') return { ...node, buffer: movedAhead.get(node.buffer) ?? node.buffer };
    if (node.kind !== 'lookup') return undefined;
    return { ...node, table: movedAhead.get(node.table) ?? node.table, operands: [rewrite(node.operands[0], follow)] };
  };
  const isWanted = ({ owner }: Reduce): boolean =>
    isGeneral || schedule.strategyFor(planner.ownersWith(owner)) !== 'vector';

  function planDefinition(imported: Definition): Definition {
    const definition = mergeIndices(imported, planner.indices);
    const { statement, target: element, indices } = definition;
    planner.begin(statement);
    const value = findContractions(rewrite(definition.value, follow), { target, outer: indices }, isWanted);
    const { buffer } = element;
    if (
      buffer.home === 'workspace' &&
      planner.canMoveAhead(value) &&
      buffer.shape.every((size) => planner.isKnownAhead(size))
    ) {
      const packed: Buffer = { ...buffer, home: 'packed', isConst: true };
      movedAhead.set(buffer, packed);
      planner.ahead(() => assign(planner, { target: { ...element, buffer: packed }, indices, value }));
    } else assign(planner, { target: element, indices, value });
    return { ...definition, value };
  }

  const planStep = (step: Step): Definition[] =>
    'body' in step ? planner.repeat(step.index, () => step.body.flatMap(planStep)) : [planDefinition(step)];

  const steps = sliceBatches(findExtremesInBits(importKernel(kernel, planner.indices, isGeneral)), planner.indices);
  const definitions = steps.flatMap(planStep);
  const shapes = definitions.flatMap(({ target: { buffer } }) => (buffer.home === 'argument' ? [buffer.shape] : []));
  const extents = shapes.reduce((shared, shape) => shared.filter((extent) => shape.some((own) => own.equals(extent))));
  return { definitions, plan: { ...planner.plan, extents }, honoured: planner.honoured };
}

export function planKernel(kernel: Kernel, target: Target, schedule: Schedule): Planned {
  checkTargets(
    kernel,
    schedule.settings.map(({ directive }) => directive),
  );
  const { definitions, plan, honoured } = planStatements(kernel, target, schedule, false);
  const unused = schedule.settings.filter((setting) => needsProduct(setting) && !honoured.has(setting));
  if (unused.length > 0) {
    // A schedule stays valid when `-D M=1`, `strategy vector` or a smaller chip takes its product away.
    const general = planStatements(kernel, withEveryFeature(target), schedule, true);
    reportUnused(unused.filter((setting) => !general.honoured.has(setting)));
  }
  return { definitions, plan };
}
