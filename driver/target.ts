/** The choice of CPU and vector lengths that every part of the library takes. */
import { type Profile, parseProfile, vectorLengths } from '../isa/features.js';
import { InputError } from './errors.js';

export interface TargetOptions {
  /** `sme`, `sme2`, `apple-m4` (the default) or `max`, followed by any `+feature` and `-feature`. */
  readonly cpu?: string;
  /** The streaming vector length in bits: a power of two from 128 to 2048. The default is 512. */
  readonly svl?: number;
  /** The same outside streaming mode, on a CPU with SVE. */
  readonly vl?: number;
}

export const defaultVectorLength = 512;

export function profileOf(cpu?: string): Profile {
  try {
    return parseProfile(cpu);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(error.message) : error;
  }
}

export function vectorLengthOf(bits: number = defaultVectorLength): number {
  if (vectorLengths.some((length) => length === bits)) return bits;
  throw new InputError(`a vector length is in bits, and one of ${vectorLengths.join(', ')}`);
}

export function targetOf({ cpu, svl, vl }: TargetOptions): { profile: Profile; svl: number; vl: number } {
  return { profile: profileOf(cpu), svl: vectorLengthOf(svl), vl: vectorLengthOf(vl) };
}

export function instructionLimitOf(limit: number = Number.POSITIVE_INFINITY): number {
  if (limit >= 0 && Math.floor(limit) === limit) return limit;
  throw new InputError(`a limit on instructions must be a whole number, not ${limit}`);
}
