/** The geometry of packed operands, shared by the code that writes them and the code that reads them. */
import { wordsPerStep } from '../matrix-instructions.js';
import { ceilDiv, div, mod, productOf, type Scalar, type ScalarLike, scalar } from '../scalar.js';
import { lanesOf, type Target, vectorBytes } from '../target.js';
import { cached } from './expression.js';
import type { Index, Layout } from './ir.js';

export type Positions = ReadonlyMap<Index, Scalar>;

/** Packing works on this many vectors of lanes at once. */
export const packedTogether = 4;

/** A transposition may write this many tiles' worth past a panel's end, into what is written next or into spare room. */
export const overrunTiles = 2;

export const wordElements = ({ wordBits, elementBits }: Layout): number => wordBits / elementBits;

/** Words along the depth, padded to whole steps. */
export const paddedWords = cached(
  (layout: Layout): Scalar => ceilDiv(layout.depth.extent, wordElements(layout) * wordsPerStep).times(wordsPerStep),
);

/** What holds one word of each lane: a vector, less for codes, and a single word where there are no lanes. */
export const unitBytes = (target: Target, { lane, wordBits, elementBits, storedBits }: Layout): Scalar =>
  lane ? vectorBytes(target).times(storedBits / elementBits) : scalar(wordBits / 8);

const extentsOf = (indices: readonly Index[]): Scalar[] => indices.map(({ extent }) => extent);

const flatten = (indices: readonly Index[], positions: Positions): Scalar =>
  indices.reduce((flat, index) => flat.times(index.extent).plus(positions.get(index) as Scalar), scalar(0));

const panelUnits = cached(
  (layout: Layout): Scalar => productOf([...extentsOf(layout.groups), paddedWords(layout), layout.width]),
);

/** For `lanes` positions of the lane index. */
function panelCount(target: Target, layout: Layout, lanes: ScalarLike | undefined, along: 'lane' | 'depth'): Scalar {
  if (lanes === undefined) return scalar(1);
  const together = along === 'lane' ? packedTogether : layout.width;
  return ceilDiv(lanes, lanesOf(target, layout.wordBits).times(together)).times(together / layout.width);
}

export function packedBytes(target: Target, layout: Layout, along: 'lane' | 'depth', lanes?: ScalarLike): Scalar {
  const panels = panelCount(target, layout, lanes ?? layout.lane?.extent, along);
  const overrun =
    layout.lane && along === 'depth' ? lanesOf(target, layout.wordBits).times(overrunTiles * layout.width) : 0;
  const units = productOf([...extentsOf(layout.batch), panels, panelUnits(layout)]).plus(overrun);
  // Codes are loaded in whole vectors and a lone row in whole segments, which may reach past the last word.
  const isLoadedPast = !layout.lane || layout.storedBits < layout.elementBits;
  return units.times(unitBytes(target, layout)).plus(isLoadedPast ? vectorBytes(target) : 0);
}

export interface Place {
  /** Of the batch and group indices. */
  readonly positions: Positions;
  /** Which vector of lanes, counted from the first that the buffer holds. */
  readonly vector: Scalar;
  readonly word: Scalar;
}

export function packedOffset(
  target: Target,
  layout: Layout,
  along: 'lane' | 'depth',
  { positions, vector, word }: Place,
): Scalar {
  const earlier =
    layout.batch.length > 0
      ? flatten(layout.batch, positions).times(panelCount(target, layout, layout.lane?.extent, along))
      : 0;
  const panel = div(vector, layout.width).plus(earlier);
  const wordInPanel = flatten(layout.groups, positions).times(paddedWords(layout)).plus(word);
  const units = panel.times(panelUnits(layout)).plus(wordInPanel.times(layout.width)).plus(mod(vector, layout.width));
  return units.times(unitBytes(target, layout));
}
