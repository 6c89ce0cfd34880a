/** The library's `verify`. */
import { vectorLengths } from '../isa/features.js';
import { buildOf, imageOf, type KernelOptions, kernelsOf } from './build.js';
import { InputError } from './errors.js';
import { checkGivenSizes, type Sizes } from './sizes.js';
import { vectorLengthOf } from './target.js';
import { defaultSeed, type KernelVerification, type Progress, verifyImages } from './verification/index.js';

export interface VerifyOptions extends KernelOptions {
  /** Sizes to keep. The other dimensions go through their edges. */
  readonly shape?: Sizes;
  /** One vector length in bits, at which the build for that length alone is checked too. The default is all five. */
  readonly svl?: number;
  /** The same seed gives the same cases. The default is 1. */
  readonly seed?: number;
  /** Called before each case. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface Verification {
  readonly passed: boolean;
  readonly seed: number;
  readonly kernels: readonly KernelVerification[];
}

/** Compares each kernel's machine code, on the emulator, with the reference evaluator. A failure is not thrown. */
export function verify(source: string, options: VerifyOptions = {}): Verification {
  const { shape = {}, svl, seed = defaultSeed, onProgress } = options;
  if (!Number.isSafeInteger(seed)) throw new InputError(`a seed is a whole number, not ${seed}`);
  const lengths = svl === undefined ? vectorLengths : [vectorLengthOf(svl)];
  const chosen = kernelsOf(source, options);
  checkGivenSizes(chosen, shape);
  const targets = [...new Set([undefined, svl])];
  const kernels = chosen
    .map((kernel) => targets.map((target) => imageOf(buildOf(kernel, options, target))))
    .map((images) => verifyImages(images, { shape, lengths, seed, onProgress }));
  return { passed: kernels.every(({ failure }) => !failure), seed, kernels };
}
