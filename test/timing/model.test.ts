/** The model's mechanisms and reports. Expected cycles are worked out by hand from the table. */
import { describe, expect, test } from 'vitest';
import { fourProducts } from './calibration/streams.js';
import {
  arrayA,
  arrayB,
  begin,
  end,
  KiB,
  loop,
  MiB,
  repeat,
  type Setting,
  set,
  streaming,
  timeProgram,
  timeRegion,
} from './support.js';

const turns = 2000;
const start = `smstart\nptrue p0.b\nptrue pn8.b\n${set('x0', arrayA)}\n${set('x1', arrayB)}`;
const steady = (body: string, setting?: Setting) => timeRegion(`${start}\n${body}`, loop(9, turns, body), setting);
const product = (tile: number) => `fmopa za${tile}.s, p0/m, p0/m, z0.s, z1.s`;

test.each([
  [1, 500, 'za-dependence'],
  [2, 1000, 'za-dependence'],
  [4, 2000, 'matrix-issue'],
])('%i f32 tiles give %i GFLOP/s', (tiles, expected, cause) => {
  const { ns, outerProducts, limitedBy } = steady(repeat(tiles, product));
  expect((2 * outerProducts.multiplyAdds) / ns / expected).toBeCloseTo(1, 2);
  expect([limitedBy, outerProducts.tileUse]).toEqual([cause, tiles / 4]);
});

test.each([
  ['an f64 tile lies inside an f32 one', `${product(0)}\nfmopa za4.d, p0/m, p0/m, z0.d, z1.d`, 8],
  ['a ZA vector lies inside a tile', `${product(1)}\nfmla za.s[w8, 5, vgx2], {z0.s-z1.s}, z2.s`, 8],
  ['and outside the others', `${product(1)}\nfmla za.s[w8, 6, vgx2], {z0.s-z1.s}, z2.s`, 4],
  ['ZA vectors are chosen at run time', 'fmla za.s[w8, 0, vgx2], {z0.s-z1.s}, z2.s\nadd w8, w8, #1', 1],
  ['a column waits for a row', 'mova za0h.s[w12, 0], p0/m, z0.s\nmova z0.s, p0/m, za0v.s[w12, 1]', 4 + 14],
  ['Z registers are renamed', 'fmul z0.s, z1.s, z1.s\nfadd z0.s, z0.s, z1.s', 8],
  ['merging reads the destination', 'fneg z0.s, p0/m, z1.s', 3],
  ['MOVPRFX breaks that chain for nothing', 'movprfx z0, z2\nfneg z0.s, p0/m, z1.s', 1],
  ['a list costs as much as its registers', 'fclamp {z0.s-z3.s}, z8.s, z9.s\nfclamp {z4.s-z7.s}, z8.s, z9.s', 32],
  ['a chain runs through memory', 'ldr z0, [x0]\nfadd z0.s, z0.s, z1.s\nstr z0, [x0]', 16 + 8],
  ['scalar floating point is slow in streaming mode', 'fadd s0, s0, s1', 8],
  ['a result takes long to reach the core', 'fmov s0, w3\nfmov w3, s0', 4 + 4 + 60],
  ['a load that straddles lines takes longer', 'ld1b {z0.b-z3.b}, pn8/z, [x0, x4]\nmov x4, #64', 256 / 246 + 0.5],
])('%s', (_, body, cycles) => {
  expect(steady(body).cycles / turns / cycles).toBeCloseTo(1, 1);
});

test('the core is quicker outside streaming mode, and does its own vector work', () => {
  const { ns, limitedBy } = timeRegion('', loop(9, turns, 'fmla v0.4s, v1.4s, v2.4s'));
  expect(ns / turns).toBeCloseTo(3 / 4.51, 2);
  expect(limitedBy).toBe('core');
});

const pass = (bytes: number) =>
  `${set('x0', arrayA)}\n${loop(9, bytes / 256, 'ld1b {z0.b-z3.b}, pn8/z, [x0]\nadd x0, x0, #256')}`;
const twice = (bytes: number) => timeProgram(streaming(repeat(2, () => `${begin}\n${pass(bytes)}\n${end}`))).regions;

describe('memory', () => {
  test('caches stay warm from one region to the next', () => {
    const [cold, warm] = twice(MiB);
    expect([cold.bytes.fromMemory, warm.bytes.fromMemory, warm.bytes.fromL2]).toEqual([MiB, 0, MiB]);
    expect([cold.limitedBy, warm.limitedBy]).toEqual(['memory', 'loads']);
  });

  test('bandwidth falls step by step past the cache', () => {
    const rates = [4, 12, 16, 32].map((size) => (size * MiB) / twice(size * MiB)[1].ns);
    expect(rates).toEqual(rates.toSorted((a, b) => b - a));
    expect(rates[0]).toBeGreaterThan(900);
    expect(rates[3]).toBeCloseTo(72, -0.5);
  });

  test('only active lanes count', () => {
    const { bytes, outerProducts } = timeRegion(
      `${start}\nmov x2, #5\nwhilelt p1.s, xzr, x2\nmov x2, #20\nwhilelt pn9.s, xzr, x2, vlx4`,
      'ld1w {z0.s}, p1/z, [x0]\nst1w {z0.s-z3.s}, pn9, [x1]\nfmopa za0.s, p0/m, p1/m, z0.s, z1.s',
    );
    expect([bytes.loaded, bytes.stored]).toEqual([20, 80]);
    expect(outerProducts).toEqual({ count: 1, multiplyAdds: 16 * 5, laneUse: 5 / 16, tileUse: 0.25 });
  });

  test('a prefetch hides the latency of a load that follows long after', () => {
    const timeWith = (first: string) =>
      timeRegion(set('x0', arrayA), `${first}\n${loop(9, turns, '')}\nldr x3, [x0]`, { mapped: KiB }).ns;
    expect(timeWith('nop') - timeWith('prfm pldl2keep, [x0]')).toBeGreaterThan(90);
  });
});

describe('reports', () => {
  const block = `${loop(9, 128, `ld1w {z0.s-z3.s}, pn8/z, [x0]\nadd x0, x0, #256\n${fourProducts}`)}
    mova {z4.s-z7.s}, za0h.s[w12, 0:3]\nfadd z4.s, z4.s, z5.s\nst1w {z4.s-z7.s}, pn8, [x1]\nadd x1, x1, #256`;
  const kernel = (blocks: number) => loop(11, blocks, `${set('x0', arrayA)}\n${block}`);

  test('a timing-only run, a full one and the exact path agree', () => {
    const settings: Setting[] = [{}, { timingOnly: false }, { fastPaths: false }, { fastPaths: 'eager' }];
    const [first, ...others] = settings.map((setting) =>
      timeRegion(start, kernel(2), { mapped: 64 * KiB, ...setting }),
    );
    expect(others).toEqual([first, first, first]);
  });

  test('a full run computes, and a timing-only run does not', () => {
    const lane = (timingOnly: boolean) => timeProgram('smstart\ndup z0.s, #7', { timingOnly }).cpu.lane(0, 32, 3);
    expect([lane(false), lane(true)]).toEqual([7n, 0n]);
  });

  test('causes and instructions both add up to the whole', () => {
    const { regions, timer } = timeProgram(`${start}\n${begin}\n${kernel(3)}\n${end}`);
    const sum = (values: number[]) => values.reduce((total, value) => total + value);
    const lines = timer.instructions();
    expect(sum(Object.values(regions[0].causes))).toBeCloseTo(regions[0].cycles);
    expect(sum(lines.map(({ cycles }) => cycles))).toBeCloseTo(regions[0].cycles);
    expect(sum(lines.map(({ count }) => count))).toBe(3 + 3 * (3 + 3 + 128 * 8 + 4 + 2));
    expect(lines.find(({ text }) => text.startsWith('fmopa za3'))?.count).toBe(3 * 128);
  });

  test('sampling keeps the counts, and nearly the time', () => {
    const [full, sampled] = [Infinity, 1000].map((sampleAfter) => timeRegion(start, kernel(1500), { sampleAfter }));
    expect([full.sampled, sampled.sampled]).toEqual([false, true]);
    expect([sampled.mix, sampled.bytes, sampled.outerProducts]).toEqual([full.mix, full.bytes, full.outerProducts]);
    expect(sampled.ns / full.ns).toBeCloseTo(1, 1);
  });

  test('only an end that follows a beginning makes a region', () => {
    const { regions } = timeProgram(`${end}\n${begin}\nnop\n${begin}\n${end}\n${end}\n${begin}\nnop`);
    expect(regions.map(({ ns, mix }) => [ns, mix.total])).toEqual([[0, 0]]);
  });

  test("another vector length than the chip's is pointed out", () => {
    expect(steady(product(0), { svl: 128 }).warnings).toEqual([expect.stringMatching(/128-bit .* 512 bits/)]);
  });
});
