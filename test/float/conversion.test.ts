// Conversions and rounding to integers, against values worked out by hand.
import { describe, expect, test } from 'vitest';
import * as fp from '../../emulator/float/index.js';
import { check, UP } from './cases.js';

const { f16, bf16, f32, f64 } = fp;
const { AH, AHP, FZ, FZ16 } = fp.FPCR;
const { IDC, IOC, IXC, OFC } = fp.FPSR;

const i32 = { bits: 32, signed: true };
const u32 = { bits: 32, signed: false };
const u64 = { bits: 64, signed: false };

describe('between formats', () =>
  check([
    // 1 + 2^-11 + 2^-52 would become a tie on its way through a single.
    ['a double rounds to a half once', 0, (c) => fp.convert(c, f64, f16, 0x3ff00200_00000001n), 0x3c01n, IXC],
    ['rounding to odd', 0, (c) => fp.convert(c, f64, f32, 0x3ff00000_00000001n, 'odd'), 0x3f800001n, IXC],
    [
      'rounding to odd stays finite',
      0,
      (c) => fp.convert(c, f64, f32, 0x7fe00000_00000000n, 'odd'),
      0x7f7fffffn,
      OFC | IXC,
    ],
    ['a payload keeps its top bits', 0, (c) => fp.convert(c, f32, f16, 0xff802001n), 0xfe01n, IOC],
    ['FZ16 does not apply', FZ16, (c) => fp.convert(c, f16, f32, 1n), 0x33800000n, 0],
    ['AHP reads 65536', AHP, (c) => fp.convert(c, f16, f32, 0x7c00n), 0x47800000n, 0],
    ['SVE ignores AHP', AHP, (c) => fp.convertSve(c, f16, f32, 0x7c00n), 0x7f800000n, 0],
    ['AHP saturates at 131008', AHP, (c) => fp.convert(c, f32, f16, 0x48000000n), 0x7fffn, IOC],
    ['AHP makes a NaN zero', AHP, (c) => fp.convert(c, f32, f16, 0xffc00000n), 0x8000n, IOC],
    ['bf16 heeds the mode', UP, (c) => fp.convert(c, f32, bf16, 0x3f800001n), 0x3f81n, IXC],
    ['bf16 under AH does not', UP | AH, (c) => fp.convert(c, f32, bf16, 0x3f800001n), 0x3f80n, 0],
  ]));

describe('integers', () =>
  check([
    ['2.5 ties to even', 0, (c) => fp.toInteger(c, f32, 0x40200000n, i32, 'tiesEven'), 2n, IXC],
    ['-2.5 ties away', 0, (c) => fp.toInteger(c, f32, 0xc0200000n, i32, 'tiesAway'), 0xfffffffdn, IXC],
    ['2.5 in fixed point', 0, (c) => fp.toInteger(c, f32, 0x40200000n, i32, 'zero', 4), 40n, 0],
    ['2^31 saturates', 0, (c) => fp.toInteger(c, f32, 0x4f000000n, i32, 'zero'), 0x7fffffffn, IOC],
    ['-2^31 fits', 0, (c) => fp.toInteger(c, f32, 0xcf000000n, i32, 'zero'), 0x80000000n, 0],
    ['-0.5 truncates into range', 0, (c) => fp.toInteger(c, f32, 0xbf000000n, u32, 'zero'), 0n, IXC],
    ['-0.5 rounds down out of it', 0, (c) => fp.toInteger(c, f32, 0xbf000000n, u32, 'down'), 0n, IOC],
    ['a NaN gives 0', 0, (c) => fp.toInteger(c, f32, 0x7fc00000n, i32, 'zero'), 0n, IOC],
    // 2^63 + 2^39 + 1 would become a tie on its way through a double.
    ['a u64 rounds to a single once', 0, (c) => fp.fromInteger(c, f32, 0x80000080_00000001n, u64), 0x5f000001n, IXC],
    ['only the low bits are read', 0, (c) => fp.fromInteger(c, f32, 0x1_ffffffffn, i32, 1), 0xbf000000n, 0],
    ['-0.25 rounds to -0 silently', 0, (c) => fp.roundToIntegral(c, f16, 0xb400n), 0x8000n, 0],
    ['unless it must be exact', 0, (c) => fp.roundToIntegral(c, f16, 0xb400n, 'tiesEven', true), 0x8000n, IXC],
    ['2^31 is out of bounds', 0, (c) => fp.roundToBoundedIntegral(c, f32, 0x4f000000n, 32), 0xcf000000n, IOC],
    ['JavaScript wraps 2^32 + 1', 0, (c) => fp.toJavaScriptInt32(c, 0x41f00000_00100000n).value, 1n, IOC],
    ['-0 is not an exact int32', 0, (c) => fp.toJavaScriptInt32(c, 1n << 63n).exact, false, 0],
    ['nor is a flushed subnormal', FZ, (c) => fp.toJavaScriptInt32(c, 1n).exact, false, IDC],
  ]));

describe('JavaScript numbers', () => {
  test.for([
    [f16, 0x7bffn, 65504],
    [f16, 0x8001n, -(2 ** -24)],
    [f16, 0x7e00n, Number.NaN],
    [bf16, 0x8000n, -0],
    [bf16, 0xff80n, -Infinity],
    [bf16, 0x4049n, 3.140625],
    [f32, 1n, 2 ** -149],
    [f64, 0x3fb99999_9999999an, 0.1],
  ] as const)('pattern %# converts both ways', ([format, bits, value]) => {
    expect(fp.toNumber(format, bits)).toBe(value);
    expect(fp.fromNumber(format, value)).toBe(bits);
  });

  test('round once', () => {
    expect(fp.fromNumber(bf16, 1 + 2 ** -8 + 2 ** -40)).toBe(0x3f81n);
    expect(fp.fromNumber(f16, 65520)).toBe(0x7c00n);
  });
});
