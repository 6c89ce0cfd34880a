/** Kernels beyond the examples are right, and use the instructions that kernels.za names. */
import { expect, test } from 'vitest';
import { readProjectFile } from '../support/project.js';
import { build, example, expectRight, familyOf, shapeFor, streamOf } from './harness.js';

const sizesIn = (text) => Object.fromEntries([...text.matchAll(/(\w+)=(\d+)/g)].map(([, name, size]) => [name, +size]));
const kernels = readProjectFile('test/compiler/kernels.za')
  .split('\n\n')
  .slice(1)
  .map((source) => ({ source, name: /kernel (\w+)/.exec(source)[1] }));

test.each(kernels)('$name', ({ source }) => {
  const image = build(source);
  const shapes = [...source.matchAll(/^# uses (.*?)(?: at (.*))?$/gm)].map(([, families, sizes = '']) => {
    const shape = shapeFor(image, sizesIn(sizes), 9);
    const used = new Set(streamOf(image, shape).flatMap((each) => familyOf(each) ?? []));
    expect(used.size > 0 ? [...used] : ['none']).toEqual(expect.arrayContaining(families.split(' ')));
    return shape;
  });
  // The fourth shape meets NaN and infinities.
  const empty = shapeFor(image, { K: 0 }, 2);
  expectRight(image, [shapes[0], shapes.at(-1), shapeFor(image, {}, 1), empty, shapeFor(image, {}, 3)]);
});

test.each([{ M: 0 }, { K: 0 }, { N: 0 }, { M: 1, N: 1 }, { K: 1 }, { M: 1, K: 1, N: 1 }])('with -D %j', (define) => {
  const image = build(example('linear_f16'), { define });
  expectRight(image, [shapeFor(image, {}, 7), shapeFor(image, {}, 1)]);
});

test('the code grows in step with the number of products, in a sum or in a chain', () => {
  const bytes = (count, operator) => {
    const terms = Array(count).fill(operator === '@' ? 'B' : 'relu(A @ B)');
    const value = operator === '@' ? ['A', ...terms].join(' @ ') : terms.join(' * ');
    return build(`kernel many(A: f32[M, N], B: f32[N, N]) -> (Y: f32[M, N]) {\n Y = ${value}\n}`).code.length;
  };
  for (const operator of ['*', '@']) expect(bytes(4, operator)).toBeLessThan(5.5 * bytes(1, operator));
});

test('the deepest expression compiles', () => {
  const terms = Array.from({ length: 398 }, (_, i) => `${'xy'[i % 2]} * ${i + 1}`);
  const source = `kernel deep(x: i32[N], y: i32[N]) -> (z: i32[N]) {\n z = ${terms.join(' - ')}\n}`;
  expectRight(build(source), [{ N: 21 }]);
});
