/**
 * Reductions across lanes. Each result's partial sums become one row of a tile, and combining the tile's columns
 * then finishes a whole vector of results at once, so the epilogue is vector code too.
 */
import type { Reduction } from '../../dsl/program.js';
import { bitsOf, type ElementType } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import { laneBitsOf } from '../plan/roles.js';
import { min, roundDown, type Scalar, scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { Index, Product, Reduce, ReduceStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import type { Builder } from '../tile/builder.js';
import { denseVectors, storePatch, vectorsFor } from './dense.js';
import { combine, Evaluator, identityOf } from './evaluate.js';
import { at, type Context, foldPositions, forEachPosition, windowOf } from './memory.js';
import { arrayVector, columnsAtOnce } from './transpose.js';
import { fillPast, type Vectors } from './vectors.js';

function combineAll(b: Builder, reduction: Reduction, type: ElementType, vectors: Vectors): Vectors {
  if (vectors.length === 1) return vectors;
  const half = vectors.length / 2;
  return combineAll(b, reduction, type, combine(b, reduction, type, vectors.slice(0, half), vectors.slice(half)));
}

function partialOfVectors(context: Context, total: Reduce, lane: Index, laneBits: number, outer: Positions): Vectors {
  const { b } = context;
  const { reduction, type, operands } = total;
  const count = vectorsFor(b.target, lane, laneBits);
  const step = lanesOf(b.target, laneBits).times(count);
  const identity = identityOf(b, reduction, type);
  // A short row is not worth a loop without masks beside the one with them.
  const whole = count < 4 ? scalar(0) : roundDown(lane.extent, step);
  const others = total.indices.filter((index) => index !== lane);
  const reduceRow = (positions: Positions, initial: Vectors): Vectors => {
    const evaluator = (first: Scalar, isFull: boolean): Evaluator =>
      new Evaluator(context, { lines: [{ lane, isFull, positions: at(positions, lane, first) }], count, laneBits });
    const full = b.fold({ name: lane.name, end: whole, step }, initial, (first, partial) =>
      evaluator(first, true).accumulate(reduction, partial, operands[0]),
    );
    const joinMasked = (first: Scalar, partial: Vectors): Vectors => {
      const window = windowOf({ lane, positions: at(positions, lane, first) });
      return combine(
        b,
        reduction,
        type,
        partial,
        fillPast(b, window, laneBits, evaluator(first, false).evaluate(operands[0]), identity),
      );
    };
    return b.fold(
      { name: lane.name, start: whole, end: lane.extent, step, turns: count === 4 ? 'one' : 'many' },
      full,
      joinMasked,
    );
  };
  return combineAll(b, reduction, type, foldPositions(b, others, Array(count).fill(identity[0]), reduceRow, outer));
}

/** Vector groups that leave tile 0 alone at every vector length, and the tiles that they lie in. Two chains hide the latency. */
const dotGroups = [1, 2];
const dotTiles = 0b01100110;

function partialOfDots(context: Context, total: Product, lane: Index, outer: Positions): Vectors {
  const { b } = context;
  // The mixed-sign dot of two lists takes its unsigned operand first.
  const [left, right] = total.operands[0].type === 'u8' ? total.operands.toReversed() : total.operands;
  const instruction = instructionWith(left.type, right.type, total.type);
  const bits = bitsOf(left.type);
  const chunk = lanesOf(b.target, bits).times(4);
  const whole = roundDown(lane.extent, chunk.times(dotGroups.length));
  b.add({ kind: 'zero', tiles: dotTiles });
  const others = total.indices.filter((index) => index !== lane);
  forEachPosition(b, others, outer, (positions) => {
    const dot = (first: Scalar, group: number, isFull: boolean): void => {
      const line = { lane, isFull, positions: at(positions, lane, first) };
      const inputs = [right, left].map((operand) => denseVectors(context, operand, line, bits, 4, 'zeros'));
      b.add({ kind: 'dot', instruction }, { inputs, scalars: [group] });
    };
    b.loop({ name: lane.name, end: whole, step: chunk.times(dotGroups.length) }, (first) => {
      for (const [i, group] of dotGroups.entries()) dot(first.plus(chunk.times(i)), group, true);
    });
    b.loop({ name: lane.name, start: whole, end: lane.extent, step: chunk }, (first) =>
      dot(first, dotGroups[0], false),
    );
  });
  return combineAll(
    b,
    'sum',
    total.type,
    dotGroups.flatMap((group) => b.add({ kind: 'readGroup' }, { scalars: [group] }, 4)),
  );
}

export function lowerReduce(context: Context, { target, indices, value, total, lane }: ReduceStage): void {
  const { b } = context;
  const laneBits = total.kind === 'product' ? bitsOf(total.type) : laneBitsOf(total, value);
  const lanes = lanesOf(b.target, laneBits);
  const reduction = total.kind === 'product' ? 'sum' : total.reduction;
  const last = indices.at(-1);
  const extent = last?.extent ?? scalar(1);
  forEachPosition(b, indices.slice(0, -1), new Map(), (outer) =>
    b.loop({ name: last?.name ?? 'result', end: extent, step: lanes }, (top) => {
      const positionsAt = (position: Scalar): Positions => (last ? at(outer, last, position) : outer);
      b.loop({ name: 'row', end: min(lanes, extent.minus(top)) }, (row) => {
        const positions = positionsAt(top.plus(row));
        const partial =
          total.kind === 'product'
            ? partialOfDots(context, total, lane, positions)
            : partialOfVectors(context, total, lane, laneBits, positions);
        b.add({ kind: 'writeArray' }, { inputs: [partial], scalars: [arrayVector(laneBits, row, 0)] });
      });
      const step = columnsAtOnce(laneBits);
      const columns = (first: Scalar): Vectors =>
        b.add({ kind: 'readColumns', bits: laneBits, tile: 0 }, { scalars: [first] }, step);
      const combined = b.fold({ name: 'column', start: step, end: lanes, step }, columns(scalar(0)), (first, partial) =>
        combine(b, reduction, total.type, partial, columns(first)),
      );
      const lines = [{ lane: last, positions: positionsAt(top) }];
      storePatch(context, target, value, {
        lines,
        count: 1,
        laneBits,
        total: combineAll(b, reduction, total.type, combined),
      });
    }),
  );
}
