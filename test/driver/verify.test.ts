/** `verify` can fail: faults injected into the compiler's machine code are caught, shrunk and repeatable. */
import { expect, test } from 'vitest';
import { repeatCommand } from '../../cli/commands/verify.js';
import { assemble, disassemble } from '../../driver/assembly.js';
import { buildOf, imageOf } from '../../driver/build.js';
import type { Image } from '../../driver/harness/index.js';
import { type Failure, verifyImages } from '../../driver/verification/index.js';
import { readProjectFile } from '../support/project.js';
import { kernelOf } from './handwritten.js';

const imageFor = (name: string, cpu?: string) =>
  imageOf(buildOf(kernelOf(readProjectFile(`examples/${name}.za`)), { cpu }));
const [matmul, linear] = ['matmul', 'linear_f32'].map((name) => imageFor(name));

/** Rewrites every instruction that matches. */
function rewritten(image: Image, pattern: RegExp, replacement: string): Image {
  const code = image.code.slice();
  const matches = disassemble(code).filter(({ text }) => pattern.test(text));
  expect(matches).not.toEqual([]);
  for (const { address, text } of matches) code.set(assemble(text.replace(pattern, replacement)).bytes, address);
  return { ...image, code };
}

/** Runs some instructions before the kernel's own. */
function prefixed(image: Image, instructions: string): Image {
  const stub = (back: number) => assemble(`${instructions}\n b #${-back}`).bytes;
  const code = Buffer.concat([image.code, stub(image.code.length + stub(0).length - 4 - (image.entries.call ?? 0))]);
  return { ...image, code, entries: { ...image.entries, call: image.code.length } };
}

function failureOf(image: Image, lengths = [128]): Failure {
  const failure = verifyImages([image], { lengths }).failure ?? expect.fail('the fault went unnoticed');
  expect(verifyImages([image], { shape: failure.shape, lengths: [failure.svl] }).failure).toEqual(failure);
  return failure;
}

test('the code passes before anything is injected', () => {
  for (const image of [prefixed(matmul, 'nop'), linear]) {
    const { calls, failure } = verifyImages([image], { lengths: [128] });
    expect(failure).toBeUndefined();
    expect(calls).toBeGreaterThan(20);
  }
});

test('a wrong operand shows the element, both values and the bound, on the smallest shape', () => {
  const { kind, shape, message, mismatch } = failureOf(
    rewritten(matmul, /^(fmopa .*, )(z\d+\.s), z\d+\.s$/, '$1$2, $2'),
  );
  // A single row takes no outer product.
  expect([kind, shape]).toEqual(['mismatch', { M: 2, K: 1, N: 1 }]);
  const [, ...numbers] = /^C\[0, 0\] is (\S+), but should be (\S+) \(from (\S+) to (\S+)\)/.exec(message) ?? [];
  const { actual, expected, bound } = mismatch ?? expect.fail();
  expect(numbers.map((text) => Math.fround(Number(text)))).toEqual([actual, expected, bound.low, bound.high]);
});

test('a wrong operand in the last tile alone', () => {
  // With SME2, a lone tile at an edge borrows the idle ones. Without it, only a full arrangement reaches the last.
  const { kind, shape } = failureOf(rewritten(imageFor('matmul', 'sme'), /^fmopa (za3\.s)/, 'fmops $1'));
  expect(kind).toBe('mismatch');
  expect(shape.M * shape.N).toBeGreaterThan(12);
});

test('a dropped tail, only past four tiles of rows', () => {
  const dropTail = 'rdsvl x9, #1\n cmp x0, x9\n b.ls 1f\n and x0, x0, #-4\n 1:';
  const { shape, mismatch } = failureOf(prefixed(matmul, dropTail));
  expect(shape).toEqual({ M: 17, K: 1, N: 1 });
  expect(mismatch).toMatchObject({ indices: [16, 0], actual: NaN });
});

test('an over-read', () => {
  const { kind, message } = failureOf(rewritten(matmul, /^whilelt /, 'whilele '));
  expect(kind).toBe('trap');
  expect(message).toMatch(/^matmul\+0x\w+: 'ld1(rq)?w .*cannot read .* past the end of '[AB]'/);
});

test('a fault at one vector length alone', () => {
  const { svl } = failureOf(prefixed(matmul, 'rdsvl x9, #1\n cmp x9, #32\n csel x1, xzr, x1, eq'), [128, 256]);
  expect(svl).toBe(256);
});

test.each([
  ['the lower bound', 'mov w9, #0xff800000\n fmov s0, w9'],
  ['the upper bound', 'mov w9, #0x7f800000\n fmov s1, w9'],
])('a clamp without %s', (_, instructions) => expect(failureOf(prefixed(linear, instructions)).kind).toBe('mismatch'));

test('a maximum that swallows NaN', () => {
  const relu = imageOf(buildOf(kernelOf('kernel k(X: f32[N]) -> (Y: f32[N]) { Y = relu(X) }'), {}));
  expect(failureOf(rewritten(relu, /^fmax /, 'fmaxnm ')).message).toMatch(/is 0, but should be NaN/);
});

test.each([
  ['changes d8', /^ldp d8, d9, \[sp, #\d+\]$/, 'nop'],
  ['changes FPSR', /^msr fpsr.*/i, 'nop'],
  ["the caller's dormant ZA", /^mrs (x\d+), tpidr2_el0/i, 'mov $1, #0'],
  ['returns with ZA on', /^smstop$/, 'smstop sm'],
])('a broken calling convention: %s', (text, pattern, replacement) => {
  const failure = failureOf(rewritten(matmul, pattern, replacement));
  expect(failure).toMatchObject({ kind: 'convention', message: expect.stringContaining(text) });
});

test('code that never returns', () => {
  expect(failureOf(prefixed(matmul, '1: cbz x2, 1b'))).toMatchObject({ kind: 'runaway', shape: { N: 0 } });
});

test('the command that repeats a failure keeps every option, quoted for a shell', () => {
  const failure: Failure = { kind: 'trap', message: '', shape: { M: 2, N: 3 }, svl: 256 };
  const options = { define: { K: 8 }, schedule: 'tiles 1x4; unroll 2', cpu: 'sme', seed: 9 };
  expect(repeatCommand("Ann's kernel.za", 'k', failure, options)).toBe(
    "zatile verify 'Ann'\\''s kernel.za' --kernel k -D K=8 --schedule 'tiles 1x4; unroll 2' --cpu=sme " +
      '--shape M=2,N=3 --svl 256 --seed 9',
  );
});
