// Rounding, underflow, NaNs and fused operations, against values worked out by hand.
import { describe, expect, test } from 'vitest';
import * as fp from '../../emulator/float/index.js';
import { check, DOWN, TOWARD_ZERO, UP } from './cases.js';

const { f16, bf16, f32, f64 } = fp;
const { AH, DN, EBF, FIZ, FZ, FZ16 } = fp.FPCR;
const { DZC, IDC, IOC, IXC, OFC, UFC } = fp.FPSR;

const ONE = 0x3f800000n;
const INFINITY = 0x7f800000n;
const QUIET = 0x7fc00001n;
const SIGNALLING = 0x7f800002n;
const DOUBLE_ONE = 0x3ff00000_00000000n;

describe('rounding', () =>
  check([
    ['1 + 2^-24 ties to even', 0, (c) => fp.add(c, f32, ONE, 0x33800000n), ONE, IXC],
    ['1 + 2^-100 is inexact though a double cannot tell', 0, (c) => fp.add(c, f32, ONE, 0x0d800000n), ONE, IXC],
    ['1 + 2^-1074 rounds up', UP, (c) => fp.add(c, f64, DOUBLE_ONE, 1n), DOUBLE_ONE + 1n, IXC],
    ['1 - 2^-1074 truncates', TOWARD_ZERO, (c) => fp.sub(c, f64, DOUBLE_ONE, 1n), DOUBLE_ONE - 1n, IXC],
    ['1 - 1 is +0', 0, (c) => fp.sub(c, f32, ONE, ONE), 0n, 0],
    ['1 - 1 is -0 when rounding down', DOWN, (c) => fp.sub(c, f32, ONE, ONE), 0x80000000n, 0],
    ['1 / 3', 0, (c) => fp.div(c, f32, ONE, 0x40400000n), 0x3eaaaaabn, IXC],
    [
      '1 / 3 is inexact though 3 times it rounds to 1',
      0,
      (c) => fp.div(c, f64, DOUBLE_ONE, 0x40080000_00000000n),
      0x3fd55555_55555555n,
      IXC,
    ],
    ['1 / -0', 0, (c) => fp.div(c, f32, ONE, 0x80000000n), 0xff800000n, DZC],
    ['root of 2', DOWN, (c) => fp.sqrt(c, f64, 0x40000000_00000000n), 0x3ff6a09e_667f3bccn, IXC],
    ['root of 2^-1074', 0, (c) => fp.sqrt(c, f64, 1n), 0x1e600000_00000000n, 0],
    ['65504 + 16 overflows', 0, (c) => fp.add(c, f16, 0x7bffn, 0x4c00n), 0x7c00n, OFC | IXC],
    ['65504 × 2 stays finite toward zero', TOWARD_ZERO, (c) => fp.mul(c, f16, 0x7bffn, 0x4000n), 0x7bffn, OFC | IXC],
    ['1 × 2^(-2^63) rounds up', UP, (c) => fp.scale(c, f64, DOUBLE_ONE, 1n << 63n), 1n, UFC | IXC],
  ]));

describe('underflow', () => {
  // (1 - 2^-23) × (1 + 2^-23) × 2^-126 is just below the smallest normal, and rounds to it at any exponent.
  const almostNormal = (c: fp.FloatContext) => fp.mul(c, f32, 0x3f7ffffen, 0x00800001n);
  // (1 - 2^-24) × 2^-126 fits 24 bits, and reaches the smallest normal only because subnormals have fewer.
  const stillTiny = (c: fp.FloatContext) => fp.mul(c, f32, 0x3f7fffffn, 0x00800000n);
  check([
    ['is judged before rounding', 0, almostNormal, 0x00800000n, UFC | IXC],
    ['is judged after rounding under AH', AH, almostNormal, 0x00800000n, IXC],
    ['under AH ignores the exponent limit', AH, stillTiny, 0x00800000n, UFC | IXC],
    ['FZ flushes before rounding', FZ, almostNormal, 0n, UFC],
    ['FZ under AH spares what rounds to a normal', FZ | AH, almostNormal, 0x00800000n, IXC],
    ['FZ under AH is inexact', FZ | AH, stillTiny, 0n, UFC | IXC],
    ['an exact subnormal raises nothing', 0, (c) => fp.add(c, f32, 1n, 1n), 2n, 0],
    ['FZ reports a flushed operand', FZ, (c) => fp.add(c, f32, ONE, 1n), ONE, IDC],
    ['FIZ does not', FIZ, (c) => fp.add(c, f32, ONE, 1n), ONE, 0],
    ['AH reports a used one', FZ | AH, (c) => fp.add(c, f32, ONE, 1n), ONE, IDC | IXC],
    ['FZ and FIZ leave halves alone', FZ | FIZ, (c) => fp.add(c, f16, 1n, 1n), 2n, 0],
    ['FZ16 flushes them silently', FZ16, (c) => fp.add(c, f16, 1n, 1n), 0n, 0],
  ]);
});

describe('NaNs', () =>
  check([
    ['signalling beats quiet', 0, (c) => fp.add(c, f32, QUIET, SIGNALLING), 0x7fc00002n, IOC],
    ['the first wins under AH', AH, (c) => fp.add(c, f32, QUIET, SIGNALLING), QUIET, IOC],
    ['a subtrahend keeps its sign', 0, (c) => fp.sub(c, f32, ONE, QUIET), QUIET, 0],
    ['DN drops the payload', DN, (c) => fp.add(c, f32, QUIET, ONE), 0x7fc00000n, 0],
    ['the default is negative under AH', AH, (c) => fp.sub(c, f32, INFINITY, INFINITY), 0xffc00000n, IOC],
    ['the addend comes first', 0, (c) => fp.mulAdd(c, f32, QUIET, 0x7fc00003n, ONE), QUIET, 0],
    ['the addend comes last under AH', AH, (c) => fp.mulAdd(c, f32, QUIET, ONE, 0x7fc00003n), 0x7fc00003n, 0],
    ['0 × ∞ overrides a quiet addend', 0, (c) => fp.mulAdd(c, f32, QUIET, 0n, INFINITY), 0x7fc00000n, IOC],
    ['but not under AH', AH, (c) => fp.mulAdd(c, f32, QUIET, 0n, INFINITY), QUIET, 0],
    ['mulX makes -0 × ∞ into -2', 0, (c) => fp.mulX(c, f32, 0x80000000n, INFINITY), 0xc0000000n, 0],
    ['neg flips one', 0, (c) => fp.neg(c, f32, SIGNALLING), 0xff800002n, 0],
    ['neg under AH does not', AH, (c) => fp.neg(c, f32, SIGNALLING), SIGNALLING, 0],
    ['ZA gets the default and no flags', 0, (c) => fp.add(fp.zaContext(c), f32, SIGNALLING, ONE), 0x7fc00000n, 0],
  ]));

describe('fused multiply-add', () =>
  check([
    // (1 + 2^-12)² = 1 + 2^-11 + 2^-24 is a tie, which an addend of 2^-100 breaks. Rounding through a double loses it.
    ['rounds a single once', 0, (c) => fp.mulAdd(c, f32, 0x0d800000n, 0x3f800800n, 0x3f800800n), 0x3f801001n, IXC],
    // Likewise (1 + 2^-26) × (1 + 2^-27) = 1 + 3 × 2^-27 + 2^-53, and 2^-255.
    [
      'rounds a double once',
      0,
      (c) => fp.mulAdd(c, f64, 0x30000000_00000000n, 0x3ff00000_04000000n, 0x3ff00000_02000000n),
      0x3ff00000_06000001n,
      IXC,
    ],
    [
      '(1 + 2^-52)² - (1 + 2^-51) is 2^-104',
      0,
      (c) => fp.mulAdd(c, f64, 0xbff00000_00000002n, DOUBLE_ONE + 1n, DOUBLE_ONE + 1n),
      0x39700000_00000000n,
      0,
    ],
    ['-0 + -0 × 1', 0, (c) => fp.mulAdd(c, f64, 1n << 63n, 1n << 63n, DOUBLE_ONE), 1n << 63n, 0],
    ['-0 + 0 × 2^1023', 0, (c) => fp.mulAdd(c, f64, 1n << 63n, 0n, 0x7fe00000_00000000n), 0n, 0],
    ['widens the payload of a half', 0, (c) => fp.mulAddWide(c, f16, ONE, 0x7c01n, 0x3c00n), 0x7fc02000n, IOC],
    ['BFMLAL under AH flushes', AH, (c) => fp.mulAddWide(c, bf16, 0n, 1n, 0x3f80n), 0n, 0],
    ['except into ZA', AH, (c) => fp.mulAddWide(fp.zaContext(c), bf16, 0n, 1n, 0x3f80n), 0x00010000n, 0],
  ]));

describe('two-way dot product', () => {
  // 2^-24 × 1, from the smallest half.
  const subnormalFactor = (c: fp.FloatContext) => fp.dotAdd(c, f16, 0n, [1n, 0n], [0x3c00n, 0n]);
  const subnormalAddend = (c: fp.FloatContext) => fp.dotAdd(c, f16, 1n, [0n, 0n], [0n, 0n]);
  // 1 × 1 + 2^-15 × 2^-15.
  const inexactBfloat = (c: fp.FloatContext) => fp.dotAdd(c, bf16, 0n, [0x3f80n, 0x3800n], [0x3f80n, 0x3800n]);
  // 2^127 × 4 - 2^127 × 4.
  const hugeBfloat = (c: fp.FloatContext) => fp.dotAdd(c, bf16, 0n, [0x7f00n, 0xff00n], [0x4080n, 0x4080n]);
  check([
    ['FZ keeps a half factor', FZ, subnormalFactor, 0x33800000n, 0],
    ['FZ16 flushes it', FZ16, subnormalFactor, 0n, 0],
    ['FZ16 keeps the addend', FZ16, subnormalAddend, 1n, 0],
    ['FZ flushes it', FZ, subnormalAddend, 0n, IDC],
    // 1 × 1 + 2^-12 × 2^-12 ties to 1, and so does 1 + 2^-24. One rounding would give 1 + 2^-23.
    [
      'rounds before adding',
      0,
      (c) => fp.dotAdd(c, f16, 0x33800000n, [0x3c00n, 0x0c00n], [0x3c00n, 0x0c00n]),
      ONE,
      IXC,
    ],
    ['bf16 rounds to odd', TOWARD_ZERO, inexactBfloat, ONE + 1n, 0],
    ['bf16 under EBF heeds the mode', EBF, inexactBfloat, ONE, 0],
    ['bf16 products overflow on their own', 0, hugeBfloat, 0x7fc00000n, 0],
    ['bf16 under EBF fuses them', EBF, hugeBfloat, 0n, 0],
    ['bf16 always flushes', 0, (c) => fp.dotAdd(c, bf16, 1n, [1n, 0n], [0x7f00n, 0n]), 0n, 0],
  ]);
});

describe('comparison', () =>
  check([
    ['-0 equals +0', 0, (c) => fp.compare(c, f16, 0x8000n, 0n), 0b0110, 0],
    ['-2 is less than -1', 0, (c) => fp.compare(c, f16, 0xc000n, 0xbc00n), 0b1000, 0],
    ['flushed operands are equal', FZ, (c) => fp.equal(c, f32, 1n, 2n), true, IDC],
    ['a quiet NaN is unordered', 0, (c) => fp.compare(c, f32, QUIET, ONE), 0b0011, 0],
    ['and invalid to order', 0, (c) => fp.greaterEqual(c, f32, QUIET, ONE), false, IOC],
    ['min prefers -0', 0, (c) => fp.min(c, f32, 0x80000000n, 0n), 0x80000000n, 0],
    ['min under AH takes the second zero', AH, (c) => fp.min(c, f32, 0x80000000n, 0n), 0n, 0],
    ['max passes a NaN on', 0, (c) => fp.max(c, f32, QUIET, ONE), QUIET, 0],
    ['max under AH takes the second operand', AH, (c) => fp.max(c, f32, QUIET, ONE), ONE, IOC],
    ['maxNum drops a quiet NaN', 0, (c) => fp.maxNum(c, f32, QUIET, ONE), ONE, 0],
    ['but not a signalling one', 0, (c) => fp.maxNum(c, f32, SIGNALLING, ONE), 0x7fc00002n, IOC],
    ['clamp makes a NaN the lower bound', 0, (c) => fp.clamp(c, f32, QUIET, ONE, INFINITY), ONE, 0],
  ]));

test('flags accumulate', () => {
  const context = { fpcr: 0, fpsr: fp.FPSR.QC };
  fp.div(context, f32, ONE, 0n);
  fp.add(context, f32, ONE, ONE);
  expect(context.fpsr).toBe(fp.FPSR.QC | DZC);
});
