/** The layout of tensors, and rounding into them. */
import { expect, test } from 'vitest';
import { convertValue, decodeHalf, encodeHalf } from '../../dsl/numbers.js';
import { byteLength, bytesOf, indicesAt, readElement, tensorOf, valuesOf, writeElement } from '../../dsl/tensor.js';

test.each([
  ['f16', 1, 0x3c00],
  ['f16', -0, 0x8000],
  ['f16', 1 + 2 ** -11, 0x3c00],
  ['f16', 1 + 3 * 2 ** -11, 0x3c02],
  ['f16', 1 + 2 ** -11 + 2 ** -40, 0x3c01],
  ['f16', 65519.99, 0x7bff],
  ['f16', -65520, 0xfc00],
  ['f16', 2 ** -25, 0],
  ['f16', -3 * 2 ** -25, 0x8002],
  ['f16', 2 ** -14 - 2 ** -26, 0x0400],
  ['f16', NaN, 0x7e00],
  ['bf16', Math.PI, 0x4049],
  ['bf16', 1 + 2 ** -8, 0x3f80],
  ['bf16', 1 + 2 ** -8 + 2 ** -40, 0x3f81],
  ['bf16', 2 ** -133, 1],
  ['bf16', 3.4e38, 0x7f80],
  ['bf16', NaN, 0x7fc0],
] as const)('%s stores %d as %i', (type, value, bits) => expect(tensorOf(type, [], [value]).data[0]).toBe(bits));

test.each([
  ['f16', 2046],
  ['bf16', 254],
] as const)('every %s survives a round trip, but for its %i NaNs', (type, count) => {
  const numbers = Array.from({ length: 0x10000 }, (_, bits) => bits).filter(
    (bits) => !Number.isNaN(decodeHalf(bits, type)),
  );
  expect(numbers.length).toBe(0x10000 - count);
  expect(numbers.filter((bits) => encodeHalf(decodeHalf(bits, type), type) !== bits)).toEqual([]);
});

test('conversions to integers round to even and saturate', () => {
  expect(valuesOf(tensorOf('i8', [8], [0.5, 1.5, -2.5, -0.4, 127.5, -1e9, NaN, Infinity]))).toEqual([
    0, 2, -2, 0, 127, -128, 0, 127,
  ]);
  expect(valuesOf(tensorOf('i64', [3], [2 ** 63, -Infinity, 5n]))).toEqual([2n ** 63n - 1n, -(2n ** 63n), 5n]);
});

test('an i64 rounds to f32 once', () => {
  expect(convertValue(2n ** 60n + 2n ** 36n + 1n, 'f32')).toBe(2 ** 60 + 2 ** 37);
  expect(convertValue(-(2n ** 60n) - 2n ** 36n - 1n, 'f32')).toBe(-(2 ** 60) - 2 ** 37);
  expect(convertValue(2n ** 60n + 2n ** 36n, 'f32')).toBe(2 ** 60);
});

test.each([
  ['i4', [1, -1, -8, 7, 0, 2], [0xf1, 0x08, 0x07, 0x02]],
  ['u2', [1, 2, 3, 3, 0, 1], [0b111001, 0b010011]],
  ['i2', [1, -2, -1, 0, 0, 1], [0b111001, 0b010000]],
  ['bit', [1, 0, 1, 0, 1, 1], [0b101, 0b110]],
] as const)('%s packs low bits first, each row starting on a byte', (type, values, bytes) => {
  const tensor = tensorOf(type, [2, 3], values);
  expect([...bytesOf(tensor)]).toEqual(bytes);
  expect(valuesOf(tensor)).toEqual(values);
});

test('writing a packed element leaves its neighbours', () => {
  const tensor = tensorOf('u4', [2], [15, 15]);
  writeElement(tensor, 1, 3);
  expect([readElement(tensor, 0), readElement(tensor, 1)]).toEqual([15, 3]);
});

test('sizes and positions', () => {
  expect([byteLength('f64', []), byteLength('bit', [2, 3, 9]), byteLength('f16', [0, 5])]).toEqual([8, 12, 0]);
  expect(indicesAt([2, 3, 4], 22)).toEqual([1, 2, 2]);
  expect(() => tensorOf('f32', [2], [1])).toThrow('takes 2 values, not 1');
});
