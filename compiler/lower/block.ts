/** One block of a product's results, from empty sums to stored values. Outer products and dots share this. */
import { bitsOf } from '../../dsl/types.js';
import type { Scalar } from '../scalar.js';
import { vectorBytes } from '../target.js';
import type { Buffer, Expr, ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import type { Builder } from '../tile/builder.js';
import { storePatch } from './dense.js';
import { Evaluator, identityOf, type Patch } from './evaluate.js';
import { type Context, forEachPosition, type Line, loadRun, type Run, storeRun } from './memory.js';

import { lend } from './spare.js';
import { type Vectors, wholeVectors } from './vectors.js';

/** Part of one row of results. */
export interface SumLine extends Line {
  /** Where it goes in a copy of the block, in vectors. */
  readonly slot: Scalar;
  /** The groups of ZA that hold nothing once it has been read. */
  readonly spare: readonly Scalar[];
  read(): Vectors;
}

export interface Block {
  /** Vectors in each line. */
  readonly count: number;
  /** Leaves the sums in ZA. */
  multiply(positions: Positions): void;
  /** Visits every line, several at a time where the work on them is light. */
  forEachLines(positions: Positions, work: Expr, visit: (lines: readonly SumLine[]) => void): void;
}

/** Builds the code for each count from `most` down to 1, and runs the one for `wanted` or for `most` if that is less. */
export function forCount(b: Builder, wanted: Scalar, most: number, build: (count: number) => void): void {
  if (most === 1) build(1);
  else
    b.branch(
      most - 1,
      wanted,
      () => build(most),
      () => forCount(b, wanted, most - 1, build),
    );
}

/** A line's place in the stage's copy of ZA. */
export const scratchRun = ({ b, placement }: Context, stage: ProductStage, slot: Scalar): Run => ({
  address: placement.addressOf(stage.scratch as Buffer).plus(slot.times(vectorBytes(b.target))),
  window: wholeVectors,
  laneBits: bitsOf(stage.instruction.sum),
});

function patchOf(stage: ProductStage, lines: readonly SumLine[], totals: readonly Vectors[]): Patch {
  return { lines, count: totals[0].length, laneBits: bitsOf(stage.instruction.sum), total: totals.flat() };
}

const spareOf = (lines: readonly SumLine[]): Scalar[] => lines.flatMap(({ spare }) => spare);

/** Runs the epilogue on lines whose sums are complete. */
export function finishLines(
  context: Context,
  stage: ProductStage,
  lines: readonly SumLine[],
  totals = lines.map((line) => line.read()),
): void {
  storePatch(lend(context, spareOf(lines), stage.value), stage.target, stage.value, patchOf(stage, lines, totals));
}

export function lowerBlock(context: Context, stage: ProductStage, outer: Positions, block: Block): void {
  const { b } = context;
  const { around } = stage;
  const { count } = block;
  if (!around) {
    block.multiply(outer);
    block.forEachLines(outer, stage.value, (lines) => finishLines(context, stage, lines));
    return;
  }
  const { reduction, type, indices, operands } = around;
  const keep = ({ slot }: SumLine, vectors: Vectors): void => storeRun(b, scratchRun(context, stage, slot), vectors);
  const recall = ({ slot }: SumLine): Vectors => loadRun(b, scratchRun(context, stage, slot), count);
  block.forEachLines(outer, stage.value, (lines) => {
    for (const line of lines) keep(line, Array(count).fill(identityOf(b, reduction, type)[0]));
  });
  forEachPosition(b, indices, outer, (positions) => {
    block.multiply(positions);
    block.forEachLines(positions, operands[0], (lines) => {
      const evaluator = new Evaluator(
        lend(context, spareOf(lines), operands[0]),
        patchOf(
          stage,
          lines,
          lines.map((line) => line.read()),
        ),
      );
      const partial = evaluator.accumulate(reduction, () => lines.flatMap(recall), operands[0]);
      for (const [i, line] of lines.entries()) keep(line, partial.slice(i * count, (i + 1) * count));
    });
  });
  block.forEachLines(outer, stage.value, (lines) => finishLines(context, stage, lines, lines.map(recall)));
}
