/** Kernels to build, and calls to make of them. */
import { readdirSync, readFileSync } from 'node:fs';
import { allocateRegisters } from '../../../backend/allocate/index.js';
import { finishFunction } from '../../../backend/finish.js';
import type { Build } from '../../../backend/index.js';
import { selectFunction } from '../../../backend/select/index.js';
import { lowerKernel } from '../../../compiler/index.js';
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

/** Takes `count` scalars of mixed types, so that most arrive on the stack. */
function manyScalars(count: number): string {
  const names = Array.from({ length: count }, (_, i) => `a${i}`);
  const types = ['f32', 'f32', 'i32', 'f32', 'f64'];
  const parameters = names.map((name, i) => `${name}: ${types[i % types.length]}`);
  const sumOf = (terms: readonly string[]): string =>
    terms.length === 1
      ? `max(X[n], f32(${terms[0]}))`
      : `(${sumOf(terms.slice(0, terms.length >> 1))} + ${sumOf(terms.slice(terms.length >> 1))})`;
  return `kernel many(X: f32[N], ${parameters.join(', ')}) -> (Y: f32[N]) {\n  Y[n] = ${sumOf(names)}\n}`;
}

export const spillingScalars = 40;

/** A kernel that spills, built as if so many more registers had been spilled before its own. */
export function buildWithFrame(more = { x: 4200, z: 260, p: 0 }): Build {
  const build = buildSource(manyScalars(spillingScalars));
  const functions = lowerKernel(build.kernel, build.profile, []).functions.map((tiles) => {
    const machine = selectFunction(tiles, build.profile);
    const allocation = allocateRegisters(machine.items, machine.registers);
    const homes = new Map([...allocation.homes].map(([home, slot]) => [home, slot + more[home.bank]]));
    return finishFunction(machine, { ...allocation, homes });
  });
  return { ...build, functions };
}

export const kernelNamed = (name: string): string => `kernel ${name}(X: f32[N]) -> (Y: f32[N]) { Y = X + X }`;

/** Names that C, C++ or the interface use otherwise, and comments that would end or extend one of C's. */
export const awkwardSource = `kernel awkward(int: f32[class, linux], const packed: f16[linux], workspace: f32, # */ ??/
    errno: strided u4[class, 4], errno_stride0: i64, size_t: i8[NULL]) -> (I: f32[class], stdin: i32) { // \\
  # /* " ' é \u202e \u2028 \f \0 ${'long '.repeat(40)}${'\\'.repeat(150)} \t
  I[unix] = sum[x0](int[unix, x0] * packed[x0]) * workspace + f32(sum[LOCAL](errno[unix, LOCAL]))
  stdin = sum[defined](size_t[defined]) + i32(errno_stride0)
}`;
