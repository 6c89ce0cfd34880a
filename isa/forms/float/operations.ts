/** What the floating-point instructions outside ZA do. */
import { operation } from '../../operation.js';
import type { LaneField, LaneShape } from '../lanes.js';

export type FloatType = 'f16' | 'bf16' | 'f32' | 'f64';
export type NumberType = FloatType | `${'i' | 'u'}${16 | 32 | 64}`;

/** Where an instruction names no rounding, FPCR's applies. */
export type FixedRounding = 'tiesEven' | 'tiesAway' | 'up' | 'down' | 'zero' | 'odd';

/** Functions that also join the lanes of one vector. */
export type Combination = 'add' | 'max' | 'min' | 'maxNum' | 'minNum';

/** As a lane function, each gives all ones or zero. */
export type Comparison =
  'equal' | 'notEqual' | 'greater' | 'greaterEqual' | 'absGreater' | 'absGreaterEqual' | 'unordered';

/** Of sources c, a and b: c + ab, c − ab, −c − ab and −c + ab, rounded once. */
export type MultiplyAdd = 'mulAdd' | 'mulSub' | 'negMulAdd' | 'negMulSub';

export type FloatLane =
  | Combination
  | Comparison
  | MultiplyAdd
  | (
      | 'move'
      | 'abs'
      | 'neg'
      | 'sqrt'
      | 'logB'
      | 'sub'
      | 'absDiff'
      | 'mul'
      | 'mulX'
      | 'negMul'
      | 'div'
      | 'scale'
      | 'clamp'
    )
  | ('recipEstimate' | 'rsqrtEstimate' | 'recipStep' | 'rsqrtStep' | 'recipExponent')
  | ('unsignedRecipEstimate' | 'unsignedRsqrtEstimate' | 'expA' | 'trigMulAdd' | 'trigStartingValue' | 'trigSelect');

export interface FloatShape extends LaneShape {
  /** Under FPCR.NEP, a scalar result takes the rest of its 128 bits from this register. */
  readonly upperFrom?: 'zd' | 'zn' | 'zm' | 'za';
}

export interface FloatLanes extends FloatShape {
  readonly lane: FloatLane;
  /** What `imm` stands for: an 8-bit floating-point code, or a choice of two values. Otherwise it is the lane's bits. */
  readonly immediate?: 'float8' | readonly [number, number];
}

export const floatLanes = operation<FloatLanes, LaneField>('floatLanes');

export interface IntegralRounding {
  readonly rounding?: FixedRounding;
  readonly raisesInexact?: boolean;
  /** The result must fit a signed integer of this size. */
  readonly integerSize?: 32 | 64;
}

export const floatRound = operation<FloatShape & IntegralRounding, LaneField>('floatRound');

export interface Conversion {
  readonly from: NumberType;
  readonly to: NumberType;
  readonly rounding?: FixedRounding;
}

/** `fbits` is the integer's number of fraction bits. Only Neon and scalar shapes heed FPCR.AHP. */
export const floatConvert = operation<FloatShape & Conversion, LaneField | 'fbits'>('floatConvert');
export const floatToGeneral = operation<Conversion, 'rd' | 'zn' | 'fbits'>('floatToGeneral');
export const floatFromGeneral = operation<Conversion, 'zd' | 'rn' | 'fbits'>('floatFromGeneral');
export const floatToJavaScript = operation<object, 'rd' | 'zn'>('floatToJavaScript');

/** Two vectors of f32 into one: one after the other, or lane by lane in turn. */
export const floatNarrowPair = operation<{ to: 'f16' | 'bf16'; interleave: boolean }, 'zd' | 'zn'>('floatNarrowPair');

/** Lane `index` of a vector register, unconverted. Writing lane 0 clears the rest. */
export const floatMoveToGeneral = operation<{ size: number; index: number }, 'rd' | 'zn'>('floatMoveToGeneral');
export const floatMoveFromGeneral = operation<{ size: number; index: number }, 'zd' | 'rn'>('floatMoveFromGeneral');

/** f32 sums of 16-bit products. */
export interface WideProduct {
  readonly factors: 'f16' | 'bf16';
}

export const floatMulAddWide = operation<LaneShape & WideProduct & { subtract: boolean }, LaneField>('floatMulAddWide');
/** Each 32-bit lane of a source is a pair of factors. */
export const floatDot = operation<LaneShape & WideProduct, LaneField>('floatDot');

/** The lanes that an instruction writes, where its sources do not map to them one to one. */
export type Destination = Pick<LaneShape, 'size' | 'lanes' | 'predication'>;
type VectorField = 'zd' | 'zn' | 'zm' | 'pg';

/** In each 128-bit segment, a 2×4 matrix of bf16 times the transpose of another, added to a 2×2 one of f32. */
export const floatMatrixMulAdd = operation<Destination, VectorField>('floatMatrixMulAdd');

/** Lanes pair up as real and imaginary parts. `zm` is turned by `turns` right angles, or in a sum by 1 + 2 × `turns`. */
export const floatComplexAdd = operation<Destination & { first: 'zd' | 'zn' }, VectorField | 'turns'>(
  'floatComplexAdd',
);
export const floatComplexMulAdd = operation<Destination & { indexed: boolean }, VectorField | 'turns' | 'index'>(
  'floatComplexMulAdd',
);

/** Neon joins the pairs of `zn`, then those of `zm`. SVE takes pairs from `zd` and `zm` in turn. */
export const floatPairwise = operation<Destination & { lane: Combination }, VectorField>('floatPairwise');

/** Joins `lanes` lanes of `zn`, or its active ones, in a balanced tree. */
export const floatReduce = operation<{ size: number; lanes?: number; lane: Combination }, 'zd' | 'zn' | 'pg'>(
  'floatReduce',
);
export const floatOrderedSum = operation<{ size: number }, 'zd' | 'zm' | 'pg'>('floatOrderedSum');

export const floatCompareLanes = operation<LaneShape & { lane: Comparison }, LaneField | 'pd'>('floatCompareLanes');

export interface FlagComparison {
  readonly size: number;
  readonly withZero: boolean;
  /** Quiet NaNs also raise Invalid Operation. */
  readonly signalling: boolean;
}

/** Sets the flags by comparing if `cond` holds, and otherwise to `nzcv`. */
export const floatCompare = operation<FlagComparison, 'zn' | 'zm' | 'cond' | 'nzcv'>('floatCompare');
export const floatSelect = operation<{ size: number }, 'zd' | 'zn' | 'zm' | 'cond'>('floatSelect');
