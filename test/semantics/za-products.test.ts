/** Products into ZA at a vector length of 128 bits. Every expected value is worked out from the definitions. */
import { describe, expect, test } from 'vitest';
import { FPCR } from '../../emulator/float/index.js';
import { range, zaMachine } from './support.js';

const words = (...values: number[]) => Uint32Array.from(values);
const halves = (...values: number[]) => Uint16Array.from(values);

/** The left operand, then the right. */
const operands = {
  f32: [Float32Array.of(1, 2, 3, -4), Float32Array.of(0.5, 1, 2, 10)],
  f64: [Float64Array.of(1.5, -2), Float64Array.of(4, 0.25)],
  // Both hold the pairs (1 2) (3 4) (0 1) (-1 0), and (1 0) (0 1) (1 1) (2 -3).
  f16: [
    halves(0x3c00, 0x4000, 0x4200, 0x4400, 0, 0x3c00, 0xbc00, 0),
    halves(0x3c00, 0, 0, 0x3c00, 0x3c00, 0x3c00, 0x4000, 0xc200),
  ],
  bf16: [
    halves(0x3f80, 0x4000, 0x4040, 0x4080, 0, 0x3f80, 0xbf80, 0),
    halves(0x3f80, 0, 0, 0x3f80, 0x3f80, 0x3f80, 0x4000, 0xc040),
  ],
  bytes: [
    Uint8Array.of(1, 2, 3, 4, 255, 0, 0, 0, 0, 0, 0, 128, 255, 255, 255, 255),
    Uint8Array.of(1, 1, 1, 1, 255, 0, 0, 0, 0, 0, 0, 128, 1, 2, 3, 4),
  ],
  fours: [halves(1, 2, 3, 4, 65535, 65535, 65535, 65535), halves(1, 1, 1, 32768, 65535, 65535, 65535, 65535)],
  pairs: [halves(1, 2, 65535, 0, 0, 32768, 65535, 65535), halves(1, 1, 65535, 0, 0, 2, 3, 4)],
  bits: [words(0, 0xffffffff, 0xf, 0xffff0000), words(0, 0xffffffff, 1, 0xff)],
};

function loaded(kind: keyof typeof operands) {
  const made = zaMachine();
  operands[kind].forEach((values, register) => {
    made.cpu.z(register).set(new Uint8Array(values.buffer));
  });
  return made;
}

const widenedSums = [1, 2, 3, -4, 3, 4, 7, -6, 0, 1, 1, -3, -1, 0, -1, -2];

describe.each([
  ['f', 'f32', Float32Array, [0.5, 1, 2, 10, 1, 2, 4, 20, 1.5, 3, 6, 30, -2, -4, -8, -40]],
  ['f', 'f64', Float64Array, [6, 0.375, -8, -0.5]],
  ['f', 'f16', Float32Array, widenedSums],
  ['bf', 'bf16', Float32Array, widenedSums],
  ['s', 'bytes', Int32Array, [10, -1, -512, 30, -1, 1, 0, -1, -128, 0, 16384, -512, -4, 1, 128, -10]],
  ['u', 'bytes', Int32Array, [10, 255, 512, 30, 255, 65025, 0, 255, 128, 0, 16384, 512, 1020, 65025, 32640, 2550]],
  ['su', 'bytes', Int32Array, [10, 255, 512, 30, -1, -255, 0, -1, -128, 0, -16384, -512, -4, -255, -128, -10]],
  ['us', 'bytes', Int32Array, [10, -1, -512, 30, 255, -255, 0, 255, 128, 0, -16384, 512, 1020, -255, -32640, 2550]],
  ['s', 'fours', BigInt64Array, [-131066, -10, 32765, 4]],
  ['u', 'fours', BigInt64Array, [131078, 655350, 2147647485, 17179344900]],
  ['su', 'fours', BigInt64Array, [131078, 655350, -32771, -262140]],
  ['us', 'fours', BigInt64Array, [-131066, -10, -2147254275, -262140]],
  ['s', 'pairs', Int32Array, [3, -1, 4, 11, -1, 1, 0, -3, -32768, 0, -65536, -131072, -2, 1, -2, -7]],
  // 65535 × 65535 wraps to -131071.
  [
    'u',
    'pairs',
    Int32Array,
    [3, 65535, 4, 11, 65535, -131071, 0, 196605, 32768, 0, 65536, 131072, 131070, -131071, 131070, 458745],
  ],
  ['b', 'bits', Int32Array, [32, 0, 31, 24, 0, 32, 1, 8, 28, 4, 29, 28, 16, 16, 15, 8]],
] as const)('%smopa and its subtraction on %s', (prefix, kind, Sums, expected) => {
  const tiles = Sums.BYTES_PER_ELEMENT;
  const suffix = (bytes: number) => 'bhsd'[Math.log2(bytes)];
  const source = suffix(operands[kind][0].BYTES_PER_ELEMENT);

  test.each(range(tiles))('into tile %i', (tile) => {
    const { run, vector, written } = loaded(kind);
    const rows = range(16 / tiles).map((row) => tiles * row + tile);
    const sums = () => rows.flatMap((row) => [...new Sums(vector(row))].map(Number));
    const text = `za${tile}.${suffix(tiles)}, p0/m, p0/m, z0.${source}, z1.${source}`;
    run(`${prefix}mopa ${text}`);
    expect(sums()).toEqual(expected);
    expect(written()).toEqual(rows);
    run(`${prefix}mops ${text}`, `${prefix}mops ${text}`);
    expect(sums()).toEqual(expected.map((sum) => 0 - sum));
  });
});

test.each([
  ['neither', 0, 0x33800000, 1],
  ['FZ', FPCR.FZ, 0x33800000, 0],
  ['FZ16', FPCR.FZ16, 0, 1],
  ['both', FPCR.FZ | FPCR.FZ16, 0, 0],
])('the widening fmopa flushes factors by FZ16 and sums by FZ: %s set', (_, fpcr, product, sum) => {
  const { cpu, run, setZ, words } = zaMachine();
  cpu.fpcr = fpcr;
  // The pairs (2^-24 0), (1 0) and (0 0), against themselves. Row 2 starts with the least f32 subnormal.
  setZ(0, 16, [1, 0, 0x3c00, 0]);
  cpu.za[8 * 16] = 1;
  run('fmopa za0.s, p0/m, p0/m, z0.h, z0.h');
  expect([words(0)[1], words(4)[0], words(8)[0]]).toEqual([product, product, sum]);
});

test('a widening outer product skips a sum with no active pair, and takes other inactive factors as zero', () => {
  const { cpu, run, setP, setZ, words } = zaMachine();
  setZ(0, 16, [0x3c00, 0x7e00]);
  setZ(1, 16, [0x4000, 0x4000, 0x4000, 0x4000, 0x4000, 0x7c00]);
  setP(1, 16, '10');
  setP(2, 16, '110111');
  // A signalling NaN, which any arithmetic would replace.
  cpu.za.set([1, 0, 0x80, 0x7f], 4);
  cpu.fpsr = 0;
  run('fmopa za0.s, p1/m, p2/m, z0.h, z1.h');
  // 1 × 2 + 0 × 2; untouched; 1 × 2 + 0 × infinity; untouched.
  expect(words(0)).toEqual([0x40000000, 0x7f800001, 0x7fc00000, 0]);
  expect(cpu.fpsr).toBe(0);
});

test('fmopa rounds once', () => {
  const { cpu, run, setZ, words } = zaMachine();
  // (1 + 2^-23)² - (1 + 2^-22) is 2^-46.
  setZ(0, 32, [0x3f800001]);
  cpu.za.set([2, 0, 0x80, 0xbf]);
  run('fmopa za0.s, p0/m, p0/m, z0.s, z0.s');
  expect(words(0)[0]).toBe(0x28800000);
});

test.each([
  ['sdot za.s[w8, 1], { z0.h, z1.h }, z2.h[1]', { 6: [11, 25, 39, 53], 14: [110, 250, 390, 530] }],
  ['svdot za.s[w8, 1], { z0.h, z1.h }, z2.h[1]', { 6: [43, 129, 215, 301], 14: [86, 172, 258, 344] }],
  ['smlal za.s[w8, 2:3], z0.h, z2.h', { 6: [1, 9, 25, 49], 7: [4, 16, 36, 64] }],
  ['smlsl za.s[w8, 4:5], z0.h, z2.h[2]', { 8: [-3, -9, -15, -21], 9: [-6, -12, -18, -24] }],
])('%s', (text, expected) => {
  const { cpu, run, setZ, words, written } = zaMachine();
  for (const [register, scale] of [1, 10, 1].entries()) {
    setZ(
      register,
      16,
      range(8, 1).map((value) => value * scale),
    );
  }
  cpu.setX(8, 21n);
  run(text);
  expect(Object.fromEntries(written().map((index) => [index, words(index)]))).toEqual(expected);
});
