/** The fast paths of SVE and SME: that they match the exact path, round once, and are really taken. */
import { describe, expect, test, vi } from 'vitest';
import type { Cpu } from '../../emulator/cpu.js';
import { formatOf, fromNumber } from '../../emulator/float/index.js';
import { layout } from '../../emulator/layout.js';
import { run } from '../../emulator/run.js';
import { type Decoded, decodeWord } from '../../emulator/step.js';
import { vectorLengths } from '../../isa/features.js';
import { parseInstruction } from '../../isa/parse.js';
import { seed } from '../support/findings.js';
import { runOnEmulator, ways } from '../support/lockstep/emulator.js';
import { describeDifference } from '../support/lockstep/report.js';
import { fastWays, scalableCases, scalableForms } from '../support/lockstep/scalable.js';
import { withoutFusion } from '../support/lockstep/unfused.js';
import { dataAddress, dataBytes, machineWith, trapOf } from '../support/machine.js';
import { Random } from '../support/random.js';

// A row costs a compilation, so this takes a share of them. The oracle tests take all.
test('rows match the exact path', () => {
  const forms = scalableForms.filter((_, index) => (index + seed) % 7 === 0);
  expect(forms.length).toBeGreaterThan(300);
  for (const { text, before } of scalableCases(forms, { draws: 4, seed })) {
    const exact = runOnEmulator(before, ways.exact);
    for (const way of fastWays(run)) {
      const fast = runOnEmulator(before, way);
      if (!fast.outcome.equals(exact.outcome)) expect.fail(`${text}: ${describeDifference(text, before, fast, exact)}`);
    }
  }
});

const unfused = await withoutFusion(() => import('../../emulator/run.js'));

/** In streaming mode, with every lane of P0 and PN8 active. */
function streaming(text: string, svl = 512) {
  const machine = machineWith(text, { svl });
  machine.cpu.setStreaming(true);
  machine.cpu.setZaEnabled(true);
  machine.cpu.p(0).fill(0xff);
  machine.cpu.p(8).set([1, 0x80]);
  return machine;
}

const fillLanes = (cpu: Cpu, register: number, size: number, bits: bigint) =>
  cpu.setLanes(register, size, Array(cpu.laneCount(size)).fill(bits));

describe.each([
  ["the host's multiply-add", run],
  ['no fused multiply-add', unfused.run],
])('with %s', (_, runWith) => {
  // Each sum lies a hair from a tie, or hangs on a product that is out of range, so two roundings give another result.
  test.each([
    [32, 2 ** 24 + 2, 1 + 2 ** -23, 1 - 2 ** -23, 2 ** 24 + 2],
    [32, 2 ** -127 + 2 ** -149, (1 + 2 ** -23) * 2 ** -75, (1 - 2 ** -23) * 2 ** -75, 2 ** -127 + 2 ** -149],
    [32, -(2 ** 127), 2 ** 64, 2 ** 64, 2 ** 127],
    [32, -1 / 0, 2 ** 100, 2 ** 100, -1 / 0],
    [64, 2 ** 53 + 2, 1 + 2 ** -52, 1 - 2 ** -52, 2 ** 53 + 2],
    [64, 2 ** -1074, (1 + 2 ** -52) * 2 ** -537, (1 - 2 ** -52) * 2 ** -538, 2 ** -1074],
    [64, -(2 ** 1023), 2 ** 512, 2 ** 512, 2 ** 1023],
    [64, -1 / 0, 2 ** 1000, 2 ** 1000, -1 / 0],
  ] as const)('FMOPA of %i bits adds to %d the product of %d and %d', (size, ...values) => {
    const [addend, a, b, expected] = values.map((value) => fromNumber(formatOf(size), value));
    const suffix = size === 32 ? 's' : 'd';
    const { cpu, until } = streaming(`fmopa za0.${suffix}, p0/m, p0/m, z0.${suffix}, z1.${suffix}`);
    fillLanes(cpu, 0, size, a);
    fillLanes(cpu, 1, size, b);
    cpu.store.write(layout.za, size, addend);
    runWith(cpu, { until, fastPaths: 'eager' });
    expect(cpu.store.read(layout.za, size)).toBe(expected);
  });
});

// The largest single is 2^128 − 2^104. To nearest, both sums would be infinite.
test.each([
  ['stays finite below 2^128', 0x7300n, 0x7f7fffffn],
  ['overflows from there on', 0x7380n, 0x7f800000n],
])('a BFMOPA sum %s', (_, term, expected) => {
  const { cpu, until } = streaming('bfmopa za0.s, p0/m, p0/m, z0.h, z1.h');
  fillLanes(cpu, 0, 32, term);
  fillLanes(cpu, 1, 32, 0x3f80n);
  cpu.store.write(layout.za, 32, 0x7f7fffffn);
  run(cpu, { until, fastPaths: 'eager' });
  expect(cpu.store.read(layout.za, 32)).toBe(expected);
});

/** How often the instruction takes the exact path, when it is cold and when it is translated. */
function exactSteps(text: string, svl: number, prepare: (cpu: Cpu) => void): number {
  const spy = vi.spyOn(decodeWord(parseInstruction(text).word) as Decoded, 'run');
  try {
    for (const way of fastWays(run)) {
      const { cpu } = streaming(text, svl);
      prepare(cpu);
      way(cpu);
    }
    return spy.mock.calls.length;
  } finally {
    spy.mockRestore();
  }
}

test.each([
  'fmopa za1.s, p1/m, p0/m, z0.s, z1.s',
  'fmopa za1.s, p0/m, p0/m, z0.h, z1.h',
  'bfmopa za1.s, p1/m, p2/m, z0.h, z1.h',
  'fmopa za7.d, p0/m, p0/m, z0.d, z1.d',
  'smopa za0.s, p1/m, p2/m, z0.b, z1.b',
  'fdot za.s[w8, 1, vgx4], { z0.h - z3.h }, z4.h[1]',
  'luti4 { z0.b, z1.b }, zt0, z2[0]',
  'mova { z0.s - z3.s }, za0v.s[w12, 0:3]',
  'whilelt pn9.s, x1, x2, vlx4',
  'fclamp { z0.s - z3.s }, z4.s, z5.s',
  'fmla z0.s, p1/m, z1.s, z2.s',
  'fcvt z0.h, { z2.s, z3.s }',
  'sqcvt z0.b, { z4.s - z7.s }',
  'zip { z0.h, z1.h }, z2.h, z3.h',
])('%s needs no exact path, even for junk', (text) => {
  const random = new Random(text);
  const fillWithJunk = (cpu: Cpu) => {
    for (const bytes of [cpu.za, cpu.p(1), cpu.p(2), ...Array.from({ length: 8 }, (_, register) => cpu.z(register))])
      bytes.set(bytes.map(() => (random.chance(0.2) ? 0xff : random.word())));
  };
  expect(exactSteps(text, 512, fillWithJunk)).toBe(0);
});

describe.each([
  'ld1b { z0.b }, p1/z, [x0]',
  'st1b { z0.b }, p1, [x0]',
  'ld1b { z0.b - z3.b }, pn9/z, [x0]',
  'st1b { z0.b, z8.b }, pn9, [x0]',
  'ld1b {za0v.b[w12, 0]}, p1/z, [x0]',
])('%s', (text) => {
  /** Eleven bytes are active. */
  const atEnd = (mapped: number) => (cpu: Cpu) => {
    cpu.setX(0, BigInt(dataAddress + dataBytes - mapped));
    cpu.p(1).set([0xff, 0b111]);
    cpu.p(9).set([2 * 11 + 1]);
  };

  test('stays fast up to the last mapped byte', () => {
    expect(vectorLengths.map((svl) => exactSteps(text, svl, atEnd(11)))).toEqual([0, 0, 0, 0, 0]);
  });

  test('faults one byte beyond it', () => {
    expect(trapOf(() => exactSteps(text, 512, atEnd(10)))?.kind).toBe('unmapped');
  });
});
