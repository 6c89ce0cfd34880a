/** Products of few rows, as multi-vector dots: one row at a time, against several panels at once. */
import { bitsOf } from '../../dsl/types.js';

import { ceilDiv, min, type Scalar, scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { Packing, ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { forCount, lowerBlock } from './block.js';
import { fetcher, forEachStep } from './depth.js';
import { at, type Context } from './memory.js';
import { lowerPacking, packedAddress } from './pack.js';
import { allTiles } from './transpose.js';
import { sequence } from './vectors.js';

const panelVectors = 4;
/** At the shortest vector length, ZA holds this many groups of four vectors. */
const panelsAtOnce = 4;
const segmentBits = 128;

function multiply(
  context: Context,
  stage: ProductStage,
  row: Packing,
  outer: Positions,
  firstPanel: Scalar,
  panels: number,
): void {
  const { b } = context;
  const { instruction, column, depth } = stage;
  const laneBits = bitsOf(instruction.sum);
  const segmentWords = segmentBits / laneBits;
  b.add({ kind: 'zero', tiles: allTiles });
  forEachStep(context, stage, outer, panels === panelsAtOnce ? stage.schedule.unroll : 1, (step) => {
    const fetchers = sequence(panels).map((panel) =>
      fetcher(context, stage.right, depth, step, {
        lane: column,
        vector: firstPanel.plus(panel).times(panelVectors),
        count: panelVectors,
      }),
    );
    const segments = sequence(Math.ceil(step.words / segmentWords)).map((segment) => {
      const address = packedAddress(context, row, {
        positions: step.positions,
        vector: scalar(0),
        word: step.word.plus(segment * segmentWords),
      });
      return b.vector(
        { kind: 'loadRepeated', memoryBits: segmentBits, laneBits, isStable: false },
        { scalars: [address] },
      );
    });
    for (const word of sequence(step.words)) {
      for (const [panel, fetch] of fetchers.entries()) {
        const inputs = [
          sequence(panelVectors).map((vector) => fetch(word, vector)),
          [segments[Math.floor(word / segmentWords)]],
        ];
        b.add({ kind: 'dot', instruction, word: word % segmentWords }, { inputs, scalars: [panel] });
      }
    }
  });
}

export function lowerDots(context: Context, stage: ProductStage, outer: Positions): void {
  const { b } = context;
  const { row, column, left } = stage;
  if (left.kind !== 'live') throw new Error('dots read a row that is packed on each call');
  const panelLanes = lanesOf(b.target, bitsOf(stage.instruction.sum)).times(panelVectors);
  const panelCount = ceilDiv(column.extent, panelLanes);
  b.loop({ name: row.name, end: row.extent, turns: 'few' }, (position) => {
    const inRow = at(outer, row, position);
    lowerPacking(context, left.packing, inRow);
    b.loop({ name: column.name, end: panelCount, step: panelsAtOnce, turns: 'few' }, (first) =>
      lowerBlock(context, stage, inRow, {
        count: panelVectors,
        multiply: (positions) =>
          forCount(b, panelCount.minus(first), panelsAtOnce, (panels) =>
            multiply(context, stage, left.packing, positions, first, panels),
          ),
        forEachLines: (positions, _, visit) =>
          b.loop({ name: 'panel', end: min(panelsAtOnce, panelCount.minus(first)) }, (panel) => {
            const read = () => b.add({ kind: 'readGroup' }, { scalars: [panel] }, panelVectors);
            visit([
              {
                read,
                slot: panel.times(panelVectors),
                lane: column,
                positions: at(positions, column, first.plus(panel).times(panelLanes)),
              },
            ]);
          }),
      }),
    );
  });
}
