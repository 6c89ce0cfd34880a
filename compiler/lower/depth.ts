/** The inner loop of a product: walking the depth in steps, and fetching each operand's vectors for a step. */
import { bitsOf } from '../../dsl/types.js';
import { elementsPerWord, wordsPerStep } from '../matrix-instructions.js';
import { ceilDiv, div, min, type Scalar } from '../scalar.js';
import { lanesOf, vectorBytes } from '../target.js';
import type { Element, Index, Operand, Packing, ProductStage } from '../tensor/ir.js';
import { type Positions, wordElements } from '../tensor/layout.js';
import type { Value } from '../tile/ir.js';
import { addressOf, at, type Context, forEachPosition, loadRun } from './memory.js';
import { packedAddress } from './pack.js';
import { compare, compute, integerConstant, iota, select, splat, type Vectors, wholeVectors } from './vectors.js';

export interface Step {
  readonly positions: Positions;
  /** The first of its words. */
  readonly word: Scalar;
  /** Whether it may reach past the depth's end, where some operand has no zeros to offer. */
  readonly isRagged: boolean;
}

const hasZeroPadding = (operand: Operand): boolean => operand.kind !== 'inPlace' && (operand.table?.isFinite ?? true);

export function forEachStep(
  { b }: Context,
  stage: ProductStage,
  outer: Positions,
  unroll: number,
  build: (step: Step) => void,
): void {
  const { depth } = stage;
  const stepElements = elementsPerWord(stage.instruction) * wordsPerStep;
  const allSteps = ceilDiv(depth.extent, stepElements);
  const plainSteps = [stage.left, stage.right].every(hasZeroPadding) ? allSteps : div(depth.extent, stepElements);
  forEachPosition(b, stage.outerDepth, outer, (positions) => {
    b.unrolled(depth.name, plainSteps, unroll, (steps) => {
      for (const step of steps) build({ positions, word: step.times(wordsPerStep), isRagged: false });
    });
    b.branch(plainSteps, allSteps, () => build({ positions, word: plainSteps.times(wordsPerStep), isRagged: true }));
  });
}

/** Neighbouring vectors of an operand's lanes. */
export interface Strip {
  readonly lane: Index;
  /** The first of them, counted from the start of the lanes. */
  readonly vector: Scalar;
  readonly count: number;
  /** The first that the operand's buffer holds. */
  readonly firstHeld?: Scalar;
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

/** No extent reaches this, so any positive multiple of it leaves a mask as it is. */
const pastAnyExtent = 2 ** 32;

function fetchInPlace(
  context: Context,
  element: Element,
  depth: Index,
  step: Step,
  { lane, vector, count }: Strip,
): Fetch {
  const { b } = context;
  const laneBits = bitsOf(element.type);
  const first = vector.times(lanesOf(b.target, laneBits));
  const rows = memoized((word) => {
    const position = step.word.plus(word);
    const end =
      step.isRagged && word > 0 ? min(lane.extent, depth.extent.minus(position).times(pastAnyExtent)) : lane.extent;
    const address = addressOf(context, element, at(at(step.positions, depth, position), lane, first));
    return loadRun(b, { address, window: { first, end }, laneBits }, count);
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

function fetchPacked(context: Context, packing: Packing, { positions, word }: Step, strip: Strip): Fetch {
  const held = strip.vector.minus(strip.firstHeld ?? 0);
  const runs = (
    length: number,
    placeOf: (run: number) => { word: Scalar; vector: Scalar },
  ): ((run: number) => (place: number) => Value) =>
    memoized((run) =>
      readRun(context, packing, packedAddress(context, packing, { positions, ...placeOf(run) }), length),
    );
  const { width } = packing.layout;
  if (width === 1) {
    const panels = runs(wordsPerStep, (panel) => ({ word, vector: held.plus(panel) }));
    return (inStep, place) => panels(place)(inStep);
  }
  // A strip as wide as its panel runs on through all the words of the step.
  const wordsInRun = strip.count === width ? wordsPerStep : 1;
  const rows = runs(strip.count * wordsInRun, (run) => ({ word: word.plus(run), vector: held }));
  return (inStep, place) => rows(Math.floor(inStep / wordsInRun))((inStep % wordsInRun) * width + place);
}

export function fetcher(context: Context, operand: Operand, depth: Index, step: Step, strip: Strip): Fetch {
  if (operand.kind === 'inPlace') return fetchInPlace(context, operand.element, depth, step, strip);
  const fetch = fetchPacked(context, operand.packing, step, strip);
  if (!step.isRagged || hasZeroPadding(operand)) return fetch;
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
