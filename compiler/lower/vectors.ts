/** Lanewise operations on lists of vectors. Places where the operands are the same are computed once. */
import { encodeHalf } from '../../dsl/numbers.js';
import type { Comparison } from '../../dsl/program.js';
import { bitsOf, type ElementType } from '../../dsl/types.js';
import { type Scalar, type ScalarLike, scalar, surelyAtMost } from '../scalar.js';
import { hasSme2, lanesOf } from '../target.js';
import type { Builder } from '../tile/builder.js';
import type { Conversion, Detail, LaneOperator, Narrowing, Value } from '../tile/ir.js';

export type Vectors = readonly Value[];

export const sequence = (length: number): number[] => Array.from({ length }, (_, i) => i);

/** In order, as groups whose lengths are powers of two, none longer than `most`. */
export function inGroups<Item>(items: readonly Item[], most = 4): Item[][] {
  const groups: Item[][] = [];
  for (let first = 0; first < items.length; ) {
    const length = 2 ** Math.floor(Math.log2(Math.min(most, items.length - first)));
    groups.push(items.slice(first, first + length));
    first += length;
  }
  return groups;
}

/** An operand with one vector serves every place. */
function lanewise(
  b: Builder,
  operands: readonly Vectors[],
  most: number,
  build: (inputs: Vectors[]) => Vectors,
): Vectors {
  const places = sequence(Math.max(...operands.map(({ length }) => length)));
  const tuples = places.map((place) => operands.map((vectors) => vectors[vectors.length === 1 ? 0 : place]));
  const keys = tuples.map((tuple) => tuple.map(({ id }) => id).join());
  const distinct = places.filter((place) => keys.indexOf(keys[place]) === place);
  const results = inGroups(distinct, hasSme2(b.target) ? most : 1).flatMap((group) =>
    build(operands.map((_, operand) => group.map((place) => tuples[place][operand]))),
  );
  return keys.map((key) => results[distinct.indexOf(keys.indexOf(key))]);
}

const grouped = (b: Builder, detail: Detail, operands: readonly Vectors[]): Vectors =>
  lanewise(b, operands, 4, (inputs) => b.add(detail, { inputs }, inputs[0].length));

export const compute = (b: Builder, operator: LaneOperator, bits: number, ...operands: Vectors[]): Vectors =>
  grouped(b, { kind: 'compute', operator, bits }, operands);

export const shift = (b: Builder, operator: LaneOperator, bits: number, vectors: Vectors, amount: number): Vectors =>
  amount === 0 ? vectors : grouped(b, { kind: 'compute', operator, bits, amount }, [vectors]);

export const convertLanes = (b: Builder, how: Conversion, from: number, to: number, vectors: Vectors): Vectors =>
  grouped(b, { kind: 'convert', how, from, to }, [vectors]);

export const compare = (
  b: Builder,
  relation: Comparison,
  isFloat: boolean,
  bits: number,
  x: Vectors,
  y: Vectors,
): Vectors =>
  lanewise(b, [x, y], 1, (inputs) => b.add({ kind: 'compare', relation, isFloat, bits }, { inputs }, 1, 'predicate'));

export const select = (b: Builder, bits: number, predicates: Vectors, chosen: Vectors, otherwise: Vectors): Vectors =>
  lanewise(b, [predicates, chosen, otherwise], 1, (inputs) => b.add({ kind: 'select', bits }, { inputs }, 1));

export function integerConstant(b: Builder, bits: number, value: bigint | number): Vectors {
  const pattern = BigInt.asUintN(bits, BigInt(value));
  // Zero is the same at every width.
  return [b.vector({ kind: 'constant', bits: pattern === 0n ? 32 : bits, pattern })];
}

/** A value as lanes hold it: a narrow integer extended to 32 bits, and a 16-bit float in the low half. */
export function constant(b: Builder, type: ElementType, value: bigint | number): Vectors {
  const bits = Math.max(32, bitsOf(type));
  if (type === 'f16' || type === 'bf16') return integerConstant(b, bits, encodeHalf(Number(value), type));
  if (type === 'f32') return integerConstant(b, bits, new Uint32Array(Float32Array.of(Number(value)).buffer)[0]);
  return integerConstant(
    b,
    bits,
    type === 'f64' ? new BigUint64Array(Float64Array.of(Number(value)).buffer)[0] : value,
  );
}

export function splat(b: Builder, bits: number, value: Scalar): Vectors {
  return value.constant === undefined
    ? [b.vector({ kind: 'splat', bits }, { scalars: [value] })]
    : integerConstant(b, bits, value.constant);
}

export const iota = (b: Builder, bits: number, first: ScalarLike, step = 1): Value =>
  b.vector({ kind: 'iota', bits }, { scalars: [first, step] });

/** Lanes are the positions from `first` on, and those from `end` on are inactive. */
export interface Window {
  readonly first: Scalar;
  readonly end?: Scalar;
}

export const advance = (window: Window, lanes: ScalarLike): Window => ({ ...window, first: window.first.plus(lanes) });

/** Empty if every lane is surely active. */
export function maskOf(b: Builder, { first, end }: Window, bits: number, vectors = 1): Vectors {
  if (!end || surelyAtMost(first.plus(lanesOf(b.target, bits).times(vectors)), end)) return [];
  return b.add({ kind: 'mask', bits, vectors }, { scalars: [first, end] }, 1, vectors > 1 ? 'counter' : 'predicate');
}

/** Puts `filler` in the lanes past the window's end. */
export function fillPast(b: Builder, window: Window, bits: number, vectors: Vectors, filler: Vectors): Vectors {
  return vectors.flatMap((vector, i) => {
    const mask = maskOf(b, advance(window, lanesOf(b.target, bits).times(i)), bits);
    return mask.length === 0 ? [vector] : select(b, bits, mask, [vector], filler);
  });
}

export const narrowGroup = (b: Builder, how: Narrowing, from: number, vectors: Vectors): Value =>
  b.vector({ kind: 'narrow', how, from }, { inputs: [vectors] });

/** The low `to` bits of each lane, side by side. A vector left without a partner fills the lower half of its result. */
export function truncate(b: Builder, from: number, to: number, vectors: Vectors): Vectors {
  if (from === to) return vectors;
  const halved = inGroups(vectors, 2).map(([low, high = low]) => narrowGroup(b, 'truncate', from, [low, high]));
  return truncate(b, from / 2, to, halved);
}

/** Element `i` of each of 1, 2 or 4 vectors, then element `i + 1` of each. */
export function interleave(b: Builder, bits: number, vectors: Vectors): Vectors {
  if (vectors.length === 1) return vectors;
  if (vectors.length === 2 || hasSme2(b.target))
    return b.add({ kind: 'interleave', bits }, { inputs: [vectors] }, vectors.length);
  const [first, second] = inGroups(vectors, 2).map((pair) => interleave(b, bits, pair));
  return first.flatMap((vector, i) => interleave(b, 2 * bits, [vector, second[i]]));
}

export const wholeVectors: Window = { first: scalar(0) };
