/** Linux as a program sees it. The expected numbers are those of the kernel's headers. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type ExecOptions, exec } from '../../driver/index.js';
import { cat, dataAddress, executable } from '../support/executables.js';

const run = (source: string, options: ExecOptions = {}) => exec(executable(source), { limit: 1e6, ...options });
const decoded = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** X0 after the source, signed. */
function resultOf(source: string, options?: ExecOptions) {
  const { stdout, message } = run(
    `${source}\n str x0, [sp, #-16]!; mov x0, #1; mov x1, sp; mov x2, #8; sys 64; exit`,
    options,
  );
  expect(message).toBeUndefined();
  return new DataView(stdout.buffer).getBigInt64(0, true);
}

const mapPages = (bytes: number) =>
  `mov x0, #0; mov x1, #${bytes}; mov x2, #3; mov x3, #0x22; mov x4, #-1; mov x5, #0; sys 222`;
const onSignal = (signal: number) =>
  `mov x1, #${dataAddress}; adr x0, handler; str x0, [x1]; mov x0, #${signal}; mov x2, #0; mov x3, #8; sys 134`;
const auxiliary = (key: number) => `add x9, sp, #32; 1: ldp x1, x0, [x9], #16; cmp x1, #${key}; b.ne 1b`;

test('arguments and the environment lie on the stack', () => {
  const print = (slot: number) => `mov x0, #1; ldr x1, [sp, #${8 * slot}]; mov x2, #4; sys 64`;
  const { stdout, status } = run(`${print(2)}; ${print(4)}; ldr x0, [sp]; exit`, { args: ['é!'], env: { A: 'b' } });
  expect([decoded(stdout), status]).toEqual(['é!\0A=b\0', 2]);
});

test('registers, data and translated code outlast a growth of memory from 1 MiB to 300', () => {
  const program = `mov x20, #300; mov x21, #0; mov x22, #${dataAddress}
    1: ${mapPages(2 ** 20)}; str x20, [x0]; ldr x9, [x22]; add x21, x21, x9; mov x22, x0
    subs x20, x20, #1; b.ne 1b; mov x0, x21`;
  // Each turn reads what the one before it wrote: 300 down to 2.
  expect(resultOf(program)).toBe(45_149n);
});

test('streams are binary-clean', () => {
  const stdin = Uint8Array.from({ length: 300_000 }, (_, index) => index * 7);
  expect(Buffer.from(run(cat, { stdin }).stdout).equals(stdin)).toBe(true);
});

test.each([
  ['sme', 0x3c80_0000n, 0n],
  ['sme2', 0x1a0_3c80_0000n, 0n],
  ['apple-m4', 0x1a0_3f80_0000n, 0n],
  ['max', 0x1a0_7f80_0002n, 1n],
])('%s has its SME and SVE capabilities', (cpu, hwcap2, sve) => {
  expect(resultOf(auxiliary(26), { cpu }) & 0x1e0_7f80_0002n).toBe(hwcap2);
  expect((resultOf(auxiliary(16), { cpu }) >> 22n) & 1n).toBe(sve);
  expect(resultOf('mrs x0, ID_AA64PFR0_EL1; lsr x0, x0, #32', { cpu })).toBe(sve);
});

test('a system call leaves streaming mode and keeps ZA', () => {
  const before = 'smstart; ptrue p0.s; mov z0.s, #9; mov w12, #0; mov za0h.s[w12, 0], p0/m, z0.s; sys 172';
  expect(resultOf(`${before}; mrs x0, SVCR`)).toBe(2n);
  expect(resultOf(`${before}; smstart sm; ptrue p0.s; mov z1.s, p0/m, za0h.s[w12, 0]; fmov w0, s1`)).toBe(9n);
});

test.each([
  ['rounds a vector length down', 'mov x0, #63; mov x1, #48; sys 167; rdsvl x0, #1', 32n],
  ['refuses an odd vector length', 'mov x0, #63; mov x1, #17; sys 167', -22n],
  ['refuses a length of 0, which QEMU takes', 'mov x0, #63; mov x1, #0; sys 167', -22n],
  ['has no SVE length without SVE', 'mov x0, #51; sys 167', -22n],
  ['turns ZA off with a new length', 'smstart za; mov x0, #63; mov x1, #16; sys 167; mrs x0, SVCR', 0n],
  ['gives EFAULT for a bad buffer', 'mov x0, #2; mov x1, #8; mov x2, #1; sys 64', -14n],
  ['gives EBADF for a closed file', 'mov x0, #9; sys 57', -9n],
  ['gives ENOMEM for a terabyte', mapPages(2 ** 40), -12n],
  ['maps 3 GiB', `${mapPages(3 * 2 ** 30)}; add x0, x0, x1; str x2, [x0, #-8]; ldr x0, [x0, #-8]`, 3n],
  [
    'keeps the heap where it is if it cannot grow',
    'mov x0, #0; sys 214; mov x9, x0; mov x0, #1 << 40; sys 214; sub x0, x0, x9',
    0n,
  ],
  [
    'gives EAGAIN for an empty non-blocking pipe',
    'mov x0, sp; mov x1, #0x800; sys 59; ldr w0, [sp]; mov x1, sp; mov x2, #1; sys 63',
    -11n,
  ],
])('Linux %s', (_, source, expected) => {
  expect(resultOf(source)).toBe(expected);
});

test('an unknown system call gives ENOSYS and one warning', () => {
  expect(run('sys 999; sys 999; neg x0, x0; exit')).toMatchObject({
    status: 38,
    warnings: [expect.stringContaining('999')],
  });
});

test.each([
  [
    139,
    /^'ldr x0, \[x1\]' at 0x40007c in work\+0x4: cannot read 0x10: nothing is mapped/,
    'work: mov x1, #16; ldr x0, [x1]',
  ],
  [139, /cannot write .* does not allow it/, `${mapPages(4096)}; mov x9, x0; mov x2, #1; sys 226; str x0, [x9]`],
  [139, /nothing is mapped/, `${mapPages(4096)}; mov x9, x0; sys 215; ldr x0, [x9]`],
  [139, /before the stack/, '1: sub sp, sp, #4096; str x0, [sp]; b 1b'],
  [139, /cannot execute 0x0: .*x30 is 0x40007c in caller\+0x4/, 'caller: blr x5'],
  [132, /'zero {za}' .* needs ZA/, 'zero {za}'],
  [132, /mrs x0, SCTLR_EL1/, 'mrs x0, SCTLR_EL1'],
  [133, /breakpoint/, 'brk #1'],
  [135, /not a multiple of 4/, 'mov x0, #2; br x0'],
  [134, /raised/, 'sys 172; mov x1, #6; sys 129'],
  [137, /empty pipe/, 'mov x0, sp; sys 59; ldr w0, [sp]; mov x1, sp; mov x2, #1; sys 63'],
  [139, /damaged frame/, `mov x0, #${dataAddress}; mov sp, x0; sys 139`],
  [152, /limit of 1000000 instructions/, '1: b 1b'],
])('status %i: %s', (status, message, source) => {
  expect(run(source)).toMatchObject({ status, message: expect.stringMatching(message) });
});

test.each([128, 2048])('a handler runs with SME off, and its return restores everything at SVL %i', (svl) => {
  const source = `${onSignal(4)}; b main
    handler: mrs x3, SVCR; str x3, [x2, #184 + 8 * 20]; ldr x3, [x2, #440]; add x3, x3, #4; str x3, [x2, #440]; smstart; ret
    main: mov x20, #100; smstart; ptrue p3.s; mov z5.s, #3; mov w12, #0; mov za1h.s[w12, 3], p3/m, z5.s
    udf #0
    mov z6.s, p3/m, za1h.s[w12, 3]; add z6.s, z6.s, z5.s; uaddv d0, p3, z6.s; fmov x0, d0; add x0, x0, x20`;
  expect(resultOf(source, { svl })).toBe(BigInt((6 * svl) / 32));
});

test('a trace shows what each instruction changed', () => {
  const lines: string[] = [];
  const source = `start: subs x1, x0, #2; mov x2, #${dataAddress}; strh w1, [x2]; smstart; index z1.s, #1, #1; ptrue p0.s
    addha za2.s, p0/m, p0/m, z1.s; exit`;
  run(source, { svl: 128, trace: (text) => lines.push(text.replace(/\s+/g, ' ').trim()) });
  expect(lines).toHaveLength(9);
  expect(lines[0]).toBe('400078 start f1000801 subs x1, x0, #2 x1=0xfffffffffffffffe nzcv=1000');
  expect(lines[2]).toMatch(/ \[0x410000\]=feff$/);
  expect(lines[3]).toMatch(/svcr.sm=1 svcr.za=1$/);
  expect(lines[4]).toMatch(/ z1.s=\[00000001 00000002 00000003 00000004\]$/);
  expect(lines[5]).toMatch(/ p0=0x1111$/);
  expect(lines[6].match(/za\[\d+\]/g)).toEqual(['za[2]', 'za[6]', 'za[10]', 'za[14]']);
});

test('any system call with any arguments returns, or ends the program', () => {
  const value = fc.constantFrom(
    0,
    1,
    2,
    3,
    4096,
    0x22,
    -1,
    -100,
    dataAddress,
    dataAddress + 1,
    2 ** 31,
    2 ** 47,
    -(2 ** 53),
  );
  const calls = fc.array(fc.tuple(fc.integer({ min: 17, max: 293 }), fc.array(value, { minLength: 6, maxLength: 6 })), {
    minLength: 20,
    maxLength: 20,
  });
  fc.assert(
    fc.property(calls, (list) => {
      const lines = list.map(
        ([number, args]) => `${args.map((arg, x) => `ldr x${x}, =${arg}`).join('; ')}; sys ${number}`,
      );
      expect(run(`${lines.join('\n')}; exit`).status).toBeLessThan(256);
    }),
    { seed: 4, numRuns: 25 },
  );
});
