/** Products as outer products: cache blocks, strips of columns, and at each edge the arrangement of tiles that fits it. */
import { bitsOf } from '../../dsl/types.js';
import { ceilDiv, div, max, min, mod, pick, roundDown, type Scalar, scalar, surelyAtMost } from '../scalar.js';
import type { Arrangement } from '../schedule.js';
import { lanesOf } from '../target.js';
import type { ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import type { Context } from './memory.js';
import { lowerPacking } from './pack.js';
import { RowBlock, tilesInFlight } from './tiles.js';

/** Edges take little of the time, and are not worth much code. */
const edgeUnroll = 2;

/** In tiles. Rows count from the start of the cache block, and columns from the start of the matrix. */
interface Span {
  readonly first: Scalar;
  readonly end: Scalar;
}

/** Covers a region with an arrangement, and what is left at its right and bottom with those that fit there. */
function cover(block: RowBlock, rows: Span, columns: Span, tiles: Arrangement): void {
  const { b } = block.context;
  const { row, column, schedule } = block.stage;
  const { rows: height, columns: width } = tiles;
  const whole = rows.first.plus(roundDown(rows.end.minus(rows.first), height));
  const rowLoop = (step: number, build: (top: Scalar) => void): void =>
    b.loop({ name: row.name, start: rows.first, end: whole, step }, build);
  const columnLoop = (build: (left: Scalar) => void): void => {
    const turns = schedule.outermost === 'row' ? 'many' : 'few';
    b.loop({ name: column.name, start: div(columns.first, width), end: div(columns.end, width), turns }, (strip) =>
      build(strip.times(width)),
    );
  };
  const lower = (top: Scalar, left: Scalar): void => {
    const place = { top, left, tiles, unroll: schedule.unroll };
    if (!schedule.overlaps) {
      block.lower(place, scalar(height));
      return;
    }
    const [above, below] = [top.minus(rows.first), whole.minus(top).minus(1)];
    // The first has none before it, but what its epilogue would read is loaded anyway, and so must exist.
    block.lowerOverlapped(place, {
      previous: { ...place, top: pick(above, top, whole).minus(1), left: pick(above, left, max(left.minus(width), 0)) },
      before: above.plus(left).minus(columns.first),
      after: below.plus(roundDown(columns.end, width)).minus(left).minus(width),
    });
  };
  if (schedule.outermost === 'row') rowLoop(height, (top) => columnLoop((left) => lower(top, left)));
  else columnLoop((left) => rowLoop(height, (top) => lower(top, left)));

  for (let narrow = width / 2; narrow >= 1; narrow /= 2) {
    const edge = {
      left: roundDown(columns.end, 2 * narrow),
      tiles: { rows: block.stage.scales ? 1 : tilesInFlight / narrow, columns: narrow },
      unroll: Math.min(schedule.unroll, edgeUnroll),
      isEdge: true,
    };
    b.branch(narrow - 1, mod(columns.end, 2 * narrow), () =>
      rowLoop(edge.tiles.rows, (top) => block.lower({ ...edge, top }, whole.minus(top))),
    );
  }
  if (height > 1)
    b.branch(whole, rows.end, () =>
      cover(block, { first: whole, end: rows.end }, columns, { rows: 1, columns: tilesInFlight }),
    );
}

export function lowerOuter(context: Context, stage: ProductStage, outer: Positions): void {
  const { b } = context;
  const { row, column, left, schedule } = stage;
  const lanes = lanesOf(b.target, bitsOf(stage.instruction.sum));
  b.loop({ name: row.name, end: row.extent, step: schedule.rowBlock, turns: 'few' }, (top) => {
    const rows = { first: top, count: min(schedule.rowBlock, row.extent.minus(top)) };
    if (left.kind === 'live') lowerPacking(context, left.packing, outer, rows);
    const rowTiles = surelyAtMost(schedule.rowBlock, lanes) ? scalar(1) : ceilDiv(rows.count, lanes);
    b.loop({ name: column.name, end: column.extent, step: schedule.columnBlock, turns: 'few' }, (first) => {
      const columns = {
        first: div(first, lanes.times(4)).times(4),
        end: ceilDiv(min(column.extent, first.plus(schedule.columnBlock)), lanes),
      };
      cover(new RowBlock(context, stage, outer, rows), { first: scalar(0), end: rowTiles }, columns, schedule.tiles);
    });
  });
}
