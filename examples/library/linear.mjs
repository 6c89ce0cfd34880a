// Compiles a kernel, runs its machine code on the emulator with typed arrays, and verifies it.
// Run it with: node examples/library/linear.mjs
import { compile, run, verify } from 'zatile';

const source = `
kernel linear(X: f32[M, K], const W: f32[K, N], const bias: f32[N]) -> (Y: f32[M, N]) {
  Y = relu(X @ W + bias)
}`;

// A flat array will do wherever the other inputs settle its shape.
const { outputs } = run(source, {
  X: { type: 'f32', shape: [2, 3], data: Float32Array.of(1, 2, 3, 4, 5, 6) },
  W: Float32Array.of(1, -1, 0, 2, 1, -2),
  bias: Float32Array.of(0.5, 4),
});
console.log(outputs.Y.shape, outputs.Y.data);

const { assembly, header } = compile(source, { cpu: 'sme2', schedule: 'tiles 2x2' });
console.log(`${assembly.split('\n').length} lines of assembly, and ${header.split('\n').length} of header`);

const { passed } = verify(source, { shape: { M: 33, K: 17, N: 65 } });
console.log(passed ? 'verified at all five vector lengths' : 'verification failed');
