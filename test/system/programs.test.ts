/** Whole bare-metal programs, through the library and the command line. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ElfError, execSystem } from '../../driver/index.js';
import { scratchFolder, zatile } from '../support/cli.js';
import { consolePrograms } from '../support/system/console.js';
import { exampleOutput, examplePath } from '../support/system/example.js';
import { exitWithX0, imageOf } from '../support/system/image.js';

const file = scratchFolder();
const text = (bytes) => Buffer.from(bytes).toString();
const example = imageOf(readFileSync(examplePath, 'utf8'));

test.each([
  [{}, 256, 512],
  [{ cpu: 'max' }, 256, 512],
  [{ cpu: 'sme2', svl: 128 }, 128, 128],
])('the example switches its tasks with %o', (options, bitsOfA, bitsOfB) => {
  const { status, stdout } = execSystem(example, options);
  expect([status, text(stdout)]).toEqual([0, exampleOutput(bitsOfA, bitsOfB)]);
});

test.each(consolePrograms)('$name', ({ source, status, output }) => {
  const result = execSystem(imageOf(source));
  expect([result.status, text(result.stdout), result.message]).toEqual([status, output, undefined]);
});

test('a program reads its input and its command line, and survives a bad pointer', () => {
  const source = `
    mov x0, #4; mov x1, #-1; hlt #0xf000; mov x0, #0x13; hlt #0xf000; mov x20, x0
    mov x0, #0x15; adr x1, line; hlt #0xf000; mov x0, #4; ldr x1, line; hlt #0xf000
    mov x0, #7; hlt #0xf000; add x0, x0, x20; ${exitWithX0}
    .balign 8; line: .quad 0x41000000, 64`;
  const { status, stdout } = execSystem(imageOf(source), { name: 'boot', args: ['-v'], stdin: 'A' });
  expect([status, text(stdout)]).toEqual([65 + 14, 'boot -v']);
});

describe('the machine halts with a message', () => {
  const set = (register, value) => `ldr x0, =${value}; msr ${register}, x0`;
  const enter = (scr, spsr) =>
    `${set('scr_el3', scr)}; ${set('spsr_el3', spsr)}; adr x0, 1f; msr elr_el3, x0; eret; 1:`;
  test.each([
    [set('sctlr_el3', 1), /'msr SCTLR_EL3, x0' at 0x40200004: SCTLR_EL3.M turns the MMU on/],
    [`${set('sctlr_el1', 1)}; ${enter(0x400, 5)}`, /'eret' .*SCTLR_EL1.M turns the MMU on/],
    [`${set('hcr_el2', 0x80000001)}; ${enter(0x401, 5)}`, /second stage/],
    [set('sctlr_el3', 1 << 25), /big-endian/],
    [enter(0x400, 0x10), /AArch32/],
    [enter(0, 0x13), /AArch32/],
    ['mov x0, #0x08000000; str w0, [x0]', /0x8000000 belongs to the interrupt controller/],
    ['wfi', /'wfi' at 0x40200000: it waits for an interrupt/],
    ['mov x0, #0x99; hlt #0xf000', /no semihosting call 0x99/],
    ['mov x0, #0x18; mov x1, #-1; hlt #0xf000', /exit call needs X1/],
    ['1: b 1b', /limit of 1000 instructions/],
    ['nop; smstart', /^'smstart' at 0x40200004: SME trap from EL3 to EL3 \(ESR 0x76000000\), and its vector at 0x200/],
  ])('at %s', (code, message) => {
    const source = `${code}; ${exitWithX0}`;
    expect(execSystem(imageOf(source), { limit: 1000 })).toMatchObject({
      status: 1,
      message: expect.stringMatching(message),
    });
  });
});

test('a file that does not fit the board is refused', () => {
  expect(() => execSystem(imageOf('nop', 0x20000000))).toThrow(/at 0x20000000, outside the RAM/);
  expect(() => execSystem(new Uint8Array(100))).toThrow(ElfError);
});

describe('exec --system', () => {
  const largestSvl = imageOf(
    `mov x0, #0x1000; msr cptr_el3, x0; mov x0, #15; msr smcr_el3, x0; rdsvl x0, #1; lsr x0, x0, #4; ${exitWithX0}`,
  );

  test('runs the example, and traces its exceptions', () => {
    const { status, stdout, stderr } = zatile(['exec', '--system', '--trace', file('example', example)]);
    expect([status, stdout]).toEqual([0, exampleOutput(256, 512)]);
    expect(stderr.match(/'smstart' at \w+: SME trap from EL0 to EL1/g)).toHaveLength(2);
  });

  test.each([
    ['--system', 4],
    ['--system --cpu max', 16],
    ['--system --cpu max --svl 512', 4],
  ])('%s has a largest length of %i quadwords', (flags, quadwords) => {
    expect(zatile(['exec', ...flags.split(' '), file('length', largestSvl)]).status).toBe(quadwords);
  });

  test('reports a halt', () => {
    const { status, stderr } = zatile(['exec', '--system', file('waits', imageOf('wfi'))]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^zatile: error: 'wfi' at/)]);
  });
});
