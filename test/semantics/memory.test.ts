/** Vector loads and stores at 128 bits, page edges included. Expected values follow each instruction's pseudocode. */
import { describe, expect, test } from 'vitest';
import { ffr } from '../../emulator/layout.js';
import { permissions } from '../../emulator/memory.js';
import { Trap } from '../../emulator/trap.js';
import { range, zaMachine } from './support.js';

/** Two pages with nothing on either side. Each byte holds the low byte of its address. */
const [start, middle, end] = [0x10000, 0x11000, 0x12000];

/** `x0` and `x1` are given. Byte `i` of register `r` is `16 × r + i`, and p0 and FFR are all true. */
function at(x0: number, x1 = 0, options: Parameters<typeof zaMachine>[0] = {}) {
  const made = zaMachine(options);
  const { cpu } = made;
  cpu.memory.map(start, end - start, permissions('rw'));
  cpu.memory.poke(start, Uint8Array.from(range(end - start)));
  cpu.setX(0, BigInt(x0));
  cpu.setX(1, BigInt(x1));
  for (const register of range(32)) cpu.z(register).set(range(16, 16 * register));
  cpu.p(ffr).fill(0xff);
  return {
    ...made,
    bytes: (register: number) => [...cpu.z(register)],
    peek: (address: number, length: number) => [...cpu.memory.peek(address, length)],
    /** The count stands above the lowest set bit, which gives the element size. Bit 15 inverts. */
    setCounter: (value: number) => cpu.p(8).set([value & 255, value >> 8]),
    /** The address at which it faults, having changed no register and no memory. */
    faultOf(text: string) {
      const state = () => [...range(32).map((r) => cpu.z(r)), cpu.p(ffr), cpu.za, cpu.memory.peek(start, end - start)];
      const before = Buffer.concat(state());
      try {
        made.run(text);
      } catch (error) {
        if (!(error instanceof Trap)) throw error;
        expect(Buffer.concat(state()).equals(before)).toBe(true);
        return Number(error.fault?.address);
      }
    },
  };
}

const everyLane = 0x8001;
const zeros = (length: number) => Array(length).fill(0);

describe('ld1b to strided registers', () => {
  test('two registers are 8 apart, and the index counts bytes', () => {
    const { run, bytes, setCounter } = at(start, 3);
    setCounter(everyLane);
    run('ld1b { z17.b, z25.b }, pn8/z, [x0, x1]');
    expect([17, 25, 18].map(bytes)).toEqual([range(16, 3), range(16, 19), range(16, 32)]);
  });

  test('four registers are 4 apart, and the count runs through them up to the edge of a page', () => {
    const { run, bytes, setCounter } = at(end, -35);
    setCounter(2 * 35 + 1);
    run('ld1b { z3.b, z7.b, z11.b, z15.b }, pn8/z, [x0, x1]');
    expect([3, 7, 11, 15].flatMap(bytes)).toEqual([...range(35, 221), ...zeros(29)]);
  });

  test('a counter of words governs every fourth byte', () => {
    const { run, bytes, setCounter } = at(start, 1);
    setCounter(8 * 5 + 4);
    run('ld1b { z0.b, z8.b }, pn8/z, [x0, x1]');
    expect([0, 8].flatMap(bytes)).toEqual([1, 0, 0, 0, 5, 0, 0, 0, 9, 0, 0, 0, 13, 0, 0, 0, 17, ...zeros(15)]);
  });

  test('one byte too many faults', () => {
    const { faultOf, setCounter } = at(end, -35);
    setCounter(2 * 36 + 1);
    expect(faultOf('ld1b { z3.b, z7.b, z11.b, z15.b }, pn8/z, [x0, x1]')).toBe(end);
  });

  test('it needs streaming mode', () => {
    expect(() => at(start, 0, { streaming: false }).run('ld1b { z0.b, z8.b }, pn8/z, [x0, x1]')).toThrow(/streaming/);
  });
});

describe('ld1sh with an immediate', () => {
  test('it extends signs, and the offset counts vectors as memory holds them', () => {
    const { run, z } = at(start + 0x84);
    run('ld1sh { z0.s }, p0/z, [x0, #-1, mul vl]', 'ld1sh { z1.d }, p0/z, [x0, #7, mul vl]');
    expect(z(0, 32)).toEqual([0x7d7c, 0x7f7e, 0x8180 - 0x10000, 0x8382 - 0x10000]);
    expect(z(1, 64)).toEqual([0xa1a0 - 0x10000, 0xa3a2 - 0x10000]);
  });

  test('inactive elements are zero, and may lie off either end', () => {
    const { run, z, setP } = at(start - 2, end - 4);
    setP(1, 32, '0101');
    setP(2, 32, '1100');
    run('ld1sh { z0.s }, p1/z, [x0]', 'ld1sh { z1.s }, p2/z, [x1]');
    expect([z(0, 32), z(1, 32)]).toEqual([
      [0, 0x100, 0, 0x504],
      [-0x204, -2, 0, 0],
    ]);
  });

  test('an element may straddle two pages, but faults if the second is unmapped', () => {
    const { run, z, faultOf } = at(middle - 1, end - 3);
    run('ld1sh { z0.d }, p0/z, [x0]');
    expect(z(0, 64)).toEqual([0xff, 0x201]);
    expect(faultOf('ld1sh { z0.d }, p0/z, [x1]')).toBe(end);
  });
});

describe('ldnf1d', () => {
  const [last, lowest] = [0xfffefdfcfbfaf9f8n, 0x0706050403020100n];
  test.each([
    ['all is mapped', end - 16, '11', [0xf7f6f5f4f3f2f1f0n, last], '1111111111111111'],
    ['the second element is unmapped', end - 8, '11', [last, 0n], '1111111100000000'],
    ['the second straddles the edge', end - 9, '11', [0xfefdfcfbfaf9f8f7n, 0n], '1111111100000000'],
    ['the first straddles the edge', end - 4, '11', [0n, 0n], '0000000000000000'],
    ['the first is unmapped and the second is not', start - 8, '11', [0n, 0n], '0000000000000000'],
    ['only an inactive last element is unmapped', end - 8, '10', [last, 0n], '1111111111111111'],
    // It may always give up, and like QEMU does so on a second page.
    ['only an inactive first element is unmapped', start - 8, '01', [0n, lowest], '1111111100000000'],
    ['the first active element is the second, and unmapped', end, '01', [0n, 0n], '1111111100000000'],
    ['none is active', 0, '00', [0n, 0n], '1111111111111111'],
  ])('when %s', (_, address, active, values, flags) => {
    const { cpu, run, p, setP } = at(address + 32);
    setP(1, 64, active);
    run('ldnf1d { z0.d }, p1/z, [x0, #-2, mul vl]');
    expect([cpu.lanes(0, 64), p(ffr, 8)]).toEqual([values, flags]);
  });

  test('it is illegal in streaming mode without FA64', () => {
    expect(() => at(start, 0, { profile: 'max-fa64' }).run('ldnf1d { z0.d }, p0/z, [x0]')).toThrow(/FA64/);
  });
});

describe('ldnf1h', () => {
  test.each([
    ['h', 16, end - 22, [0xfbfa, 0xfdfc, 0xfffe, ...zeros(5)], '1111110000000000'],
    ['s', 32, end - 14, [0xfbfa, 0xfdfc, 0xfffe, 0], '1111111111110000'],
    ['d', 64, end - 7, [0xfefd, 0], '1111111100000000'],
  ])('to z0.%s it extends with zeros and stops at the edge', (suffix, size, base, values, flags) => {
    const { cpu, run, p } = at(base);
    run(`ldnf1h { z0.${suffix} }, p0/z, [x0, #1, mul vl]`);
    expect([cpu.lanes(0, size).map(Number), p(ffr, 8)]).toEqual([values, flags]);
  });

  test('after a fault it clears FFR for inactive elements too, and it never sets FFR', () => {
    const { run, p, setP } = at(end - 6, start);
    setP(1, 16, '10100100');
    run('ldnf1h { z0.h }, p1/z, [x0]', 'ldnf1h { z0.h }, p0/z, [x1]');
    expect(p(ffr, 16)).toBe('11111000');
  });

  test('it obeys the predicate when the first active element is late', () => {
    const { run, z, setP } = at(start);
    setP(1, 16, '00000101');
    run('ldnf1h { z0.h }, p1/z, [x0]');
    expect(z(0, 16)).toEqual([...zeros(5), 0xb0a, 0, 0xf0e]);
  });
});

describe('first-fault loads', () => {
  test('the first active element traps', () => {
    const { faultOf, setP } = at(end - 4);
    setP(1, 32, '0110');
    expect(faultOf('ldff1w { z0.s }, p1/z, [x0]')).toBe(end);
  });

  test('the first active element always loads, whichever page the inactive ones before it lie in', () => {
    const { run, z, p, setP } = at(middle - 4);
    setP(1, 32, '0110');
    run('ldff1w { z0.s }, p1/z, [x0]');
    expect([z(0, 32), p(ffr, 32)]).toEqual([[0, 0x03020100, 0x07060504, 0], '1111']);
  });

  test('a gather stops at its first unmapped element', () => {
    const { run, z, p, setZ } = at(start);
    setZ(0, 32, [5, 0x1007, -1, 9]);
    run('ldff1b { z0.s }, p0/z, [x0, z0.s, sxtw]');
    expect([z(0, 32), p(ffr, 32)]).toEqual([[5, 7, 0, 0], '1100']);
  });
});

describe.each([
  ['st1h', 2, '{ z2.h, z3.h }', [2, 3]],
  ['st1h', 2, '{ z4.h - z7.h }', [4, 5, 6, 7]],
  ['st1h', 2, '{ z23.h, z31.h }', [7, 15]],
  ['st1h', 2, '{ z1.h, z5.h, z9.h, z13.h }', [1, 5, 9, 13]],
  ['stnt1w', 4, '{ z2.s, z3.s }', [2, 3]],
  ['stnt1w', 4, '{ z8.s - z11.s }', [8, 9, 10, 11]],
])('%s of %i-byte elements from %s', (name, bytes, list, highNibbles) => {
  const text = `${name} ${list}, pn8, [x0, x1, lsl #${Math.log2(bytes)}]`;
  const data = highNibbles.flatMap((nibble) => range(16, 16 * nibble));
  const counter = (count: number) => (2 * count + 1) * bytes;

  test('it stores one register after another, across two pages, at a scaled index', () => {
    const { run, peek, setCounter } = at(middle - 1, -3);
    setCounter(everyLane);
    run(text);
    const first = middle - 1 - 3 * bytes;
    expect(peek(first - 1, data.length + 2)).toEqual([(first - 1) & 255, ...data, (first + data.length) & 255]);
  });

  test('the count may end at the edge of a page, and one element more faults', () => {
    const count = data.length / bytes - 3;
    const { run, peek, setCounter, faultOf } = at(end, -count);
    setCounter(counter(count + 1));
    expect(faultOf(text)).toBe(end);
    setCounter(counter(count));
    run(text);
    expect(peek(end - count * bytes, count * bytes)).toEqual(data.slice(0, count * bytes));
  });

  test('an inverted counter skips the first elements, mapped or not', () => {
    const { run, peek, setCounter } = at(start, -2);
    setCounter(0x8000 | counter(3));
    run(text);
    expect(peek(start, data.length - 2 * bytes)).toEqual([...range(bytes), ...data.slice(3 * bytes)]);
  });

  test('with no active element it touches nothing, and with one it needs permission to write', () => {
    const { cpu, setCounter, faultOf } = at(start);
    cpu.memory.protect(start, 4096, permissions('r'));
    setCounter(0);
    expect(faultOf(text)).toBeUndefined();
    setCounter(counter(1));
    expect(faultOf(text)).toBe(start);
  });
});

test.each([
  'ld4w { z0.s - z3.s }, p0/z, [x0]',
  'ld1rqb { z0.b }, p0/z, [x0]',
  'ld1d { z0.d }, p0/z, [x0, z1.d]',
  'st1d { z0.d }, p0, [x0, z1.d]',
  'ld1w {za1v.s[w12, 0]}, p0/z, [x0]',
  'ldr za[w12, 0], [x0]',
  'ldr z0, [x0]',
  'ld2 { v0.4s, v1.4s }, [x0], #32',
])('%s changes nothing when a later element faults', (text) => {
  const { cpu, faultOf, setZ } = at(end - 8);
  setZ(1, 64, [0, 8]);
  expect([faultOf(text), cpu.x(0)]).toEqual([end, BigInt(end - 8)]);
});

test.each([
  'ld1rw { z0.s }, p1/z, [x0]',
  'ld1d { z0.d }, p1/z, [z0.d]',
  'st3b { z0.b - z2.b }, p1, [x0]',
  'st1q {za0h.q[w12, 0]}, p1, [x0]',
  'prfw pldl1keep, p0, [x0]',
])('%s does not fault on an unmapped address', (text) => expect(at(0).faultOf(text)).toBeUndefined());

test('a load to a vertical slice zeroes the elements after the last active one', () => {
  const { cpu, run, setP, words } = at(start);
  cpu.za.fill(0xff);
  setP(1, 32, '0100');
  run('ld1w {za1v.s[w12, 2]}, p1/z, [x0]');
  expect([1, 5, 9, 13].map(words)).toEqual([0, 0x07060504, 0, 0].map((value) => [-1, -1, value, -1]));
});

test("Neon's load of one lane keeps the other lanes, and clears the bits above 128", () => {
  const { cpu, run, z } = at(start, 0, { bits: 256 });
  cpu.z(0).fill(0xff);
  run('ld1 { v0.s }[1], [x0]');
  expect(z(0, 32)).toEqual([-1, 0x03020100, -1, -1, 0, 0, 0, 0]);
});
