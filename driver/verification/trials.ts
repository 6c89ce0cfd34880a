/** One verification case: draws inputs, calls the code, and compares its outputs with the reference evaluator's. */
import type { Kernel } from '../../dsl/program.js';
import { compare, evaluate, type Mismatch } from '../../dsl/reference/index.js';
import { elementCount } from '../../dsl/tensor.js';
import type { ElementType } from '../../dsl/types.js';
import { InputError } from '../errors.js';
import { type FaultKind, Harness, type Image, KernelFault } from '../harness/index.js';
import { limits } from '../limits.js';
import { Random } from '../random.js';
import { checkCall, checkWork, formatSizes, type Sizes, shapeOf, sumOf, workOf } from '../sizes.js';
import { formatValue } from '../values.js';
import { type DataKind, dataKinds, drawInputs, type Recipe } from './data.js';
import { findRecipe } from './recipe.js';

export interface Failure {
  /** A wrong value, a trap, a broken rule of the calling convention, or code that does not return. */
  readonly kind: 'mismatch' | FaultKind;
  readonly message: string;
  readonly shape: Sizes;
  readonly svl: number;
  /** The first wrong element. */
  readonly mismatch?: Mismatch;
}

/** With the seed, these decide everything about a call, so a failure repeats from its shape and vector length. */
export interface Case {
  readonly shape: Sizes;
  readonly trial: number;
  readonly lengths: readonly number[];
}

/** The data of each trial. Even and odd trials follow different recipes. */
const trialData: readonly DataKind[] = ['ordinary', 'ordinary', 'zeros', 'special', 'extreme'];
/** The trials that a series of shapes takes in turn. */
export const rotation: readonly number[] = [0, 1, 2, 0, 1, 3, 1, 0, 4, 0, 3];
/** In operations. Below the first, every instruction is checked; above the second, only ordinary data is tried. */
const steppedWork = 300;
const largeWork = 2 ** 27;

function describe({ tensor, indices, actual, expected, bound }: Mismatch, type: ElementType): string {
  const [got, wanted, low, high] = [actual, expected, bound.low, bound.high].map((value) => formatValue(value, type));
  const range = low === high ? 'exactly' : `from ${low} to ${high}`;
  const element = indices.length > 0 ? `${tensor}[${indices.join(', ')}]` : tensor;
  return `${element} is ${got}, but should be ${wanted} (${range}${bound.mayBeNaN && low !== 'NaN' ? ', or NaN' : ''})`;
}

export class Trials {
  /** How many times the code has been called. */
  calls = 0;
  private readonly kernel: Kernel;
  private readonly recipes: Recipe[] = [];
  private readonly harnesses = new Map<number, Harness[]>();

  constructor(
    private readonly images: readonly Image[],
    private readonly seed: number,
  ) {
    this.kernel = images[0].kernel;
  }

  /** Every case at one shape. */
  casesAt(shape: Sizes, lengths: readonly number[]): Case[] {
    const count = workOf(this.kernel, shape) > largeWork ? 2 : trialData.length;
    return Array.from({ length: count }, (_, trial) => ({ shape, trial, lengths }));
  }

  /** Refuses a shape that is past a limit. */
  check(shape: Sizes): void {
    const { kernel } = this;
    checkCall(kernel, shape);
    checkWork(kernel, shape, limits.verifiedOperations);
    const elements = sumOf([...kernel.tensors.values()].map((tensor) => elementCount(shapeOf(tensor, shape))));
    if (elements <= limits.verifiedElements) return;
    throw new InputError(
      `at this shape '${kernel.name}' has ${elements} elements, over the limit of ${limits.verifiedElements} for verifying`,
    );
  }

  run({ shape, trial, lengths }: Case): Failure | undefined {
    const { kernel } = this;
    const random = new Random(this.seed, formatSizes(shape), trial);
    this.recipes[trial % 2] ??= findRecipe(kernel, new Random(this.seed, 'recipe', trial % 2));
    const inputs = drawInputs(kernel, shape, this.recipes[trial % 2], trialData[trial], random);
    const expected = evaluate(kernel, shape, inputs);
    const options = { seed: random.word(), isStepped: workOf(kernel, shape) <= steppedWork };
    for (const harness of lengths.flatMap((svl) => this.harnessesAt(svl))) {
      const { svl, image } = harness;
      const isZaDormant = (trial + Math.log2(svl)) % 2 === 0;
      const setting = `with ${dataKinds[trialData[trial]]} and ZA ${isZaDormant ? 'dormant' : 'off'}`;
      const context = `${setting}${image.svl ? ', in the build for this length alone' : ''}`;
      try {
        this.calls++;
        const mismatch = compare(expected, harness.call(shape, inputs, { ...options, isZaDormant }).outputs);
        if (!mismatch) continue;
        const message = `${describe(mismatch, expected.get(mismatch.tensor)?.type ?? 'f64')}, ${context}`;
        return { kind: 'mismatch', message, shape, svl, mismatch };
      } catch (error) {
        if (!(error instanceof KernelFault)) throw error;
        return { kind: error.kind, message: `${error.message}, ${context}`, shape, svl };
      }
    }
    return undefined;
  }

  private harnessesAt(svl: number): Harness[] {
    const fitting = this.images.filter((image) => (image.svl ?? svl) === svl);
    const harnesses = this.harnesses.get(svl) ?? fitting.map((image) => new Harness(image, svl));
    this.harnesses.set(svl, harnesses);
    return harnesses;
  }
}
