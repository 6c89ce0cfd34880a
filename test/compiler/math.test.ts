/** The math functions against f64, over a sweep of every f32 exponent and at the special values. */
import { expect, test } from 'vitest';
import { Harness } from '../../driver/harness/index.js';
import { readProjectFile } from '../support/project.js';
import { build } from './harness.js';

const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const exact = {
  exp: Math.exp,
  tanh: Math.tanh,
  sigmoid,
  silu: (x) => x * sigmoid(x),
  gelu: (x) => x * sigmoid(2 * Math.sqrt(2 / Math.PI) * (x + 0.044715 * x ** 3)),
};

function apply(name, data, cpu) {
  const image = build(`kernel apply(x: f32[N]) -> (y: f32[N]) {\n y = ${name}(x)\n}`, { cpu });
  const x = { type: 'f32', shape: [data.length], data };
  return new Harness(image, 2048).call({ N: data.length }, new Map([['x', x]])).outputs.get('y').data;
}

const patterns = (first, end, step) => Array.from({ length: (end - first) / step }, (_, i) => first + i * step);
/** Sparse over all finite values, and dense from 2^-8 to 128, where the functions bend. */
const magnitudes = [...patterns(0, 0x7f800000, 65521), ...patterns(0x3b800000, 0x43000000, 509)];
const sweep = new Float32Array(Uint32Array.from(magnitudes.flatMap((bits) => [bits, bits + 2 ** 31])).buffer);

function errorInUlps(actual, wanted) {
  if (actual === Math.fround(wanted) && !Number.isFinite(actual)) return 0;
  return Math.abs(actual - wanted) / 2 ** (Math.max(Math.floor(Math.log2(Math.abs(wanted))), -126) - 23);
}

test.each(Object.keys(exact))('%s has the worst error that the language reference states', (name) => {
  const worst = apply(name, sweep).reduce((most, y, i) => Math.max(most, errorInUlps(y, exact[name](sweep[i]))), 0);
  const [, stated] =
    new RegExp(`^\\| \`${name}\` +\\| ([\\d.]+) +\\|`, 'm').exec(readProjectFile('docs/language.md')) ?? [];
  expect(Math.ceil(10 * worst) / 10).toBe(Number(stated));
  expect(worst).toBeLessThan(4);
});

test.each([
  ['exp', [1, 1, Infinity, 0, NaN]],
  ['tanh', [0, -0, 1, -1, NaN]],
  ['sigmoid', [0.5, 0.5, 1, 0, NaN]],
  ['silu', [0, -0, Infinity, -0, NaN]],
  ['gelu', [0, -0, Infinity, -0, NaN]],
])('%s at zeros, infinities and NaN', (name, wanted) => {
  for (const cpu of ['apple-m4', 'sme'])
    expect([...apply(name, Float32Array.of(0, -0, Infinity, -Infinity, NaN), cpu)]).toEqual(wanted);
});
