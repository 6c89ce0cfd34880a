// Estimates and series helpers, against values worked out by hand.
import { describe, expect, test } from 'vitest';
import * as fp from '../../emulator/float/index.js';
import { check, TOWARD_ZERO } from './cases.js';

const { f16, f32, f64 } = fp;
const { AH, FZ } = fp.FPCR;
const { DZC, IOC, IXC, OFC, UFC } = fp.FPSR;

const ONE = 0x3f800000n;

describe('estimates', () =>
  check([
    // 2^17 / 256.5 rounds to 511, and 2^24 / 2048.5 to 8190.
    ['1 / 1 is 511/512', 0, (c) => fp.recipEstimate(c, f32, ONE), 0x3f7f8000n, 0],
    ['AH alone adds no precision', AH, (c) => fp.recipEstimate(c, f32, ONE), 0x3f7f8000n, 0],
    ['with FEAT_RPRES it does', AH, (c) => fp.recipEstimate({ ...c, hasRpres: true }, f32, ONE), 0x3f7ff000n, 0],
    ['1 / 2^127 is subnormal', 0, (c) => fp.recipEstimate(c, f32, 0x7f000000n), 0x003fe000n, 0],
    ['and flushes', FZ, (c) => fp.recipEstimate(c, f32, 0x7f000000n), 0n, UFC],
    ['1 / 2^-149 overflows', TOWARD_ZERO, (c) => fp.recipEstimate(c, f32, 1n), 0x7f7fffffn, OFC | IXC],
    ['1 / √4 is 511/1024', 0, (c) => fp.rsqrtEstimate(c, f32, 0x40800000n), 0x3eff8000n, 0],
    ['1 / √-0', 0, (c) => fp.rsqrtEstimate(c, f16, 0x8000n), 0xfc00n, DZC],
    ['1 / √-1', 0, (c) => fp.rsqrtEstimate(c, f16, 0xbc00n), 0x7e00n, IOC],
    ['an unsigned half', 0, () => fp.unsignedRecipEstimate(0x80000000n), 0xff800000n, 0],
    ['less than an unsigned quarter', 0, () => fp.unsignedRsqrtEstimate(0x3fffffffn), 0xffffffffn, 0],
    ['2 - 0 × ∞', 0, (c) => fp.recipStep(c, f16, 0n, 0x7c00n), 0x4000n, 0],
    [
      '(3 - 256 × 256) / 2 does not overflow on the way',
      0,
      (c) => fp.rsqrtStep(c, f16, 0x5c00n, 0x5c00n),
      0xf800n,
      IXC,
    ],
    ['the inverted exponent of 1 is that of 2', 0, (c) => fp.recipExponent(c, f32, ONE), 0x40000000n, 0],
  ]));

describe('exponents', () =>
  check([
    ['2^(32/64)', 0, (c) => fp.expA(c, f64, (1023n << 6n) | 32n), 0x3ff6a09e_667f3bcdn, 0],
    ['logB of 2^-24', 0, (c) => fp.logB(c, f16, 1n), 0xffe8n, 0],
    ['logB of 0', 0, (c) => fp.logB(c, f16, 0n), 0x8000n, IOC],
  ]));

test.for([0, 1, 2, 3])('the series gives the sine in quadrant %i', (quadrant) => {
  const context = { fpcr: 0, fpsr: 0 };
  const x = fp.fromNumber(f64, 0.75);
  const square = fp.trigStartingValue(context, f64, x, BigInt(quadrant));
  let series = 0n;
  for (let term = 7; term >= 0; term--) series = fp.trigMulAdd(context, f64, series, square, term);
  const sine = fp.mul(context, f64, series, fp.trigSelect(context, f64, x, BigInt(quadrant)));
  expect(fp.toNumber(f64, sine)).toBeCloseTo(Math.sin(0.75 + (quadrant * Math.PI) / 2), 14);
});
