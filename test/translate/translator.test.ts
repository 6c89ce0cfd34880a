/** What translated code must get right at its edges: counts, stops, faults, and changes to memory and to code. */
import { afterEach, describe, expect, test, vi } from 'vitest';
import { noEnvironment } from '../../emulator/environment.js';
import { permissions } from '../../emulator/memory.js';
import { run } from '../../emulator/run.js';
import { parseInstruction } from '../../isa/parse.js';
import { codeAddress, dataAddress, dataBytes, machineWith, trapOf } from '../support/machine.js';

const wordOf = (text: string) => BigInt(parseInstruction(text).word);

/** Adds `step` to x1, 1000 times. */
const counting = (step: number) => `mov x2, #1000; again: add x1, x1, #${step}; middle: subs x2, x2, #1; b.ne again`;

describe.each([false, true, 'eager'] as const)('with fastPaths %s', (fastPaths) => {
  test.each([0, 1, 511, 512, 513, 2000, 2999])('a limit of %i is met exactly', (limit) => {
    const { cpu, until } = machineWith(counting(1));
    expect(run(cpu, { until, limit, fastPaths })).toEqual({ reason: 'limit', executed: limit });
    expect(cpu.x(1)).toBe(BigInt(Math.floor((limit + 1) / 3)));
    expect(run(cpu, { until, fastPaths })).toEqual({ reason: 'until', executed: 3001 - limit });
    expect([cpu.x(1), cpu.nzcv]).toEqual([1000n, 0b0110]);
  });

  test('it stops inside a loop that was translated for an earlier run', () => {
    const { cpu, until, label } = machineWith(counting(1));
    run(cpu, { until, fastPaths });
    cpu.pc = codeAddress;
    expect(run(cpu, { until: label('middle'), fastPaths })).toEqual({ reason: 'until', executed: 2 });
  });

  test('calls return to where they came from', () => {
    const { cpu, until } = machineWith(`
      add sp, x0, #4096; mov x0, #18; bl fibonacci; b done
      fibonacci: cmp x0, #2; b.lo 1f
      stp x30, x19, [sp, #-32]!; str x20, [sp, #16]
      mov x19, x0; sub x0, x0, #1; bl fibonacci
      mov x20, x0; sub x0, x19, #2; adr x1, fibonacci; blr x1
      add x0, x0, x20; ldr x20, [sp, #16]; ldp x30, x19, [sp], #32
      1: ret
      done:`);
    // There are 4181 leaves of 3 instructions, and 4180 inner calls of 15.
    expect(run(cpu, { until, fastPaths }).executed).toBe(4 + 4181 * 3 + 4180 * 15);
    expect(cpu.x(0)).toBe(2584n);
  });

  test.each([
    ['ldrb w1, [x0], #1', dataBytes],
    ['str x1, [x0], #1', dataBytes - 7],
    ['ldp q0, q1, [x0], #16', dataBytes / 16 - 1],
  ])('%s faults at the first byte past a buffer', (access, turns) => {
    const { cpu } = machineWith(`1: cmp x2, #7; ${access}; add x2, x2, #1; b 1b`);
    const trap = trapOf(() => run(cpu, { fastPaths }));
    expect(trap?.fault?.address).toBe(BigInt(dataAddress + dataBytes));
    expect([cpu.pc, cpu.executed, cpu.x(2), cpu.nzcv]).toEqual([codeAddress + 4, 4 * turns + 1, BigInt(turns), 0b0010]);
  });

  test('one instruction reads many small mappings, tagged addresses, and across their joins', () => {
    const { cpu, until } = machineWith('mov x2, #599; 1: ldrh w3, [x0], #1; add x1, x1, x3; subs x2, x2, #1; b.ne 1b');
    for (let index = 199; index >= 0; index--) {
      cpu.memory.map(0x1000 + 3 * index, 3, permissions('r'));
      cpu.memory.poke(0x1000 + 3 * index, Uint8Array.of(1, 2, 3));
    }
    cpu.setX(0, 0xab00000000001000n);
    run(cpu, { until, fastPaths });
    expect(cpu.x(1)).toBe(BigInt(200 * 0x201 + 200 * 0x302 + 199 * 0x103));
  });

  test('a loop goes on and keeps count when its instructions fall back on every turn', () => {
    const { cpu, until } = machineWith(`
      smstart; ptrue p0.b; mov x2, #400
      1: add x1, x1, #1; ld1b {z0.b}, p0/z, [x0]; add z1.h, z1.h, z0.h
      cmp x2, #1; ldr z2, [x0]; add z1.h, z1.h, z2.h; sub x2, x2, #1; b.ne 1b`);
    // Each load spans two mappings that lie apart in the store.
    for (const start of [0x1020, 0x1000]) cpu.memory.map(start, 32, permissions('r'));
    cpu.memory.poke(0x1000, new Uint8Array(Uint16Array.from({ length: 32 }, (_, lane) => lane).buffer));
    cpu.setX(0, 0x1000n);
    expect(run(cpu, { until, fastPaths }).executed).toBe(3 + 400 * 8);
    expect([cpu.x(1), ...cpu.lanes(1, 16)]).toEqual([
      400n,
      ...Array.from({ length: 32 }, (_, lane) => BigInt(800 * lane)),
    ]);
  });

  test('a mapping of 3 GiB is reached at both ends', () => {
    const [start, length] = [0x7f00_0000_0000, 3 * 2 ** 30];
    const program = 'mov x2, #300; 1: str x2, [x0, x2, lsl #3]; str x2, [x1, #-8]!; subs x2, x2, #1; b.ne 1b';
    const { cpu, until } = machineWith(program, { memoryBytes: length + 2 ** 20 });
    cpu.memory.map(start, length, permissions('rw'));
    cpu.setX(0, BigInt(start));
    cpu.setX(1, BigInt(start + length));
    run(cpu, { until, fastPaths });
    expect([start + 8, start + length - 2400].map((address) => cpu.memory.load(address, 64))).toEqual([1n, 1n]);
  });

  test('a call that takes a permission away is felt at once, and one that asks to stop', () => {
    const { cpu } = machineWith('1: add x2, x2, #1; str x2, [x0]; svc #0; b 1b');
    cpu.environment = {
      ...noEnvironment,
      call() {
        cpu.stopRequested = cpu.x(2) === 500n;
        if (cpu.x(2) === 900n) cpu.memory.protect(dataAddress, 8, permissions('r'));
      },
    };
    expect(run(cpu, { fastPaths })).toEqual({ reason: 'stopped', executed: 1999 });
    expect(trapOf(() => run(cpu, { fastPaths }))?.kind).toBe('permission');
    expect([cpu.executed, cpu.memory.load(dataAddress, 64)]).toEqual([3601, 900n]);
  });

  test('a loop that rewrites its own next instruction runs the new one', () => {
    const { cpu, until } = machineWith(
      `mov x2, #1000; adr x3, patched
      1: cmp x2, #300; csel x4, x3, x0, eq; str w5, [x4]
      patched: add x1, x1, #1; subs x2, x2, #1; b.ne 1b`,
      { code: 'rwx' },
    );
    cpu.setX(5, wordOf('add x1, x1, #1000'));
    run(cpu, { until, fastPaths });
    expect(cpu.x(1)).toBe(700n + 300_000n);
  });

  test('code that is overwritten, replaced or unmapped between runs is not run again', () => {
    const { cpu, until, label } = machineWith(counting(1));
    const total = () => {
      cpu.pc = codeAddress;
      cpu.setX(1, 0n);
      run(cpu, { until, fastPaths });
      return cpu.x(1);
    };
    const codeOf = (step: number) => machineWith(counting(step)).cpu.memory.peek(codeAddress, 16);
    expect(total()).toBe(1000n);
    cpu.memory.poke(codeAddress, codeOf(2));
    expect(total()).toBe(2000n);
    cpu.memory.map(codeAddress, 16, permissions('rx'));
    cpu.memory.poke(codeAddress, codeOf(3));
    expect(total()).toBe(3000n);
    cpu.memory.protect(label('middle'), 4, permissions('r'));
    expect(trapOf(total)?.pc).toBe(label('middle'));
  });

  test('one function follows the mode that it is called in', () => {
    const { cpu, until } = machineWith(`
      mov x2, #300
      1: smstart; bl clear; smstop; bl clear; subs x2, x2, #1; b.ne 1b
      smstart; mov z0.b, #1; bl clear; b done
      clear: ldr q0, [x0]; ret
      done:`);
    run(cpu, { until, fastPaths });
    expect([...cpu.z(0)]).toEqual(Array(64).fill(0));
  });
});

describe('compiling', () => {
  afterEach(() => vi.restoreAllMocks());

  function modulesFor(program: string, options = {}) {
    const { cpu, until } = machineWith(program);
    const { Module } = WebAssembly;
    // biome-ignore lint/complexity/useArrowFunction: it stands in for a constructor
    const spy = vi.spyOn(WebAssembly, 'Module').mockImplementation(function (bytes) {
      return new Module(bytes);
    });
    run(cpu, { until, ...options });
    const count = spy.mock.calls.length;
    spy.mockRestore();
    return count;
  }

  test('happens for hot code only, and once for all Cpus', () => {
    expect(modulesFor('mov x2, #20; 1: subs x2, x2, #1; b.ne 1b')).toBe(0);
    expect(modulesFor(counting(77), { fastPaths: false })).toBe(0);
    expect(modulesFor(counting(77))).toBeGreaterThan(0);
    expect(modulesFor(counting(77))).toBe(0);
  });
});
