/** One block of a product's results, from empty sums to stored values. Outer products and dots share this. */
import { bitsOf } from '../../dsl/types.js';
import type { Scalar } from '../scalar.js';
import { vectorBytes } from '../target.js';
import type { Expr, ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import type { Builder } from '../tile/builder.js';
import { storePatch } from './dense.js';
import { Evaluator, identityOf, type Patch } from './evaluate.js';
import { type Context, forEachPosition, type Line, loadRun, type Run, storeRun } from './memory.js';
import { allTiles } from './transpose.js';
import { type Vectors, wholeVectors } from './vectors.js';

/** Part of one row of results. */
export interface SumLine extends Line {
  /** Where it goes in a copy of the block, in vectors. */
  readonly slot: Scalar;
  read(): Vectors;
}

export interface Block {
  /** Vectors in each line. */
  readonly count: number;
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

export function lowerBlock(context: Context, stage: ProductStage, outer: Positions, block: Block): void {
  const { b } = context;
  const { around } = stage;
  const { count } = block;
  const laneBits = bitsOf(stage.instruction.sum);
  const multiply = (positions: Positions): void => {
    b.add({ kind: 'zero', tiles: allTiles });
    block.multiply(positions);
  };
  const patchOf = (lines: readonly SumLine[], read: (line: SumLine) => Vectors): Patch => ({
    lines,
    count,
    laneBits,
    total: lines.flatMap(read),
  });
  const finish = (read: (line: SumLine) => Vectors): void =>
    block.forEachLines(outer, stage.value, (lines) =>
      storePatch(context, stage.target, stage.value, patchOf(lines, read)),
    );
  if (!around) {
    multiply(outer);
    finish((line) => line.read());
    return;
  }
  const { reduction, type, indices, operands } = around.reduce;
  const kept = ({ slot }: SumLine): Run => ({
    address: context.placement.addressOf(around.scratch).plus(slot.times(vectorBytes(b.target))),
    window: wholeVectors,
    laneBits,
  });
  const recall = (line: SumLine): Vectors => loadRun(b, kept(line), count);
  block.forEachLines(outer, operands[0], (lines) => {
    for (const line of lines) storeRun(b, kept(line), Array(count).fill(identityOf(b, reduction, type)[0]));
  });
  forEachPosition(b, indices, outer, (positions) => {
    multiply(positions);
    block.forEachLines(positions, operands[0], (lines) => {
      const evaluator = new Evaluator(
        context,
        patchOf(lines, (line) => line.read()),
      );
      const partial = evaluator.accumulate(reduction, lines.flatMap(recall), operands[0]);
      for (const [i, line] of lines.entries()) storeRun(b, kept(line), partial.slice(i * count, (i + 1) * count));
    });
  });
  finish(recall);
}
