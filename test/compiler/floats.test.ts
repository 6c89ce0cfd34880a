/** Float work that is moved to integers or into ZA gives the values that JavaScript's own arithmetic does. */
import { expect, test } from 'vitest';
import { Harness } from '../../driver/harness/index.js';
import { build, example, expectRight, familyOf, streamOf } from './harness.js';

const [nan, negativeNan] = [0x7fc00000, 0xffc00001];
const bitsOf = (...values) => [...new Uint32Array(Float32Array.from(values).buffer)];
const corners = [nan, negativeNan, ...bitsOf(0, -0, 1e-42, -1e-42, 0.1, -0.3, 3, -7, 3e38, Infinity, -Infinity)];
const floats = (patterns, shape) => ({ type: 'f32', shape, data: new Float32Array(Uint32Array.from(patterns).buffer) });
const triples = corners.flatMap((a) => corners.flatMap((b) => corners.map((c) => [a, b, c])));

function call(image, sizes, inputs) {
  const { outputs } = new Harness(image, 256).call(sizes, new Map(Object.entries(inputs)));
  return Object.fromEntries([...outputs].map(([name, { data }]) => [name, [...data]]));
}

const extremes = {
  'min[k](X[m, k])': (row) => Math.min(...row),
  'max[k](X[m, k])': (row) => Math.max(...row),
  'min(min[k](X[m, k]), 0)': (row) => Math.min(0, ...row),
  'min(-1, min[k](X[m, k]))': (row) => Math.min(-1, ...row),
  'min(min[k](X[m, k]), 5)': (row) => Math.min(5, ...row),
  'relu(max[k](X[m, k]))': (row) => Math.max(0, ...row),
  'max(max[k](X[m, k]), -5)': (row) => Math.max(-5, ...row),
  'min(max[k](X[m, k]), 0)': (row) => Math.min(0, Math.max(...row)),
  'max[k](abs(X[m, k]))': (row) => Math.max(...row.map(Math.abs)),
};

test.each([0, 1, 3, 37])('extremes of %i floats, found among their bits', (K) => {
  const texts = Object.keys(extremes);
  const image = build(`kernel extremes(X: f32[M, K]) -> (${texts.map((_, i) => `y${i}: f32[M]`)}) {
    ${texts.map((text, i) => `y${i}[m] = ${text}`).join('\n')}
  }`);
  const sizes = { M: triples.length, K };
  const patterns = triples.flatMap((triple) => Array.from({ length: K }, (_, k) => triple[Math.floor((3 * k) / K)]));
  const X = floats(patterns, [sizes.M, K]);
  const rows = triples.map((_, m) => [...X.data.subarray(m * K, (m + 1) * K)]);
  expect(Object.values(call(image, sizes, { X }))).toEqual(Object.values(extremes).map((of) => rows.map(of)));
  expect(streamOf(image, { M: 1, K: 64 }).filter(({ text }) => /^fm(in|ax) \{/.test(text))).toEqual([]);
});

test.each([
  ['a * b', (a, b) => a * b],
  ['a + b', (a, b) => a + b],
  ['a - b', (a, b) => a - b],
])('%s inside ZA keeps zeros, subnormals and infinities', (text, exact) => {
  const image = build(`kernel arithmetic(a: f32[N], b: f32[N]) -> (y: f32[N]) {\n y = ${text}\n}`);
  const N = triples.length;
  const [a, b] = [1, 2].map((place) =>
    floats(
      triples.map((triple) => triple[place]),
      [N],
    ),
  );
  expect(call(image, { N }, { a, b }).y).toEqual([...a.data].map((value, i) => Math.fround(exact(value, b.data[i]))));
  expect(streamOf(image, { N }).map(familyOf)).toContain('fmla.s');
});

// Rows of a tile that wait for the next tile's products: none, some, and all but an odd one.
test.each([
  ['linear_f32', [31, 33, 70, 140]],
  ['linear_i8', [112, 130, 300, 530]],
  ['linear_q4', [112, 130, 300, 530]],
])('%s overlaps its epilogue at any depth', (name, depths) => {
  const shapes = depths.map((K) => ({ svl: 512, M: 27, N: 135, K }));
  expectRight(build(example(name)), shapes);
});
