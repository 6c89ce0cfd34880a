/**
 * Reductions across lanes. Each result's partial sums become one row of a tile, and combining the tile's columns
 * then finishes a whole vector of results at once, so the epilogue is vector code too.
 */

import { bitsOf, type ElementType } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import { laneBitsOf } from '../plan/roles.js';
import { max, min, roundDown, type Scalar, scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { Assignment, Index, Product, Reduce, ReduceStage, Reduction } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { linesAtOnce } from '../tensor/weight.js';
import type { Builder } from '../tile/builder.js';
import { denseVectors, isZeroPastEnd, storeAll, vectorsFor } from './dense.js';
import { combine, Evaluator, identityOf } from './evaluate.js';
import { at, type Context, foldPositions, forEachPosition } from './memory.js';
import { arrayVector, columnsAtOnce } from './transpose.js';
import { fillPast, inGroups, type Vectors } from './vectors.js';

/** Down to one vector for each line. The lines take turns, to hide each other's latency. */
function combineAll(b: Builder, reduction: Reduction, type: ElementType, lines: readonly Vectors[]): Vectors {
  const half = lines[0].length / 2;
  if (half < 1) return lines.flat();
  return combineAll(
    b,
    reduction,
    type,
    lines.map((vectors) => combine(b, reduction, type, vectors.slice(0, half), vectors.slice(half))),
  );
}

interface Rows {
  readonly lane: Index;
  readonly laneBits: number;
  /** Vectors of each row in one turn. */
  readonly count: number;
  readonly rows: readonly Positions[];
}

/** One vector of partial results for each row. The last, ragged chunk comes first, and so starts the sums. */
function reduceRows(
  context: Context,
  { reduction, type, operands }: Reduce,
  { lane, laneBits, count, rows }: Rows,
): Vectors {
  const { b } = context;
  const step = lanesOf(b.target, laneBits).times(count);
  const whole = b.knowsAtMost(lane.extent, step) ? scalar(0) : roundDown(max(lane.extent.minus(1), 0), step);
  const evaluator = (first: Scalar, isFull: boolean): Evaluator =>
    new Evaluator(context, {
      lines: rows.map((row) => ({ lane, isFull, positions: at(row, lane, first) })),
      count,
      laneBits,
    });
  const isFilled = ['sum', 'umax'].includes(reduction) && isZeroPastEnd(operands[0], lane);
  const last = inGroups(evaluator(whole, false).evaluate(operands[0]), count).flatMap((vectors) =>
    isFilled
      ? vectors
      : fillPast(b, { first: whole, end: lane.extent }, laneBits, vectors, identityOf(b, reduction, type)),
  );
  const partials = b.fold({ name: lane.name, end: whole, step }, last, (first, partial) =>
    evaluator(first, true).accumulate(reduction, () => partial, operands[0]),
  );
  return combineAll(b, reduction, type, inGroups(partials, count));
}

function partialsOfVectors(context: Context, total: Reduce, job: Rows): Vectors {
  const { b } = context;
  const { reduction, type } = total;
  const others = total.indices.filter((index) => index !== job.lane);
  if (others.length === 0) return reduceRows(context, total, job);
  const initial = job.rows.flatMap(() => identityOf(b, reduction, type));
  return foldPositions(b, others, initial, (inner, partials) => {
    const rows = job.rows.map((row) => new Map([...row, ...inner]));
    return combine(b, reduction, type, partials, reduceRows(context, total, { ...job, rows }));
  });
}

/** Vector groups that leave tile 0 alone at every vector length, and the tiles that they lie in. Two chains hide the latency. */
const dotGroups = [1, 2];
const dotTiles = 0b01100110;

/** Two rows take a group each, and share what they both read. A lone row takes both in turns. */
function partialsOfDots(context: Context, total: Product, lane: Index, rows: readonly Positions[]): Vectors {
  const { b } = context;
  // The mixed-sign dot of two lists takes its unsigned operand first.
  const [left, right] = total.operands[0].type === 'u8' ? total.operands.toReversed() : total.operands;
  const instruction = instructionWith(left.type, right.type, total.type);
  const bits = bitsOf(left.type);
  const chunk = lanesOf(b.target, bits).times(4);
  const step = chunk.times(dotGroups.length);
  const whole = roundDown(lane.extent, step);
  const groups = inGroups(dotGroups, dotGroups.length / rows.length);
  b.add({ kind: 'zero', tiles: dotTiles });
  const others = total.indices.filter((index) => index !== lane);
  forEachPosition(b, others, new Map(), (inner) => {
    const dot = (first: Scalar, turn: number, isFull: boolean): void => {
      for (const [i, row] of rows.entries()) {
        const line = { lane, isFull, positions: at(new Map([...row, ...inner]), lane, first) };
        const inputs = [right, left].map((operand) => denseVectors(context, operand, [line], bits, 4, 'zeros')[0]);
        b.add({ kind: 'dot', instruction }, { inputs, scalars: [groups[i][turn % groups[i].length]] });
      }
    };
    b.loop({ name: lane.name, end: whole, step }, (first) => {
      for (const turn of dotGroups.keys()) dot(first.plus(chunk.times(turn)), turn, true);
    });
    b.loop({ name: lane.name, start: whole, end: lane.extent, step: chunk }, (first) => dot(first, 0, false));
  });
  const sums = groups.map((own) => own.flatMap((group) => b.add({ kind: 'readGroup' }, { scalars: [group] }, 4)));
  return combineAll(b, 'sum', total.type, sums);
}

export function lowerReduce(context: Context, stage: ReduceStage, joined: readonly Assignment[]): void {
  const { b } = context;
  const { indices, value, total, lane } = stage;
  const laneBits = total.kind === 'product' ? bitsOf(total.type) : laneBitsOf(total, value);
  const lanes = lanesOf(b.target, laneBits);
  const reduction = total.kind === 'product' ? 'sum' : total.reduction;
  const last = indices.at(-1);
  const extent = last?.extent ?? scalar(1);
  forEachPosition(b, indices.slice(0, -1), new Map(), (outer) =>
    b.loop({ name: last?.name ?? 'result', end: extent, step: lanes }, (top) => {
      const positionsAt = (position: Scalar): Positions => (last ? at(outer, last, position) : outer);
      const fillRows = (count: number): void => {
        const together = total.kind === 'product' ? dotGroups.length : linesAtOnce(total, count);
        b.unrolled({ name: 'row', end: min(lanes, extent.minus(top)) }, together, (places) => {
          const rows = places.map((row) => positionsAt(top.plus(row)));
          const partials =
            total.kind === 'product'
              ? partialsOfDots(context, total, lane, rows)
              : partialsOfVectors(context, total, { lane, laneBits, count, rows });
          for (const [i, row] of places.entries())
            b.add({ kind: 'writeArray' }, { inputs: [[partials[i]]], scalars: [arrayVector(laneBits, row, 0)] });
        });
      };
      // Rows that two vectors hold would spend most of their time on empty lanes in four.
      if (total.kind === 'product') fillRows(4);
      else
        b.branch(
          lanes.times(2),
          lane.extent,
          () => fillRows(vectorsFor(b.target, lane, laneBits)),
          () => fillRows(Math.min(2, vectorsFor(b.target, lane, laneBits))),
        );
      const step = columnsAtOnce(laneBits);
      const columns = (first: Scalar): Vectors =>
        b.add({ kind: 'readColumns', bits: laneBits, tile: 0 }, { scalars: [first] }, step);
      const combined = b.fold({ name: 'column', start: step, end: lanes, step }, columns(scalar(0)), (first, partial) =>
        combine(b, reduction, total.type, partial, columns(first)),
      );
      const lines = [{ lane: last, positions: positionsAt(top) }];
      storeAll(context, [stage, ...joined], {
        lines,
        count: 1,
        laneBits,
        total: combineAll(b, reduction, total.type, [combined]),
      });
    }),
  );
}
