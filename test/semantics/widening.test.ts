/** Widening, narrowing and complex integer instructions. Results are worked from the architecture's rules. */
import { expect, test } from 'vitest';
import { machine, outcome, respell } from './support.js';

test.each([
  ['ssubltb z0.h, z1.b, z2.b', [[0], [1, -128], [127, 2]], [-255]],
  ['uaddw2 v0.2d, v1.2d, v2.4s', [[0], [1], [5, 6, -1, 7]], [2 ** 32, 8]],
  ['sqdmlalb z0.s, z1.h, z2.h', [[-1], [-32768], [-32768]], [2 ** 31 - 2]],
  ['sadalp z0.h, p0/m, z1.b', [[1000], [-128, -127]], [745]],
  [
    'adclb z0.s, z1.s, z2.s',
    [
      [-1, 9],
      [5, 9],
      [0, 1],
    ],
    [5, 1],
  ],
  [
    'sbclt z0.s, z1.s, z2.s',
    [
      [3, 9],
      [9, 5],
      [0, 1],
    ],
    [-2, 0],
  ],
  ['raddhnb z0.b, z1.h, z2.h', [[9], [0x100], [0x80]], [2, 0]],
  ['sqrshrunt z0.b, z1.h, #1', [[9], [-3, 5, 600]], [9, 0, 9, 3, 9, -1]],
  ['xtn2 v0.4s, v1.2d', [[9], [2 ** 32 + 1, -1]], [9, 9, 1, -1]],
  ['sqcvt z0.h, { z2.s, z3.s }', [[0], [0], [1, 70000], [-70000]], [1, 32767, 1, 32767, -32768]],
  ['sqcvtun z0.h, { z2.s, z3.s }', [[0], [0], [1, 70000], [-70000]], [1, 0, -1, 0]],
  ['uqrshrn z0.h, { z4.d - z7.d }, #64', [[0], [0], [0], [0], [-1], [1], [-(2 ** 63)], [2 ** 62]], [1, 0, 1, 0]],
  ['usdot z0.s, z1.b, z2.b', [[1], [255], [-1, -2, -3, 0]], [1 - 6 * 255]],
  ['sdot z0.s, z1.h, z2.h[1]', [[1], [2, 3], [0, 0, 10, -100, 0, 0, 0, 0]], [-279, -279]],
  [
    'smmla z0.s, z1.b, z2.b',
    [
      [1, 2, 3, 4],
      [1, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0],
      [10, 20, 30],
    ],
    [11, 32, 23, 64],
  ],
  [
    'sqcadd z0.b, z0.b, z1.b, #90',
    [
      [1, 2],
      [10, -128],
    ],
    [127, 12],
  ],
  ['cmla z0.s, z1.s, z2.s, #270', [[100], [2, 3], [5, 7]], [121, 85]],
  ['cdot z0.s, z1.b, z2.b, #0', [[100], [2, 3], [5, 7]], [100 + 2 * (10 - 21)]],
  ['cdot z0.s, z1.b, z2.b, #90', [[100], [2, 3], [5, 7]], [100 + 2 * (14 + 15)]],
])('%s', (text, inputs, lanes) => {
  expect(outcome(text, inputs, { count: lanes.length }).lanes).toEqual(lanes);
});

test('a doubled product that saturates sets QC, though the sum fits', () => {
  const inputs = [[-5], [-32768], [-32768]];
  expect(outcome('sqdmlal s0, h1, h2', inputs, { count: 2 })).toEqual({ lanes: [2 ** 31 - 6, 0], saturated: true });
});

test('an extension is a shift by nothing', () => {
  expect(respell('uxtl2 v0.8h, v1.16b')).toBe('ushll2 v0.8h, v1.16b, #0');
});

// QEMU departs from the architecture in the next two.
test.each(['shll v0.8h, v1.8b, #8', 'shll2 v0.8h, v1.16b, #8'])('%s clears the rest of the Z register', (text) => {
  const { lanes } = outcome(text, [[9], [1]], { count: 16, bits: 256 });
  expect(lanes).toEqual([...Array(8).fill(256), ...Array(8).fill(0)]);
});

test.each([
  ...['sqrshr', 'uqrshr', 'sqrshru'].map((name) => `${name} z0.h, { z0.s, z1.s }, #1`),
  ...['sqrshr', 'uqrshr', 'sqrshru', 'sqrshrn', 'uqrshrn', 'sqrshrun'].map(
    (name) => `${name} z0.b, { z0.s - z3.s }, #1`,
  ),
])('%s needs streaming mode', (text) => {
  expect(() => machine({ streaming: false }).run(text)).toThrow(/needs streaming mode/);
});
