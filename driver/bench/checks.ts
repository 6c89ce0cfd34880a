/** Verifies many builds of one kernel quickly, on a few small shapes that reach their edges and their blocks. */
import { formatSizes, type Sizes, workOf } from '../sizes.js';
import { defaultSeed, type Failure } from '../verification/index.js';
import { Trials } from '../verification/trials.js';
import { type Study, uniformShape, type Variant } from './study.js';

/** In operations, for a shape that has the choice. Large fixed sizes raise it, to leave room for several tiles. */
const leastBudget = 2 ** 21;
/** A block that a call is far too small to reach is the same as none. */
const largestBlock = 2 ** 14;

/** Sizes that fill each block of a schedule, and go on into a ragged one. */
function pastBlocks({ kernel, products }: Study, { schedule }: Variant, tile: number): Sizes {
  const blocks = schedule.filter(({ name }) => name === 'block');
  const sizes = blocks.flatMap(({ words: [index, size] }) => {
    const whole = 4 * tile * Math.ceil(Number(size.text) / (4 * tile));
    const axes = products.flatMap((product) => product.axes).filter((axis) => axis.index === index.text);
    const names = axes.flatMap(({ extent }) =>
      whole <= largestBlock ? kernel.dimensions.filter((name) => name === extent) : [],
    );
    return names.map((name) => [name, whole + tile + 3] as const);
  });
  return Object.fromEntries(sizes.sort(([, a], [, b]) => a - b));
}

export function checkShapes(study: Study, variants: readonly Variant[]): Sizes[] {
  const { kernel, svl, products } = study;
  const tile = svl / 32;
  const budget = Math.max(leastBudget, 2 * tile * workOf(kernel, uniformShape(kernel, 3)));
  const axes = new Set(products.flatMap((product) => product.axes.map(({ extent }) => extent)));
  const [tiled, others] = [true, false].map((wanted) => kernel.dimensions.filter((name) => axes.has(name) === wanted));
  /** Grows the dimensions that are not given, each to the first size that stays in the budget. */
  const around = (given: Sizes, sizes: readonly number[]): Sizes => {
    const shape = { ...uniformShape(kernel, 3), ...given };
    for (const name of [...tiled, ...others.toReversed()].filter((each) => !Object.hasOwn(given, each))) {
      shape[name] = sizes.find((size) => workOf(kernel, { ...shape, [name]: size }) <= budget) ?? shape[name];
    }
    return shape;
  };
  const ragged = [5 * tile + 3, 2 * tile + 5, tile + 1, 7];
  const deep = Object.fromEntries(others.slice(-1).map((name) => [name, 515]));
  const blocks = variants.map((variant) => pastBlocks(study, variant, tile));
  const shapes = [
    around({}, ragged),
    // One row or a few have code of their own, and a long depth fills every unrolled loop.
    ...tiled.flatMap((name) => [1, tile - 1].map((size) => around({ [name]: size }, ragged.slice(1)))),
    around(deep, ragged.slice(2)),
    ...blocks.filter((sizes) => Object.keys(sizes).length > 0).map((sizes) => around(sizes, ragged.slice(2))),
    ...study.shapes.filter((shape) => workOf(kernel, shape) <= leastBudget).slice(-2),
  ];
  return [...new Map(shapes.map((shape) => [formatSizes(shape), shape])).values()];
}

function firstFailure(variants: readonly Variant[], shapes: readonly Sizes[], svl: number): Failure | undefined {
  const images = variants.map(({ image }) => image);
  const trials = new Trials(images, defaultSeed);
  for (const shape of shapes) {
    trials.check(shape);
    const failure = trials.run({ shape, trial: 0, lengths: [svl] });
    if (failure) return failure;
  }
  return undefined;
}

/** All share one evaluation of the reference, unless one fails. */
export function checkVariants(study: Study, variants: readonly Variant[]): (Failure | undefined)[] {
  const shapes = checkShapes(study, variants);
  const failure = firstFailure(variants, shapes, study.svl);
  return variants.map((variant) => failure && firstFailure([variant], shapes, study.svl));
}
