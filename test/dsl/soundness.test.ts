/** The reference's bounds against simulated kernels: every legal one is accepted, and faulty ones are not. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readProjectFile } from '../support/project.js';
import { reference } from './support.js';

const round = Math.fround;
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);
const randoms = (count: number, seed: number) =>
  fc.sample(fc.noBias(fc.integer({ min: -(2 ** 23), max: 2 ** 23 })), { seed, numRuns: count }).map((n) => n / 2 ** 23);
const truncate = (x: number) =>
  new Float32Array(new Int32Array(Float32Array.of(x).buffer).map((bits) => bits & ~0xffff).buffer)[0];

describe('a scaled product with a bias', () => {
  const [N, K, scale] = [16, 300, 1.75];
  const [x, W, bias] = [randoms(K, 1), randoms(N * K, 2), randoms(N, 3).map((b) => b * 64)];
  const text =
    'kernel f(x: f32[K], W: f32[N, K], scale: f32, bias: f32[N]) -> (Y: f32[N]) { Y = scale * (W @ x) + bias }';
  const { accepts } = reference(text, { N, K }, { x, W, scale, bias });
  const dot = (n: number, order: number[], left = (k: number) => x[k], start = 0) =>
    order.reduce((total, k) => round(total + left(k) * W[n * K + k]), start);
  const finish = (sum: (n: number) => number) => (n: number) => round(round(scale * sum(n)) + bias[n]);
  const all = upTo(K);

  test.each([
    ['in order', true, finish((n) => dot(n, all))],
    ['backwards', true, finish((n) => dot(n, all.toReversed()))],
    ['in two halves', true, finish((n) => round(dot(n, all.slice(0, 150)) + dot(n, all.slice(150))))],
    ['from the bias, with the scale moved in', true, (n: number) => dot(n, all, (k) => round(scale * x[k]), bias[n])],
    ['without its last term', false, finish((n) => dot(n, all.slice(0, -1)))],
    ['with an operand shifted', false, finish((n) => dot(n, all, (k) => x[(k + 1) % K]))],
    ['with an operand in bf16', false, finish((n) => dot(n, all, (k) => truncate(x[k])))],
  ])('computed %s is accepted: %s', (_, isLegal, element) => expect(accepts(upTo(N).map(element))).toBe(isLegal));
});

describe('dynamic quantisation', () => {
  const [M, N, K] = [8, 4, 64];
  // The first row is symmetric, which puts its zero point on a tie.
  const X = randoms(M * K, 4)
    .with(0, round(1.3))
    .with(1, round(-1.3));
  const W = randoms(N * K, 5).map((w) => Math.round(w * 127));
  const data = { X, W, scale: Array(N).fill(1), bias: Array(N).fill(0), lo: -Infinity, hi: Infinity };
  const { accepts } = reference(readProjectFile('examples/linear_q8.za'), { M, N, K }, data);
  const toEven = (x: number) => x + 2 ** 52 * 1.5 - 2 ** 52 * 1.5;

  const simulate = (fuses: boolean, terms: number) =>
    upTo(M).flatMap((m) => {
      const row = X.slice(m * K, (m + 1) * K);
      const [least, most] = [Math.min(0, ...row), Math.max(0, ...row)];
      const gain = round(255 / round(most - least));
      const zero = toEven(round(-128 - (fuses ? least * gain : round(least * gain))));
      const centred = row.map((x) => Math.max(-128, Math.min(127, toEven(round(x * gain)) + zero)) - zero);
      return upTo(N).map((n) =>
        round(upTo(terms).reduce((sum, k) => sum + centred[k] * W[n * K + k], 0) * round(1 / gain)),
      );
    });

  test('is accepted fused or not, but not with a term dropped', () => {
    expect([simulate(false, K), simulate(true, K), simulate(true, K - 1)].map(accepts)).toEqual([true, true, false]);
  });
});

describe('random expressions', () => {
  interface Run {
    x: number[];
    y: number[];
    k: number;
    backwards: boolean;
  }
  interface Formula {
    text: string;
    at: (run: Run) => number;
  }
  const maxNum = (a: number, b: number) => (Number.isNaN(a) ? b : Number.isNaN(b) ? a : Math.max(a, b));
  const toInteger = (a: number) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a)) || 0;
  const toI32 = (a: number) => Math.min(Math.max(toInteger(a), -(2 ** 31)), 2 ** 31 - 1);
  const forms: [string, (a: number, b: number, c: number) => number][] = [
    ['($0 + $1)', (a, b) => a + b],
    ['($0 - $1)', (a, b) => a - b],
    ['($0 * $1)', (a, b) => a * b],
    ['($0 / $1)', (a, b) => a / b],
    ['($0 * $1 + $2)', (a, b, c) => a * b + c],
    ['-$0', (a) => -a],
    ['sqrt(abs($0) - 1)', (a) => Math.sqrt(round(Math.abs(a) - 1))],
    ['max($0, relu($1))', (a, b) => Math.max(a, b, 0)],
    ['clamp($0, $1, $2)', (a, b, c) => -maxNum(-maxNum(b, a), -c)],
    ['select($0 <= $1, $2, $0)', (a, b, c) => (a <= b ? c : a)],
    ['f32(i32($0) * i32($1) - 1)', (a, b) => (Math.imul(toI32(a), toI32(b)) - 1) | 0],
    ['f32(i64(i32($0)) * i64($1 != $2))', (a, b, c) => (b !== c ? toI32(a) : 0)],
    ['exp($0)', Math.exp],
    ['silu($0)', (a) => a / (1 + Math.exp(-a))],
  ];
  const applied = (operand: fc.Arbitrary<Formula>) =>
    fc.tuple(fc.constantFrom(...forms), operand, operand, operand).map(
      ([[pattern, meaning], ...operands]): Formula => ({
        text: pattern.replace(/\$(\d)/g, (_, i) => operands[i].text),
        at: (run) => round(meaning(...(operands.map(({ at }) => at(run)) as [number, number, number]))),
      }),
    );
  const grown = (leaf: fc.Arbitrary<Formula>) => fc.oneof(leaf, applied(leaf), applied(fc.oneof(leaf, applied(leaf))));
  const fixed = fc.constantFrom<Formula>({ text: 'x[0]', at: ({ x }) => x[0] }, { text: 'y[1]', at: ({ y }) => y[1] });
  const varying = fc.constantFrom<Formula>(
    { text: 'x[k]', at: ({ x, k }) => x[k] },
    { text: 'y[k]', at: ({ y, k }) => y[k] },
  );
  const sum = grown(fc.oneof(varying, fixed)).map(
    (term): Formula => ({
      text: `sum[k](x[k] * ${term.text})`,
      at: (run) =>
        (run.backwards ? [2, 1, 0] : [0, 1, 2]).reduce(
          (total, k) => round(total + round(run.x[k] * term.at({ ...run, k }))),
          0,
        ),
    }),
  );
  const ordinary = fc.noBias(fc.integer({ min: -40, max: 40 })).map((n) => round(n / 10));
  const special = fc.constantFrom(0, -0, NaN, Infinity, -Infinity, 2 ** 127, -(2 ** 70), 2 ** -140, 2 ** -70);
  const operands = fc.array(fc.oneof({ weight: 6, arbitrary: ordinary }, { weight: 1, arbitrary: special }), {
    minLength: 3,
    maxLength: 3,
  });

  test('computed as written, with sums in either order, are accepted', () => {
    const property = fc.property(grown(fc.oneof(sum, fixed)), operands, operands, ({ text, at }, x, y) => {
      const { mismatch } = reference(`kernel f(x: f32[3], y: f32[3]) -> (Y: f32) { Y = ${text} }`, {}, { x, y });
      for (const backwards of [false, true]) expect(mismatch(at({ x, y, k: 0, backwards })), text).toBeUndefined();
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
