/**
 * Block scales, applied inside ZA: multiplying into ZA is several times as fast as arithmetic on Z registers.
 * Tiles 0 and 1 take one block's sums. They are scaled by column in place, read back as columns so that the row
 * scales lie along the lanes, and added to tiles 2 and 3, which hold the results transposed until the last block.
 */
import { isFloat } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import { min, type Scalar, scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { Expr, Index, ProductStage, Scales } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import type { Builder } from '../tile/builder.js';
import { Evaluator } from './evaluate.js';
import { type Context, forEachPosition } from './memory.js';
import { asGroup } from './spare.js';
import { allTiles } from './transpose.js';
import { constant, convertLanes, sequence, type Vectors } from './vectors.js';

const bits = 32;
const firstResultTile = 2;
/** As 64-bit tiles: tile 0, and tiles 0 and 1. */
const firstTile = 0b00010001;
const sumTiles = 0b00110011;
/** An integer below 2^22 that is added to this float's bits is added to its value, exactly. */
const bias = 1.5 * 2 ** 23;
/** At the 512 bits of today's chips a walk has only four turns, and without a loop it takes a third fewer instructions. */
const straightLanes = 16;

/** Group `first + tile` is four rows of that tile, and `first` also counts its columns. */
interface Quarter {
  readonly first: Scalar;
  readonly tile: number;
}

/** Visits every four rows of every tile, several at a time, which may make up a whole tile. */
type Walk = (visit: (part: { quarters: readonly Quarter[]; wholeTile?: number }) => void) => void;

const four = (b: Builder, value: number): Vectors => asGroup(b, constant(b, 'f32', value));

interface Job {
  /** The tiles' first row and column. */
  readonly corner: Positions;
  readonly width: number;
  /** Where the sums are small, they start from the bits of `bias`, and become floats when that is taken away again. */
  readonly biases?: { readonly added: Vectors; readonly negated: Vectors };
  /** Adds one block's products to the tiles. */
  multiply(positions: Positions): void;
}

function scaleBlocks(
  context: Context,
  stage: ProductStage,
  { corner, width, biases, multiply }: Job,
  walk: Walk,
): void {
  const { b } = context;
  const scales = stage.scales as Scales;
  const instruction = instructionWith('f32', 'f32', 'f32');
  const readGroup = (group: Scalar): Vectors => b.add({ kind: 'readGroup' }, { scalars: [group] }, 4);
  const resultsOf = ({ first, tile }: Quarter): Scalar => first.plus(firstResultTile + tile);

  const asFloats = (sums: Vectors): Vectors =>
    biases || isFloat(stage.instruction.sum) ? sums : convertLanes(b, 'fromInteger', bits, bits, sums);

  b.add({ kind: 'zero', tiles: allTiles & ~sumTiles });
  forEachPosition(b, scales.blocks, corner, (positions) => {
    const along = (lane: Index, count: number, scale: Expr): Vectors =>
      new Evaluator(context, { lines: [{ lane, positions }], count, laneBits: bits }).evaluate(scale);
    const [ofRows, ofColumns] = [along(stage.row, 1, scales.row), along(stage.column, width, scales.column)];
    b.add({ kind: 'zero', tiles: sumTiles });
    if (biases)
      for (const tile of sequence(width)) b.add({ kind: 'addToRows', bits, tile }, { inputs: [biases.added] });
    multiply(positions);
    walk(({ quarters, wholeTile }) => {
      const groups = quarters.map(({ first, tile }) => first.plus(tile));
      if (biases)
        for (const group of groups)
          b.add({ kind: 'addToGroup', isFloat: true }, { inputs: [biases.negated], scalars: [group] });
      const sums = groups.map((group) => asFloats(readGroup(group)));
      if (wholeTile !== undefined) b.add({ kind: 'zero', tiles: firstTile << wholeTile });
      else for (const group of groups) b.add({ kind: 'writeGroup' }, { inputs: [four(b, 0)], scalars: [group] });
      for (const [i, { tile }] of quarters.entries())
        b.add({ kind: 'dot', instruction }, { inputs: [sums[i], [ofColumns[tile]]], scalars: [groups[i]] });
    });
    walk(({ quarters }) => {
      const columns = quarters.map(({ first, tile }) =>
        b.add({ kind: 'readColumns', bits, tile }, { scalars: [first] }, 4),
      );
      for (const [i, quarter] of quarters.entries())
        b.add({ kind: 'dot', instruction }, { inputs: [columns[i], ofRows], scalars: [resultsOf(quarter)] });
    });
  });
  walk(({ quarters }) => {
    const results = quarters.map((quarter) => readGroup(resultsOf(quarter)));
    for (const [i, { first, tile }] of quarters.entries())
      b.add({ kind: 'writeColumns', bits, tile }, { inputs: [results[i]], scalars: [first] });
  });
}

export function lowerScaledBlocks(context: Context, stage: ProductStage, job: Omit<Job, 'biases'>): void {
  const { b } = context;
  const lanes = lanesOf(b.target, bits);
  const tiles = sequence(job.width);
  const firsts = sequence(straightLanes / 4).map((group) => scalar(4 * group));
  const looping: Walk = (visit) =>
    b.loop({ name: 'group', end: lanes, step: 4 }, (first) =>
      visit({ quarters: tiles.map((tile) => ({ first, tile })) }),
    );
  const straight: Walk = (visit) => {
    for (const tile of tiles) visit({ quarters: firsts.map((first) => ({ first, tile })), wholeTile: tile });
  };
  // Made before the branch, they can leave the loops over tiles.
  const biases = stage.scales?.hasSmallSums ? { added: constant(b, 'f32', bias), negated: four(b, -bias) } : undefined;
  const using = (walk: Walk) => (): void => scaleBlocks(context, stage, { ...job, biases }, walk);
  const isStraight = min(lanes.minus(straightLanes - 1), scalar(straightLanes + 1).minus(lanes));
  b.branch(0, isStraight, using(straight), using(looping));
}
