/** What the instructions that move and rearrange lanes do. */
import { operation } from '../../operation.js';
import type { LaneField, LaneShape } from '../lanes.js';
import type { Count, Size } from '../shapes.js';

export interface Vector {
  readonly size: Size;
  /** A Neon or scalar instruction's lane count. It clears the rest of the register. Otherwise, the whole vector. */
  readonly lanes?: number;
}

export interface Predicated extends Vector {
  /** What becomes of lanes that `pg` leaves inactive. */
  readonly predication?: 'merge' | 'zero';
}

export interface Scalar {
  readonly size: Size;
  /** `imm` shifted left by `shift`; `rn`, where 31 is zero or the stack pointer; or element `index` of `zn`. */
  readonly from: 'imm' | 'general' | 'general-or-sp' | 'element';
}

export type ScalarField = 'imm' | 'shift' | 'rn' | 'zn' | 'index';

export const broadcast = operation<Predicated & Scalar, 'zd' | 'pg' | ScalarField>('broadcast');
/** Replaces element `position` of a Neon register. */
export const insertElement = operation<Scalar, 'zd' | 'position' | ScalarField>('insertElement');
/** Moves the lanes up by one, and fills the first. */
export const shiftIn = operation<Scalar, 'zd' | ScalarField>('shiftIn');
export const extractElement = operation<{ size: Size; signed: boolean; width: 32 | 64 }, 'rd' | 'zn' | 'index'>(
  'extractElement',
);

export interface Last {
  readonly size: Size;
  /** The lane that follows the last active one, rather than that one. */
  readonly after: boolean;
  /** With no active lane, the destination keeps its value. */
  readonly conditional: boolean;
  readonly to: 'general' | 'scalar' | 'vector';
}

export const extractLast = operation<Last, 'rd' | 'zd' | 'pg' | 'zn'>('extractLast');

export type Term = 'imm' | 'general';
/** Lane `i` is `start + i * step`. Each is an immediate, or comes from `rn` and `rm`. */
export const laneIndices = operation<
  { size: Size; startFrom: Term; stepFrom: Term },
  'zd' | 'start' | 'step' | 'rn' | 'rm'
>('laneIndices');

export const copyVector = operation<Predicated, 'zd' | 'pg' | 'zn'>('copyVector');
/** For a group of registers, `pg` is a counter. */
export const selectLanes = operation<{ size: Size; count: 1 | Count }, 'zd' | 'pg' | 'zn' | 'zm'>('selectLanes');

export interface Joined extends Vector {
  /** The two vectors that are read. */
  readonly pair: 'zd, zm' | 'zn, zm' | 'zn, zn+1';
}

export type JoinedField = 'zd' | 'zn' | 'zm';
/** A vector's worth of the pair, from byte `imm` on. */
export const extractVector = operation<Joined, JoinedField | 'imm'>('extractVector');
export const spliceVectors = operation<Joined, JoinedField | 'pg'>('spliceVectors');
export const compactLanes = operation<Vector, 'zd' | 'pg' | 'zn'>('compactLanes');

export interface Lookup extends Vector {
  /** Registers in the table. */
  readonly count: number;
  /** An index beyond the table leaves its lane alone, instead of clearing it. */
  readonly keep: boolean;
}

export const tableLookup = operation<Lookup, 'zd' | 'zn' | 'zm'>('tableLookup');

export type Order = 'zip' | 'uzp' | 'trn';

export interface Interleave extends Vector {
  readonly order: Order;
  /** Which of the two results: 0 for `zip1`, 1 for `zip2`. */
  readonly part: number;
}

export const interleave = operation<Interleave, 'zd' | 'zn' | 'zm'>('interleave');
export const interleavePredicates = operation<Interleave, 'pd' | 'pn' | 'pm'>('interleavePredicates');
/** Gives every part: from `zn` and `zm`, or from four registers at `zn`. */
export const interleaveGroup = operation<{ size: Size; order: Order; count: Count }, 'zd' | 'zn' | 'zm'>(
  'interleaveGroup',
);

export const reverseVector = operation<Vector, 'zd' | 'zn'>('reverseVector');
export const reversePredicate = operation<Vector, 'pd' | 'pn'>('reversePredicate');
/** Reverses the order of the `unit`-bit pieces of each lane. */
export const reverseInLanes = operation<Predicated & { unit: Size }, 'zd' | 'pg' | 'zn'>('reverseInLanes');

export interface Unpack {
  /** Of the results. */
  readonly size: Size;
  readonly signed: boolean;
  /** It fills `count` registers, each from half a source, beginning with the low (0) or high (1) half of `zn`. */
  readonly count: 1 | Count;
  readonly half: number;
}

export const unpack = operation<Unpack, 'zd' | 'zn'>('unpack');
export const unpackPredicate = operation<{ half: number }, 'pd' | 'pn'>('unpackPredicate');

export const xorInterleaved = operation<LaneShape, LaneField>('xorInterleaved');
/** For each active lane of `zn`, how many active lanes of `zm` up to it are equal. */
export const histogramPrefix = operation<Vector, 'zd' | 'pg' | 'zn' | 'zm'>('histogramPrefix');
/** For each byte of `zn`, how many bytes of the same segment of `zm` are equal. */
export const histogramSegment = operation<object, 'zd' | 'zn' | 'zm'>('histogramSegment');
