/** Verifies a kernel's machine code against the reference evaluator, and shrinks a failure to its smallest shape. */
import type { Kernel } from '../../dsl/program.js';
import { vectorLengths } from '../../isa/features.js';
import type { Image } from '../harness/index.js';
import { Random } from '../random.js';
import { type Sizes, workOf } from '../sizes.js';
import { edgeShapes, edgesOf } from './shapes.js';
import { type Case, type Failure, rotation, Trials } from './trials.js';

export type { Failure } from './trials.js';

export interface Progress {
  readonly kernel: string;
  /** In cases. */
  readonly done: number;
  readonly total: number;
}

export interface ImageOptions {
  /** Sizes to keep. The other dimensions go through their edges. */
  readonly shape?: Sizes;
  /** The default is the image's own, or else all five. */
  readonly lengths?: readonly number[];
  readonly seed?: number;
  readonly onProgress?: (progress: Progress) => void;
}

export interface KernelVerification {
  readonly kernel: string;
  /** How many calls were compared, the failing one included. */
  readonly calls: number;
  readonly failure?: Failure;
}

export const defaultSeed = 1;
/** In operations: shrinking a failure stops once it has cost this much. */
const shrinkingBudget = 2 ** 28;

function planCases(kernel: Kernel, trials: Trials, fixed: Sizes, lengths: readonly number[], seed: number): Case[] {
  if (kernel.dimensions.every((name) => Object.hasOwn(fixed, name))) {
    return trials.casesAt(Object.fromEntries(kernel.dimensions.map((name) => [name, fixed[name]])), lengths);
  }
  return lengths.flatMap((svl) => {
    const random = new Random(seed, 'shapes', svl);
    const start = random.below(rotation.length);
    return edgeShapes(kernel, svl, fixed, random).map((shape, index) => {
      const cases = trials.casesAt(shape, [svl]);
      return cases[rotation[(start + index) % rotation.length] % cases.length];
    });
  });
}

/** Lowers one dimension at a time to the least edge that still fails, until none can be lowered. */
function shrink(kernel: Kernel, trials: Trials, found: Failure): Failure {
  const { svl } = found;
  let spent = 0;
  const failureAt = (shape: Sizes): Failure | undefined => {
    for (const each of trials.casesAt(shape, [svl])) {
      spent += workOf(kernel, shape);
      const failure = spent <= shrinkingBudget ? trials.run(each) : undefined;
      if (failure) return failure;
    }
    return undefined;
  };
  const lower = (failure: Failure, name: string): Failure => {
    for (const size of edgesOf(kernel, name, svl).filter((edge) => edge < failure.shape[name])) {
      const smaller = failureAt({ ...failure.shape, [name]: size });
      if (smaller) return smaller;
    }
    return failure;
  };
  // Starting from the shape's first failing trial gives the very failure that repeating it will.
  for (let least = failureAt(found.shape) ?? found; ; ) {
    const lowered = kernel.dimensions.reduce(lower, least);
    if (lowered === least) return least;
    least = lowered;
  }
}

/** The images are builds of one kernel, and all get the same cases. */
export function verifyImages(images: readonly Image[], options: ImageOptions = {}): KernelVerification {
  const [{ kernel, svl }] = images;
  const { shape = {}, lengths = svl ? [svl] : vectorLengths, seed = defaultSeed, onProgress } = options;
  const trials = new Trials(images, seed);
  const cases = planCases(kernel, trials, shape, lengths, seed);
  for (const each of cases) trials.check(each.shape);
  for (const [done, each] of cases.entries()) {
    onProgress?.({ kernel: kernel.name, done, total: cases.length });
    const failure = trials.run(each);
    if (failure) return { kernel: kernel.name, calls: trials.calls, failure: shrink(kernel, trials, failure) };
  }
  return { kernel: kernel.name, calls: trials.calls };
}
