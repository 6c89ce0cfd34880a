/** Addresses take 64 bits, empty work takes no time, and buffers grow no faster than the job. */
import { expect, test } from 'vitest';
import { BareCalls, build, example } from './harness.js';

const largest = 2 ** 31 - 1;
const sizeOf = (role, source, ...sizes) => new BareCalls(build(source)).call(role, ...sizes);

test.each([1, 3])('%i rows of a dense tensor lie 4 GiB times K apart', (M) => {
  const far = 2 ** 30;
  const calls = new BareCalls(
    build(`kernel far(A: f32[M, ${far}, K], B: f32[K, ${far}, N]) -> (C: f32[M, N]) {
      C[m, n] = sum[k](A[m, ${far - 1}, k] * B[k, 7, n])
    }`),
  );
  const [A, B, C] = [2 ** 40, 2 ** 41, 2 ** 42];
  for (let m = 0; m < M; m++) calls.put(A + 4 * 2 * (m * far + far - 1), Float32Array.of(m + 1, 10));
  for (let k = 0; k < 2; k++) calls.put(B + 4 * 3 * (k * far + 7), Float32Array.of(k + 1, k + 2, k + 3));
  calls.call('call', M, 2, 3, A, B, calls.put(C, new Float32Array(3 * M)), calls.workspace(M, 2, 3));
  expect(calls.floatsAt(C, 3 * M)).toEqual([21, 32, 43, 22, 34, 46, 23, 36, 49].slice(0, 3 * M));
});

test('sizes past 4 GiB do not wrap', () => {
  const side = 2 ** 20;
  for (const [name, bytes] of Object.entries({ linear_f32: 4, linear_f16: 2, linear_q4: 1 / 2, linear_q2: 1 / 4 }))
    expect(sizeOf('packed_size', example(name), side, side) / (side * side)).toBeCloseTo(bytes, 3);
  expect(sizeOf('workspace_size', example('matmul'), side, side, side) / (side * side)).toBeCloseTo(4, 2);
});

test.each([
  ['matmul', largest, 0, 0],
  ['matmul', 0, 0, largest],
  ['linear_q8', largest, 0, 0],
  ['attention', largest, largest, 0, largest],
])('%s returns at once from an empty output, and needs no workspace', (name, ...sizes) => {
  const calls = new BareCalls(build(example(name)));
  expect(calls.call('workspace_size', ...sizes)).toBe(0);
  calls.call('call', ...sizes, ...Array(6).fill(0));
  expect(calls.cpu.executed).toBeLessThan(400);
});

test('the workspace of a layer stops growing with its rows', () => {
  const bytes = (M) => sizeOf('workspace_size', example('linear_f32'), M, 4096, 4096);
  expect(bytes(1)).toBeLessThan(bytes(256) / 3);
  expect(bytes(2 ** 24)).toBe(bytes(2 ** 12));
  expect(bytes(2 ** 24)).toBeLessThan(8 * 2 ** 20);
});

test('attention holds the scores of one head at a time', () => {
  const bytes = (H) => sizeOf('workspace_size', example('attention'), H, 1024, 64, 1024);
  expect(bytes(32)).toBe(bytes(1));
  expect(bytes(32)).toBeLessThan(2.5 * 4 * 1024 * 1024);
});

test('three operands in one sum need room for one intermediate product', () => {
  const source = `kernel three(A: f32[M, K], B: f32[K, L], C: f32[L, N]) -> (Y: f32[M, N]) {
    Y[m, n] = sum[k, l](A[m, k] * B[k, l] * C[l, n])
  }`;
  expect(sizeOf('workspace_size', source, 512, 512, 512, 512)).toBeLessThan(4 * 4 * 512 * 512);
});

test('4-bit weights on the left stay 4-bit', () => {
  const source = 'kernel left(const W: i4[N, K], X: i8[K, M]) -> (Y: i32[N, M]) {\n Y = W @ X\n}';
  expect(sizeOf('packed_size', source, 4096, 4096) / 4096 ** 2).toBeCloseTo(1 / 2, 1);
});
