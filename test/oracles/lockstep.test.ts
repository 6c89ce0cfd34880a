/** Every row that can run alone leaves the same state as under QEMU. */
import { describe, expect, test } from 'vitest';
import type { Cpu } from '../../emulator/cpu.js';
import { step } from '../../emulator/step.js';
import { allForms, formsIn, spaces } from '../../isa/table.js';
import { reportsOf, seed } from '../support/findings.js';
import { ways } from '../support/lockstep/emulator.js';
import { compareExecution, compareLegality } from '../support/lockstep/index.js';

const allWays = Object.values(ways);

describe.each(spaces)('the space %s', (space) => {
  test('is legal in the same modes', () => {
    expect(reportsOf((findings) => compareLegality(formsIn(space), seed, allWays, findings))).toEqual([]);
  });

  test('gives the same state', () => {
    const draws = { draws: 24, seed };
    expect(reportsOf((findings) => compareExecution(formsIn(space), draws, allWays, findings))).toEqual([]);
  });
});

test.each<[string, (cpu: Cpu) => void]>([
  ['x5', (cpu) => cpu.setX(5, ~cpu.x(5))],
  ['z31', (cpu) => cpu.z(31).reverse()],
  ['p15', (cpu) => cpu.p(15).fill(0x5a)],
  ['za[', (cpu) => cpu.za.reverse()],
  ['zt0', (cpu) => cpu.zt0.reverse()],
  ['fpsr', (cpu) => Object.assign(cpu, { fpsr: cpu.fpsr ^ 1 })],
  ['[0x', (cpu) => cpu.memory.save(cpu.memory.regions[1].start, 64, 0n)],
])('the comparison sees a fault in %s', (name, damage) => {
  const store = allForms().filter(({ row }) => row.asm.startsWith('str za'));
  const faulty = (cpu: Cpu) => {
    step(cpu);
    damage(cpu);
  };
  const [report] = reportsOf((findings) => compareExecution(store, { draws: 4, seed: 1 }, [faulty], findings));
  expect(report.split('\n')[1]).toContain(name);
});
