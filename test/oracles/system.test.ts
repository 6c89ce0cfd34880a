/** Bare-metal programs take the same exceptions, with the same syndromes and lengths, as on QEMU's `virt` board. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { execSystem } from '../../driver/index.js';
import { scratchFolder } from '../support/cli.js';
import { Random } from '../support/random.js';
import { cases } from '../support/system/cases.js';
import { consolePrograms } from '../support/system/console.js';
import { compare } from '../support/system/departures.js';
import * as draws from '../support/system/draws.js';
import { exampleOutput, examplePath } from '../support/system/example.js';
import { imageOf } from '../support/system/image.js';
import { runOnQemu } from '../support/system/qemu.js';
import { type Outcome, outcomesOf, runTrials, type Trial } from '../support/system/trials.js';
import { runTool } from '../support/tools.js';

const file = scratchFolder();

/** Gives the outcomes on which the two agree outright. */
function expectAgreement(trials: Trial[], cpu = 'max', qemuCpu?: string): Outcome[] {
  const ours = runTrials(trials, { cpu, svl: 2048 });
  const qemu = outcomesOf(trials, (elf) => runOnQemu(elf, qemuCpu).stdout, cpu);
  const verdicts = trials.map((trial, index) => compare(trial, ours[index], qemu[index]));
  const different = trials
    .map((trial, index) => ({ trial, ours: ours[index], qemu: qemu[index] }))
    .filter((_, index) => verdicts[index] === 'different');
  expect(different.slice(0, 3)).toEqual([]);
  return ours.filter((_, index) => verdicts[index] === 'same');
}

function drawn(draw: (random: Random) => Trial, count: number): Trial[] {
  const random = new Random('system', draw.name);
  return Array.from({ length: count }, () => draw(random));
}

test.each([
  // The classes of exception on which they must be seen to agree. 0x3c is the end of a trial.
  ['instructions', draws.drawInstructionTrial, 2500, [0x00, 0x07, 0x19, 0x1d, 0x3c]],
  ['vector lengths', draws.drawLengthTrial, 600, [0x3c]],
  ['registers', draws.drawRegisterTrial, 2500, [0x00, 0x07, 0x18, 0x19, 0x1d, 0x3c]],
  ['calls and returns', draws.drawControlTrial, 800, [0x00, 0x0e, 0x15, 0x16, 0x17, 0x1a, 0x20, 0x21, 0x22, 0x3c]],
  ['aborts', draws.drawAbortTrial, 800, [0x24, 0x25, 0x3c]],
  ['watchpoints', draws.drawWatchpointTrial, 800, [0x34, 0x35, 0x3c]],
  ['breakpoints and steps', draws.drawSteppingTrial, 400, [0x30, 0x31, 0x32, 0x33]],
])('drawn %s', (_, draw, count, classes) => {
  const agreed = expectAgreement(drawn(draw, count));
  expect(agreed.length).toBeGreaterThan(0.8 * count);
  expect([...new Set(agreed.map(({ esr }) => esr >>> 26))]).toEqual(expect.arrayContaining(classes));
});

test('drawn instructions without SVE or FA64', () => {
  const agreed = expectAgreement(drawn(draws.drawInstructionTrial, 600), 'apple-m4', 'max,sve=off,sme_fa64=off');
  expect(agreed.length).toBeGreaterThan(400);
});

test('the directed cases', () => {
  expectAgreement(Object.values(cases).flatMap((group) => group.map(([, trial]) => trial)));
});

test.each(consolePrograms)('$name', ({ source, status, output }) => {
  const result = runOnQemu(imageOf(source));
  expect([result.status, result.stdout.toString()]).toEqual([status, output]);
});

test('the example, as clang builds it', () => {
  const flags =
    '--target=aarch64-none-elf -march=armv9-a+sme2 -fuse-ld=lld -nostdlib -static -Wl,--image-base=0x40200000';
  runTool('clang-22', [...flags.split(' '), examplePath, '-o', file('example')]);
  const elf = readFileSync(file('example'));
  for (const { status, stdout } of [runOnQemu(elf), execSystem(elf)]) {
    expect([status, Buffer.from(stdout).toString()]).toEqual([0, exampleOutput(256, 512)]);
  }
});
