/** The inner loop of a product: walking the depth in steps, and fetching each operand's vectors for a step. */
import { bitsOf } from '../../dsl/types.js';
import { elementsPerWord, wordsPerStep } from '../matrix-instructions.js';
import { ceilDiv, div, pick, type Scalar, scalar } from '../scalar.js';
import { lanesOf, vectorBytes } from '../target.js';
import type { Element, Index, Operand, Packing, ProductStage } from '../tensor/ir.js';
import { type Positions, wordElements } from '../tensor/layout.js';
import type { Value } from '../tile/ir.js';
import { addressOf, at, type Context, forEachPosition, loadRun } from './memory.js';
import { packedAddress } from './pack.js';
import {
  compare,
  compute,
  integerConstant,
  iota,
  select,
  sequence,
  splat,
  type Vectors,
  wholeVectors,
} from './vectors.js';

export interface Step {
  readonly positions: Positions;
  /** The first of its words, and how many. Single words end a depth whose padding cannot be trusted. */
  readonly word: Scalar;
  readonly words: number;
}

/** Other work to do in the loop's first turns. */
export interface Sideline {
  readonly turns: Scalar;
  /** Of the product, in each of those turns. */
  readonly steps: number;
  work(turn: Scalar): void;
}

const hasZeroPadding = (operand: Operand): boolean =>
  operand.kind !== 'inPlace' && !operand.unless && (operand.table?.isFinite ?? true);

/** The steps that every operand can take whole. */
export function wholeSteps({ instruction, depth, left, right }: ProductStage): Scalar {
  return ([left, right].every(hasZeroPadding) ? ceilDiv : div)(
    depth.extent,
    elementsPerWord(instruction) * wordsPerStep,
  );
}

export function forEachStep(
  { b }: Context,
  stage: ProductStage,
  outer: Positions,
  unroll: number,
  build: (step: Step) => void,
  sideline?: Sideline,
): void {
  const { name, extent } = stage.depth;
  const steps = wholeSteps(stage);
  forEachPosition(b, stage.outerDepth, outer, (positions) => {
    const take = (step: Scalar): void => build({ positions, word: step.times(wordsPerStep), words: wordsPerStep });
    if (sideline) {
      b.loop({ name, end: sideline.turns }, (turn) =>
        b.interleave(
          () => sideline.work(turn),
          () => {
            for (const i of sequence(sideline.steps)) take(turn.times(sideline.steps).plus(i));
          },
        ),
      );
    }
    b.unrolled({ name, start: sideline?.turns.times(sideline.steps), end: steps }, unroll, (run) => run.forEach(take));
    if ([stage.left, stage.right].every(hasZeroPadding)) return;
    const rest = {
      name,
      start: steps.times(wordsPerStep),
      end: ceilDiv(extent, elementsPerWord(stage.instruction)),
      turns: 'few',
    } as const;
    b.loop(rest, (word) => build({ positions, word, words: 1 }));
  });
}

/** Neighbouring vectors of an operand's lanes. */
export interface Strip {
  readonly lane: Index;
  /** The first of them, counted from the first that the operand's buffer holds. */
  readonly vector: Scalar;
  readonly count: number;
}

/** Gives a vector of the strip at one of the step's words, loading it on first use. */
export type Fetch = (word: number, vector: number) => Value;

function memoized<Result>(make: (key: number) => Result): (key: number) => Result {
  const known = new Map<number, Result>();
  return (key) => {
    if (!known.has(key)) known.set(key, make(key));
    return known.get(key) as Result;
  };
}

/** The address of a strip's first row, and the elements from one row to the next. */
type Walk = [start: Scalar, stride: Scalar];

/** Rows of an operand as the caller has them, or with a shortcut, in whichever place holds them in this call. */
function walkOf(
  context: Context,
  operand: Operand,
  element: Element,
  depth: Index,
  positions: Positions,
  { lane, vector }: Strip,
): Walk {
  const bits = bitsOf(element.type);
  const walk = (addressAt: (word: Scalar) => Scalar): Walk => {
    const [start, next] = [0, 1].map((word) => addressAt(scalar(word)));
    return [start, next.minus(start).times(8 / bits)];
  };
  const inStrip = at(positions, lane, vector.times(lanesOf(context.b.target, bits)));
  const given = walk((word) => addressOf(context, element, at(inStrip, depth, word)));
  if (operand.kind === 'inPlace' || !operand.unless) return given;
  const packed = walk((word) => packedAddress(context, operand.packing, { positions, word, vector }));
  return [pick(operand.unless.test, given[0], packed[0]), pick(operand.unless.test, given[1], packed[1])];
}

/** Takes or leaves the right operand's shortcut here, and not again before each of the loops that read the strip. */
export function settleShortcut(context: Context, stage: ProductStage, positions: Positions, strip: Strip): void {
  const { right, depth, outerDepth } = stage;
  if (right.kind === 'inPlace' || !right.unless || outerDepth.length > 0) return;
  context.b.add({ kind: 'share' }, { scalars: walkOf(context, right, right.unless.element, depth, positions, strip) });
}

function fetchRows(
  context: Context,
  operand: Operand,
  element: Element,
  depth: Index,
  step: Step,
  strip: Strip,
): Fetch {
  const { b } = context;
  const { lane, vector, count } = strip;
  const laneBits = bitsOf(element.type);
  const first = vector.times(lanesOf(b.target, laneBits));
  const [start, stride] = walkOf(context, operand, element, depth, step.positions, strip);
  const rows = memoized((word) => {
    const address = start.plus(
      step.word
        .plus(word)
        .times(stride)
        .times(laneBits / 8),
    );
    return loadRun(b, { address, window: { first, end: lane.extent }, laneBits }, count);
  });
  return (word, place) => rows(word)[place];
}

/** The `length` vectors that follow each other from an address on, expanded if they are codes. */
function readRun({ b }: Context, { layout }: Packing, address: Scalar, length: number): (place: number) => Value {
  const { wordBits, elementBits, storedBits } = layout;
  const perSource = elementBits / storedBits;
  const sourceCount = Math.ceil(length / perSource);
  const loads = memoized((group) => {
    const run = {
      address: address.plus(vectorBytes(b.target).times(4 * group)),
      window: wholeVectors,
      laneBits: wordBits,
    };
    return loadRun(b, run, Math.min(4, sourceCount - 4 * group));
  });
  const source = (place: number): Value => loads(place >> 2)[place & 3];
  if (perSource === 1) return source;
  const together = Math.min(4, length, perSource);
  const expansions = memoized((group): Vectors => {
    const segment = group % (perSource / together);
    const inputs = [[source(Math.floor((group * together) / perSource))]];
    return b.add({ kind: 'expand', codeBits: storedBits, bits: elementBits, segment }, { inputs }, together);
  });
  return (place) => expansions(Math.floor(place / together))[place % together];
}

function fetchPacked(context: Context, packing: Packing, { positions, word, words }: Step, strip: Strip): Fetch {
  const held = strip.vector;
  const runs = (
    length: number,
    placeOf: (run: number) => { word: Scalar; vector: Scalar },
  ): ((run: number) => (place: number) => Value) =>
    memoized((run) =>
      readRun(context, packing, packedAddress(context, packing, { positions, ...placeOf(run) }), length),
    );
  const { width, storedBits, elementBits } = packing.layout;
  if (width === 1) {
    const panels = runs(words, (panel) => ({ word, vector: held.plus(panel) }));
    return (inStep, place) => panels(place)(inStep);
  }
  // A strip as wide as its panel runs on through all the words of the step.
  // So may a narrower one whose codes fill whole vectors, since one load then brings several words of it.
  const fillsVectors = storedBits < elementBits && strip.count * storedBits === elementBits;
  const wordsInRun = strip.count === width || fillsVectors ? words : 1;
  const rows = runs(wordsInRun > 1 ? width * wordsInRun : strip.count, (run) => ({
    word: word.plus(run),
    vector: held,
  }));
  return (inStep, place) => rows(Math.floor(inStep / wordsInRun))((inStep % wordsInRun) * width + place);
}

export function fetcher(context: Context, operand: Operand, depth: Index, step: Step, strip: Strip): Fetch {
  if (operand.kind === 'inPlace') return fetchRows(context, operand, operand.element, depth, step, strip);
  if (operand.unless) return fetchRows(context, operand, operand.unless.element, depth, step, strip);
  const fetch = fetchPacked(context, operand.packing, step, strip);
  if (step.words > 1 || hasZeroPadding(operand)) return fetch;
  const { b } = context;
  const { layout } = operand.packing;
  const bits = layout.elementBits;
  // Padding codes may look up infinities, which the other operand's zeros would turn into NaN.
  return (word, place) => {
    const inWord = compute(b, 'and', bits, [iota(b, bits, 0)], integerConstant(b, bits, wordElements(layout) - 1));
    const left = depth.extent.minus(step.word.plus(word).times(wordElements(layout)));
    const exists = compare(b, '<', false, bits, inWord, splat(b, bits, left));
    return select(b, bits, exists, [fetch(word, place)], integerConstant(b, bits, 0))[0];
  };
}
