/** Every row that can run alone leaves the same state as under QEMU. */
import { describe, expect, test } from 'vitest';
import type { Cpu } from '../../emulator/cpu.js';
import { step } from '../../emulator/step.js';
import { allForms, formsIn, spaces } from '../../isa/table.js';
import { type Findings, reportsOf, seed } from '../support/findings.js';
import { ways } from '../support/lockstep/emulator.js';
import { compareExecution, compareLegality } from '../support/lockstep/index.js';

describe.each(spaces)('the space %s', (space) => {
  test('is legal in the same modes', () => {
    expect(reportsOf((findings) => compareLegality(formsIn(space), seed, [ways.exact], findings))).toEqual([]);
  });

  // A translated case costs a compilation.
  test.each([
    ['exact', 24],
    ['translated', 4],
  ])('gives the same state on the %s path', (way, draws) => {
    const compare = (findings: Findings) => compareExecution(formsIn(space), { draws, seed }, [ways[way]], findings);
    expect(reportsOf(compare)).toEqual([]);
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
