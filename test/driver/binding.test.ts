/** How what a caller gives becomes a kernel's inputs and sizes. */
import { describe, expect, test } from 'vitest';
import { bindInputs, type Input } from '../../driver/binding.js';
import { InputError } from '../../driver/errors.js';
import type { Sizes } from '../../driver/sizes.js';
import { allocateTensor, tensorOf, valuesOf } from '../../dsl/tensor.js';
import { kernelOf } from './handwritten.js';

function bind(parameters: string, inputs: Record<string, Input>, shape: Sizes = {}, convert = false) {
  const { sizes, tensors } = bindInputs(
    kernelOf(`kernel k(${parameters}) -> (Y: f32) { Y = 1 }`),
    inputs,
    shape,
    convert,
  );
  return { sizes, values: [...tensors.values()].map(valuesOf) };
}
const product = 'A: f32[M, K], B: f32[K, N]';
const zeros = (...shape: number[]) => allocateTensor('f32', shape);
const bytes = (shape: number[], ...values: number[]) => tensorOf('u8', shape, values);

describe('sizes', () => {
  test.each<[Record<string, Input>, Sizes, Sizes]>([
    [{ A: zeros(2, 3), B: zeros(3, 0) }, {}, { M: 2, K: 3, N: 0 }],
    [{ A: new Float32Array(6), B: zeros(3, 4) }, {}, { M: 2, K: 3, N: 4 }],
    [{ A: new Float32Array(6), B: new Float32Array(12) }, { N: 4 }, { M: 2, K: 3, N: 4 }],
  ])('come from shapes, lengths and the given shape (%#)', (inputs, given, sizes) => {
    expect(bind(product, inputs, given).sizes).toEqual(sizes);
  });

  test('a square settles its side', () =>
    expect(bind('A: f32[N, N]', { A: new Float32Array(9) }).sizes).toEqual({ N: 3 }));

  test('one that only an output has must be given', () => {
    const kernel = kernelOf('kernel fill(x: f32) -> (Y: f32[N]) { Y[n] = x }');
    expect(() => bindInputs(kernel, { x: 1 }, {}, false)).toThrow('the inputs do not settle N');
    expect(bindInputs(kernel, { x: 1 }, { N: 5 }, false).sizes).toEqual({ N: 5 });
    expect(() => bindInputs(kernel, { x: 1 }, { N: 2 ** 30 }, false)).toThrow('takes 4 GiB, over the limit of 1 GiB');
  });

  test.each<[string, Record<string, unknown>, Sizes?]>([
    ["K is 3 in 'A' (f32[M, K] as [2, 3]), but 4 in 'B' (f32[K, N] as [4, 5])", { A: zeros(2, 3), B: zeros(4, 5) }],
    ["M is 7 in the given shape, but 2 in 'A'", { A: zeros(2, 3), B: zeros(3, 5) }, { M: 7 }],
    ["'A' is declared f32[M, K], but its shape is [6]", { A: zeros(6), B: zeros(3, 5) }],
    ["'A' has 7 elements, but f32[M, K] as [2, 3] takes 6", { A: new Float32Array(7), B: zeros(3, 5) }],
    ['do not settle M, K and N', { A: new Float32Array(4), B: new Float32Array(4) }],
    ["'k' has no input 'b': did you mean 'B'?", { A: zeros(1, 1), b: zeros(1, 1) }],
    ["'k' needs a value for B (f32[K, N])", { A: zeros(1, 1) }],
    ["no run-time dimension 'Q': it has M, K and N", { A: zeros(1, 1), B: zeros(1, 1) }, { Q: 1 }],
    ['M cannot be 1.5', { A: zeros(1, 1), B: zeros(1, 1) }, { M: 1.5 }],
    ["'A' is f32[M, K], not a scalar", { A: 1, B: zeros(1, 1) }],
    ['must be a number, a flat array', { A: [[1]], B: zeros(1, 1) }],
    ['must be a number, a flat array', { A: undefined, B: zeros(1, 1) }],
    [
      'must be Float32Array(1), not Float64Array(1)',
      { A: { ...zeros(1, 1), data: new Float64Array(1) }, B: zeros(1, 1) },
    ],
    ['cannot be read from a Uint32Array', { A: new Uint32Array(1), B: zeros(1, 1) }],
  ])('%s', (message, inputs, shape) => {
    const attempt = () => bind(product, inputs as Record<string, Input>, shape);
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(message);
  });
});

describe('types', () => {
  test.each<[string, Input, unknown[]]>([
    ['f32[N]', Float64Array.of(0.5, NaN, -Infinity, -0), [0.5, NaN, -Infinity, -0]],
    ['i8[N]', BigInt64Array.of(-128n, 127n), [-128, 127]],
    ['i64[N]', Float32Array.of(2 ** 40), [2n ** 40n]],
    ['bf16[N]', Float32Array.of(1.5), [1.5]],
    ['bf16[N]', tensorOf('u16', [1], [0x3fc0]), [1.5]],
    ['f16[N]', Uint16Array.of(0x3e00), [1.5]],
    ['f32[N]', [0.1], [Math.fround(0.1)]],
    ['f32', 0.1, [Math.fround(0.1)]],
    ['i64', 2n ** 63n - 1n, [2n ** 63n - 1n]],
    ['i4[N]', Int8Array.of(-8, 7, 1), [-8, 7, 1]],
    ['u4[N]', bytes([3], 15, 0, 9), [15, 0, 9]],
    ['u4[3]', bytes([2], 0x21, 0x03), [1, 2, 3]],
    ['i2[2, 3]', Uint8Array.of(0b111001, 0b000011), [1, -2, -1, -1, 0, 0]],
    ['i4[N]', tensorOf('i4', [1], [-3]), [-3]],
  ])('%s takes %o', (type, X, values) => expect(bind(`X: ${type}`, { X }).values).toEqual([values]));

  test('bytes are packed where another input shows the length of their rows', () => {
    const { values } = bind('W: u4[N, K], x: f32[K]', { W: bytes([1, 2], 0x21, 0x43), x: zeros(4) });
    expect(values[0]).toEqual([1, 2, 3, 4]);
  });

  test.each<[string, Input, string, unknown]>([
    ['f32[N]', Float64Array.of(0.1), 'declared f32 but given as f64, and 0.1 at [0]', Math.fround(0.1)],
    ['f64[N]', BigInt64Array.of(2n ** 53n + 1n), 'declared f64 but given as i64', 2 ** 53],
    ['i8[N]', Int32Array.of(200), '200 at [0] would become 127', 127],
    ['i32[N]', Float32Array.of(NaN), 'NaN at [0] would become 0', 0],
    ['i32', 2.5, '2.5 would become 2', 2],
    ['u4[N]', bytes([1], 0x21), 'if the bytes are packed', 15],
  ])('%s takes %o only with convert', (type, X, message, converted) => {
    expect(() => bind(`X: ${type}`, { X })).toThrow(message);
    expect(() => bind(`X: ${type}`, { X })).toThrow('--convert');
    expect(bind(`X: ${type}`, { X }, {}, true).values).toEqual([[converted]]);
  });
});
