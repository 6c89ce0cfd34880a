/**
 * Block scales, applied inside ZA: multiplying into ZA is several times as fast as arithmetic on Z registers.
 * Tiles 0 and 1 take one block's sums. They are scaled by column in place, read back as columns so that the row
 * scales lie along the lanes, and added to tiles 2 and 3, which hold the results transposed until the last block.
 */
import { isFloat } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import type { Scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { Expr, Index, ProductStage, Scales } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { Evaluator } from './evaluate.js';
import { type Context, forEachPosition } from './memory.js';
import { allTiles } from './transpose.js';
import { constant, convertLanes, sequence, type Vectors } from './vectors.js';

const bits = 32;
const firstResultTile = 2;
/** Tiles 0 and 1, as 64-bit tiles. */
const sumTiles = 0b00110011;
/** An integer below 2^22 that is added to this float's bits is added to its value, exactly. */
const bias = 1.5 * 2 ** 23;

/** `corner` has the tiles' first row and column, and `multiply` adds one block's products to `width` tiles. */
export function lowerScaledBlocks(
  context: Context,
  stage: ProductStage,
  corner: Positions,
  width: number,
  multiply: (positions: Positions) => void,
): void {
  const { b } = context;
  const scales = stage.scales as Scales;
  const tiles = sequence(width);
  const instruction = instructionWith('f32', 'f32', 'f32');
  const four = (value: number): Vectors => b.add({ kind: 'repeat' }, { inputs: [constant(b, 'f32', value)] }, 4);
  // Group `first + tile` is four rows of that tile, and `first` also counts its columns.
  const forEachFour = (build: (first: Scalar, tile: number) => void): void =>
    b.loop({ name: 'group', end: lanesOf(b.target, bits), step: 4 }, (first) => {
      for (const tile of tiles) build(first, tile);
    });
  const readGroup = (group: Scalar): Vectors => b.add({ kind: 'readGroup' }, { scalars: [group] }, 4);

  b.add({ kind: 'zero', tiles: allTiles & ~sumTiles });
  forEachPosition(b, scales.blocks, corner, (positions) => {
    const along = (lane: Index, count: number, scale: Expr): Vectors =>
      new Evaluator(context, { lines: [{ lane, positions }], count, laneBits: bits }).evaluate(scale);
    const [ofRows, ofColumns] = [along(stage.row, 1, scales.row), along(stage.column, width, scales.column)];
    b.add({ kind: 'zero', tiles: sumTiles });
    if (scales.hasSmallSums)
      for (const tile of tiles) b.add({ kind: 'addToRows', bits, tile }, { inputs: [constant(b, 'f32', bias)] });
    multiply(positions);
    forEachFour((first, tile) => {
      const scalars = [first.plus(tile)];
      if (scales.hasSmallSums) b.add({ kind: 'addToGroup', isFloat: true }, { inputs: [four(-bias)], scalars });
      const read = readGroup(scalars[0]);
      const sums =
        scales.hasSmallSums || isFloat(stage.instruction.sum) ? read : convertLanes(b, 'fromInteger', bits, bits, read);
      b.add({ kind: 'writeGroup' }, { inputs: [four(0)], scalars });
      b.add({ kind: 'dot', instruction }, { inputs: [sums, [ofColumns[tile]]], scalars });
    });
    forEachFour((first, tile) => {
      const columns = b.add({ kind: 'readColumns', bits, tile }, { scalars: [first] }, 4);
      b.add({ kind: 'dot', instruction }, { inputs: [columns, ofRows], scalars: [first.plus(firstResultTile + tile)] });
    });
  });
  forEachFour((first, tile) =>
    b.add(
      { kind: 'writeColumns', bits, tile },
      { inputs: [readGroup(first.plus(firstResultTile + tile))], scalars: [first] },
    ),
  );
}
