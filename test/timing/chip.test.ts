/** Reading a user's table of a chip. */
import { expect, test } from 'vitest';
import { appleM4, parseChip, peaksOf } from '../../emulator/timing/index.js';
import { loop, streaming, timeRegion } from './support.js';

const variant = (entries: object, others = {}) =>
  JSON.stringify({ name: 'mine', base: 'apple-m4', entries, ...others });
const entry = (name: string, value: unknown) => variant({ [name]: { value, assumed: 'a guess' } });

test('the built-in table survives JSON and passes the checks', () => {
  expect(parseChip(JSON.stringify(appleM4))).toEqual(appleM4);
});

test('the peaks are the published ones', () => {
  const { f32, f64, bf16, i8 } = peaksOf(appleM4).operations;
  expect([f32, f64, bf16, i8].map((peak) => Math.round(peak / 100) * 100)).toEqual([2000, 500, 2000, 4000]);
});

test("a user's entry changes the time, and is named as an assumption", () => {
  const chip = parseChip(entry('outer.f32.latency', 10));
  const report = timeRegion('', streaming(loop(9, 1000, 'fmopa za0.s, p0/m, p0/m, z0.s, z1.s')), { chip });
  expect(report.cycles / 1000).toBeCloseTo(10, 1);
  expect(report.chip).toBe('mine');
  expect(report.assumptions[0]).toMatchObject({ entry: 'outer.f32.latency', value: 10, reason: 'a guess' });
  expect(report.assumedShare).toBeGreaterThan(0.99);
});

test.each([
  ['{', /not JSON/],
  ['[]', /must be an object with a "name"/],
  ['{"name": "x", "entries": {}}', /add "base": "apple-m4", or the missing entries: unit.vectorBits,/],
  [variant({}, { base: 'm5' }), /the only "base" is "apple-m4"/],
  [variant({}, { clock: 3 }), /unknown field 'clock'/],
  [entry('tlb.size', 3), /unknown entry 'tlb.size': its group has tlb.pageBytes, tlb.entries/],
  [entry('constructor', 3), /unknown entry 'constructor'$/],
  [variant({ 'l2.ways': 8 }), /'l2.ways' must be \{"value": NUMBER, "measured"/],
  [variant({ 'l2.ways': { value: 8 } }), /'l2.ways' must be \{/],
  [variant({ 'l2.ways': { value: 8, measured: 'a', assumed: 'b' } }), /'l2.ways' must be \{/],
  [entry('unit.gigahertz', 0), /'unit.gigahertz' must be a number from 0.001 to 2\^30, not 0/],
  [entry('z.float.issue', '4'), /not "4"/],
  [entry('unit.queue', 1.5), /a whole number/],
  [entry('l2.lineBytes', 96), /a power of two/],
  [entry('l2.ways', 12), /'l2.bytes' must be a multiple of 1536/],
  [entry('l2.ways', 2 ** 16), /'l2.ways' must be at most 256/],
  [entry('unit.window', 2 ** 30), /'unit.window' must be at most/],
  [entry('tlb.pageBytes', 64), /must be at least 'l2.lineBytes'/],
])('%s is refused', (text, message) => {
  expect(() => parseChip(text)).toThrow(message);
});
