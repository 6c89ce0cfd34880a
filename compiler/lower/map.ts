/** Elementwise stages, as predicated vector loops. */
import { laneBitsOf } from '../plan/roles.js';
import { min, roundDown, type Scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { Assignment, Index, MapStage } from '../tensor/ir.js';
import { linesAtOnce, vectorsAtOnce, weightOf } from '../tensor/weight.js';
import { storeAll, storePatch, vectorsFor } from './dense.js';
import { Evaluator } from './evaluate.js';
import { at, type Context, forEachPosition, storeElements } from './memory.js';
import { allGroups, lend } from './spare.js';
import { transpose } from './transpose.js';
import { inGroups } from './vectors.js';

function lowerTransposing(context: Context, { target, indices, value }: MapStage, lane: Index, count: number): void {
  const { b } = context;
  const last = indices[indices.length - 1];
  const laneBits = laneBitsOf(value);
  const lanes = lanesOf(b.target, laneBits);
  const others = indices.filter((index) => index !== lane && index !== last);
  forEachPosition(b, others, new Map(), (outer) =>
    b.loop({ name: last.name, end: last.extent, step: lanes }, (top) =>
      b.loop({ name: lane.name, end: lane.extent, step: lanes.times(count) }, (left) =>
        transpose(b, {
          ...{ bits: laneBits, tiles: count, rowsAtOnce: linesAtOnce(value, count), isPadded: false },
          rows: min(lanes, last.extent.minus(top)),
          columns: lane.extent.minus(left),
          produce(rows) {
            const lines = rows.map((row) => ({ lane, positions: at(at(outer, last, top.plus(row)), lane, left) }));
            return inGroups(new Evaluator(context, { lines, count, laneBits }).evaluate(value), count);
          },
          consume(first, columns) {
            for (const [i, column] of columns.entries()) {
              const positions = at(at(outer, last, top), lane, left.plus(first).plus(i));
              storeElements(context, target, { lane: last, positions }, laneBits, [column]);
            }
          },
        }),
      ),
    ),
  );
}

export function lowerMap(context: Context, stage: MapStage, joined: readonly Assignment[]): void {
  const { b } = context;
  const all = [stage, ...joined];
  const { target, indices, value, lane } = stage;
  const laneBits = laneBitsOf(value);
  if (!lane) {
    storePatch(context, target, value, { lines: [{ positions: new Map() }], count: 1, laneBits });
    return;
  }
  const count = Math.min(vectorsFor(b.target, lane, laneBits), ...all.map((each) => vectorsAtOnce(each.value)));
  if (lane !== indices.at(-1)) {
    lowerTransposing(context, stage, lane, count);
    return;
  }
  const lanes = lanesOf(b.target, laneBits);
  const step = lanes.times(count);
  forEachPosition(b, indices.slice(0, -1), new Map(), (outer) => {
    const take =
      (vectors: number, isFull: boolean) =>
      (first: Scalar): void =>
        storeAll(lend(context, allGroups, ...all.map((each) => each.value)), all, {
          lines: [{ lane, isFull, positions: at(outer, lane, first) }],
          count: vectors,
          laneBits,
        });
    if (count === 1 || all.every((each) => weightOf(each.value) === 1))
      b.loop({ name: lane.name, end: lane.extent, step }, take(count, false));
    else {
      // Work on empty lanes takes as long as any other, so the end of a row goes a vector at a time.
      const whole = roundDown(lane.extent, step);
      b.loop({ name: lane.name, end: whole, step }, take(count, true));
      b.loop({ name: lane.name, start: whole, end: lane.extent, step: lanes, turns: 'few' }, take(1, false));
    }
  });
}
