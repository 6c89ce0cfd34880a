/** What `bench` and `tune` share: one kernel, its shapes and a chip, and the builds of its schedules. */
import type { Build } from '../../backend/index.js';
import type { ProductFacts } from '../../compiler/plan/facts.js';
import { CompileError, listed } from '../../dsl/diagnostics.js';
import type { Kernel } from '../../dsl/program.js';
import { appleM4, type Chip } from '../../emulator/timing/index.js';
import { hexWord } from '../../isa/print.js';
import { buildOf, imageOf, type KernelOptions, onlyKernelOf } from '../build.js';
import { InputError } from '../errors.js';
import type { Image } from '../harness/index.js';
import { Random } from '../random.js';
import { checkCall, checkGivenSizes, formatSizes, type Sizes, workOf } from '../sizes.js';
import { vectorLengthOf } from '../target.js';
import { type Peak, peakOf } from './rates.js';
import type { Schedule } from './schedules.js';

export interface StudyOptions extends KernelOptions {
  /** Each gives every dimension. The default is one shape with equal sizes, of at most 512. */
  readonly shapes?: readonly Sizes[];
  /** The table of costs. The default is `appleM4`. */
  readonly chip?: Chip;
  /** The vector length to model, in bits. The default is the chip's. The code itself runs at any. */
  readonly svl?: number;
}

/** What the reports of `bench` and `tune` both start with. */
export interface Setting {
  readonly kernel: string;
  readonly cpu: string;
  readonly svl: number;
  readonly chip: string;
  /** Null for a kernel without matrix instructions. */
  readonly peak: Peak | null;
}

export interface Variant {
  readonly schedule: Schedule;
  readonly build: Build;
  readonly image: Image;
  /** Equal for two variants exactly when their machine code is. */
  readonly code: string;
}

export const mostShapes = 256;
const defaultWork = 2 ** 29;

/** Short enough to show, and to tell whether a measurement is of this code. */
export const fingerprintOf = ({ code }: Variant): string => hexWord(new Random(code).word());

export const uniformShape = ({ dimensions }: Kernel, size: number): Sizes =>
  Object.fromEntries(dimensions.map((name) => [name, size]));

function defaultShape(kernel: Kernel): Sizes {
  const fits = (size: number): boolean => workOf(kernel, uniformShape(kernel, size)) <= defaultWork;
  return uniformShape(kernel, [512, 256, 128, 64, 32, 16, 8, 4].find(fits) ?? 2);
}

/** Checks each, puts its sizes in the kernel's order, and drops repeats. */
function shapesOf(kernel: Kernel, given: readonly Sizes[] = []): Sizes[] {
  if (!Array.isArray(given)) throw new InputError('shapes must be an array, as in [{ M: 8, N: 9 }]');
  if (given.length > mostShapes) throw new InputError(`${given.length} shapes are over the limit of ${mostShapes}`);
  const shapes = (given.length > 0 ? given : [defaultShape(kernel)]).map((sizes: Sizes) => {
    checkGivenSizes([kernel], sizes);
    const missing = kernel.dimensions.filter((name) => !Object.hasOwn(sizes, name));
    if (missing.length > 0) {
      const example = formatSizes({ ...defaultShape(kernel), ...sizes });
      throw new InputError(`a shape of '${kernel.name}' also needs ${listed(missing, 'and')}, as in ${example}`);
    }
    checkCall(kernel, sizes);
    return Object.fromEntries(kernel.dimensions.map((name) => [name, sizes[name]]));
  });
  return [...new Map(shapes.map((shape) => [formatSizes(shape), shape])).values()];
}

export class Study {
  readonly kernel: Kernel;
  readonly shapes: readonly Sizes[];
  readonly chip: Chip;
  readonly svl: number;
  /** With the source's schedule and then the options', and with none. */
  readonly written: Variant;
  readonly plain: Variant;
  readonly products: readonly ProductFacts[];
  readonly setting: Setting;

  constructor(
    private readonly source: string,
    private readonly options: StudyOptions,
  ) {
    this.kernel = onlyKernelOf(source, options);
    this.shapes = shapesOf(this.kernel, options.shapes);
    this.chip = options.chip ?? appleM4;
    this.svl = vectorLengthOf(options.svl ?? this.chip.entries['unit.vectorBits'].value);
    this.written = variantOf(buildOf(this.kernel, options));
    this.plain = this.written.schedule.length === 0 ? this.written : this.build([]);
    this.products = this.plain.build.products;
    this.setting = {
      kernel: this.kernel.name,
      cpu: this.plain.build.profile.name,
      svl: this.svl,
      chip: this.chip.name,
      peak: peakOf(this.chip, this.svl, this.products),
    };
  }

  /** The schedule takes the place of the source's. */
  build(schedule: Schedule, name: string = this.kernel.name): Variant {
    return variantOf(buildOf({ ...this.kernel, name, schedule }, { cpu: this.options.cpu }));
  }

  buildIfLegal(schedule: Schedule): Variant | undefined {
    return ifLegal(() => this.build(schedule));
  }

  /** Whether a schedule could stand in the source, which is also compiled without the sizes of `define`. */
  suitsSource(schedule: Schedule): boolean {
    const { define, cpu } = this.options;
    const general = define && ifLegal(() => onlyKernelOf(this.source, { kernel: this.kernel.name }));
    return !general || ifLegal(() => buildOf({ ...general, schedule }, { cpu })) !== undefined;
  }
}

/** Only the compiler knows what is legal. */
function ifLegal<Result>(compile: () => Result): Result | undefined {
  try {
    return compile();
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

function variantOf(build: Build): Variant {
  const image = imageOf(build);
  return { schedule: build.schedule, build, image, code: image.code.join() };
}
