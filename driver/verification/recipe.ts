/**
 * Finds ordinary data that makes a kernel do real work. Blind draws often do not: bounds cross, or a scale saturates
 * every result. So this climbs, on a small shape, towards outputs that are varied and that every input affects.
 */
import type { Value } from '../../dsl/numbers.js';
import type { Kernel, TensorDeclaration } from '../../dsl/program.js';
import { evaluate } from '../../dsl/reference/index.js';
import { elementCount, type Tensor } from '../../dsl/tensor.js';
import { isFloat } from '../../dsl/types.js';
import { Random } from '../random.js';
import { inputsOf, outputsOf, type Sizes, shapeOf, sumOf, workOf } from '../sizes.js';
import { isNarrowInteger, ordinaryTensor, type Recipe, type Spread } from './data.js';

/** The search ends after this many evaluations, or operations in them. */
const mostEvaluations = 1200;
const mostWork = 2e7;
const mostSamples = 256;
/** The share of the outputs that should differ from each other, and the share that each input should affect. */
const enoughVariety = 0.55;
const enoughInfluence = 0.1;

/** Few outputs, each with a sum of moderate depth. */
function probeShape(kernel: Kernel): Sizes {
  const inOutputs = new Set(outputsOf(kernel).flatMap(({ shape }) => shape));
  const scaled = (side: number): Sizes =>
    Object.fromEntries(kernel.dimensions.map((name) => [name, inOutputs.has(name) ? side : Math.min(2 * side, 24)]));
  return [64, 16, 8, 4, 2].map(scaled).find((sizes) => workOf(kernel, sizes) <= 8000) ?? scaled(1);
}

/** Never 0 or 1, which would hide a missing operation. */
function drawScalar({ type }: TensorDeclaration, random: Random): Spread {
  const exponent = isFloat(type) ? random.pick([-8, -4, -2, -1, -1, 0, 0, 1, 2, 3, 4, 6, 8]) : random.between(2, 7);
  return { centre: random.pick([-1, 1]) * (0.75 + random.signed() / 4) * 2 ** exponent, spread: 0 };
}

function drawSpread(input: TensorDeclaration, random: Random): Spread {
  if (input.shape.length === 0) return drawScalar(input, random);
  const spread = 2 ** (isFloat(input.type) ? random.between(-16, 7) : random.between(1, 20));
  return { centre: random.chance(0.3) ? spread : 0, spread };
}

const adjustableInputs = (kernel: Kernel): TensorDeclaration[] =>
  inputsOf(kernel).filter(({ type }) => !isNarrowInteger(type));

function nudge({ type }: TensorDeclaration, { centre, spread }: Spread): Spread {
  return { centre: isFloat(type) ? centre * 1.05 : centre + 1, spread: spread * 1.05 };
}

/** A change that is barely above rounding means that the input's part of the result is drowned by the others. */
function isNoticeable(a: Value, b: Value): boolean {
  if (typeof a === 'bigint' || typeof b === 'bigint' || (Number.isInteger(a) && Number.isInteger(b))) return a !== b;
  return Math.abs(a - b) > 0.005 * Math.abs(b);
}

class Probe {
  readonly sizes: Sizes;
  /** With those that giving up early has spared. */
  evaluations = 0;
  /** How much each input affected the outputs when last tried. */
  private readonly influences = new Map<TensorDeclaration, number>();
  private readonly tensors = new WeakMap<Spread, Tensor>();

  constructor(private readonly kernel: Kernel) {
    this.sizes = probeShape(kernel);
  }

  /** From 0 to 1. It gives up with 0 once it cannot beat `best`. */
  score(recipe: Recipe, best: number): number {
    this.evaluations++;
    const outputs = this.sample(recipe);
    const shares = outputs.map((values) => Math.min(new Set(values).size / (enoughVariety * values.length || 1), 1));
    const variety = sumOf(shares) / shares.length;
    if (variety <= best) return 0;
    const values = outputs.flat();
    // The weakest inputs go first, as they soonest show that a recipe is no better.
    const known = (input: TensorDeclaration): number => this.influences.get(input) ?? 0;
    const inputs = adjustableInputs(this.kernel).sort((a, b) => known(a) - known(b));
    this.evaluations += inputs.length;
    let [score, lacking] = [variety, 0];
    for (const input of inputs) {
      const nudged = this.sample({ ...recipe, [input.name]: nudge(input, recipe[input.name]) }).flat();
      const changed = nudged.filter((value, index) => isNoticeable(value, values[index]));
      this.influences.set(input, Math.min(changed.length / (enoughInfluence * values.length || 1), 1));
      lacking += 1 - known(input);
      score = variety * (1 - lacking / (1 + inputs.length));
      if (score <= best) return 0;
    }
    return score;
  }

  private sample(recipe: Recipe): Value[][] {
    const inputs = inputsOf(this.kernel).map(
      (input) => [input.name, this.tensorFor(input, recipe[input.name])] as const,
    );
    return [...evaluate(this.kernel, this.sizes, new Map(inputs)).values()].map((expectation) =>
      Array.from({ length: Math.min(elementCount(expectation.shape), mostSamples) }, (_, at) =>
        expectation.valueAt(at),
      ),
    );
  }

  private tensorFor(input: TensorDeclaration, spread: Spread): Tensor {
    const tensor =
      this.tensors.get(spread) ??
      ordinaryTensor(input.type, shapeOf(input, this.sizes), spread, new Random(input.name));
    this.tensors.set(spread, tensor);
    return tensor;
  }
}

export function findRecipe(kernel: Kernel, random: Random): Recipe {
  const inputs = inputsOf(kernel);
  const first = (input: TensorDeclaration): Spread =>
    input.shape.length === 0 ? drawScalar(input, random) : { centre: 0, spread: isFloat(input.type) ? 1 : 2 ** 10 };
  let recipe: Recipe = Object.fromEntries(inputs.map((input) => [input.name, first(input)]));
  const adjustable = adjustableInputs(kernel);
  const probe = new Probe(kernel);
  const evaluations = Math.min(mostEvaluations, Math.floor(mostWork / workOf(kernel, probe.sizes)));
  for (let best = -1; adjustable.length > 0 && best < 1 && probe.evaluations < evaluations; ) {
    // Changing two at once gets off the plateau where neither helps alone.
    const changed = best < 0 ? [] : Array.from({ length: random.between(1, 2) }, () => random.pick(adjustable));
    const candidate = {
      ...recipe,
      ...Object.fromEntries(changed.map((input) => [input.name, drawSpread(input, random)])),
    };
    const score = probe.score(candidate, best);
    if (score > best) [recipe, best] = [candidate, score];
  }
  return recipe;
}
