/** The calling harness: it passes arguments as AAPCS64 says, and notices each way to break the contract. */
import { describe, expect, test } from 'vitest';
import { type CallOptions, Harness } from '../../driver/harness/index.js';
import { tensorOf, valuesOf } from '../../dsl/tensor.js';
import { handwritten } from './handwritten.js';

const copy = 'kernel copy(X: f32[N]) -> (Y: f32[N]) { Y = X }';
const copyLoop = '1: cbz x0, 2f\n ldr w9, [x1], #4\n str w9, [x2], #4\n sub x0, x0, #1\n b 1b\n 2:';
const X = tensorOf('f32', [3], [1, 2, 3]);

function callCopy(call: string, options: CallOptions = {}, workspace = 0) {
  const image = handwritten(copy, { workspace_size: `mov x0, #${workspace}`, call });
  return new Harness(image, 256).call({ N: 3 }, new Map([['X', X]]), options);
}

const saveD8ToD15 = (instruction: string) =>
  [8, 10, 12, 14].map((d) => `${instruction} d${d}, d${d + 1}, [sp, #${8 * (d - 8)}]`).join('\n');
const saveZa = `mrs x9, tpidr2_el0\n ldr x10, [x9]\n ldrh w11, [x9, #8]\n mov w12, #0
  1: str za[w12, 0], [x10]\n addsvl x10, x10, #1\n add w12, w12, #1\n cmp w12, w11\n b.lo 1b`;

describe('arguments', () => {
  test('a right function gives its outputs and its count of instructions', () => {
    const { outputs, instructions } = callCopy(copyLoop);
    expect(outputs.get('Y')).toEqual(X);
    expect(instructions).toEqual({ packed_size: 0, pack: 0, workspace_size: 2, call: 3 * 5 + 2 });
  });

  test('the ninth integer and the ninth float go on the stack in order, and an i32 is sign-extended', () => {
    const names = [...'abcdefgh'];
    const source = `kernel many(${names.map((name) => `i${name}: i64, x${name}: f64`)}, last: f32, count: i32)
      -> (F: f32, I: i64, D: f64) { F = last\n I = i64(count) + ih\n D = xh }`;
    const call = `ldr w9, [sp]\n ldp x10, x11, [sp, #8]\n str w9, [x11]\n add x10, x10, x7
      ldp x12, x13, [sp, #24]\n str x10, [x12]\n str d7, [x13]`;
    const inputs = new Map([
      ...names.map((name, index) => [`i${name}`, tensorOf('i64', [], [100 * index])] as const),
      ...names.map((name, index) => [`x${name}`, tensorOf('f64', [], [index + 0.5])] as const),
      ['last', tensorOf('f32', [], [2.5])],
      ['count', tensorOf('i32', [], [-3])],
    ]);
    const { outputs } = new Harness(handwritten(source, { call }), 128).call({}, inputs);
    expect([...outputs.values()].flatMap(valuesOf)).toEqual([2.5, 697n, 7.5]);
  });

  test('pointers lie above 4 GiB, aligned as far as is promised and no further', () => {
    const source = 'kernel where(X: f16[N]) -> (Y: i64[3]) { Y[i] = i64(N) }';
    const image = handwritten(source, { workspace_size: 'mov x0, #100', call: 'stp x1, x2, [x2]\n str x3, [x2, #16]' });
    const { outputs } = new Harness(image, 128).call({ N: 5 }, new Map([['X', tensorOf('f16', [5], () => 0)]]));
    const pointers = [...outputs.values()].flatMap(valuesOf).map(Number);
    expect([pointers[0] % 4, pointers[1] % 16, pointers[2] % 32]).toEqual([2, 8, 16]);
    expect(Math.min(...pointers)).toBeGreaterThan(2 ** 32);
  });

  test('outputs and the workspace start as NaN', () => {
    const { outputs } = callCopy('ldr w9, [x3, #12]\n str w9, [x2]', {}, 16);
    expect([...outputs.values()].flatMap(valuesOf)).toEqual([NaN, NaN, NaN]);
  });
});

describe('views', () => {
  const source = 'kernel column(X: strided i32[M, 1]) -> (Y: strided i32[M, 1]) { Y = X }';
  const loop = (body: string) =>
    `1: ${body}\n add x1, x1, x2, lsl #2\n add x3, x3, x4, lsl #2\n subs x0, x0, #1\n b.ne 1b`;
  const harnesses = new Map<string, Harness>();
  function callView(M: number, call: string, seed: number) {
    const harness = harnesses.get(call) ?? new Harness(handwritten(source, { call }), 128);
    harnesses.set(call, harness);
    return harness.call({ M }, new Map([['X', tensorOf('i32', [M, 1], (i) => i)]]), { seed });
  }
  const right = loop('ldr w9, [x1]\n str w9, [x3]');
  const seeds = [0, 1, 2, 3, 4, 5, 6, 7];

  test.each([5, 600])('of %i rows are padded, each in its own way', (M) => {
    for (const seed of seeds) {
      expect(callView(M, right, seed).outputs.get('Y')).toEqual(tensorOf('i32', [M, 1], (i) => i));
      expect(() => callView(M, `cmp x2, x4\n b.ne 3f\n brk #0\n 3:`, seed)).not.toThrow();
      expect(() => callView(M, 'str wzr, [x3, #4]', seed)).toThrow(/row 0 of 'Y'/);
    }
  });

  test('of very many rows still work', () => {
    expect(
      callView(70_000, right, 0)
        .outputs.get('Y')
        ?.data.every((value, row) => value === row),
    ).toBe(true);
  });

  test('some strides need more than 32 bits', () => {
    expect(() => seeds.map((seed) => callView(5, `mov w2, w2\n mov w4, w4\n ${right}`, seed))).toThrow(/past the end/);
  });
});

describe('packing', () => {
  const source = 'kernel get(const W: i32[1], const s: i32) -> (Y: i32) { Y = W[0] + s }';
  const pack = 'ldr w9, [x0]\n add w9, w9, w1\n str w9, [x2]\n str x0, [x2, #8]';
  const inputs = new Map([
    ['W', tensorOf('i32', [1], [40])],
    ['s', tensorOf('i32', [], [2])],
  ]);
  const callPacked = (call: string) =>
    new Harness(handwritten(source, { packed_size: 'mov x0, #16', pack, call }), 128).call({}, inputs);

  test('the kernel gets what was packed', () => {
    const { outputs, packedBytes } = callPacked('ldr w9, [x1]\n str w9, [x0]');
    expect([outputs.get('Y')?.data[0], packedBytes]).toEqual([42, 16]);
  });

  test.each([
    ['str wzr, [x1]', /the packed data does not allow it/],
    ['ldrb w9, [x1, #16]', /byte 1 past the end of the packed data/],
    ['ldr x9, [x1, #8]\n ldr w9, [x9]', /nothing is mapped there/],
  ])('%j is caught', (call, message) => expect(() => callPacked(call)).toThrow(message));
});

describe('the contract', () => {
  const dormant = { isZaDormant: true };
  const stepped = { isStepped: true };

  test.each<[string, string, CallOptions]>([
    ['a frame', 'stp x29, x30, [sp, #-32]!\n str x19, [sp, #16]\n ldp x29, x30, [sp], #32', stepped],
    ['a probed frame', `${'sub sp, sp, #4096\n str xzr, [sp]\n'.repeat(3)} add sp, sp, #12288`, {}],
    [
      'streaming mode',
      `sub sp, sp, #64\n ${saveD8ToD15('stp')}\n mrs x9, fpsr\n smstart\n smstop\n msr fpsr, x9
       ${saveD8ToD15('ldp')}\n add sp, sp, #64`,
      stepped,
    ],
    ['leaving a dormant ZA alone', 'nop', dormant],
    ['saving a dormant ZA', `${saveZa}\n msr tpidr2_el0, xzr\n zero {za}\n smstop za`, dormant],
  ])('allows %s', (_, call, options) => {
    for (const seed of [0, 1, 2]) expect(() => callCopy(call, { ...options, seed })).not.toThrow();
  });

  test.each<[string, RegExp, CallOptions?]>([
    ['ldrb w9, [x1, #12]', /copy\+0x0: 'ldrb w9, \[x1, #12\]': .* byte 1 past the end of 'X'/],
    ['ldurb w9, [x2, #-1]', /byte 1 before 'Y'/],
    ['str wzr, [x1]', /'X' does not allow it/],
    ['strb wzr, [x3]', /cannot write/],
    ['cntd x9', /streaming/],
    ['mov w18, #0', /changes x18/],
    ['mov x9, x18\n mov x18, #0\n mov x18, x9', /uses x18/, stepped],
    ['mov w19, w19', /changes x19/],
    ['mov x29, sp', /changes x29/],
    ['fmov s15, s15', /changes d15/],
    ['sub sp, sp, #16', /changes SP/],
    ['sub sp, sp, #8\n add sp, sp, #8', /multiple of 16/, stepped],
    ['mov x9, #0xc00000\n msr fpcr, x9', /changes FPCR/],
    ['mrs x9, fpsr\n eor x9, x9, #1\n msr fpsr, x9', /changes FPSR/],
    ['smstart sm', /returns in streaming mode/],
    ['smstart sm\n smstop sm', /changes d8/],
    ['smstart za', /returns with ZA on/],
    ['zero {za0.s}', /destroys the caller's dormant ZA/, dormant],
    ['smstop za', /destroys the caller's dormant ZA/, dormant],
    ['msr tpidr2_el0, xzr\n smstop za', /saves the caller's dormant ZA wrongly/, dormant],
    [`${saveZa}\n msr tpidr2_el0, xzr`, /returns with ZA on, after saving/, dormant],
    [`${saveZa}\n smstop za`, /destroys/, dormant],
    ['stur x9, [sp, #-8]', /8 bytes below SP/],
    ['str x9, [sp, #-16]!\n stur x9, [sp, #-8]\n add sp, sp, #16', /8 bytes below SP/],
    ['str x9, [sp, #-16]!\n add sp, sp, #16\n ldur x9, [sp, #-16]', /16 bytes below SP/, stepped],
    ['str x9, [sp]', /cannot write/],
    ['sub sp, sp, #8192\n str xzr, [sp]\n add sp, sp, #8192', /skips a page/],
    ['1: str xzr, [sp, #-256]!\n b 1b', /more than 64 KiB of stack/],
    ['1: b 1b', /still running after 500 instructions/, { limit: 500 }],
  ])('catches %j', (call, message, options) => expect(() => callCopy(call, options)).toThrow(message));

  test('a harness works again after a fault, and grows for a larger call', () => {
    const image = handwritten(copy, {
      workspace_size: 'lsl x0, x0, #24',
      call: `cbnz x0, 3f\n smstart\n 3: ${copyLoop}`,
    });
    const harness = new Harness(image, 128);
    expect(() => harness.call({ N: 0 }, new Map([['X', tensorOf('f32', [0], [])]]))).toThrow(/streaming mode/);
    expect(harness.call({ N: 3 }, new Map([['X', X]])).outputs.get('Y')).toEqual(X);
  });
});
