/** The library's `run`. */
import type { Kernel } from '../dsl/program.js';
import type { Tensor } from '../dsl/tensor.js';
import { bindInputs, type Input } from './binding.js';
import { buildOf, imageOf, type KernelOptions, onlyKernelOf } from './build.js';
import { InputError } from './errors.js';
import { Harness, KernelFault } from './harness/index.js';
import type { Sizes } from './sizes.js';
import { vectorLengthOf } from './target.js';

export interface KernelRunOptions extends KernelOptions {
  /** The emulated streaming vector length in bits. The default is 512. */
  readonly svl?: number;
  /** Sizes that the inputs do not settle. */
  readonly shape?: Sizes;
  /** Rounds and saturates inputs of another type. Without it, they are converted only where that is exact. */
  readonly convert?: boolean;
  /** The most instructions that one function may execute. The default grows with the sizes. */
  readonly limit?: number;
}

export interface KernelRunResult {
  readonly outputs: Readonly<Record<string, Tensor>>;
  /** The size of every run-time dimension. */
  readonly shape: Sizes;
  /** How many the kernel executed, packing aside. */
  readonly instructions: number;
}

export function runKernel(
  kernel: Kernel,
  inputs: Readonly<Record<string, Input>>,
  options: KernelRunOptions,
): KernelRunResult {
  const { shape = {}, convert = false, limit } = options;
  if (limit !== undefined && !(limit >= 0)) throw new InputError(`an instruction limit cannot be ${limit}`);
  const svl = vectorLengthOf(options.svl);
  const { sizes, tensors } = bindInputs(kernel, inputs, shape, convert);
  const harness = new Harness(imageOf(buildOf(kernel, options)), svl);
  try {
    const { outputs, instructions } = harness.call(sizes, tensors, { limit });
    return { outputs: Object.fromEntries(outputs), shape: sizes, instructions: instructions.call };
  } catch (error) {
    const isCallersLimit = error instanceof KernelFault && error.kind === 'runaway' && limit !== undefined;
    throw isCallersLimit ? new InputError(`${error.message}, the most that --limit allows`) : error;
  }
}

/** Compiles one kernel and calls it on the emulator. The inputs are never changed, not even an `inout`. */
export function run(
  source: string,
  inputs: Readonly<Record<string, Input>>,
  options: KernelRunOptions = {},
): KernelRunResult {
  return runKernel(onlyKernelOf(source, options), inputs, options);
}
