/** Integer instructions at their edges. Results are worked from the architecture's rules; spellings are LLVM's. */
import { expect, test } from 'vitest';
import { parseInstruction } from '../../isa/parse.js';
import { machine, outcome, respell } from './support.js';

test.each([
  ['sqadd z0.b, z0.b, #200', [[-128, 0]], [72, 127]],
  ['sqsub z0.h, z0.h, #65280', [[32767, 0]], [-32513, -32768]],
  ['suqadd z0.b, p0/m, z0.b, z1.b', [[-128, 0], [255]], [127, 127]],
  ['usqadd z0.b, p0/m, z0.b, z1.b', [[5, 200], [-6]], [0, 194 - 256]],
  ['shsubr z0.b, p0/m, z0.b, z1.b', [[127, 0], [-128]], [-128, -64]],
  [
    'sdiv z0.s, p0/m, z0.s, z1.s',
    [
      [-7, 5, -(2 ** 31)],
      [2, 0, -1],
    ],
    [-3, 0, -(2 ** 31)],
  ],
  ['sqrdmulh z0.h, z1.h, z2.h', [[0], [-32768, 1], [-32768, 16384]], [32767, 1]],
  ['sqrdmlsh z0.h, z1.h, z2.h', [[10], [1, -1], [16384]], [10, 11]],
  ['msb z0.s, p0/m, z1.s, z2.s', [[3], [4], [100]], [88]],
  ['pmul z0.b, z1.b, z2.b', [[0], [3], [7]], [9]],
  ['asr z0.b, p0/m, z0.b, z1.b', [[-8], [1, 8, 255]], [-4, -1, -1]],
  ['lsl z0.s, z1.s, z2.d', [[0], [1], [4, 2 ** 32]], [16, 16, 0, 0]],
  ['asrd z0.h, p0/m, z0.h, #2', [[-7, 7]], [-1, 1]],
  ['urshl z0.b, p0/m, z0.b, z1.b', [[128], [-8, -9]], [1, 0]],
  ['srshl z0.h, p0/m, z0.h, z1.h', [[3], [257]], [0]],
  ['srshl v0.8h, v1.8h, v2.8h', [[0], [3], [257]], [6]],
  ['srshl { z0.h, z1.h }, { z0.h, z1.h }, z2.h', [[3], [3], [257, -1]], [0, 2]],
  ['sri z0.b, z1.b, #8', [[5], [-1]], [5]],
  ['sli z0.b, z1.b, #4', [[0x15], [0x12]], [0x25]],
  ['cls z0.h, p0/m, z1.h', [[0], [0, -1, 1, -32768]], [15, 15, 14, 0]],
  ['sclamp z0.s, z1.s, z2.s', [[0], [5], [-5]], [-5]],
  [
    'addp z0.s, p0/m, z0.s, z1.s',
    [
      [1, 2, 3, 4],
      [10, 20, 30, 40],
    ],
    [3, 30, 7, 70],
  ],
  [
    'addp v0.4s, v0.4s, v1.4s',
    [
      [1, 2, 3, 4],
      [10, 20, 30, 40],
    ],
    [3, 7, 30, 70],
  ],
  ['saddv d0, p0, z1.b', [[9], [-128]], [-2048, 0]],
  ['smaxv h0, p1, z1.h', [[9], [1]], [-32768, 0]],
  ['andv b0, p1, z1.b', [[9], [1]], [-1, 0]],
  ['adr z0.d, [z1.d, z2.d, sxtw #3]', [[0], [100], [2 ** 32 - 1]], [92]],
  ['mvni v0.2s, #1, msl #8', [[9]], [-512, -512, 0, 0]],
  ['bic z0.h, z0.h, #0xff0', [[0x1234]], [0x1004]],
])('%s', (text, inputs, lanes) => {
  expect(outcome(text, inputs, { count: lanes.length }).lanes).toEqual(lanes);
});

test('an index picks from each 128-bit segment', () => {
  const { lanes } = outcome('mul z0.d, z1.d, z2.d[1]', [[0], [10], [1, 2, 3, 4]], { count: 4, bits: 256 });
  expect(lanes).toEqual([20, 20, 40, 40]);
});

test.each([
  ['sqabs v0.16b, v1.16b', -128, true],
  ['sqabs v0.16b, v1.16b', -127, false],
  ['sqabs z0.b, p0/m, z1.b', -128, false],
])('%s of %i sets QC: %s', (text, value, saturated) => {
  expect(outcome(text, [[0], [value]])).toEqual({ lanes: [127], saturated });
});

test.each([
  ['add z0.h, z0.h, #1, lsl #8', 'add z0.h, z0.h, #256'],
  ['add z0.h, z0.h, #0, lsl #8', 'add z0.h, z0.h, #0, lsl #8'],
  ['orr z0.s, z1.s, z1.s', 'mov z0.d, z1.d'],
  ['eon z0.s, z0.s, #1', 'eor z0.s, z0.s, #0xfffffffe'],
  ['and z0.b, z0.b, #-130', 'and z0.b, z0.b, #0x7e'],
  ['dupm z0.d, #0x0001000100010001', 'dupm z0.h, #0x1'],
  ['dupm z0.s, #0xffff8001', 'mov z0.s, #-32767'],
  ['mov z0.h, #0x5555', 'dupm z0.b, #0x55'],
  ['mov z0.s, #1', 'mov z0.s, #1'],
  ['mov v0.4s, v1.4s', 'mov v0.16b, v1.16b'],
  ['cmlo d0, d1, d2', 'cmhi d0, d2, d1'],
  ['movi v0.2d, #0xff', 'movi v0.2d, #0x000000000000ff'],
])('%s is spelt %s', (text, spelling) => {
  expect(respell(text)).toBe(spelling);
});

test.each([
  ['and z0.b, z0.b, #0x1fe', /rotated run of ones/],
  ['movi d0, #0x12', /00 or ff/],
  ['asr z0.b, z1.b, #0', /1 to 8/],
])('%s is refused', (text, reason) => {
  expect(() => parseInstruction(text)).toThrow(reason);
});

test.each(['adr z0.d, [z1.d, z2.d]', 'movi d0, #0', 'smmla z0.s, z1.b, z2.b'])(
  '%s needs FA64 when streaming',
  (text) => {
    expect(() => machine({ profile: 'max-fa64' }).run(text)).toThrow(/illegal in streaming mode/);
  },
);
