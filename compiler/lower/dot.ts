/** Products of few rows, as multi-vector dots: one row at a time, against several panels at once. */
import { bitsOf } from '../../dsl/types.js';

import { elementsPerWord } from '../matrix-instructions.js';
import { ceilDiv, min, type Scalar, scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { ProductStage } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import { linesAtOnce } from '../tensor/weight.js';
import type { Value } from '../tile/ir.js';
import { forCount, lowerBlock, type SumLine } from './block.js';
import { fetcher, forEachStep, type Step } from './depth.js';
import { Evaluator } from './evaluate.js';
import { addressOf, at, type Context } from './memory.js';
import { lowerPacking, packedAddress } from './pack.js';
import { allTiles } from './transpose.js';
import { maskOf, sequence, type Vectors } from './vectors.js';

const panelVectors = 4;
/** At the shortest vector length, ZA holds this many groups of four vectors. */
const panelsAtOnce = 4;
const segmentBits = 128;

/** 128 bits of the row, from a word on, in every segment of a vector. */
function loadSegment(context: Context, { left, depth, instruction }: ProductStage, step: Step, word: Scalar): Value {
  const { b } = context;
  const laneBits = bitsOf(instruction.left);
  const detail = { kind: 'loadRepeated', memoryBits: segmentBits, laneBits, isStable: false } as const;
  if (left.kind !== 'inPlace') {
    return b.vector(detail, {
      scalars: [packedAddress(context, left.packing, { positions: step.positions, vector: scalar(0), word })],
    });
  }
  const first = word.times(elementsPerWord(instruction));
  const mask = step.words === 1 ? maskOf(b, { first, end: depth.extent }, laneBits) : [];
  return b.vector(detail, {
    inputs: [mask],
    scalars: [addressOf(context, left.element, at(step.positions, depth, first))],
  });
}

function multiply(context: Context, stage: ProductStage, outer: Positions, firstPanel: Scalar, panels: number): void {
  const { b } = context;
  const { instruction, column, depth } = stage;
  const segmentWords = segmentBits / bitsOf(instruction.sum);
  forEachStep(context, stage, outer, panels === panelsAtOnce ? stage.schedule.unroll : 1, (step) => {
    const fetchers = sequence(panels).map((panel) =>
      fetcher(context, stage.right, depth, step, {
        lane: column,
        vector: firstPanel.plus(panel).times(panelVectors),
        count: panelVectors,
      }),
    );
    const segments = sequence(Math.ceil(step.words / segmentWords)).map((segment) =>
      loadSegment(context, stage, step, step.word.plus(segment * segmentWords)),
    );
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

function lowerPanels(context: Context, stage: ProductStage, inRow: Positions, first: Scalar, available: Scalar): void {
  const { b } = context;
  const { column, start } = stage;
  const laneBits = bitsOf(stage.instruction.sum);
  const panels = { name: 'panel', end: min(panelsAtOnce, available) };
  const lineAt = (positions: Positions, panel: Scalar): SumLine => {
    const read = (): Vectors => b.add({ kind: 'readGroup' }, { scalars: [panel] }, panelVectors);
    const position = first.plus(panel).times(lanesOf(b.target, laneBits)).times(panelVectors);
    return {
      read,
      spare: [panel],
      slot: panel.times(panelVectors),
      lane: column,
      positions: at(positions, column, position),
    };
  };
  lowerBlock(context, stage, inRow, {
    count: panelVectors,
    multiply(positions) {
      if (!start) b.add({ kind: 'zero', tiles: allTiles });
      else {
        b.loop(panels, (panel) => {
          const inputs = [
            new Evaluator(context, { lines: [lineAt(positions, panel)], count: panelVectors, laneBits }).evaluate(
              start,
            ),
          ];
          b.add({ kind: 'writeGroup' }, { inputs, scalars: [panel] });
        });
      }
      forCount(b, available, panelsAtOnce, (count) => multiply(context, stage, positions, first, count));
    },
    forEachLines: (positions, work, visit) =>
      b.unrolled(panels, linesAtOnce(work, panelVectors), (run) => visit(run.map((panel) => lineAt(positions, panel)))),
  });
}

export function lowerDots(context: Context, stage: ProductStage, outer: Positions): void {
  const { b } = context;
  const { row, column, left } = stage;
  const panelCount = ceilDiv(column.extent, lanesOf(b.target, bitsOf(stage.instruction.sum)).times(panelVectors));
  b.loop({ name: row.name, end: row.extent, turns: 'few' }, (position) => {
    const inRow = at(outer, row, position);
    if (left.kind === 'live') lowerPacking(context, left.packing, inRow);
    b.loop({ name: column.name, end: panelCount, step: panelsAtOnce, turns: 'few' }, (first) =>
      lowerPanels(context, stage, inRow, first, panelCount.minus(first)),
    );
  });
}
