/** Kernels that the tests of `bench` and `tune` share. */

export const matmul = 'kernel product(A: f32[M, K], B: f32[K, N]) -> (C: f32[M, N]) {\n  C = A @ B\n}\n';

/** Its sizes are numbers and its right operand is packed ahead, so it is quick to build and to verify. */
export const fixed = 'kernel fixed(A: f32[32, 256], const B: f32[256, 64]) -> (C: f32[32, 64]) {\n  C = A @ B\n}\n';

export const cube = (size: number) => ({ M: size, K: size, N: size });
