/** The shapes and the data that `verify` draws. */
import { describe, expect, test } from 'vitest';
import { Random } from '../../driver/random.js';
import type { Sizes } from '../../driver/sizes.js';
import { type DataKind, drawInputs } from '../../driver/verification/data.js';
import { findRecipe } from '../../driver/verification/recipe.js';
import { edgeShapes } from '../../driver/verification/shapes.js';
import type { Kernel } from '../../dsl/program.js';
import { evaluate } from '../../dsl/reference/index.js';
import { valuesOf } from '../../dsl/tensor.js';
import { readProjectFile } from '../support/project.js';
import { kernelOf } from './handwritten.js';

const example = (name: string) => kernelOf(readProjectFile(`examples/${name}.za`));
const shapesOf = (kernel: Kernel, svl: number, fixed: Sizes = {}) => edgeShapes(kernel, svl, fixed, new Random(svl));
const sizesOf = (shapes: Sizes[], name: string) => shapes.map((shape) => shape[name]);

describe('shapes', () => {
  test.each([
    ['matmul', 128, 4],
    ['matmul', 2048, 64],
    ['dgemm', 512, 8],
    ['attention', 1024, 32],
  ])('%s at SVL %i meets every edge of a tile of %i in a call that is not empty', (name, svl, tile) => {
    const kernel = example(name);
    const shapes = shapesOf(kernel, svl);
    const filled = shapes.filter((shape) => !Object.values(shape).includes(0));
    const edges = [1, 2, 3, ...[1, 2, 3, 4, 5].flatMap((count) => [-1, 0, 1].map((step) => count * tile + step))];
    for (const dimension of kernel.dimensions) {
      expect(sizesOf(filled, dimension)).toEqual(expect.arrayContaining(edges));
      const emptyAlone = shapes.filter((shape) => Object.values(shape).filter((size) => size === 0).length === 1);
      expect(sizesOf(emptyAlone, dimension)).toContain(0);
    }
    expect(shapes.length).toBeLessThan(80);
  });

  test('rows and columns pass two tiles together, even at the longest vectors', () => {
    expect(shapesOf(example('matmul'), 2048).some(({ M, N, K }) => M > 128 && N > 128 && K > 0)).toBe(true);
  });

  test("a narrow type's vector and a schedule's block are edges too", () => {
    expect(sizesOf(shapesOf(example('binary'), 512), 'K')).toEqual(expect.arrayContaining([511, 512, 513]));
    const blocked = kernelOf(`${readProjectFile('examples/matmul.za')}\nschedule matmul { block m 200 }`);
    expect(sizesOf(shapesOf(blocked, 128), 'M')).toEqual(expect.arrayContaining([199, 200, 201]));
  });

  test('fixed sizes stay', () => {
    expect(new Set(sizesOf(shapesOf(example('matmul'), 256, { K: 77 }), 'K'))).toEqual(new Set([77]));
  });

  test('eight dimensions take few shapes', () => {
    const axes = 'A, B, C, D, E, F, G, H';
    const shapes = shapesOf(kernelOf(`kernel k(X: f32[${axes}]) -> (Y: f32[${axes}]) { Y = X }`), 2048);
    expect(shapes.length).toBeLessThan(200);
  });
});

describe('data', () => {
  const sizes = { M: 20, K: 24, N: 20 };
  const draw = (kernel: Kernel, kind: DataKind, seed: number) =>
    drawInputs(kernel, sizes, findRecipe(kernel, new Random(seed)), kind, new Random(seed));
  const outputOf = (kernel: Kernel, inputs: ReturnType<typeof draw>) =>
    [...evaluate(kernel, sizes, inputs).values()].flatMap((expectation) => valuesOf(expectation.values()));

  test.each(['linear_f32', 'linear_i8', 'linear_q4'])('the bounds of %s cut some values but not all', (name) => {
    const kernel = kernelOf(
      readProjectFile(`examples/${name}.za`)
        .replaceAll(/\blo\b/g, 'p')
        .replaceAll(/\bhi\b/g, 'q'),
    );
    for (const seed of [1, 2, 3]) {
      const inputs = draw(kernel, 'ordinary', seed);
      const values = outputOf(kernel, inputs);
      const cut = ['p', 'q'].map((bound) => values.filter((value) => value === inputs.get(bound)?.data[0]).length);
      expect(Math.min(...cut)).toBeGreaterThan(0);
      expect(cut[0] + cut[1]).toBeLessThan(0.75 * values.length);
    }
  });

  test('a square root gets values that have one', () => {
    const kernel = kernelOf('kernel k(X: f32[M, K]) -> (Y: f32[M]) { Y[m] = sum[k](sqrt(X[m, k])) }');
    expect(outputOf(kernel, draw(kernel, 'ordinary', 1))).not.toContain(NaN);
  });

  test.each<[DataKind, string, unknown[]]>([
    ['zeros', 'alpha', [0]],
    ['special', 'A', [NaN, Infinity, -Infinity, -0]],
    ['extreme', 'B', [-(2 ** 31), 2 ** 31 - 1]],
  ])('%s data reaches its values in %s, and ordinary data never does', (kind, name, wanted) => {
    const kernel = kernelOf(
      'kernel k(alpha: f32, A: f32[M, K], B: i32[M, K]) -> (Y: f32[M, K]) { Y = alpha * A + f32(B) }',
    );
    const seen = (dataKind: DataKind) => {
      const tensors = Array.from({ length: 16 }, (_, seed) => draw(kernel, dataKind, seed).get(name) ?? expect.fail());
      const values = tensors.flatMap(valuesOf);
      return wanted.filter((value) => values.some((other) => Object.is(value, other)));
    };
    expect([seen(kind), seen('ordinary')]).toEqual([wanted, []]);
  });
});
