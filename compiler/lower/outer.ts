/** Products as outer products: cache blocks, strips of columns, and at each edge the arrangement of tiles that fits it. */
import { bitsOf, isFloat } from '../../dsl/types.js';
import { instructionWith, wordsPerStep } from '../matrix-instructions.js';
import { ceilDiv, div, min, mod, roundDown, type Scalar, scalar, surelyAtMost } from '../scalar.js';
import type { Arrangement } from '../schedule.js';
import { lanesOf } from '../target.js';
import type { Expr, ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { forCount, lowerBlock, type SumLine } from './block.js';
import { weightOf } from './dense.js';
import { fetcher, forEachStep } from './depth.js';
import { Evaluator } from './evaluate.js';
import { at, type Context } from './memory.js';
import { type LaneRange, lowerPacking } from './pack.js';
import { arrayVector } from './transpose.js';
import { constant, sequence } from './vectors.js';

/** Enough to hide an outer product's latency. */
const tilesInFlight = 4;

/** In tiles. Rows count from the start of the cache block, and columns from the start of the matrix. */
interface Span {
  readonly first: Scalar;
  readonly end: Scalar;
}

/** The vectors that one turn of an epilogue's loop takes. */
const vectorsAtOnce = (work: Expr): number => (weightOf(work) <= 6 ? 8 : weightOf(work) <= 40 ? 4 : 2);

class RowBlock {
  private readonly bits: number;
  private readonly lanes: Scalar;

  constructor(
    private readonly context: Context,
    private readonly stage: ProductStage,
    private readonly outer: Positions,
    private readonly rows: LaneRange,
  ) {
    this.bits = bitsOf(stage.instruction.sum);
    this.lanes = lanesOf(context.b.target, this.bits);
  }

  /** Covers a region with an arrangement, and what is left at its right and bottom with those that fit there. */
  cover(rows: Span, columns: Span, { rows: height, columns: width }: Arrangement): void {
    const { b } = this.context;
    const whole = { first: rows.first, end: rows.first.plus(roundDown(rows.end.minus(rows.first), height)) };
    const rowLoop = (build: (top: Scalar) => void): void =>
      b.loop({ name: this.stage.row.name, start: whole.first, end: whole.end, step: height }, build);
    const columnLoop = (build: (left: Scalar) => void): void =>
      b.loop(
        { name: this.stage.column.name, start: div(columns.first, width), end: div(columns.end, width) },
        (strip) => build(strip.times(width)),
      );
    const tile = (top: Scalar, left: Scalar): void =>
      this.block(top, scalar(height), left, { rows: height, columns: width });
    if (this.stage.schedule.outermost === 'row') rowLoop((top) => columnLoop((left) => tile(top, left)));
    else columnLoop((left) => rowLoop((top) => tile(top, left)));

    for (let narrow = width / 2; narrow >= 1; narrow /= 2) {
      const [left, tall] = [roundDown(columns.end, 2 * narrow), tilesInFlight / narrow];
      b.branch(narrow - 1, mod(columns.end, 2 * narrow), () =>
        b.loop({ name: this.stage.row.name, start: whole.first, end: whole.end, step: tall }, (top) =>
          this.block(top, whole.end.minus(top), left, { rows: tall, columns: narrow }),
        ),
      );
    }
    if (height > 1)
      b.branch(whole.end, rows.end, () =>
        this.cover({ first: whole.end, end: rows.end }, columns, { rows: 1, columns: tilesInFlight }),
      );
  }

  /** `available` rows of tiles are left, of which it takes as many as the arrangement has. */
  private block(top: Scalar, available: Scalar, left: Scalar, arrangement: Arrangement): void {
    const { context, stage, lanes, bits } = this;
    const { b } = context;
    const width = arrangement.columns;
    const inColumns = (positions: Positions): Positions => at(positions, stage.column, left.times(lanes));
    lowerBlock(context, stage, this.outer, {
      count: width,
      multiply: (positions) =>
        forCount(b, available, arrangement.rows, (height) =>
          this.multiply(inColumns(positions), top, left, { rows: height, columns: width }),
        ),
      forEachLines: (positions, work, visit) =>
        b.loop({ name: 'tile', end: min(available, arrangement.rows) }, (tileRow) => {
          const first = top.plus(tileRow).times(lanes);
          const lineAt = (row: Scalar): SumLine => {
            const slot = arrayVector(bits, row, tileRow.times(width));
            const read = () => b.add({ kind: 'readArray' }, { scalars: [slot] }, width);
            return {
              slot,
              read,
              lane: stage.column,
              positions: at(inColumns(positions), stage.row, this.rows.first.plus(first).plus(row)),
            };
          };
          const together = Math.min(4, Math.max(1, vectorsAtOnce(work) / width));
          b.unrolled('row', min(lanes, this.rows.count.minus(first)), together, (rows) => visit(rows.map(lineAt)));
        }),
    });
  }

  private multiply(
    positions: Positions,
    top: Scalar,
    left: Scalar,
    { rows: height, columns: width }: Arrangement,
  ): void {
    const { context, stage } = this;
    const { b } = context;
    const { instruction, row, column, depth } = stage;
    const tiles = sequence(height * width).map((tile) => ({
      tile,
      down: Math.floor(tile / width),
      across: tile % width,
    }));
    if (stage.start) {
      const { sum } = instruction;
      const start = new Evaluator(context, {
        lines: [{ lane: column, positions }],
        count: width,
        laneBits: this.bits,
      }).evaluate(stage.start);
      for (const { tile, across } of tiles) {
        if (isFloat(sum))
          b.add(
            { kind: 'outer', instruction: instructionWith(sum, sum, sum), tile },
            { inputs: [constant(b, sum, 1), [start[across]]] },
          );
        else b.add({ kind: 'addToRows', bits: this.bits, tile }, { inputs: [[start[across]]] });
      }
    }
    const blockTop = div(this.rows.first, this.lanes);
    const rowStrip = {
      lane: row,
      vector: blockTop.plus(top),
      count: height,
      firstHeld: stage.left.kind === 'live' ? blockTop : undefined,
    };
    // With fewer tiles the loop waits on their latency, and unrolling would only add code.
    const unroll = tiles.length >= tilesInFlight ? stage.schedule.unroll : 1;
    forEachStep(context, stage, positions, unroll, (step) => {
      const fetchRows = fetcher(context, stage.left, depth, step, rowStrip);
      const fetchColumns = fetcher(context, stage.right, depth, step, { lane: column, vector: left, count: width });
      for (const word of sequence(wordsPerStep)) {
        const operands = tiles.map(({ down, across }) => [[fetchRows(word, down)], [fetchColumns(word, across)]]);
        for (const { tile } of tiles) b.add({ kind: 'outer', instruction, tile }, { inputs: operands[tile] });
      }
    });
  }
}

export function lowerOuter(context: Context, stage: ProductStage, outer: Positions): void {
  const { b } = context;
  const { row, column, left, schedule } = stage;
  const lanes = lanesOf(b.target, bitsOf(stage.instruction.sum));
  b.loop({ name: row.name, end: row.extent, step: schedule.rowBlock }, (top) => {
    const rows = { first: top, count: min(schedule.rowBlock, row.extent.minus(top)) };
    if (left.kind === 'live') lowerPacking(context, left.packing, outer, rows);
    const rowTiles = surelyAtMost(schedule.rowBlock, lanes) ? scalar(1) : ceilDiv(rows.count, lanes);
    b.loop({ name: column.name, end: column.extent, step: schedule.columnBlock }, (first) => {
      const columns = {
        first: div(first, lanes),
        end: ceilDiv(min(column.extent, first.plus(schedule.columnBlock)), lanes),
      };
      new RowBlock(context, stage, outer, rows).cover({ first: scalar(0), end: rowTiles }, columns, schedule.tiles);
    });
  });
}
