/** Faults that hand-written SME kernels have shipped with. The harness maps buffers exactly, and poisons all the rest. */
import { expect, test } from 'vitest';
import { Harness } from '../../driver/harness/index.js';
import { Random } from '../../driver/random.js';
import { inputsOf, shapeOf } from '../../driver/sizes.js';
import { tensorOf, valuesOf } from '../../dsl/tensor.js';
import { vectorLengths } from '../../isa/features.js';
import { BareCalls, build, example, expectRight, streamOf } from './harness.js';

const cpus = ['apple-m4', 'sme'];
const range = (length, valueAt = (i) => i) => Array.from({ length }, (_, i) => valueAt(i));

function resultOf(harness, sizes, data, options) {
  const tensor = (input) => [input.name, tensorOf(input.type, shapeOf(input, sizes), [data[input.name]].flat())];
  const { outputs } = harness.call(sizes, new Map(inputsOf(harness.image.kernel).map(tensor)), options);
  return valuesOf([...outputs.values()][0]);
}

const harnessFor = (name, cpu) => new Harness(build(example(name), { cpu }), 128);

test('a build for one vector length is right there, and refuses any other', () => {
  for (const svl of [128, 2048]) {
    expectRight(build(example('linear_f32'), { svl }), [{ M: 9, K: 7, N: 70, svl }]);
    expect(() => streamOf(build(example('linear_f32'), { svl }), { M: 1, K: 1, N: 1 }, 512)).toThrow('brk #0x2');
  }
});

test.each(cpus)('on %s, f16 rows of odd width leave the gaps between them alone', (cpu) => {
  const source = 'kernel odd(A: f16[M, K], B: f16[K, N]) -> (C: strided f16[M, N]) {\n C = f16(A @ B)\n}';
  expectRight(
    build(source, { cpu }),
    [1, 3, 7, 15, 17, 33].flatMap((N) => [1, 5].map((M) => ({ M, K: 3, N }))),
  );
});

test.each(['linear_f16', 'linear_q4'])('%s reads no byte past any tail', (name) => {
  const shapes = range(35, (i) => ({ M: 1 + (i % 5), K: 1 + ((i * 3) % 35), N: 1 + (i % 17) }));
  expectRight(
    cpus.map((cpu) => build(example(name), { cpu })),
    shapes,
  );
});

test.each(vectorLengths)('at %i bits, sizes on each side of 1, 2 and 3 tiles are right', (svl) => {
  const tile = svl / 32;
  const sizes = [1, tile - 1, tile, tile + 1, 2 * tile + 1, 3 * tile + 1, 4 * tile + 1];
  expectRight(
    build(example('matmul')),
    sizes.map((M, i) => ({ M, K: 3, N: sizes.at(-1 - i), svl })),
  );
});

test('one buffer may be both operands', () => {
  const calls = new BareCalls(
    build('kernel gram(A: f32[M, K], B: f32[M, K]) -> (C: f32[M, M]) {\n C = A @ B.T\n}'),
    128,
  );
  const M = 19;
  const A = calls.put(2 ** 32, Float32Array.from(range(M, (m) => [m, 100 - m]).flat()));
  const C = calls.put(2 ** 33, new Float32Array(M * M));
  calls.call('call', M, 2, A, A, C, calls.workspace(M, 2));
  expect(calls.floatsAt(C, M * M)).toEqual(range(M, (m) => range(M, (n) => m * n + (100 - m) * (100 - n))).flat());
});

test.each(cpus)('on %s, no NaN leaks from an operand that has no effect', (cpu) => {
  const dgemm = harnessFor('dgemm', cpu);
  const ignored = { alpha: 2, A: [1, 2], B: [3], beta: 0, C: [NaN, Infinity] };
  expect(resultOf(dgemm, { M: 2, K: 1, N: 1 }, ignored)).toEqual([6, 12]);
  expect(resultOf(dgemm, { M: 2, K: 0, N: 1 }, { alpha: 2, A: [], B: [], beta: 3, C: [1, 2] })).toEqual([3, 6]);
  const source = `kernel guarded(alpha: f32, A: f32[M, K], B: f32[K, N]) -> (inout C: f32[M, N]) {
    C = select(alpha == 0, 0, alpha * (A @ B)) + C
  }`;
  const guarded = new Harness(build(source, { cpu }), 128);
  expect(resultOf(guarded, { M: 2, K: 1, N: 1 }, { alpha: 0, A: [NaN, 1], B: [NaN], C: [4, 5] })).toEqual([4, 5]);
});

test('each view has its own stride', () => {
  const source = 'kernel views(A: strided f32[M, K], B: strided f32[K, N]) -> (C: strided f32[M, N]) {\n C = A @ B\n}';
  const calls = new BareCalls(build(source));
  const A = calls.put(2 ** 32, Float32Array.of(1, 2, NaN, 3, 4));
  const B = calls.put(2 ** 33, Float32Array.of(5, 6, NaN, NaN, 7, 8));
  const C = calls.put(2 ** 34, new Float32Array(7).fill(-1));
  calls.call('call', 2, 2, 2, A, 3, B, 4, C, 5, calls.workspace(2, 2, 2));
  expect(calls.floatsAt(C, 7)).toEqual([19, 22, -1, -1, -1, 43, 50]);
});

test.each(cpus.flatMap((cpu) => [1, 3].map((M) => [cpu, M])))('on %s, with %i rows, a clamp comes last', (cpu, M) => {
  const rows = (row) => range(M, () => row).flat();
  const quantised = { X: rows([5]), x_zero: 1, W: [-50, 10, 30, 100], bias: [0, 2, 0, 0], scale: range(4, () => 0.5) };
  const clamped = (lo, hi) =>
    resultOf(harnessFor('linear_i8', cpu), { M, K: 1, N: 4 }, { ...quantised, y_zero: 3, lo, hi });
  expect(clamped(-20, 70)).toEqual(rows([-20, 24, 63, 70]));
  expect(clamped(-128, 127)).toEqual(rows([-97, 24, 63, 127]));

  const special = { X: rows([1]), W: [NaN, Infinity, -Infinity, 2], bias: [0, 0, 0, 0] };
  const bounded = (lo, hi) => resultOf(harnessFor('linear_f32', cpu), { M, K: 1, N: 4 }, { ...special, lo, hi });
  expect(bounded(-1, 1)).toEqual(rows([-1, 1, -1, 1]));
  expect(bounded(-Infinity, Infinity)).toEqual(rows([-Infinity, Infinity, -Infinity, 2]));
});

test.each(cpus)('on %s, only clamp drops a NaN', (cpu) => {
  const wanted = {
    'relu(x)': [NaN, Infinity, 0, 0],
    'min(max(x, -1), 1)': [NaN, 1, -1, -0],
    'clamp(x, -1, 1)': [-1, 1, -1, -0],
  };
  for (const [value, results] of Object.entries(wanted)) {
    const harness = new Harness(build(`kernel limit(x: f32[N]) -> (y: f32[N]) {\n y = ${value}\n}`, { cpu }), 128);
    expect(resultOf(harness, { N: 4 }, { x: [NaN, Infinity, -Infinity, -0] })).toEqual(results);
  }
});

test.each(cpus)('on %s, zero points are exact for extreme values, a long sum and a huge bias', (cpu) => {
  const source = `kernel exact(X: u8[M, K], xz: i32, const W: i8[K, N], const wz: i32[N], const bias: i32[N])
      -> (Y: i32[M, N]) {
    Y[m, n] = sum[k]((X[m, k] - xz) * (W[k, n] - wz[n])) + bias[n]
  }`;
  const harness = new Harness(build(source, { cpu }), 512);
  const K = 32_001;
  for (const M of [1, 3]) {
    const data = { X: range(M * K, () => 255), xz: 2, W: range(K, () => -128), wz: [127], bias: [2 ** 31 - 1] };
    expect(resultOf(harness, { M, K, N: 1 }, data)).toEqual(range(M, () => 2 ** 31 - 1 - 253 * 255 * K));
  }
});

function layerData(random, { M, K, N }) {
  const draws = (count) => range(count, () => Math.fround(random.signed()));
  const W = range(N * K, () => random.between(-8, 7));
  return { X: draws(M * K), W, scale: draws(N), bias: draws(N), lo: -9, hi: 9 };
}

test('results depend on nothing that an earlier call or the caller left behind', () => {
  const harness = harnessFor('linear_q4');
  const random = new Random('repeats');
  const [small, large] = [
    { M: 3, K: 5, N: 7 },
    { M: 21, K: 70, N: 35 },
  ].map((sizes) => [sizes, layerData(random, sizes)]);
  const first = [small, large].map((call) => resultOf(harness, ...call));
  expect([small, large].map((call) => resultOf(harness, ...call, { seed: 7, isZaDormant: true }))).toEqual(first);
});

test('calls on ranges of rows give the bits of one whole call', () => {
  const harness = harnessFor('linear_q4');
  const sizes = { M: 23, K: 37, N: 19 };
  const data = layerData(new Random('pieces'), sizes);
  const piece = ([first, end]) =>
    resultOf(harness, { ...sizes, M: end - first }, { ...data, X: data.X.slice(first * sizes.K, end * sizes.K) });
  expect(
    [
      [0, 1],
      [1, 6],
      [6, 23],
    ].flatMap(piece),
  ).toEqual(piece([0, 23]));
});

test('a kernel calls nothing, and makes do with the workspace that it asks for', () => {
  const stream = streamOf(build(example('attention')), { H: 2, S: 9, D: 5, T: 18 });
  expect(stream.filter(({ text }) => /^(blr?|svc) /.test(text))).toEqual([]);
});
