/** Array vectors, tiles and slices are views of the same bytes. */
import { describe, expect, test } from 'vitest';
import { range, respell, zaMachine } from './support.js';

/** ZA is 16 by 16 bytes, and byte `c` of array vector `v` holds 0xvc. */
function numbered() {
  const made = zaMachine();
  made.cpu.za.set(range(256));
  return made;
}

test.each([
  ['mov z0.b, p0/m, za0h.b[w12, 5]', '505152535455565758595a5b5c5d5e5f'],
  ['mov z0.h, p0/m, za1h.h[w12, 2]', '505152535455565758595a5b5c5d5e5f'],
  ['mov z0.s, p0/m, za1h.s[w12, 1]', '505152535455565758595a5b5c5d5e5f'],
  ['mov z0.d, p0/m, za5h.d[w12, 0]', '505152535455565758595a5b5c5d5e5f'],
  ['mov z0.q, p0/m, za5h.q[w12, 0]', '505152535455565758595a5b5c5d5e5f'],
  ['mov z0.q, p0/m, za5v.q[w12, 0]', '505152535455565758595a5b5c5d5e5f'],
  ['mov z0.b, p0/m, za0v.b[w12, 5]', '05152535455565758595a5b5c5d5e5f5'],
  ['mov z0.h, p0/m, za1v.h[w12, 2]', '14153435545574759495b4b5d4d5f4f5'],
  ['mov z0.s, p0/m, za2v.s[w12, 3]', '2c2d2e2f6c6d6e6facadaeafecedeeef'],
  ['mov z0.d, p0/m, za7v.d[w12, 1]', '78797a7b7c7d7e7ff8f9fafbfcfdfeff'],
])('%s', (text, expected) => {
  const { cpu, run } = numbered();
  run(text);
  expect(Buffer.from(cpu.z(0)).toString('hex')).toBe(expected);
});

test.each([
  // 7 + 2 wraps to slice 1 of 4.
  ['mov z0.s, p0/m, za3h.s[w12, 2]', [7]],
  // 7 rounds down to 6, and 6 + 2 wraps to slice 0.
  ['mov { z0.s, z1.s }, za3h.s[w12, 2:3]', [3, 7]],
  ['mov { z0.h - z3.h }, za1h.h[w12, 0:3]', [9, 11, 13, 15]],
  ['mov { z0.d, z1.d }, za.d[w8, 3, vgx2]', [2, 10]],
  ['mov { z0.d - z3.d }, za.d[w8, 2, vgx4]', [1, 5, 9, 13]],
])('%s with a selector of 7 reads array vectors %j', (text, vectors) => {
  const { cpu, run } = numbered();
  for (const selector of [8, 12]) cpu.setX(selector, 0xffff00000007n);
  run(text);
  expect(vectors.map((_, register) => cpu.z(register)[0] >> 4)).toEqual(vectors);
});

test.each([
  ['{za1.h}', [1, 3, 5, 7, 9, 11, 13, 15]],
  ['{za2.s}', [2, 6, 10, 14]],
  ['{za0.d, za7.d}', [0, 7, 8, 15]],
  ['{}', []],
])('zero %s clears array vectors %j, outside streaming mode too', (tiles, cleared) => {
  const { cpu, run, written } = numbered();
  cpu.setStreaming(false);
  run(`zero ${tiles}`);
  expect(range(16).filter((vector) => !written().includes(vector))).toEqual(cleared);
});

describe.each([128, 256, 512, 1024, 2048])('at %i bits', (bits) => {
  test('rows written to a tile come back transposed as columns', () => {
    const { cpu, run, setZ, z } = zaMachine({ bits });
    const lanes = range(bits / 32);
    for (const row of lanes) {
      cpu.setX(12, BigInt(row));
      setZ(0, 32, range(lanes.length, 100 * row));
      run('mov za3h.s[w12, 0], p0/m, z0.s');
    }
    run('mov z1.s, p0/m, za3v.s[w13, 2]');
    expect(z(1, 32)).toEqual(lanes.map((row) => 100 * row + 2));
  });

  test('a group of vectors spreads evenly over the array', () => {
    const { cpu, run, written } = zaMachine({ bits });
    for (const register of range(4)) cpu.z(register).fill(1);
    run('mov za.d[w8, 3, vgx4], { z0.d - z3.d }');
    expect(written()).toEqual(range(4).map((part) => 3 + (part * bits) / 32));
  });
});

test('four 64-bit slices do not exist at 128 bits', () => {
  expect(() => numbered().run('mov { z0.d - z3.d }, za0h.d[w12, 0:3]')).toThrow(/has only 2/);
});

test.each([
  ['luti2 z0.b, zt0, z0[0]', 8, [0x10, 0x11, 0x12, 0x13]],
  ['luti4 z0.h, zt0, z0[1]', 16, [0x211f, 0x2110, 0x2117, 0x2118]],
  // Halfwords have four parts, so index 5 is part 1.
  ['luti4 z0.h, zt0, z0[5]', 16, [0x211f, 0x2110, 0x2117, 0x2118]],
  ['luti2 z0.s, zt0, z0[4]', 32, [0x432113, 0x432113, 0x432110, 0x432110]],
])('%s', (text, size, expected) => {
  const { cpu, run, setZ, z } = zaMachine();
  cpu.zt0.set(new Uint8Array(Uint32Array.from(range(16, 0x432110)).buffer));
  setZ(0, 32, [0b11100100, 0x870f]);
  run(text);
  expect(z(0, size).slice(0, 4)).toEqual(expected);
});

test.each([
  ['zero {za0.b}', 'zero {za}'],
  ['zero { za0.s, za2.s }', 'zero {za0.h}'],
  ['zero {za0.d, za1.d, za4.d, za5.d}', 'zero {za0.s,za1.s}'],
  ['mova {z0.b-z1.b}, za.b[w8, 0]', 'mov { z0.d, z1.d }, za.d[w8, 0, vgx2]'],
  ['ld1w za0h.s[w12, 0], p0/z, [x0, xzr, lsl #2]', 'ld1w {za0h.s[w12, 0]}, p0/z, [x0]'],
])('%s prints as LLVM does', (text, printed) => expect(respell(text)).toBe(printed));

test.each([
  ['zero {za0.s, za1.d}', /no form/],
  ['zero {za4.s}', /no form/],
  ['mov z0.b, p0/m, za1h.b[w12, 0]', /expected za0$/],
  ['ldr za[w12, 1], [x0, #2, mul vl]', /must repeat/],
])('%s is refused', (text, reason) => expect(() => respell(text)).toThrow(reason));
