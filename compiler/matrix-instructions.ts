/** The matrix instructions, as data. A new operand type is a new row. */
import { type ArithmeticType, bitsOf, type ElementType } from '../dsl/types.js';
import { hasSme2, type Target, type TargetFeature } from './target.js';

export interface MatrixInstruction {
  readonly left: ElementType;
  readonly right: ElementType;
  readonly sum: ArithmeticType;
  /** The outer product, with `left` along the rows. */
  readonly outer: string;
  /** SME2's multi-vector dot, of several vectors of `right` with one of `left`. */
  readonly dot?: string;
  readonly feature?: TargetFeature;
}

/** Narrowest first: the first that can hold the operands is the fastest. */
const instructions: readonly MatrixInstruction[] = [
  { left: 'bit', right: 'bit', sum: 'i32', outer: 'bmopa', feature: 'sme2' },
  { left: 'i8', right: 'i8', sum: 'i32', outer: 'smopa', dot: 'sdot' },
  { left: 'u8', right: 'u8', sum: 'i32', outer: 'umopa', dot: 'udot' },
  { left: 'i8', right: 'u8', sum: 'i32', outer: 'sumopa', dot: 'usdot' },
  { left: 'u8', right: 'i8', sum: 'i32', outer: 'usmopa', dot: 'sudot' },
  { left: 'i16', right: 'i16', sum: 'i32', outer: 'smopa', dot: 'sdot', feature: 'sme2' },
  { left: 'u16', right: 'u16', sum: 'i32', outer: 'umopa', dot: 'udot', feature: 'sme2' },
  { left: 'i16', right: 'i16', sum: 'i64', outer: 'smopa', dot: 'sdot', feature: 'i16i64' },
  { left: 'u16', right: 'u16', sum: 'i64', outer: 'umopa', dot: 'udot', feature: 'i16i64' },
  { left: 'i16', right: 'u16', sum: 'i64', outer: 'sumopa', feature: 'i16i64' },
  { left: 'u16', right: 'i16', sum: 'i64', outer: 'usmopa', feature: 'i16i64' },
  { left: 'f16', right: 'f16', sum: 'f32', outer: 'fmopa', dot: 'fdot' },
  { left: 'bf16', right: 'bf16', sum: 'f32', outer: 'bfmopa', dot: 'bfdot' },
  { left: 'f32', right: 'f32', sum: 'f32', outer: 'fmopa', dot: 'fmla' },
  { left: 'f64', right: 'f64', sum: 'f64', outer: 'fmopa', dot: 'fmla', feature: 'f64f64' },
];

export const instructionsFor = (target: Target, sum: ElementType): MatrixInstruction[] =>
  instructions.filter((row) => row.sum === sum && (!row.feature || target.features.has(row.feature)));

export function instructionWith(left: ElementType, right: ElementType, sum: ElementType): MatrixInstruction {
  const found = instructions.find((row) => row.left === left && row.right === right && row.sum === sum);
  if (!found) throw new Error(`no matrix instruction takes ${left} and ${right} into ${sum}`);
  return found;
}

export const hasDot = (target: Target, instruction: MatrixInstruction): boolean =>
  hasSme2(target) && instruction.dot !== undefined;

/** Whether FMLA can multiply vectors of this type into ZA, lane by lane. */
export const multipliesInZa = (target: Target, type: ElementType): boolean =>
  instructionsFor(target, type).some((row) => row.left === type && hasDot(target, row));

/** BMOPA counts equal bits where the others multiply. */
export const countsMatches = (instruction: MatrixInstruction): boolean => instruction.left === 'bit';

/** A word is one sum's worth of operand bits: this many elements, which one instruction multiplies and adds. */
export const elementsPerWord = ({ left, sum }: MatrixInstruction): number => bitsOf(sum) / bitsOf(left);

/** Loads take four vectors, so products advance by four words at a time. */
export const wordsPerStep = 4;

export const tileCount = (sum: ElementType): number => bitsOf(sum) / 8;
