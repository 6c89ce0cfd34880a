/** `asm`, `disasm` and `exec` as a user runs them, and the habits that all commands share. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { commands } from '../../cli/commands/index.js';
import manifest from '../../package.json' with { type: 'json' };
import { cliPath, scratchFolder, zatile } from '../support/cli.js';
import { cat, executable } from '../support/executables.js';

const file = scratchFolder();

test('--version', () => {
  expect(zatile(['--version'])).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
});

test.each(Object.keys(commands))('%s has help with examples', (name) => {
  expect(zatile([name, '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') });
});

test.each([
  [2, 'Did you mean exec?', ['exce']],
  [2, 'one of 128, 256', ['exec', '--svl', '64', 'x']],
  [2, "Unknown feature 'sme3'", ['asm', '--cpu', 'max+sme3', 'x']],
  [1, 'cannot read missing: no such file', ['exec', 'missing']],
  [1, 'is a script', ['exec', file('script', '#!/bin/sh')]],
  [1, 'would overwrite the input', ['asm', file('a.S', 'nop'), '-o', file('a.S')]],
])('status %i and no stack trace: %s', (status, message, args) => {
  const outcome = zatile(args);
  expect(outcome).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(outcome.stderr).not.toMatch(/\n\s+at /);
});

test('errors are located, and coloured only on request in a pipe', () => {
  const errors = (env: NodeJS.ProcessEnv) => zatile(['asm', '-'], { input: 'nop\nadd x0, x1\n', env }).stderr;
  expect(errors({})).toMatch(/^<stdin>:2:\d+: error:/);
  expect(errors({ FORCE_COLOR: '1' })).toContain('\x1b[31merror:');
  expect(errors({ FORCE_COLOR: '1', NO_COLOR: '1' })).not.toContain('\x1b');
});

test('asm and disasm, raw and in hex', () => {
  file('defines.h', '#define TILE za0.s\n');
  const source = file('my kernel.S', '#include "defines.h"\nfmopa TILE, p0/m, p1/m, z0.s, z1.s\n.inst 0xffffffff');
  const listing = 'fmopa za0.s, p0/m, p1/m, z0.s, z1.s\n.inst 0xffffffff\n';
  expect(zatile(['asm', '--hex', source]).stdout).toBe('80812000\nffffffff\n');
  expect(zatile(['disasm', '--hex', '-'], { input: '80812000\r\n0xFFFFFFFF' }).stdout).toBe(listing);
  zatile(['asm', source, '-o', file('kernel.bin')]);
  expect(readFileSync(file('kernel.bin')).toString('hex')).toBe('00208180ffffffff');
  expect(zatile(['disasm', file('kernel.bin')]).stdout).toBe(listing);
});

test('disasm shows the code of an ELF file with its symbols', () => {
  const { stdout } = zatile(['disasm', '-'], { input: executable('start: nop') });
  expect(stdout.replace(/ +/g, ' ')).toBe('// section .text\nstart:\n nop // 400078: d503201f\n');
});

test("what follows the program is the program's", () => {
  const program = file('count', executable('ldr x0, [sp]; rdsvl x1, #1; add x0, x0, x1; exit'));
  expect(zatile(['exec', '--svl', '256', program, '--svl', '--help']).status).toBe(32 + 3);
});

test('a fault and the trace go to standard error', () => {
  const { status, stderr } = zatile(['exec', '--trace', file('fault', executable('main: mov x1, #8; ldr x0, [x1]'))]);
  expect(status).toBe(139);
  expect(stderr).toMatch(
    /mov x1, #8 +x1=0x8\nzatile: SIGSEGV: 'ldr x0, \[x1\]' at 0x40007c in main\+0x4: cannot read 0x8/,
  );
});

test.each([
  ['blocking', []],
  // Node makes a pipe non-blocking when it opens a stream on it.
  ['non-blocking', ['--require', file('streams.cjs', 'process.stdin; process.stdout;')]],
])('megabytes pass through slow %s pipes', async (_, nodeFlags) => {
  const child = spawn(process.execPath, [...nodeFlags, cliPath, 'exec', file('cat', executable(cat))]);
  const closed = once(child, 'close');
  const data = Buffer.alloc(2 ** 23, Buffer.from(Array.from({ length: 257 }, (_, index) => index)));
  child.stdin.write(data.subarray(0, 10));
  await once(child.stdout, 'readable');
  await setTimeout(30);
  child.stdin.end(data.subarray(10));
  await setTimeout(100);
  expect(Buffer.concat(await child.stdout.toArray()).equals(data)).toBe(true);
  expect(await closed).toEqual([0, null]);
});

test.each([
  [141, ['exec', file('yes', executable('1: mov x0, #1; adr x1, 1b; mov x2, #999; sys 64; b 1b'))]],
  [0, ['disasm', file('zeros', new Uint8Array(2 ** 22))]],
])('a closed pipe ends quietly with status %i', async (status, args) => {
  const child = spawn(process.execPath, [cliPath, ...args]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await Promise.all([child.stderr.toArray(), once(child, 'close')])).toEqual([[], [status, null]]);
});
