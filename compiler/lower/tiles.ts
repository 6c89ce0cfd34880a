/** One arrangement of tiles at work: its outer products, and its rows on their way to the epilogue. */
import { bitsOf, isFloat } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import { div, min, pick, type Scalar, scalar } from '../scalar.js';
import type { Arrangement } from '../schedule.js';
import { hasSme2, lanesOf } from '../target.js';
import type { Expr, ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { gainsFromZa, linesAtOnce, slowStepsOf } from '../tensor/weight.js';
import { finishLines, forCount, lowerBlock, type SumLine, scratchRun } from './block.js';
import { fetcher, forEachStep, type Sideline, type Step, type Strip, settleShortcut, wholeSteps } from './depth.js';
import { Evaluator } from './evaluate.js';
import { at, type Context, loadRun, storeRun } from './memory.js';
import type { LaneRange } from './pack.js';
import { lowerScaledBlocks } from './scales.js';
import { allGroups, groupsFromTile } from './spare.js';
import { allTiles, arrayVector, columnsAtOnce } from './transpose.js';
import { constant, inGroups, sequence, type Vectors } from './vectors.js';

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

/**
 * The turns of the default loop that take as long as the epilogue of two rows: one for up to two operations on floats.
 * Lookups share the epilogue's pipe, and leave it only half of each turn.
 */
function turnsToHide({ value, left, right }: ProductStage): number {
  const hasLookups = [left, right].some((operand) => operand.kind !== 'inPlace' && operand.table);
  return slowStepsOf(value) <= 2 ? 1 : hasLookups ? 4 : 2;
}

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
        lowerScaledBlocks(context, stage, {
          corner,
          width: columns,
          multiply: (inBlock) => this.multiply(inBlock, place),
        });
        return;
      }
      this.begin(positions, place);
      forCount(context.b, available, rows, (height) =>
        this.multiply(positions, { ...place, tiles: { rows: height, columns } }),
      );
      if (this.finishesFromCopy(place)) this.setAside(place, this.rowsIn(place, scalar(0)));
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
   * For one row of tiles. Unless it is the last, its first rows are set aside, and their epilogue runs among the outer
   * products of the next, which need a different part of the chip. They are as many as those have turns for.
   */
  lowerOverlapped(place: TilePlace, { previous, before, after }: Neighbours): void {
    const { context, stage, outer } = this;
    const together = linesAtOnce(stage.value, place.tiles.columns);
    const steps = place.unroll * turnsToHide(stage);
    const mostTurns = pick(div(wholeSteps(stage), leastStepsToOverlap), div(wholeSteps(stage), steps), scalar(0));
    const turnsFor = (waiting: TilePlace, exists: Scalar): Scalar =>
      pick(exists, min(mostTurns, div(this.rowsIn(waiting, scalar(0)), together)), scalar(0));
    const work = (turn: Scalar): void => {
      const rows = sequence(together).map((i) => turn.times(together).plus(i));
      finishLines(
        context,
        stage,
        rows.map((row) => this.copyOf(this.lineAt(outer, previous, scalar(0), row), place, [])),
      );
    };
    this.begin(outer, place);
    this.multiply(outer, place, { turns: turnsFor(previous, before), steps, work });
    const postponed = turnsFor(place, after).times(together);
    this.setAside(place, this.finishesFromCopy(place) ? this.rowsIn(place, scalar(0)) : postponed);
    this.forEachLines(outer, place, scalar(0), stage.value, (lines) => finishLines(context, stage, lines), postponed);
  }

  private begin(positions: Positions, place: TilePlace): void {
    this.context.b.add({ kind: 'zero', tiles: allTiles });
    settleShortcut(this.context, this.stage, positions, this.columnsOf(place));
  }

  private columnsOf({ left, tiles }: TilePlace): Strip {
    return { lane: this.stage.column, vector: left, count: tiles.columns };
  }

  /** Where the sums fill ZA, copying them out leaves it to the epilogue's arithmetic. */
  private finishesFromCopy({ tiles }: TilePlace): boolean {
    const { stage } = this;
    return (
      !stage.around && tiles.rows * tiles.columns >= tilesInFlight && gainsFromZa(this.context.b.target, stage.value)
    );
  }

  /** Copies the first rows of all the tiles. */
  private setAside({ tiles }: TilePlace, end: Scalar): void {
    const { context, stage, bits } = this;
    const { b } = context;
    const step = columnsAtOnce(bits);
    b.loop({ name: 'row', end, step }, (first) => {
      const runs = sequence(step).flatMap((row) =>
        inGroups(sequence(tiles.rows * tiles.columns)).map((run) => ({
          slot: arrayVector(bits, first.plus(row), run[0]),
          count: run.length,
        })),
      );
      for (const some of inGroups(runs)) {
        const sums = some.map(({ slot, count }) => b.add({ kind: 'readArray' }, { scalars: [slot] }, count));
        for (const [i, { slot }] of some.entries()) storeRun(b, scratchRun(context, stage, slot), sums[i]);
      }
    });
  }

  private copyOf(line: SumLine, { tiles }: TilePlace, spare: readonly Scalar[]): SumLine {
    const { context, stage } = this;
    return { ...line, spare, read: () => loadRun(context.b, scratchRun(context, stage, line.slot), tiles.columns) };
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
    return {
      slot,
      read,
      spare: groupsFromTile(place.tiles.rows * place.tiles.columns),
      lane: stage.column,
      positions: at(this.inColumns(positions, place), stage.row, position),
    };
  }

  private forEachLines(
    positions: Positions,
    place: TilePlace,
    tileRow: Scalar,
    work: Expr,
    visit: (lines: readonly SumLine[]) => void,
    start?: Scalar,
  ): void {
    const end = this.rowsIn(place, tileRow);
    const together = linesAtOnce(work, place.tiles.columns);
    const sourceOf = (line: SumLine): SumLine =>
      this.finishesFromCopy(place) ? this.copyOf(line, place, allGroups) : line;
    this.context.b.unrolled({ name: 'row', start, end }, together, (rows) =>
      visit(rows.map((row) => sourceOf(this.lineAt(positions, place, tileRow, row)))),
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
      const fetchColumns = fetcher(context, stage.right, depth, step, this.columnsOf(place));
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
