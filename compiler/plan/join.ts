/**
 * Elementwise work joins the loops of the stage before it, where those run over the same extents. It then takes that
 * stage's results from registers, as a quantiser's gain, step and zero point take a row's range.
 * It overwrites nothing that they read: only its own statement reads an `inout`, and joined stages share no workspace.
 */
import { bitsOf } from '../../dsl/types.js';
import { elementsOf, nodesOf, outermostReductions } from '../tensor/expression.js';
import type { MapStage, ReduceStage, Stage, Work } from '../tensor/ir.js';
import { expressionsOf } from '../tensor/stages.js';
import { laneBitsOf } from './roles.js';

/** Their results stay in registers together. */
const mostInOneLoop = 6;

const storesAlongLanes = (work: Work): work is MapStage | ReduceStage =>
  (work.kind === 'reduce' || (work.kind === 'map' && work.lane === work.indices.at(-1))) &&
  work.indices.length > 0 &&
  laneBitsOf(...expressionsOf(work)) === 32;

/** Whether `next` needs of `earlier` only what it has just computed, whole lanes at the same positions. */
function canFollow(earlier: Work, next: MapStage): boolean {
  if (!storesAlongLanes(earlier) || earlier.indices.length !== next.indices.length) return false;
  const { buffer, subscripts, type } = earlier.target;
  const own = subscripts.map((index) =>
    typeof index === 'number' ? index : (next.indices[earlier.indices.indexOf(index)] ?? index),
  );
  return (
    earlier.indices.every(({ extent }, axis) => extent.equals(next.indices[axis].extent)) &&
    !nodesOf(next.value).some((node) => node.kind === 'lookup' && node.table === buffer) &&
    elementsOf(next.value).every(
      (read) =>
        read.buffer !== buffer || (bitsOf(type) === 32 && read.subscripts.every((index, axis) => index === own[axis])),
    )
  );
}

export function canJoin(stages: readonly Stage[], next: Work): boolean {
  if (next.kind !== 'map' || !storesAlongLanes(next) || outermostReductions(next.value).length > 0) return false;
  const loop = stages.slice(stages.findLastIndex(({ isJoined }) => !isJoined));
  return loop.length > 0 && loop.length < mostInOneLoop && loop.every((earlier) => canFollow(earlier, next));
}
