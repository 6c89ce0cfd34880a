/** Each emitter for vector registers gives the bits and flags of the exact path, on values that are hard to round. */
import { describe, expect, test, vi } from 'vitest';
import type { Cpu } from '../../emulator/cpu.js';
import { FPSR, formatOf, fromNumber, mul, neg } from '../../emulator/float/index.js';
import { layout, zOffset } from '../../emulator/layout.js';
import { run } from '../../emulator/run.js';
import { type Decoded, decodeWord } from '../../emulator/step.js';
import { emittersOf } from '../../emulator/translate/emitters/index.js';
import { parseInstruction } from '../../isa/parse.js';
import { printWord } from '../../isa/print.js';
import { formsIn } from '../../isa/table.js';
import { drawInstruction } from '../support/forms.js';
import { codeAddress, machineWith } from '../support/machine.js';
import { Random } from '../support/random.js';

type Size = 32 | 64;
type Draw = (random: Random, size: Size) => bigint;

const bitsOf = (size: Size, value: number) => fromNumber(formatOf(size), value);
const fractionBits = (size: Size) => (size === 32 ? 23 : 52);
const signed = (random: Random, magnitude: number) => (random.chance(0.5) ? magnitude : -magnitude);

/** Few set bits give exact results and ties; a nudge in the last place gives near misses. */
const sparse =
  (least: (size: Size) => number, most: (size: Size) => number): Draw =>
  (random, size) => {
    const fraction = 1 + random.below(4) * 2 ** -random.between(2, fractionBits(size));
    const bits = bitsOf(size, signed(random, fraction * 2 ** random.between(least(size), most(size))));
    return BigInt.asUintN(size, bits + BigInt(random.pick([0, 0, 0, 1, -1])));
  };

const range = (size: Size) => (size === 32 ? 127 : 1023);
const ordinary: Draw = (random, size) => bitsOf(size, signed(random, 1 + (8 * Number(random.bits(53))) / 2 ** 53));
const draws: readonly Draw[] = [
  ordinary,
  (random, size) => random.bits(size),
  (random, size) => bitsOf(size, signed(random, random.below(9) / 2)),
  sparse(
    () => -1,
    () => 1,
  ),
  sparse(
    (size) => -fractionBits(size) - 2,
    () => 0,
  ),
  sparse(
    () => 30,
    () => 64,
  ),
  sparse(
    (size) => -range(size) / 2 - 30.5,
    (size) => 3.5 - range(size) / 2,
  ),
  sparse(
    (size) => range(size) / 2 - 1.5,
    (size) => range(size) / 2 + 1.5,
  ),
  (random, size) =>
    bitsOf(size, signed(random, random.pick([0, 1, 0.5, 2 ** (1 - range(size)), 2 ** range(size), 1 / 0, 0 / 0]))),
  (random, size) =>
    BigInt.asUintN(size, (1n << BigInt(random.below(size))) * BigInt(signed(random, 1)) - BigInt(random.below(2))),
];

const machines = [false, 'eager' as const].map((fastPaths) => ({ fastPaths, cpu: machineWith('nop').cpu }));

function load(word: number): Decoded {
  for (const { cpu } of machines) cpu.memory.poke(codeAddress, new Uint8Array(Uint32Array.of(word).buffer));
  return decodeWord(word) as Decoded;
}

/** From the exact path, then the translated one. */
function statesAfter(prepare: (cpu: Cpu) => void): Buffer[] {
  const spans = [
    [0, layout.zt0],
    [layout.z, zOffset(31) + 16],
  ];
  const [first, second] = machines.map(({ cpu }) => cpu.store.bytes);
  prepare(machines[0].cpu);
  for (const [start, end] of spans) second.set(first.subarray(start, end), start);
  return machines.map(({ cpu, fastPaths }) => {
    cpu.pc = codeAddress;
    run(cpu, { until: codeAddress + 4, fastPaths });
    return Buffer.concat(spans.map(([start, end]) => cpu.store.bytes.subarray(start, end)));
  });
}

function fill(cpu: Cpu, { fields, args }: Decoded, random: Random, draw: () => Draw): void {
  const { size: stated, from } = args as { size?: number; from?: string };
  const size = /^[fiu]\d/.test(from ?? '') ? (from?.endsWith('64') ? 64 : 32) : stated === 64 ? 64 : 32;
  const { zd, zn, zm, za = zd, rn } = fields;
  for (const register of [zd, za, zn, zm].filter((number) => number !== undefined)) {
    const one = draw()(random, size);
    const isUniform = random.chance(0.5);
    cpu.setLanes(
      register,
      size,
      Array.from({ length: 128 / size }, () => (isUniform ? one : draw()(random, size))),
    );
  }
  if (rn !== undefined) cpu.setX(rn, draw()(random, size));
  // An addend that cancels the rounded product leaves only its error.
  if (za !== undefined && zm !== undefined && random.chance(0.1)) {
    const [context, format] = [{ fpcr: 0, fpsr: 0 }, formatOf(size)];
    const products = cpu.lanes(zn, size).map((a, lane) => mul(context, format, a, cpu.lane(zm, size, lane)));
    cpu.setLanes(
      za,
      size,
      products.map((product) => (random.chance(0.5) ? neg(context, format, product) : product)),
    );
  }
  cpu.fpsr = random.pick([0, FPSR.IXC]);
  cpu.nzcv = random.below(16);
}

const forms = formsIn('simd').filter(({ row }) => emittersOf(row.does.operation).length > 0);

describe.each([...new Set(forms.map(({ row }) => row.does.operation))])('%s', (operation) => {
  test('matches the exact path', () => {
    for (const form of forms.filter(({ row }) => row.does.operation === operation)) {
      const random = new Random('emitters', form.row.bits);
      const decoded = load(drawInstruction(form, random)?.word ?? 0);
      const isFloat = /^float/.test(operation) && !/\bb?h<|\dh\b/.test(form.row.asm);
      for (let round = 0; round < (isFloat ? 100 : 6); round++) {
        const favourite = random.pick(draws);
        const draw = () => (random.chance(0.85) ? favourite : random.pick(draws));
        const [exact, translated] = statesAfter((cpu) => fill(cpu, decoded, random, draw));
        if (!exact.equals(translated)) expect.fail(`${printWord(decoded.word)} differs in round ${round}`);
      }
    }
  });
});

// Each sum lies a hair from a tie, so rounding the product first, or the sum twice, gives a neighbour.
test.each([
  ['s', 32, [2 ** 24 + 2, 1 + 2 ** -23, 1 - 2 ** -23], 2 ** 24 + 2],
  ['d', 64, [2 ** 53 + 2, 1 + 2 ** -52, 1 - 2 ** -52], 2 ** 53 + 2],
  ['d', 64, [-(2 ** 53) - 2, 1 + 2 ** -52, 1 - 2 ** -52], -(2 ** 53) - 2],
] as const)('fmadd %s rounds once', (suffix, size, operands, expected) => {
  load(parseInstruction(`fmadd ${suffix}0, ${suffix}2, ${suffix}3, ${suffix}1`).word);
  statesAfter((cpu) => {
    for (const [index, value] of operands.entries()) cpu.setLanes(index + 1, size, [bitsOf(size, value)]);
    cpu.fpsr = FPSR.IXC;
  });
  expect(machines[1].cpu.lane(0, size, 0)).toBe(bitsOf(size, expected));
});

test.each(['fadd d0, d1, d2', 'fmla v0.4s, v1.4s, v2.4s', 'fmsub d0, d1, d2, d3', 'fdiv s0, s1, s2', 'fcvtzs w0, d1'])(
  '%s needs no exact path for ordinary values, nor for exact results',
  (text) => {
    const decoded = load(parseInstruction(text).word);
    const spy = vi.spyOn(decoded, 'run');
    const random = new Random(text);
    const two: Draw = (_, size) => bitsOf(size, 2);
    for (const [draw, fpsr] of [
      [ordinary, FPSR.IXC],
      [two, 0],
    ] as const) {
      statesAfter((cpu) => {
        fill(cpu, decoded, random, () => draw);
        cpu.fpsr = fpsr;
      });
    }
    expect(spy.mock.calls.map(([cpu]) => cpu === machines[0].cpu)).toEqual([true, true]);
    spy.mockRestore();
  },
);
