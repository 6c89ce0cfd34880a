/** The reference evaluator against values worked out by hand. */
import { describe, expect, test } from 'vitest';
import { reference } from './support.js';

const [minI32, maxI32] = [-(2 ** 31), 2 ** 31 - 1];
const next = (x: number, steps: number) =>
  new Float32Array(Int32Array.from(new Int32Array(Float32Array.of(x).buffer), (bits) => bits + steps).buffer)[0];

const scalar = (signature: string, value: string, [a = 0, b = 0, c = 0]: readonly (number | bigint)[]) => {
  const [from, to = from] = signature.split(' -> ');
  return reference(`kernel f(a: ${from}, b: ${from}, c: ${from}) -> (Y: ${to}) { Y = ${value} }`, {}, { a, b, c });
};

describe('single operations are exact', () => {
  test.each([
    ['f32', 'a + b', [1, 2 ** -24], 1],
    ['f32', 'a / b', [1, 3], 11184811 * 2 ** -25],
    ['f32', 'a / b', [1, -0], -Infinity],
    ['f32', 'a * b', [0, Infinity], NaN],
    ['f32', 'a * b + c', [2, 3, -6], 0],
    ['f64', 'a * b - c', [2, 3, 1], 5],
    ['f64', 'sqrt(a)', [2], Math.SQRT2],
    ['f32', 'sqrt(a)', [-1], NaN],
    ['f32', 'min(a, b)', [1, NaN], NaN],
    ['f32', 'relu(a)', [NaN], NaN],
    ['f32', 'clamp(a, b, c)', [NaN, -1, 1], -1],
    ['f32', 'clamp(a, b, c)', [5, NaN, NaN], 5],
    ['f32', 'clamp(a, b, c)', [0, 2, 1], 1],
    ['f32', 'select(a == 0, b, c)', [0, 7, NaN], 7],
    ['f32 -> i32', '(a != a) + 2 * (a >= a)', [NaN], 1],
    ['f32 -> i8', 'i8(a)', [-200], -128],
    ['f32 -> u16', 'u16(a)', [2.5], 2],
    ['f32 -> i64', 'i64(a)', [NaN], 0n],
    ['f64 -> f16', 'f16(a)', [1 + 2 ** -11 + 2 ** -40], 1 + 2 ** -10],
    ['i32', 'a + b', [maxI32, 1], minI32],
    ['i32', 'a * b', [maxI32, maxI32], 1],
    ['i32', 'abs(a)', [minI32], minI32],
    ['i32 -> f32', 'f32(a)', [2 ** 24 + 1], 2 ** 24],
    ['i64', 'a * b - c', [2n ** 62n, 2n, 1n], 2n ** 63n - 1n],
    ['i64', 'clamp(-a, b, c) + relu(b) + abs(b)', [9n, -5n, 5n], 0n],
    ['i64', 'select(a > b, min(a, c), max(b, c))', [2n ** 60n + 1n, 2n ** 60n, 3n], 3n],
    ['i64 -> i32', 'i32(a)', [2n ** 40n], maxI32],
  ])('%s: %s of %o', (signature, value, operands, result) => {
    const [{ low, high, mayBeNaN }] = scalar(signature, value, operands).bounds;
    expect([low, high, mayBeNaN].map(String)).toEqual([result, result, Number.isNaN(result)].map(String));
  });
});

describe('tensors', () => {
  test('a product, and the first element that is wrong', () => {
    const text = 'kernel f(A: f32[M, K], B: f32[N, K]) -> (Y: f32[M, N]) { Y = A @ B.T }';
    const { values, mismatch } = reference(
      text,
      { M: 2, N: 2, K: 3 },
      { A: [1, 2, 3, 4, 5, 6], B: [1, 0, -1, 2, 2, 2] },
    );
    expect(values).toEqual([-2, 12, -2, 30]);
    expect(mismatch([-2, 12, -2, next(30, 1)])).toBeUndefined();
    expect(mismatch([-2, 12, -2.0001, NaN])).toMatchObject({
      tensor: 'Y',
      indices: [1, 0],
      expected: -2,
      bound: { mayBeNaN: false },
    });
  });

  test.each([
    ['i32', 'sum[k](x[k] * w[k])', 1 * 2 - 2 * 3 + 3 * 15],
    ['i32', 'sum[k]((x[k] - 1) * table[code[k]])', 0 * 40 - 3 * 10 + 2 * 30],
    ['i32', 'sum[k](x[k] * 2147483647)', -2],
    ['i64', 'sum[k](i64(x[k]) * i64(2147483647))', 4294967294n],
    ['i32', 'sum[j, k](x[j] * x[k]) + K', 7],
    ['i32', 'max[j](x[j] * min[k](x[k])) + table[1]', 24],
    ['f32', 'sum[k](f32(x[k]) * f32(w[k]) * f32(x[k]) - 0.5)', 2 + 12 + 135 - 1.5],
  ])('%s: %s', (type, value, result) => {
    const text = `kernel f(x: i8[K], w: u4[K], code: u2[K], table: i16[4]) -> (Y: ${type}) { Y = ${value} }`;
    const data = { x: [1, -2, 3], w: [2, 3, 15], code: [3, 0, 2], table: [10, 20, 30, 40] };
    expect(reference(text, { K: 3 }, data).values).toEqual([result]);
  });

  test.each([
    ['f32', 'sum[k](x[k]) + 3', 3],
    ['f32', 'max[k](x[k])', -Infinity],
    ['f64', 'min[k](x[k])', Infinity],
    ['i32', 'max[k](x[k])', minI32],
    ['i64', 'min[k](x[k])', 2n ** 63n - 1n],
  ])('over no %s, %s', (type, value, result) => {
    const { bounds } = reference(`kernel f(x: ${type}[K]) -> (Y: ${type}) { Y = ${value} }`, { K: 0 }, { x: [] });
    expect(bounds).toEqual([{ low: result, high: result, mayBeNaN: false }]);
  });

  test('an inout has its old value in its own statement, and its new one after', () => {
    const text = 'kernel f() -> (inout C: i32[N], Y: i32[N]) {\nC = C * 2\nY[n] = C[n] + sum[k](C[k]) }';
    expect(reference(text, { N: 2 }, { C: [1, 2] }).values).toEqual([8, 10]);
  });

  test.each([
    [[1, NaN], NaN],
    [[1, Infinity], Infinity],
    [[-Infinity, Infinity], NaN],
  ])('the sum of %o is %d and nothing else', (x, result) => {
    const { accepts } = reference('kernel f(x: f32[2]) -> (Y: f32) { Y = sum[k](x[k]) + 1 }', {}, { x });
    expect([0, Infinity, -Infinity, NaN].filter(accepts)).toEqual([result]);
  });

  test('a missing or misshapen input is refused', () => {
    expect(() => reference('kernel f(x: f32[N]) -> (Y: f32[N]) { Y = x }', { N: 1 }, {})).toThrow(
      "'x' should be f32[1], but is missing",
    );
  });
});

describe('freedoms', () => {
  // (1 + 2^-12)^2 is 1 + 2^-11 + 2^-24, which rounds to 1 + 2^-11.
  const operands = [1 + 2 ** -12, 1 + 2 ** -12, 1 + 2 ** -11];

  test('a multiply may be fused, and no more', () => {
    expect(scalar('f32', 'a * b - c', operands).bounds).toMatchObject([{ low: 0, high: 2 ** -24 }]);
    expect(scalar('f32', 'c + -(a * b)', operands).bounds).toMatchObject([{ low: -(2 ** -24), high: 0 }]);
    expect(scalar('f32', 'abs(a * b) - c', operands).bounds).toMatchObject([{ low: 0, high: 0 }]);
    expect([0, 2 ** -60].every(scalar('f64', 'a * b - c', [1 + 2 ** -30, 1 + 2 ** -30, 1 + 2 ** -29]).accepts)).toBe(
      true,
    );
  });

  test('a fused add rounds once', () => {
    expect(scalar('f32', 'a * b + c', [operands[0], operands[1], 2 ** -80]).accepts(1 + 2 ** -11 + 2 ** -23)).toBe(
      true,
    );
  });

  test('fusing reaches through an intermediate', () => {
    const [a, , c] = operands;
    const { accepts } = reference('kernel f(a: f32, c: f32) -> (Y: f32) {\nlet p = a * a\nY = p - c }', {}, { a, c });
    expect([0, 2 ** -24, 2 ** -22].map(accepts)).toEqual([true, true, false]);
  });

  test('an integer has a range only where its float spans a step', () => {
    expect(scalar('f32 -> i32', '(a * b - c > 0) * 10', operands).bounds).toMatchObject([{ low: 0, high: 10 }]);
    expect(scalar('f32 -> i32', 'i32(a * b - c) * 10', operands).bounds).toMatchObject([{ low: 0, high: 0 }]);
  });

  test('a bias may start a sum, and so swallow its terms', () => {
    const text = 'kernel f(x: f32[K], bias: f32) -> (Y: f32) {\nlet total = sum[k](x[k])\nY = total + bias }';
    const { accepts } = reference(text, { K: 64 }, { x: Array(64).fill(1), bias: 2 ** 24 });
    expect([2 ** 24, 2 ** 24 + 64, 2 ** 24 + 256].map(accepts)).toEqual([true, true, false]);
  });

  test('a factor may move in or out, even where that underflows', () => {
    const text = 'kernel f(x: f32[1], w: f32[1], s: f32) -> (Y: f32) { Y = s * (x @ w) }';
    const { accepts } = reference(text, {}, { x: [2 ** -100], w: [2 ** -60], s: 2 ** 100 });
    expect([0, 2 ** -60, 2 ** -30].map(accepts)).toEqual([true, true, false]);
  });

  test('a zero sum may have either sign', () => {
    const { accepts } = reference(
      'kernel f(x: f32[1], s: f32) -> (Y: f32) { Y = 1 / (sum[k](x[k]) * s) }',
      {},
      { x: [0], s: -1 },
    );
    expect([Infinity, -Infinity, NaN].map(accepts)).toEqual([true, true, false]);
  });

  test('an infinite factor may move into the sum of another statement', () => {
    const text = 'kernel f(x: f32[2], s: f32) -> (Y: f32) {\nlet total = sum[k](x[k])\nY = s * total }';
    expect([Infinity, NaN].map(reference(text, {}, { x: [2, -1], s: Infinity }).accepts)).toEqual([true, true]);
  });

  test('only bf16 products may flush a subnormal', () => {
    const accepted = (type: string) =>
      [0, 2 ** -30].map(
        reference(
          `kernel f(x: ${type}[1], w: ${type}[1]) -> (Y: f32) { Y = x @ w }`,
          {},
          { x: [2 ** -130], w: [2 ** 100] },
        ).accepts,
      );
    expect([accepted('bf16'), accepted('f32')]).toEqual([
      [true, true],
      [false, true],
    ]);
  });

  test.each([
    ['exp', 1, Math.E],
    ['tanh', 0.5, 0.462117157],
    ['sigmoid', -2, 0.119202922],
    ['silu', 3, 2.85772238],
    ['gelu', 1, 0.841191991],
  ])('%s(%d) is within a few units of %d', (name, x, y) => {
    const { accepts } = scalar('f32', `${name}(a)`, [x]);
    expect([-7, -3, 0, 3, 7].map((steps) => accepts(next(y, steps)))).toEqual([false, true, true, true, false]);
  });

  test.each([
    ['exp', 100, Infinity],
    ['exp', -Infinity, 0],
    ['sigmoid', -95, 0],
    ['silu', -90, 0],
    ['silu', Infinity, Infinity],
    ['gelu', -1e30, 0],
    ['tanh', NaN, NaN],
  ])('%s(%d) may be %d', (name, x, y) => {
    expect([y, 1e-30].map(scalar('f32', `${name}(a)`, [x]).accepts)).toEqual([true, false]);
  });
});
