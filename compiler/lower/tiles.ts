/** One arrangement of tiles at work: its outer products, and its rows on their way to the epilogue. */
import { bitsOf, isFloat } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import { div, min, pick, type Scalar, scalar } from '../scalar.js';
import type { Arrangement } from '../schedule.js';
import { hasSme2, lanesOf } from '../target.js';
import type { Expr, ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { finishLines, forCount, lowerBlock, type SumLine, scratchRun } from './block.js';
import { linesAtOnce } from './dense.js';
import { fetcher, forEachStep, type Sideline, type Step, wholeSteps } from './depth.js';
import { Evaluator } from './evaluate.js';
import { at, type Context, loadRun, storeRun } from './memory.js';
import type { LaneRange } from './pack.js';
import { lowerScaledBlocks } from './scales.js';
import { allTiles, arrayVector, columnsAtOnce } from './transpose.js';
import { constant, sequence, type Vectors } from './vectors.js';

/** Enough to hide an outer product's latency. */
export const tilesInFlight = 4;

/** `top` and `left` count tiles: from the start of the cache block, and from the start of the matrix. */
export interface TilePlace {
  readonly top: Scalar;
  readonly left: Scalar;
  readonly tiles: Arrangement;
  readonly unroll: number;
  /** Whether the compiler chose the arrangement, for what the schedule's own leaves over. */
  readonly isEdge?: boolean;
}

/** With fewer steps of the inner loop to hide in, setting the sums aside costs more than it saves. */
const leastStepsToOverlap = 8;

/** `before` and `after` are positive if other rows of tiles come before and after this one. */
export interface Neighbours {
  readonly previous: TilePlace;
  readonly before: Scalar;
  readonly after: Scalar;
}

export class RowBlock {
  private readonly bits: number;
  private readonly lanes: Scalar;

  constructor(
    readonly context: Context,
    readonly stage: ProductStage,
    private readonly outer: Positions,
    private readonly rows: LaneRange,
  ) {
    this.bits = bitsOf(stage.instruction.sum);
    this.lanes = lanesOf(context.b.target, this.bits);
  }

  /** `available` rows of tiles are left, of which it takes as many as the arrangement has. */
  lower(place: TilePlace, available: Scalar): void {
    const { context, stage } = this;
    const { rows, columns } = place.tiles;
    const multiply = (positions: Positions): void => {
      if (stage.scales) {
        const { positions: corner } = this.lineAt(positions, place, scalar(0), scalar(0));
        lowerScaledBlocks(context, stage, corner, columns, (inBlock) => this.multiply(inBlock, place));
        return;
      }
      context.b.add({ kind: 'zero', tiles: allTiles });
      forCount(context.b, available, rows, (height) =>
        this.multiply(positions, { ...place, tiles: { rows: height, columns } }),
      );
    };
    lowerBlock(context, stage, this.outer, {
      count: columns,
      multiply,
      forEachLines: (positions, work, visit) =>
        context.b.loop({ name: 'tile', end: min(available, rows) }, (tileRow) =>
          this.forEachLines(positions, place, tileRow, work, visit),
        ),
    });
  }

  /**
   * For one row of tiles. Unless it is the last, its sums are set aside, and their epilogue runs a few rows at a time
   * among the outer products of the next, which need a different part of the chip.
   */
  lowerOverlapped(place: TilePlace, { previous, before, after }: Neighbours): void {
    const { context, stage, outer } = this;
    const { b } = context;
    const turns = div(wholeSteps(stage), place.unroll);
    const isDeep = div(wholeSteps(stage), leastStepsToOverlap);
    const waiting = pick(min(isDeep, before), this.rowsIn(previous, scalar(0)), scalar(0));
    const finishWaiting = (rows: readonly Scalar[]): void => {
      const lines = rows.map((row) => this.lineAt(outer, previous, scalar(0), row));
      finishLines(
        context,
        stage,
        lines,
        lines.map(({ slot }) => loadRun(b, scratchRun(context, stage, slot), place.tiles.columns)),
      );
    };
    const together = linesAtOnce(stage.value, place.tiles.columns);
    const sideline = {
      turns: min(turns, div(waiting, together)),
      work: (turn: Scalar) => finishWaiting(sequence(together).map((i) => turn.times(together).plus(i))),
    };
    b.add({ kind: 'zero', tiles: allTiles });
    this.multiply(outer, place, sideline);
    b.unrolled({ name: 'row', start: sideline.turns.times(together), end: waiting }, together, finishWaiting);
    const step = columnsAtOnce(this.bits);
    const setAside = (first: Scalar): void => {
      const lines = sequence(step).map((i) => this.lineAt(outer, place, scalar(0), first.plus(i)));
      const sums = lines.map((line) => line.read());
      for (const [i, { slot }] of lines.entries()) storeRun(b, scratchRun(context, stage, slot), sums[i]);
    };
    b.branch(
      0,
      min(isDeep, after),
      () => b.loop({ name: 'row', end: this.rowsIn(place, scalar(0)), step }, setAside),
      () => this.forEachLines(outer, place, scalar(0), stage.value, (lines) => finishLines(context, stage, lines)),
    );
  }

  private rowsIn({ top }: TilePlace, tileRow: Scalar): Scalar {
    return min(this.lanes, this.rows.count.minus(top.plus(tileRow).times(this.lanes)));
  }

  private inColumns(positions: Positions, { left }: TilePlace): Positions {
    return at(positions, this.stage.column, left.times(this.lanes));
  }

  private lineAt(positions: Positions, place: TilePlace, tileRow: Scalar, row: Scalar): SumLine {
    const { context, stage } = this;
    const slot = arrayVector(this.bits, row, tileRow.times(place.tiles.columns));
    const position = this.rows.first.plus(place.top.plus(tileRow).times(this.lanes)).plus(row);
    const read = (): Vectors => context.b.add({ kind: 'readArray' }, { scalars: [slot] }, place.tiles.columns);
    return { slot, read, lane: stage.column, positions: at(this.inColumns(positions, place), stage.row, position) };
  }

  private forEachLines(
    positions: Positions,
    place: TilePlace,
    tileRow: Scalar,
    work: Expr,
    visit: (lines: readonly SumLine[]) => void,
  ): void {
    const end = this.rowsIn(place, tileRow);
    const together = linesAtOnce(work, place.tiles.columns);
    this.context.b.unrolled({ name: 'row', end }, together, (rows) =>
      visit(rows.map((row) => this.lineAt(positions, place, tileRow, row))),
    );
  }

  private multiply(outer: Positions, place: TilePlace, sideline?: Sideline): void {
    const { context, stage } = this;
    const { b } = context;
    const { instruction, row, column, depth } = stage;
    const { rows: height, columns: width } = place.tiles;
    const positions = this.inColumns(outer, place);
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
    const isAhead = stage.left.kind !== 'live';
    const rowStrip = {
      lane: row,
      vector: place.top.plus(isAhead ? div(this.rows.first, this.lanes) : 0),
      count: height,
    };
    // At an edge, one or two tiles would wait on their own latency, so they take the words in turns with the idle ones.
    const ways =
      place.isEdge && hasSme2(b.target) && this.bits === 32 && !stage.around && !stage.scales
        ? Math.floor(tilesInFlight / tiles.length)
        : 1;
    const takeStep = (step: Step): void => {
      const fetchRows = fetcher(context, stage.left, depth, step, rowStrip);
      const fetchColumns = fetcher(context, stage.right, depth, step, {
        lane: column,
        vector: place.left,
        count: width,
      });
      for (const word of sequence(step.words)) {
        const operands = tiles.map(({ down, across }) => [[fetchRows(word, down)], [fetchColumns(word, across)]]);
        for (const { tile } of tiles)
          b.add({ kind: 'outer', instruction, tile: tile + (word % ways) * tiles.length }, { inputs: operands[tile] });
      }
    };
    const unroll = place.isEdge && !stage.scales && tiles.length < tilesInFlight ? 1 : place.unroll;
    forEachStep(context, stage, positions, unroll, takeStep, sideline);
    if (ways === 1) return;
    b.loop({ name: 'group', end: this.lanes, step: 4 }, (first) => {
      for (let spare = tiles.length; spare < tilesInFlight; spare++) {
        const inputs = [b.add({ kind: 'readGroup' }, { scalars: [first.plus(spare)] }, 4)];
        b.add(
          { kind: 'addToGroup', isFloat: isFloat(instruction.sum) },
          { inputs, scalars: [first.plus(spare % tiles.length)] },
        );
      }
    });
  }
}
