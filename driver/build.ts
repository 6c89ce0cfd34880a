/** From source text and options to built kernels: the start that compiling, running and verifying share. */
import { type Build, type BuildOptions, buildKernel, link } from '../backend/index.js';
import { listed } from '../dsl/diagnostics.js';
import { checkProgram, parseDirectives } from '../dsl/index.js';
import type { Kernel } from '../dsl/program.js';
import { checkIsText, InputError } from './errors.js';
import type { Image } from './harness/index.js';
import { type Sizes, unknownName } from './sizes.js';
import { profileOf, vectorLengthOf } from './target.js';

export interface KernelOptions {
  /** What errors call the source. */
  readonly name?: string;
  /** Picks one kernel of several. */
  readonly kernel?: string;
  /** `sme`, `sme2`, `apple-m4` (the default) or `max`, followed by any `+feature` and `-feature`. */
  readonly cpu?: string;
  /** Dimensions to turn into numbers. */
  readonly define?: Sizes;
  /** The inside of a schedule, such as `tiles 1x4; unroll 2`. It applies after the source's own. */
  readonly schedule?: string;
}

const defaultName = '<source>';

/** The kernel that the options pick, or else all of them. */
export function kernelsOf(text: string, { name = defaultName, kernel, define }: KernelOptions): readonly Kernel[] {
  checkIsText('the source', text);
  const { kernels } = checkProgram({ name, text }, { define });
  if (kernel === undefined) return kernels;
  const names = kernels.map((each) => each.name);
  if (!names.includes(kernel)) throw unknownName(name, 'kernel', kernel, names);
  return [kernels[names.indexOf(kernel)]];
}

export function onlyKernelOf(text: string, options: KernelOptions): Kernel {
  const kernels = kernelsOf(text, options);
  if (kernels.length === 1) return kernels[0];
  const names = kernels.map(({ name }) => name);
  throw new InputError(`${options.name ?? defaultName} has several kernels: pick ${listed(names, 'or')} with --kernel`);
}

/** With `svl`, for that vector length alone. */
export function buildOf(
  kernel: Kernel,
  { cpu, schedule }: KernelOptions,
  svl?: number,
  { isTrusted }: Pick<BuildOptions, 'isTrusted'> = {},
): Build {
  return buildKernel(kernel, {
    isTrusted,
    profile: profileOf(cpu),
    svl: svl === undefined ? undefined : vectorLengthOf(svl),
    schedule: schedule === undefined ? undefined : parseDirectives({ name: '--schedule', text: schedule }),
  });
}

export const imageOf = (build: Build): Image => ({
  kernel: build.kernel,
  profile: build.profile,
  svl: build.svl,
  ...link(build),
});
