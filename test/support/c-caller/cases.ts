/** Kernels to build, and calls to make of them. */
import { readdirSync, readFileSync } from 'node:fs';
import type { Build } from '../../../backend/index.js';
import { buildOf, type KernelOptions, onlyKernelOf } from '../../../driver/build.js';
import { formatSizes, type Sizes } from '../../../driver/sizes.js';
import { drawInputs, type Recipe } from '../../../driver/verification/data.js';
import { findRecipe } from '../../../driver/verification/recipe.js';
import type { Kernel } from '../../../dsl/program.js';
import { Random } from '../random.js';
import type { Call } from './index.js';

const examples = new URL('../../../examples/', import.meta.url);

export const exampleNames = readdirSync(examples).flatMap((file) => /^(.*)\.za$/.exec(file)?.[1] ?? []);

type Options = KernelOptions & { readonly svl?: number };

export const buildSource = (source: string, options: Options = {}): Build =>
  buildOf(onlyKernelOf(source, options), options, options.svl);

export const buildExample = (name: string, options: Options = {}): Build =>
  buildSource(readFileSync(new URL(`${name}.za`, examples), 'utf8'), { name: `${name}.za`, ...options });

const recipes = new WeakMap<Kernel, Recipe>();

/** With ordinary data, the same each time. One number gives every dimension that size. */
export function callAt(kernel: Kernel, shape: Sizes | number): Call {
  const sizes = typeof shape === 'number' ? Object.fromEntries(kernel.dimensions.map((name) => [name, shape])) : shape;
  const recipe = recipes.get(kernel) ?? findRecipe(kernel, new Random(1, 'recipe'));
  recipes.set(kernel, recipe);
  return { sizes, inputs: drawInputs(kernel, sizes, recipe, 'ordinary', new Random(1, formatSizes(sizes))) };
}

/** A kernel that sums `count` scalars of mixed types into a vector, so that most of them arrive on the stack. */
export function manyScalars(count: number): string {
  const names = Array.from({ length: count }, (_, i) => `a${i}`);
  const types = ['f32', 'f32', 'i32', 'f32', 'f64'];
  const parameters = names.map((name, i) => `${name}: ${types[i % types.length]}`);
  const sumOf = (terms: readonly string[]): string =>
    terms.length === 1
      ? `f32(${terms[0]})`
      : `(${sumOf(terms.slice(0, terms.length >> 1))} + ${sumOf(terms.slice(terms.length >> 1))})`;
  return `kernel many(X: f32[N], ${parameters.join(', ')}) -> (Y: f32[N]) {\n  Y[n] = X[n] * ${sumOf(names)}\n}`;
}
