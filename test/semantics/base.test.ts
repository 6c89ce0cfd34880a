/** The base instructions that cannot run alone beside QEMU: branches, exclusives and system instructions. */
import { describe, expect, test } from 'vitest';
import { noEnvironment } from '../../emulator/environment.js';
import { run } from '../../emulator/run.js';
import { systemId } from '../../isa/forms/base/system-names.js';
import { codeAddress, dataAddress, type MachineOptions, machineWith, trapOf } from '../support/machine.js';

describe.each([false, 'eager'] as const)('with fastPaths %s', (fastPaths) => {
  function outcome(program: string, options?: MachineOptions) {
    const { cpu, until } = machineWith(program, options);
    const trap = trapOf(() => run(cpu, { until, fastPaths }));
    return { cpu, trap, x: (...registers: number[]) => registers.map((register) => cpu.x(register)) };
  }
  const isTaken = (setup: string, branch: string) => outcome(`${setup}; ${branch} 1f; mov x9, #1; 1:`).cpu.x(9) === 0n;

  // Bit i is whether the condition holds when NZCV is i.
  test.each(
    Object.entries({
      ...{ eq: 0xf0f0, ne: 0x0f0f, hs: 0xcccc, lo: 0x3333, mi: 0xff00, pl: 0x00ff, vs: 0xaaaa, vc: 0x5555 },
      ...{ hi: 0x0c0c, ls: 0xf3f3, ge: 0xaa55, lt: 0x55aa, gt: 0x0a05, le: 0xf5fa, al: 0xffff, nv: 0xffff },
    }),
  )('b.%s', (condition, truth) => {
    const setups: [string, number][] = [
      ...Array.from({ length: 16 }, (_, nzcv): [string, number] => [`mov x1, #${nzcv * 2 ** 28}; msr nzcv, x1`, nzcv]),
      ['cmp x1, #0', 0b0110],
      ['cmp x1, #1', 0b1000],
      ['mov x1, #2; cmp x1, #1', 0b0010],
      ['mov w1, #0x80000000; cmp w1, #1', 0b0011],
      ['mov x1, #0x8000000000000000; cmp xzr, x1', 0b1001],
    ];
    for (const [setup, nzcv] of setups) expect(isTaken(setup, `b.${condition}`), setup).toBe((truth >> nzcv) % 2 === 1);
  });

  test('tests of zero and of a bit heed the width of the register', () => {
    const branches = ['cbz w1,', 'cbz x1,', 'cbnz w1,', 'cbnz x1,', 'tbz x1, #32,', 'tbnz x1, #32,', 'tbz w1, #0,'];
    const taken = branches.map((branch) => Number(isTaken('mov x1, #0x100000000', branch)));
    expect(taken).toEqual([1, 0, 0, 1, 0, 1, 1]);
  });

  test('calls link, and blr reads x30 before it writes it', () => {
    const { x } = outcome('bl 1f; udf #0; 1: mov x1, x30; adr x30, 2f; blr x30; udf #0; 2:');
    expect(x(1, 30)).toEqual([BigInt(codeAddress + 4), BigInt(codeAddress + 20)]);
  });

  test.each([
    ['adr x1, #2; br x1', 'alignment', codeAddress + 2],
    ['ret x0', 'permission', dataAddress],
    ['ret', 'unmapped', 0],
  ])('%s faults at its target', (program, kind, pc) => expect(outcome(program).trap).toMatchObject({ kind, pc }));

  test.each([
    ['ldxr x1, [x0]', 0n],
    ['ldaxr x1, [x0]; ldr x4, [x0]; str x2, [x0, #8]', 0n],
    ['nop', 1n],
    ['ldxr x1, [x0]; clrex', 1n],
    ['add x4, x0, #8; ldxr x1, [x4]', 1n],
    ['ldxr x1, [x0]; stxr w3, xzr, [x0]', 1n],
  ])('after %s, an exclusive store gives %i', (before, status) => {
    const { x } = outcome(`mov x2, #7; ${before}; stlxr w3, x2, [x0]; ldr x5, [x0]`);
    expect(x(3, 5)).toEqual([status, status ? 0n : 7n]);
  });

  test('exclusive pairs and bytes move only their own bits', () => {
    const { x } = outcome(`
      mov x1, #-2; mov x2, #5; ldxp w3, w4, [x0]; stxp w5, w1, w2, [x0]
      ldxrb w3, [x0]; stxrb w5, w2, [x0]; ldaxp x6, x7, [x0]; stlxp w5, x2, x1, [x0]; ldp x8, x9, [x0]`);
    expect(x(3, 6, 7, 8, 9)).toEqual([0xfen, 0x5ffffff05n, 0n, 5n, 2n ** 64n - 2n]);
  });

  test.each(['ldxr x1, [x0]', 'ldar x1, [x0]', 'stlr x1, [x0]', 'ldadd x1, x2, [x0]', 'casp w2, w3, w4, w5, [x0]'])(
    '%s may be unaligned, but only inside 16 bytes',
    (access) => {
      expect(outcome(`add x0, x0, #7; ${access}`).trap).toBeUndefined();
      expect(outcome(`add x0, x0, #9; ${access}`).trap?.kind).toBe('alignment');
    },
  );

  test('SP need not be aligned', () => expect(outcome('add sp, x0, #3; stp x0, x1, [sp]').trap).toBeUndefined());

  test.each([
    ['nzcv', 0xf0000000n],
    ['fpcr', 0x07ff2007n],
    ['fpsr', 0xf800009fn],
    ['svcr', 3n],
    ['tpidr_el0', 2n ** 64n - 1n],
    ['tpidr2_el0', 2n ** 64n - 1n],
  ])('%s keeps only its own bits', (name, bits) => {
    expect(outcome(`mov x1, #-1; msr ${name}, x1; mrs x2, ${name}`).x(2)).toEqual([bits]);
  });

  test('the counter counts instructions', () => {
    expect(outcome('nop; mrs x1, cntvct_el0; nop; nop; mrs x2, cntvct_el0').x(1, 2)).toEqual([1n, 4n]);
  });

  test('dc zva clears the block that DCZID_EL0 states', () => {
    const { cpu, until } = machineWith('mrs x1, dczid_el0; add x0, x0, #100; dc zva, x0; dc civac, x0; ic ivau, x0');
    cpu.memory.poke(dataAddress, new Uint8Array(256).fill(1));
    run(cpu, { until, fastPaths });
    const bytes = cpu.memory.peek(dataAddress, 256);
    expect([4n << cpu.x(1), bytes.indexOf(0), bytes.lastIndexOf(0)]).toEqual([64n, 64, 127]);
  });

  test('a mode switch resets its own state, and only if the mode changes', () => {
    const filled = 'smstart; mov z0.b, #1; ptrue p0.b; mov za0h.b[w12, 0], p0/m, z0.b; msr fpsr, xzr';
    const stateAfter = (switches: string) => {
      const { cpu } = outcome(`${filled}; ${switches}`);
      return [cpu.z(0)[0], cpu.p(0)[0], cpu.za[0], cpu.fpsr];
    };
    expect(stateAfter('smstart')).toEqual([1, 255, 1, 0]);
    expect(stateAfter('smstop sm')).toEqual([0, 0, 1, 0x0800009f]);
    expect(stateAfter('smstop za; smstart za')).toEqual([1, 255, 0, 0]);
    expect(stateAfter('msr svcr, xzr; smstart')).toEqual([0, 0, 0, 0x0800009f]);
  });

  test.each(['svc #0', 'hvc #0', 'hlt #0', 'udf #1', 'mrs x1, midr_el1', 'msr tpidrro_el0, x1', 'msr daifset, #2'])(
    'without an environment, %s is undefined',
    (text) => expect(outcome(text).trap).toMatchObject({ kind: 'undefined', pc: codeAddress }),
  );

  test.each(['smstart', 'mrs x1, svcr', 'msr tpidr2_el0, x1'])('without SME, %s is undefined', (text) =>
    expect(outcome(text, { cpu: 'sme-sme' }).trap?.kind).toBe('undefined'),
  );

  test('brk is a breakpoint', () => expect(outcome('brk #1').trap?.kind).toBe('breakpoint'));

  test('the environment gets what is not the business of the core', () => {
    const { cpu, until } = machineWith(`
      hint #0x70; paciasp; bti c; autiasp; dmb ish; svc #5; mrs x1, midr_el1; msr vbar_el1, x1; msr daifset, #2
      hint #0x71`);
    const seen: unknown[] = [];
    const note = (_: unknown, ...what: unknown[]) => void seen.push(what);
    cpu.environment = {
      ...noEnvironment,
      call: note,
      writeSystem: note,
      readSystem: (_, id) => BigInt(id),
    };
    run(cpu, { until, fastPaths });
    const writes = [
      [systemId(3, 0, 12, 0, 0), 0xc000n],
      [systemId(0, 3, 4, 0, 6), 2n],
    ];
    expect(seen).toEqual([['svc', 5], ...writes]);
  });
});

test('an observer sees each instruction with its address', () => {
  const { cpu, until } = machineWith('b 1f; nop; 1: add x1, x1, #1');
  const seen: unknown[] = [];
  run(cpu, { until, observer: ({ word }, pc) => seen.push([word, pc - codeAddress]) });
  expect(seen).toEqual([
    [0x14000002, 0],
    [0x91000421, 8],
  ]);
});
