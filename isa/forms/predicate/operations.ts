/** What the instructions that make, combine and count predicates do. */
import { operation } from '../../operation.js';
import type { Count, Size } from '../shapes.js';

interface Sized {
  readonly size: Size;
}

interface Flags {
  readonly setsFlags: boolean;
}

/** Of a general register operand, in bits. */
export type Width = 32 | 64;

export const predicateTrue = operation<Sized & Flags, 'pd' | 'pattern'>('predicateTrue');
export const predicateFalse = operation<object, 'pd'>('predicateFalse');
export const counterTrue = operation<Sized, 'pd'>('counterTrue');

export type Logic = 'and' | 'bic' | 'eor' | 'orr' | 'orn' | 'nor' | 'nand' | 'sel';
export const predicateLogic = operation<{ logic: Logic } & Flags, 'pd' | 'pg' | 'pn' | 'pm'>('predicateLogic');
export const predicateTest = operation<object, 'pg' | 'pn'>('predicateTest');
/** `pn` if one lane of `pm` is active, and otherwise nothing. */
export const predicateSelect = operation<Sized, 'pd' | 'pn' | 'pm' | 'wv' | 'index'>('predicateSelect');
/** Part number `index` of a counter's four vectors, as `count` ordinary predicates. */
export const expandCounter = operation<Sized & { count: 1 | 2 }, 'pd' | 'pn' | 'index'>('expandCounter');

export interface Break extends Flags {
  /** Whether the lane that ends the run is still part of it. */
  readonly inclusive: boolean;
  readonly predication: 'merge' | 'zero';
  /** `pm` ends the run, which starts only if the one in `pn` reached its last lane. Otherwise `pn` ends it. */
  readonly continues: boolean;
}

export const predicateBreak = operation<Break, 'pd' | 'pg' | 'pn' | 'pm'>('predicateBreak');
/** Clears `pd` unless the run in `pn` reached its last lane. */
export const propagateBreak = operation<Flags, 'pd' | 'pg' | 'pn'>('propagateBreak');
export const predicateFirst = operation<object, 'pd' | 'pg'>('predicateFirst');
export const predicateNext = operation<Sized, 'pd' | 'pg'>('predicateNext');

export const readFirstFault = operation<{ predicated: boolean } & Flags, 'pd' | 'pg'>('readFirstFault');
export const writeFirstFault = operation<object, 'pn'>('writeFirstFault');
export const setFirstFault = operation('setFirstFault');

export type Relation = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

export interface Comparison {
  readonly relation: Relation;
  readonly signed: boolean;
}

export interface While extends Sized, Comparison {
  readonly width: Width;
  /** How many vectors' lanes it covers: with one counter, or else with a predicate for each. */
  readonly count: 1 | Count;
  readonly asCounter: boolean;
}

/** `lt` and `le` count `rn` up from the first lane; `gt` and `ge` count it down from the last. */
export const whileCompare = operation<While, 'pd' | 'rn' | 'rm'>('whileCompare');
export const whileNoConflict = operation<
  Sized & { hazard: 'read-after-write' | 'write-after-read' },
  'pd' | 'rn' | 'rm'
>('whileNoConflict');
export const compareTerminate = operation<{ relation: Relation; width: Width }, 'rn' | 'rm'>('compareTerminate');

export interface LaneComparison extends Sized, Comparison {
  /** `wide` is the 64-bit element of `zm` that overlaps the lane. */
  readonly against: 'zm' | 'wide' | 'imm';
}

export const compareLanes = operation<LaneComparison, 'pd' | 'pg' | 'zn' | 'zm' | 'imm'>('compareLanes');
export const matchLanes = operation<Sized & { negated: boolean }, 'pd' | 'pg' | 'zn' | 'zm'>('matchLanes');

export const countElements = operation<Sized, 'rd' | 'pattern' | 'multiplier'>('countElements');
export const countActive = operation<Sized, 'rd' | 'pg' | 'pn'>('countActive');
export const countCounter = operation<Sized & { count: Count }, 'rd' | 'pn'>('countCounter');

export interface Increment extends Sized {
  /** What is counted: the lanes of a pattern times `multiplier`, or the active lanes of `pm`. */
  readonly by: 'pattern' | 'predicate';
  readonly subtract: boolean;
  readonly overflow: 'wrap' | 'signed' | 'unsigned';
}

export type IncrementField = 'pattern' | 'multiplier' | 'pm';
export const incrementScalar = operation<Increment & { width: Width }, 'rd' | IncrementField>('incrementScalar');
export const incrementVector = operation<Increment, 'zd' | IncrementField>('incrementVector');

export interface Length {
  readonly of: 'vector' | 'predicate';
  /** The streaming length, whatever the mode. Otherwise the current one. */
  readonly streaming: boolean;
}

/** `imm` times a register's length in bytes, alone or added to `rn`. */
export const readLength = operation<Length, 'rd' | 'imm'>('readLength');
export const addLength = operation<Length, 'rd' | 'rn' | 'imm'>('addLength');
