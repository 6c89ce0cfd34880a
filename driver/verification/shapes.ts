/** Picks the shapes to verify: every edge of every dimension at least once, in a few dozen small calls. */
import type { Kernel } from '../../dsl/program.js';
import { bitsOf } from '../../dsl/types.js';
import type { Random } from '../random.js';
import { type Sizes, workOf } from '../sizes.js';

/** The operations that one shape should stay under. A dimension whose turn it is may take it past. */
const budget = 400_000;
/** Past any block that a default schedule would choose for a cache, and prime. */
const longSize = 1031;

const around = (size: number): number[] => [size - 1, size, size + 1];
const ascending = (sizes: readonly number[]): number[] => [...new Set(sizes)].sort((a, b) => a - b);

/** The rows of a ZA tile: of 32-bit elements, and of 64-bit ones where the kernel has any. */
function tileSizes({ tensors }: Kernel, svl: number): number[] {
  const isWide = [...tensors.values()].some(({ type }) => bitsOf(type) === 64);
  return isWide ? [svl / 32, svl / 64] : [svl / 32];
}

/** The sizes, above 0, at which the code for one dimension changes its path. */
export function edgesOf(kernel: Kernel, dimension: string, svl: number): number[] {
  const tiles = tileSizes(kernel, svl).flatMap((tile) => [1, 2, 3, 4, 5].flatMap((count) => around(count * tile)));
  const rows = [...kernel.tensors.values()].filter(({ shape }) => shape.at(-1) === dimension);
  const vector = svl / Math.min(32, ...rows.map(({ type }) => bitsOf(type)));
  const blocks = kernel.schedule
    .flatMap(({ words }) => words.map(({ text }) => Number(text)))
    .filter((size) => size > 5 && size < 2 ** 16)
    .flatMap((size) => [...around(size), 2 * size + 3]);
  // Depths that end inside a word of narrow values, or inside an unrolled step.
  const partial = [6, 7, 10, 13, 22];
  const vectors = [...around(vector), 2 * vector + 2, ...around(4 * vector), 8 * vector + 3, 16 * vector + 5];
  return ascending([1, 2, 3, ...partial, ...tiles, ...vectors, ...blocks, longSize]);
}

/** Shapes that keep the `fixed` sizes and cover the edges of the other dimensions, smallest first. */
export function edgeShapes(kernel: Kernel, svl: number, fixed: Sizes, random: Random): Sizes[] {
  const free = kernel.dimensions.filter((name) => !Object.hasOwn(fixed, name));
  const edges = Object.fromEntries(free.map((name) => [name, edgesOf(kernel, name, svl).filter((size) => size > 1)]));
  const unmet = { ...edges };
  const uniform = (size: number): Sizes =>
    Object.fromEntries(kernel.dimensions.map((name) => [name, free.includes(name) ? size : fixed[name]]));
  const allowed = Math.max(budget, 8 * workOf(kernel, uniform(1)));

  /** Fills in the other dimensions with edges that fit the budget: those not yet met, if it can. */
  const complete = (chosen: Sizes): Sizes => {
    const shape = { ...uniform(2), ...chosen };
    for (let others = free.filter((name) => !Object.hasOwn(chosen, name)); others.length > 0; ) {
      const name = random.pick(others);
      const fits = (size: number): boolean => workOf(kernel, { ...shape, [name]: size }) <= allowed;
      const choices = [unmet[name], edges[name]].map((sizes) => sizes.filter(fits));
      shape[name] = random.pick(choices.find((sizes) => sizes.length > 0) ?? [2]);
      others = others.filter((other) => other !== name);
    }
    return shape;
  };
  const shapes: Sizes[] = [];
  const meet = (shape: Sizes): void => {
    for (const name of free) unmet[name] = unmet[name].filter((size) => size !== shape[name]);
    shapes.push(shape);
  };

  // Sizes of 0 and 1 often have code of their own, as for a matrix times a vector, so they meet no other's edges.
  shapes.push(uniform(0), uniform(1));
  if (free.length > 1) shapes.push(...free.flatMap((name) => [0, 1, 1, 1].map((size) => complete({ [name]: size }))));
  const [tile] = tileSizes(kernel, svl);
  if (workOf(kernel, uniform(tile + 1)) <= 4 * allowed) meet(uniform(tile + 1));
  // Whole blocks of tiles, and the corner where two tails meet.
  for (const [index, first] of free.entries()) {
    for (const second of free.slice(index + 1, index + 4)) {
      meet(complete({ [first]: 2 * tile + 1, [second]: 4 * tile + 1 }));
      meet(complete({ [first]: 4 * tile + 1, [second]: 3 * tile - 1 }));
    }
  }
  const largest = (name: string): number => unmet[name].at(-1) ?? 0;
  while (free.some((name) => largest(name) > 0)) {
    const [name] = free.toSorted((a, b) => largest(b) - largest(a));
    meet(complete({ [name]: largest(name) }));
  }
  return shapes.sort((a, b) => workOf(kernel, a) - workOf(kernel, b));
}
