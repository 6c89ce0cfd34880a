/** Moving vectors to and from memory: runs of them at an address, and the elements of tensors. */
import { bitsOf, isSigned } from '../../dsl/types.js';
import type { Placement } from '../plan/placement.js';
import { ceilDiv, div, min, mod, type Scalar, scalar } from '../scalar.js';
import { hasSme2, lanesOf } from '../target.js';
import { axisBytes, isContiguous } from '../tensor/access.js';
import { indicesOf } from '../tensor/expression.js';
import type { Buffer, Element, Index } from '../tensor/ir.js';
import type { Positions } from '../tensor/layout.js';
import type { Builder } from '../tile/builder.js';
import type { Turns, Value } from '../tile/ir.js';
import {
  advance,
  compare,
  compute,
  inGroups,
  integerConstant,
  iota,
  maskOf,
  select,
  sequence,
  shift,
  splat,
  type Vectors,
  type Window,
} from './vectors.js';

/** What lowering one stage works with. */
export interface Context {
  readonly b: Builder;
  readonly placement: Placement;
  readonly written: ReadonlySet<Buffer>;
  /** Of the indices that loops around the stage have fixed. */
  readonly fixed: Positions;
  /** Groups of ZA that hold nothing here. */
  readonly spare?: readonly Scalar[];
}

export interface Run {
  readonly address: Scalar;
  readonly window: Window;
  readonly laneBits: number;
  /** If less than the lanes', loads extend and stores truncate. */
  readonly memoryBits?: number;
}

/** Splits a run into single instructions' worth. Only SME2 moves several vectors at once, and then only whole lanes. */
function piecesOf(b: Builder, run: Run, count: number): { places: number[]; address: Scalar; mask: Vectors }[] {
  const { laneBits, memoryBits = laneBits } = run;
  return inGroups(sequence(count), hasSme2(b.target) && memoryBits === laneBits ? 4 : 1).map((places) => {
    const skipped = lanesOf(b.target, laneBits).times(places[0]);
    const mask = maskOf(b, advance(run.window, skipped), laneBits, places.length);
    return { places, mask, address: run.address.plus(skipped.times(memoryBits / 8)) };
  });
}

export function loadRun(b: Builder, run: Run & { isSigned?: boolean; isStable?: boolean }, count: number): Vectors {
  const { laneBits, memoryBits = laneBits, isStable = false } = run;
  const detail = {
    kind: 'load',
    memoryBits,
    laneBits,
    isSigned: run.isSigned && memoryBits < laneBits,
    isStable,
  } as const;
  return piecesOf(b, run, count).flatMap(({ places, address, mask }) =>
    b.add(detail, { inputs: [mask], scalars: [address] }, places.length),
  );
}

export function storeRun(b: Builder, run: Run, vectors: Vectors): void {
  const { laneBits, memoryBits = laneBits } = run;
  for (const { places, address, mask } of piecesOf(b, run, vectors.length)) {
    b.add(
      { kind: 'store', memoryBits, laneBits },
      { inputs: [places.map((place) => vectors[place]), mask], scalars: [address] },
    );
  }
}

export const at = (positions: Positions, index: Index, position: Scalar): Positions =>
  new Map(positions).set(index, position);
export const positionOf = (positions: Positions, index: Index): Scalar => positions.get(index) as Scalar;

/** The start of an element's row, and its place in that row. */
function locate(
  { placement, fixed }: Context,
  { buffer, subscripts }: Element,
  positions: Positions,
): { row: Scalar; place: Scalar } {
  const places = subscripts.map((subscript) =>
    typeof subscript === 'number' ? scalar(subscript) : positionOf(subscript.isFixed ? fixed : positions, subscript),
  );
  const place = places.pop() ?? scalar(0);
  return {
    place,
    row: places.reduce(
      (row, leading, axis) => row.plus(leading.times(axisBytes(buffer, axis))),
      placement.addressOf(buffer),
    ),
  };
}

/** Of the byte that holds the element. */
export function addressOf(context: Context, element: Element, positions: Positions): Scalar {
  const { row, place } = locate(context, element, positions);
  const bits = bitsOf(element.type);
  return row.plus(bits < 8 ? div(place, 8 / bits) : place.times(bits / 8));
}

/** Vectors of lanes along one index, with every other index fixed. */
export interface Line {
  readonly positions: Positions;
  /** Without it, there is one lane. */
  readonly lane?: Index;
  /** Whether no lane is past the index's extent. */
  readonly isFull?: boolean;
}

export function windowOf({ positions, lane, isFull }: Line): Window {
  if (!lane) return { first: scalar(0), end: scalar(1) };
  return { first: positionOf(positions, lane), end: isFull ? undefined : lane.extent };
}

export const advanceLine = (line: Line, lanes: Scalar): Line =>
  line.lane ? { ...line, positions: at(line.positions, line.lane, windowOf(line).first.plus(lanes)) } : line;

export const isStable = ({ written }: Context, { buffer }: Element): boolean => !written.has(buffer);

/** Takes from each lane's byte the field that starts at the lane's bit. */
function extractField(b: Builder, { type }: Element, laneBits: number, bytes: Vectors, bit: Vectors): Vectors {
  const unused = laneBits - bitsOf(type);
  const toTop = compute(b, 'integer.sub', laneBits, integerConstant(b, laneBits, unused), bit);
  return shift(
    b,
    isSigned(type) ? 'shiftRightSigned' : 'shiftRight',
    laneBits,
    compute(b, 'shiftLeft', laneBits, bytes, toTop),
    unused,
  );
}

function broadcast(context: Context, element: Element, positions: Positions, laneBits: number): Value {
  const { b } = context;
  if (element.buffer.home === 'register') return splat(b, laneBits, context.placement.addressOf(element.buffer))[0];
  const bits = bitsOf(element.type);
  const detail = { memoryBits: Math.max(bits, 8), laneBits, isSigned: isSigned(element.type) && bits < laneBits };
  const loaded = b.vector(
    { kind: 'loadRepeated', ...detail, isStable: isStable(context, element) },
    { scalars: [addressOf(context, element, positions)] },
  );
  if (bits >= 8) return loaded;
  return extractField(
    b,
    element,
    laneBits,
    [loaded],
    splat(b, laneBits, mod(locate(context, element, positions).place, 8 / bits).times(bits)),
  )[0];
}

function loadSubByte(context: Context, element: Element, line: Line, laneBits: number): Value {
  const { b } = context;
  const perByte = 8 / bitsOf(element.type);
  const { first } = windowOf(line);
  // A whole vector of bytes is more than the lanes need, so even a full line must stop at its row's end.
  const window = { first: div(first, perByte), end: ceilDiv((line.lane as Index).extent, perByte) };
  const bytes = loadRun(
    b,
    { address: addressOf(context, element, line.positions), window, laneBits, memoryBits: 8, isStable: true },
    1,
  );
  const bit = [iota(b, laneBits, mod(first, perByte).times(bitsOf(element.type)), bitsOf(element.type))];
  const spread = compute(b, 'pick', laneBits, bytes, shift(b, 'shiftRight', laneBits, bit, 3));
  return extractField(
    b,
    element,
    laneBits,
    spread,
    compute(b, 'and', laneBits, bit, integerConstant(b, laneBits, 7)),
  )[0];
}

/** Streaming mode has no gathers, so this loads lane after lane. */
function gather(context: Context, element: Element, line: Line, laneBits: number): Value {
  const { b } = context;
  const lane = line.lane as Index;
  const { first } = windowOf(line);
  const range = { name: lane.name, end: min(lanesOf(b.target, laneBits), lane.extent.minus(first)) };
  return b.fold(range, integerConstant(b, laneBits, 0), (place, gathered) => {
    const isHere = compare(b, '==', false, laneBits, [iota(b, laneBits, 0)], splat(b, laneBits, place));
    return select(
      b,
      laneBits,
      isHere,
      [broadcast(context, element, at(line.positions, lane, first.plus(place)), laneBits)],
      gathered,
    );
  })[0];
}

/** One element in each lane, extended to the lane's width. */
export function loadElements(context: Context, element: Element, line: Line, laneBits: number, count: number): Vectors {
  const { b } = context;
  if (!line.lane || !indicesOf(element).has(line.lane)) {
    return Array(count).fill(broadcast(context, element, line.positions, laneBits));
  }
  const memoryBits = bitsOf(element.type);
  if (isContiguous(element, line.lane) && memoryBits >= 8) {
    const run = { address: addressOf(context, element, line.positions), window: windowOf(line), laneBits, memoryBits };
    return loadRun(b, { ...run, isSigned: isSigned(element.type), isStable: isStable(context, element) }, count);
  }
  const load = isContiguous(element, line.lane) ? loadSubByte : gather;
  return sequence(count).map((i) =>
    load(context, element, advanceLine(line, lanesOf(b.target, laneBits).times(i)), laneBits),
  );
}

export function storeElements(context: Context, target: Element, line: Line, laneBits: number, vectors: Vectors): void {
  const address = addressOf(context, target, line.positions);
  storeRun(context.b, { address, window: windowOf(line), laneBits, memoryBits: bitsOf(target.type) }, vectors);
}

/** Nested loops over whole indices. */
export function forEachPosition(
  b: Builder,
  indices: readonly Index[],
  outer: Positions,
  build: (positions: Positions) => void,
  turns?: Turns,
): void {
  const [index, ...rest] = indices;
  if (!index) build(outer);
  else
    b.loop({ name: index.name, end: index.extent, turns }, (position) =>
      forEachPosition(b, rest, at(outer, index, position), build, turns),
    );
}

/** The same, carrying vectors. */
export function foldPositions(
  b: Builder,
  indices: readonly Index[],
  initial: Vectors,
  build: (positions: Positions, carried: Vectors) => Vectors,
  outer: Positions = new Map(),
): Vectors {
  const [index, ...rest] = indices;
  if (!index) return build(outer, initial);
  return b.fold({ name: index.name, end: index.extent }, initial, (position, carried) =>
    foldPositions(b, rest, carried, build, at(outer, index, position)),
  );
}
