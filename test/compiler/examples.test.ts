/** Every example is right on SME2 and on SME1, and does its products with the instructions that it should. */
import { describe, expect, test } from 'vitest';
import { examples } from '../dsl/support.js';
import { build, example, expectRight, familyOf, shapeFor, streamOf } from './harness.js';

/** The outer product, the dot for one row, the lookup, and what takes the outer product's place on SME1. */
const families = {
  attention: { outer: 'fmopa.s', dot: 'fmla.s' },
  binary: { outer: 'bmopa.s', onSme: 'smopa.b' },
  codebook: { dot: 'fdot.h', lookup: 'luti4', onSme: 'fmopa.h' },
  dgemm: { outer: 'fmopa.d', dot: 'fmla.d', onSme: 'none' },
  gemv: { dot: 'fmla.s', onSme: 'fmopa.s' },
  linear_bf16: { outer: 'bfmopa.h', dot: 'bfdot.h' },
  linear_f16: { outer: 'fmopa.h', dot: 'fdot.h' },
  linear_f32: { outer: 'fmopa.s', dot: 'fmla.s' },
  linear_i8: { outer: 'smopa.b', dot: 'sdot.b' },
  linear_q2: { outer: 'smopa.b', dot: 'sdot.b', lookup: 'luti2' },
  linear_q4: { outer: 'smopa.b', dot: 'sdot.b', lookup: 'luti4' },
  linear_q4_block: { outer: 'smopa.b', dot: 'sdot.b', lookup: 'luti4' },
  linear_q8: { outer: 'smopa.b', dot: 'sdot.b' },
  matmul: { outer: 'fmopa.s', dot: 'fmla.s' },
};
const names = Object.keys(families);

test('the table has every example', () => {
  expect(examples.map(({ file }) => file).sort()).toEqual(names.map((name) => `${name}.za`).sort());
});

test.each(names.map((name, turn) => [name, turn]))('%s verifies on apple-m4 and on sme', (name, turn) => {
  const images = ['apple-m4', 'sme'].map((cpu) => build(example(name), { cpu }));
  const shape = (rows, columns, depth) =>
    shapeFor(images[0], { M: rows, S: rows, N: columns, T: columns, G: 1 + (depth % 3), H: 2 }, depth);
  // The examples take the longer vectors in turn. The tests against QEMU run each at all five.
  const longer = { ...shape(17, 67, 11), svl: 256 << (turn % 4) };
  expectRight(images, [shape(19, 21, 37), shape(1, 70, 19), shape(2, 3, 0), shape(5, 7, 6), shape(3, 18, 9), longer]);
});

const wholeTiles = { N: 32, T: 32, K: 128, D: 32, G: 4, H: 1 };

/** At 128 bits: an outer product fills 4 by 4 words, or 2 by 2 long ones, and a dot fills four vectors. */
function productsPerInstruction(family) {
  const elements = family === 'bmopa.s' ? 128 : { b: 16, h: 8, s: 4, d: 2 }[family.at(-1)];
  return elements * (family === 'fmopa.d' ? 2 : 4);
}

function expectProductsBy(name, family, rows, cpu) {
  const image = build(example(name), { cpu });
  const stream = streamOf(image, shapeFor(image, { ...wholeTiles, M: rows, S: rows }));
  const needed = (name === 'attention' ? 2 * 32 * 32 : 32 * 128) * (image.kernel.dimensions.length > 2 ? rows : 1);
  const done = stream.filter((each) => familyOf(each) === family).length * productsPerInstruction(family);
  // One row fills a quarter of a tile. What is over adds the bias.
  const filled = family.includes('mopa') && image.kernel.dimensions.length === 2 ? 4 * needed : needed;
  expect(done).toBeGreaterThanOrEqual(filled);
  expect(done).toBeLessThan(1.05 * filled);
  return stream;
}

const lookupsIn = (stream) => [...new Set(stream.map(familyOf))].filter((family) => family?.startsWith('luti'));
const tileOf = ({ text }) => /za\d/.exec(text)[0];

describe.each(Object.entries(families))('%s', (name, { outer, dot, lookup = [], onSme = outer }) => {
  if (outer) {
    test(`does many rows with ${outer}, on four tiles`, () => {
      const stream = expectProductsBy(name, outer, 16);
      expect(lookupsIn(stream)).toEqual([lookup].flat());
      const tiles = stream.filter((each) => familyOf(each)?.includes('mopa')).map(tileOf);
      expect(new Set(tiles).size).toBeGreaterThanOrEqual(name === 'linear_q4_block' ? 2 : 4);
      // Block scales keep two tiles for their results.
      const gap = name === 'linear_q4_block' ? 1 : 3;
      const waiting = tiles.filter((tile, i) => tiles.slice(Math.max(i - gap, 0), i).includes(tile));
      expect(waiting.length).toBeLessThan(0.05 * tiles.length);
    });
  }
  if (dot) {
    test(`does one row with ${dot}`, () => {
      const stream = expectProductsBy(name, dot, 1);
      expect(lookupsIn(stream)).toEqual([lookup].flat());
      expect(stream.filter((each) => familyOf(each)?.includes('mopa'))).toEqual([]);
    });
  }
  test(`uses ${onSme} and nothing optional on SME1`, () => {
    const stream =
      onSme === 'none'
        ? streamOf(build(example(name), { cpu: 'sme' }), { M: 4, K: 4, N: 4 })
        : expectProductsBy(name, onSme, 16, 'sme');
    expect(stream.filter(({ features }) => features.some((each) => /sme2|f64f64|i16i64/.test(each)))).toEqual([]);
  });
});

test.each([
  [2, 2],
  [1, 4],
  [4, 1],
])('tiles %ix%i takes that many vectors of each operand for four outer products', (rows, columns) => {
  const image = build(example('matmul'), { schedule: `tiles ${rows}x${columns}` });
  const products = streamOf(image, { M: 16, K: 8, N: 16 }).filter((each) => familyOf(each) === 'fmopa.s');
  expect(products).toHaveLength(4 * 4 * 8);
  for (let first = 0; first < products.length; first += 4) {
    const four = products.slice(first, first + 4);
    const distinct = (place) => new Set(four.map(({ text }) => text.split(', ')[place])).size;
    expect([0, 3, 4].map(distinct)).toEqual([4, rows, columns]);
  }
  expectRight(image, [{ M: 23, K: 9, N: 27 }]);
});
