/** What the compiler knows of the chip that it writes for. */
import { type Scalar, scalar, variable, vectorLengthName } from './scalar.js';

const targetFeatures = ['sme2', 'f64f64', 'i16i64'] as const;
export type TargetFeature = (typeof targetFeatures)[number];

export interface Target {
  /** The profile's name, for messages. */
  readonly name: string;
  /** Beyond SME itself. */
  readonly features: ReadonlySet<string>;
  /** The one streaming vector length to write for, in bits. Without it, the code runs at any. */
  readonly svl?: number;
}

export const withEveryFeature = (target: Target): Target => ({ ...target, features: new Set(targetFeatures) });

export const hasSme2 = (target: Target): boolean => target.features.has('sme2');

export const vectorBytes = ({ svl }: Target): Scalar => (svl ? scalar(svl / 8) : variable(vectorLengthName));

export const lanesOf = (target: Target, bits: number): Scalar => vectorBytes(target).times(8 / bits);

/** For choices that only affect speed: the lanes at the fixed length, or else at the 512 bits of today's chips. */
export const likelyLanes = ({ svl = 512 }: Target, bits: number): number => svl / bits;
