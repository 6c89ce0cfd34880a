/** What the model believes about every form of the table, against what the exact emulator does. */
import { expect, test } from 'vitest';
import { Cpu } from '../../emulator/cpu.js';
import { layout, pOffset, zOffset } from '../../emulator/layout.js';
import { permissions } from '../../emulator/memory.js';
import { type Decoded, decodeWord } from '../../emulator/step.js';
import { valuesOf } from '../../emulator/timing/chip.js';
import { appleM4 } from '../../emulator/timing/index.js';
import { mixOf } from '../../emulator/timing/mix.js';
import { register, registerUse } from '../../emulator/timing/registers.js';
import { Site } from '../../emulator/timing/site.js';
import { parseProfile } from '../../isa/features.js';
import { parseInstruction } from '../../isa/parse.js';
import { printInstruction } from '../../isa/print.js';
import { allForms } from '../../isa/table.js';
import { drawWordUnder, isPredictable } from '../support/forms.js';
import { trapOf } from '../support/machine.js';
import { Random } from '../support/random.js';

const vectorBytes = 32;
const pc = 0x8000;
const random = new Random('timing');
const chip = valuesOf(appleM4);
const cpu = new Cpu({ profile: parseProfile('max'), svl: 8 * vectorBytes, memoryBytes: 2 ** 22 });
const noise = Uint8Array.from({ length: 2 ** 16 }, () => random.word());
const noiseOf = (length: number, start = random.below(noise.length - length)) => noise.subarray(start, start + length);
cpu.memory.map(0, 2 ** 21, permissions('rw'));
for (let at = 0; at < 2 ** 21; at += noise.length) cpu.memory.poke(at, noise);

const samples = allForms().map((form): Decoded => {
  for (;;) {
    const decoded = decodeWord(drawWordUnder(form, random));
    if (decoded?.form === form && isPredictable(decoded)) return decoded;
  }
});

/** Memory is left alone, and what would have been read or written is noted. */
let touched: { start: number; end: number; data?: string }[] = [];
const note = (address: bigint | number, length: number, data?: unknown) =>
  void touched.push({ start: Number(address), end: Number(address) + length, data: data?.toString() });
const { load, read } = cpu.memory;
cpu.memory.load = (address, size) => note(address, size / 8) ?? load.call(cpu.memory, address, size);
cpu.memory.read = (address, length) => note(address, length) ?? read.call(cpu.memory, address, length);
cpu.memory.save = (address, size, value) => note(address, size / 8, BigInt.asUintN(size, value));
cpu.memory.write = (address, bytes) => note(address, bytes.length, bytes);
// Without a direct view of a whole span, every element passes through the methods above.
cpu.memory.translate = () => -1;

function bytesOf(id: number): Uint8Array {
  const at = (start: number, length: number) => cpu.store.bytes.subarray(start, start + length);
  if (id < register.flags) return at(layout.x + 8 * id, 8);
  if (id === register.flags) return at(layout.nzcv, 1);
  if (id < register.z) return at(pOffset(id - register.p), vectorBytes / 8);
  return id === register.zt0 ? cpu.zt0 : at(zOffset(id - register.z), vectorBytes);
}
const views = Array.from({ length: register.end }, (_, id) => bytesOf(id));
const isSame = (a: Uint8Array, b: Uint8Array) => a.every((byte, index) => byte === b[index]);

/** Addresses stay inside the mapped memory. */
function drawValue(id: number, { form }: Decoded): Uint8Array {
  const isAddress = id < register.flags || (id >= register.z && form.row.does.operation === 'transferScattered');
  const value = noiseOf(views[id].length).slice();
  if (isAddress) return value.map((byte, i) => [byte & 0xf0, 0x40 | (byte & 15)][i % 8] ?? 0);
  return id === register.flags ? value.map((byte) => byte & 15) : value;
}

function execute(decoded: Decoded, registers: readonly Uint8Array[], za: Uint8Array) {
  Object.assign(cpu, { pc, nextPc: pc + 4, isStreaming: true, isZaEnabled: true, exclusive: undefined });
  for (const [id, view] of views.entries()) view.set(registers[id]);
  cpu.za.set(za);
  const { footprint, za: access } = new Site(cpu, chip, pc, decoded);
  const spans = Array.from({ length: footprint?.pieces ?? 0 }, (_, piece) => {
    footprint?.locate(piece, 0);
    return { start: footprint?.address ?? 0, end: (footprint?.address ?? 0) + (footprint?.bytes ?? 0) };
  }).filter(({ start, end }) => start < end && footprint?.direction !== 'prefetch');
  access?.locate();
  touched = [];
  if (trapOf(() => decoded.run(cpu, decoded.args))) return undefined;
  const effects = JSON.stringify([touched, cpu.nextPc]);
  return { registers: views.map((view) => view.slice()), za: cpu.za.slice(), touched, effects, spans, access };
}

const extent = (spans: readonly { start: number; end: number }[]) =>
  `${Math.min(...spans.map(({ start }) => start))} to ${Math.max(...spans.map(({ end }) => end))}`;

function faultsOf(decoded: Decoded): string[] | undefined {
  const { reads, writes, advances } = registerUse(decoded);
  const [before, za] = [views.map((_, id) => drawValue(id, decoded)), noiseOf(vectorBytes ** 2)];
  const changed = before.map((value, id) => (reads.includes(id) ? value : drawValue(id, decoded)));
  const [first, second] = [execute(decoded, before, za), execute(decoded, changed, za)];
  if (!first || !second) return undefined;
  const faults = first.registers.flatMap((value, id) => {
    if (writes.includes(id) || id === advances)
      return isSame(value, second.registers[id]) ? [] : ['has an unlisted source'];
    return isSame(value, before[id]) ? [] : [`writes register ${id}`];
  });
  if (first.effects !== second.effects || !isSame(first.za, second.za)) faults.push('has an unlisted source');
  // These may stop at any element, or read none of their unit.
  const isPartial =
    /loadRepeated|storeExclusive/.test(decoded.form.row.does.operation) || /^ld[fn]f/.test(decoded.form.row.asm);
  if (!isPartial && extent(first.spans) !== extent(first.touched))
    faults.push(`touches ${extent(first.touched)}, not ${extent(first.spans)}`);
  const { access } = first;
  for (let vector = 0; vector < vectorBytes; vector++) {
    const part = (bytes: Uint8Array) => bytes.subarray(vector * vectorBytes, (vector + 1) * vectorBytes);
    const isRow = access?.crossed.length === 0 && access.lines.includes(vector - access.first);
    const isListed = isRow || access?.tiles.includes(vector % 8) || access?.crossed.includes(vector % 8);
    if (!(access?.writes && isListed) && !isSame(part(za), part(first.za))) faults.push(`writes ZA vector ${vector}`);
  }
  return faults.map((fault) => `${printInstruction(decoded)} ${fault}`);
}

test('every form has finite costs in both modes', () => {
  for (const isStreaming of [false, true]) {
    cpu.isStreaming = isStreaming;
    const unpriced = samples.filter((decoded) => {
      const { issue, latency, pipe } = new Site(cpu, chip, pc, decoded);
      return !(Number.isFinite(issue + latency) && pipe >= 0);
    });
    expect(unpriced.map((decoded) => printInstruction(decoded))).toEqual([]);
  }
});

test('the registers, memory and ZA that a form touches are those that the model lists', () => {
  const isSystem = ({ form }: Decoded) => /System|Exception|switchMode/.test(form.row.does.operation);
  const results = samples.filter((decoded) => !isSystem(decoded)).map(faultsOf);
  expect([...new Set(results.flatMap((faults) => faults ?? []))]).toEqual([]);
  expect(results.filter(Boolean).length / results.length).toBeGreaterThan(0.97);
});

test.each([
  ['add x0, x1, x2', { scalar: 1 }],
  ['fadd s0, s1, s2', { scalar: 1 }],
  ['ldr q0, [x0]', { neon: 1 }],
  ['addvl x0, x0, #1', { predicate: 1 }],
  ['smstart', { mode: 1 }],
  ['bfmopa za0.s, p0/m, p0/m, z0.h, z1.h', { mopa: 1 }],
  ['zero {za}', { za_move: 1 }],
  ['mova {z0.s-z3.s}, za0h.s[w12, 0:3]', { za_move: 1 }],
  ['ld1w {z0.s, z4.s, z8.s, z12.s}, pn8/z, [x0]', { load: 1, load_vectors: 4 }],
  ['st1w {za0h.s[w12, 0]}, p0, [x0]', { store: 1, store_vectors: 1 }],
  ['luti4 {z0.b-z1.b}, zt0, z4[0]', { luti: 1, luti_vectors: 2 }],
  ['fmla za.s[w8, 0, vgx4], {z30.s-z1.s}, z4.s', { za_mac: 1, za_mac_vectors: 4 }],
  ['fclamp {z0.s-z3.s}, z4.s, z5.s', { z_op: 1, z_op_vectors: 4 }],
])('the mix counts %s', (text, counts) => {
  const mix = Object.entries(mixOf([{ decoded: parseInstruction(text), count: 1 }]));
  expect(Object.fromEntries(mix.filter(([, count]) => count > 0))).toEqual({ total: 1, ...counts });
});
