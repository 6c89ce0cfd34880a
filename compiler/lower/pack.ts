/** Packing: an operand's own work, fused with laying it out in words and panels. */

import { ceilDiv, div, min, type Scalar, scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import type { Index, Packing } from '../tensor/ir.js';
import {
  type Place,
  type Positions,
  packedOffset,
  packedTogether,
  paddedWords,
  unitBytes,
  wordElements,
} from '../tensor/layout.js';
import { gainsFromZa, linesAtOnce } from '../tensor/weight.js';
import { denseVectors, isLight, type Padding, vectorsFor, wideVectors } from './dense.js';
import { at, type Context, forEachPosition, storeRun } from './memory.js';
import { allGroups, groupsFromTile, lend } from './spare.js';
import { allTiles, transpose } from './transpose.js';
import {
  compare,
  compute,
  integerConstant,
  interleave,
  select,
  sequence,
  shift,
  splat,
  truncate,
  type Vectors,
  wholeVectors,
} from './vectors.js';

/** The lanes that one filling of the buffer covers. */
export interface LaneRange {
  readonly first: Scalar;
  readonly count: Scalar;
}

export const packedAddress = ({ b, placement }: Context, { buffer, layout, along }: Packing, place: Place): Scalar =>
  placement.addressOf(buffer).plus(packedOffset(b.target, layout, along, place));

/** Stores vectors that follow each other in the layout. Codes are squeezed to their own width first. */
function storeUnits(context: Context, packing: Packing, place: Place, vectors: Vectors): void {
  const { b } = context;
  const { wordBits, elementBits, storedBits } = packing.layout;
  const address = packedAddress(context, packing, place);
  if (storedBits === elementBits) {
    storeRun(b, { address, window: wholeVectors, laneBits: wordBits }, vectors);
    return;
  }
  let squeezed = truncate(b, elementBits, 8, vectors);
  let laneBits = 8;
  for (let bits = storedBits; bits < 8; bits *= 2) {
    laneBits *= 2;
    squeezed = compute(b, 'or', laneBits, squeezed, shift(b, 'shiftRight', laneBits, squeezed, laneBits / 2 - bits));
  }
  const window = { first: scalar(0), end: unitBytes(b.target, packing.layout).times(vectors.length) };
  storeRun(b, { address, window, laneBits, memoryBits: 8 }, squeezed);
}

/** Rows for one turn of a loop, when each makes `wide` vectors along the index before they are narrowed. */
function rowsAtOnce({ value, layout }: Packing, along: Index, wide: number): number {
  return isLight(value, along, layout.elementBits) ? 4 : linesAtOnce(value, wide);
}

/** Nothing reads past a depth that is known to be whole steps, and spare codes only meet the other operand's zeros. */
function paddingOf({ layout, padding }: Packing): Padding {
  const isWhole = paddedWords(layout).times(wordElements(layout)).equals(layout.depth.extent);
  return isWhole || layout.storedBits < layout.elementBits ? 'anything' : padding;
}

function packAlongDepth(context: Context, packing: Packing, outer: Positions, range: LaneRange): void {
  const { b } = context;
  const { layout, value } = packing;
  const { depth, wordBits, elementBits } = layout;
  const lane = layout.lane as Index;
  const lanes = lanesOf(b.target, wordBits);
  const perWord = wordElements(layout);
  const end = paddedWords(layout);
  // Arithmetic gains more from two of the tiles than the transposition does.
  const widest = Math.min(vectorsFor(b.target, depth, elementBits), gainsFromZa(b.target, value) ? 2 : 4);

  function packPanel(vector: Scalar, positions: Positions): void {
    const chunk = (word: Scalar, tiles: number, isFull: boolean): void =>
      transpose(b, {
        ...{ bits: wordBits, tiles, isPadded: true },
        rowsAtOnce: rowsAtOnce(
          packing,
          depth,
          wideVectors(b, value, { first: word.times(perWord), end: depth.extent }, elementBits, tiles),
        ),
        rows: min(lanes, range.count.minus(vector.times(lanes))),
        columns: isFull ? lanes.times(tiles) : end.minus(word),
        produce(rows) {
          const start = at(positions, depth, word.times(perWord));
          const lines = rows.map((row) => ({
            lane: depth,
            isFull,
            positions: at(start, lane, range.first.plus(vector.times(lanes)).plus(row)),
          }));
          return denseVectors(
            lend(context, groupsFromTile(widest), value),
            value,
            lines,
            elementBits,
            tiles,
            paddingOf(packing),
          );
        },
        consume(first, columns) {
          const runs = layout.width === 1 ? [columns] : columns.map((column) => [column]);
          for (const [i, run] of runs.entries())
            storeUnits(context, packing, { positions, vector, word: word.plus(first).plus(i) }, run);
        },
      });
    const step = lanes.times(widest);
    if (isLight(value, depth, elementBits)) {
      b.loop({ name: depth.name, end, step }, (word) => chunk(word, widest, false));
      return;
    }
    // Work on empty lanes takes as long as any other, so the end of a row goes a tile at a time.
    const whole = widest === 1 ? scalar(0) : div(depth.extent, step.times(perWord)).times(step);
    b.loop({ name: depth.name, end: whole, step }, (word) => chunk(word, widest, true));
    b.loop({ name: depth.name, start: whole, end, step: lanes, turns: 'few' }, (word) => {
      const left = depth.extent.minus(word.times(perWord));
      const last = (): void => chunk(word, 1, false);
      // Inside this branch it is known that half of the wide vectors are empty.
      if (perWord < 4) last();
      else b.branch(lanes.times(perWord / 2), left, last, last);
    });
  }

  // Lanes past the last row come from ZA as it stands, which must not be the caller's data.
  b.add({ kind: 'zero', tiles: allTiles });
  b.loop({ name: lane.name, end: ceilDiv(range.count, lanes) }, (vector) =>
    forEachPosition(b, layout.groups, outer, (positions) => packPanel(vector, positions)),
  );
}

function packAlongLanes(context: Context, packing: Packing, outer: Positions, range: LaneRange): void {
  const { b } = context;
  const { layout, value } = packing;
  const { depth, wordBits, elementBits } = layout;
  const lane = layout.lane as Index;
  const perWord = wordElements(layout);
  const span = lanesOf(b.target, wordBits).times(packedTogether);
  b.loop({ name: lane.name, end: ceilDiv(range.count, span) }, (strip) =>
    forEachPosition(b, layout.groups, outer, (positions) => {
      const inStrip = at(positions, lane, range.first.plus(strip.times(span)));
      const rowAt = (position: Scalar): Vectors =>
        denseVectors(
          context,
          value,
          [{ lane, positions: at(inStrip, depth, position) }],
          elementBits,
          packedTogether / perWord,
          'anything',
        )[0];
      // Past the last row, it reads that row again and puts zeros in its place.
      const paddedRowAt = (position: Scalar): Vectors => {
        const zero = integerConstant(b, elementBits, 0);
        const exists = compare(b, '>', false, elementBits, splat(b, elementBits, depth.extent.minus(position)), zero);
        return select(b, elementBits, exists, rowAt(min(position, depth.extent.minus(1))), zero);
      };
      const packWords = (words: readonly Scalar[], read: (position: Scalar) => Vectors): void => {
        const packed = words.map((word) => {
          const rows = sequence(perWord).map((i) => read(word.times(perWord).plus(i)));
          return rows[0].flatMap((_, part) =>
            interleave(
              b,
              elementBits,
              rows.map((row) => row[part]),
            ),
          );
        });
        const store = (vector: number, word: Scalar, run: Vectors): void =>
          storeUnits(context, packing, { positions, word, vector: strip.times(packedTogether).plus(vector) }, run);
        if (layout.width > 1) for (const [i, word] of words.entries()) store(0, word, packed[i]);
        else
          for (const vector of sequence(packedTogether))
            store(
              vector,
              words[0],
              packed.map((vectors) => vectors[vector]),
            );
      };
      const wholeWords = div(depth.extent, perWord);
      b.unrolled({ name: depth.name, end: wholeWords }, rowsAtOnce(packing, lane, packedTogether * perWord), (words) =>
        packWords(words, rowAt),
      );
      b.loop({ name: depth.name, start: wholeWords, end: paddedWords(layout), turns: 'few' }, (word) =>
        packWords([word], paddedRowAt),
      );
    }),
  );
}

/** One row, its words side by side. */
function packRow(context: Context, packing: Packing, outer: Positions): void {
  const { b } = context;
  const { layout, value } = packing;
  const { depth, wordBits, elementBits } = layout;
  const count = vectorsFor(b.target, depth, elementBits);
  const end = paddedWords(layout);
  const lanes = lanesOf(b.target, wordBits);
  const step = lanes.times(count);
  forEachPosition(b, layout.groups, outer, (positions) => {
    const chunk =
      (vectors: number, isFull: boolean) =>
      (word: Scalar): void => {
        const line = { lane: depth, isFull, positions: at(positions, depth, word.times(wordElements(layout))) };
        const address = packedAddress(context, packing, { positions, word, vector: scalar(0) });
        storeRun(
          b,
          { address, window: { first: word, end: isFull ? undefined : end }, laneBits: wordBits },
          denseVectors(context, value, [line], elementBits, vectors, paddingOf(packing))[0],
        );
      };
    // As with panels, the end of a row goes a vector at a time.
    const whole = count === 1 ? scalar(0) : div(depth.extent, step.times(wordElements(layout))).times(step);
    b.loop({ name: depth.name, end: whole, step }, chunk(count, true));
    b.loop({ name: depth.name, start: whole, end, step: lanes }, chunk(1, false));
  });
}

/** Fills the buffer, for every position of its own batch indices. */
export function lowerPacking(context: Context, packing: Packing, outer: Positions, range?: LaneRange): void {
  const { batch, lane } = packing.layout;
  forEachPosition(context.b, batch, outer, (positions) => {
    if (!lane) packRow(lend(context, allGroups, packing.value), packing, positions);
    else
      (packing.along === 'lane' ? packAlongLanes : packAlongDepth)(
        context,
        packing,
        positions,
        range ?? { first: scalar(0), count: lane.extent },
      );
  });
}
