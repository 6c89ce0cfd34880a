/**
 * What integer instructions do to vectors. Sources are read as whole numbers, a lane function gives the exact answer,
 * and that wraps or saturates to the result's size. So `add`, `sqadd` and `saddlb` differ only in their data.
 */
import { operation } from '../../operation.js';
import type { LaneField, LaneShape } from '../lanes.js';
import type { Size } from '../shapes.js';

/** These take the destination's old value, or another addend, as their third source. */
export const accumulatingLanes = [
  ...(['addThree', 'absoluteDifferenceAdd', 'clamp', 'multiplyAdd', 'multiplySubtract'] as const),
  ...(['doublingMultiplyAdd', 'doublingMultiplySubtract', 'doublingHighAdd', 'doublingHighSubtract'] as const),
  ...(['shiftRightAdd', 'insertLeft', 'insertRight'] as const),
];

type Unary = 'move' | 'negate' | 'absolute' | 'not' | 'isZero' | 'reverseBits';
type Counting = 'countOnes' | 'countLeadingZeros' | 'countLeadingSigns';
type Sum = `${'add' | 'subtract'}${'' | 'Halved' | 'High' | 'WithCarry'}` | 'addShifted' | 'absoluteDifference';
type Product = 'multiply' | 'multiplyHigh' | 'polynomialMultiply' | 'doublingMultiply' | 'doublingHigh' | 'divide';
type Order = 'minimum' | 'maximum' | 'equal' | 'greater' | 'greaterOrEqual' | 'shareBits';
type Logic = 'and' | 'or' | 'xor' | 'andNot' | 'orNot' | 'xorThree' | 'xorAndNot' | 'xorRotate';
type Selection = 'select' | 'selectNotFirst' | 'selectNotSecond' | 'notSelect';
type Shift = 'shiftLeft' | 'shiftRight' | 'shiftRightTowardZero';
type Accumulating = (typeof accumulatingLanes)[number];

export type IntegerLane = Unary | Counting | Sum | Product | Order | Logic | Selection | Shift | Accumulating;

export interface Arithmetic {
  readonly lane: IntegerLane;
  /** How the sources are read. */
  readonly signed?: boolean;
  /** How the second source is read, where that differs: a shift's amount, or the addend of `suqadd`. */
  readonly secondSigned?: boolean;
  /** Whether bits that are shifted out round to nearest, with ties going up. */
  readonly round?: boolean;
  /** The range that results are held to. Neon instructions also report it in FPSR.QC. */
  readonly saturate?: 'signed' | 'unsigned';
}

export const integerLanes = operation<Arithmetic & LaneShape, LaneField>('integerLanes');

/** Joins neighbours in each of two sources. Neon puts the first source's results first, and SVE interleaves them. */
export const integerPairs = operation<Arithmetic & LaneShape, LaneField>('integerPairs');

export interface Reduction {
  readonly size: Size;
  readonly resultSize: Size;
  /** Neon's lane count. Otherwise it takes the lanes that `pg` makes active. */
  readonly lanes?: number;
}

export const integerReduce = operation<Arithmetic & Reduction, 'zd' | 'zn' | 'pg'>('integerReduce');

/** How `imm` becomes a lane: moved up by `shift` over zeros or ones, a bit for each byte, or as a bitmask's code. */
export type Expansion = 'lsl' | 'msl' | 'bytes' | 'bitmask';

/** As `integerLanes`, with an expanded immediate after the sources. */
export const integerPattern = operation<
  Arithmetic & LaneShape & { readonly expansion: Expansion },
  LaneField | 'shift'
>('integerPattern');
