/** C programs, built by clang against static glibc, must do the same under `zatile exec` as under QEMU. */
import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync } from 'node:fs';
import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder, zatile } from '../support/cli.js';
import { runTool } from '../support/tools.js';

const file = scratchFolder();
const sourceOf = (name: string) => fileURLToPath(new URL(`exec/${name}`, import.meta.url));
let built = 0;

function build(source: string, flags = '-static', ...moreSources: string[]) {
  const program = file(`program${built++}`);
  const common = '--target=aarch64-linux-gnu -O2 -fuse-ld=lld';
  runTool('clang-22', [...`${common} ${flags}`.split(' '), ...[source, ...moreSources].map(sourceOf), '-o', program]);
  return program;
}

interface Run {
  readonly cpu?: string;
  readonly svl?: number;
  readonly args?: () => string[];
  readonly input?: string;
}

/** Standard input is a file. Gives the status that both ended with. */
function compare(program: string, { cpu = 'apple-m4', svl = 512, args = () => [], input = '' }: Run = {}) {
  const withInput = <T>(run: (options: SpawnSyncOptions) => T) => {
    const stdin = openSync(file('input', input), 'r');
    const result = run({ stdio: [stdin], cwd: file('.'), env: { PATH: process.env.PATH, GREETING: 'héllo' } });
    closeSync(stdin);
    return result;
  };
  const sve = cpu.startsWith('max') ? 'sve-default-vector-length=32' : 'sve=off';
  const qemuCpu = `max,${sve},sme_fa64=${cpu === 'max' ? 'on' : 'off'},sme-default-vector-length=${svl / 8}`;
  const theirs = withInput((options) => spawnSync('qemu-aarch64-sme', ['-cpu', qemuCpu, program, ...args()], options));
  const ours = withInput((options) =>
    zatile(['exec', '--cpu', cpu, '--svl', `${svl}`, '--vl', '256', program, ...args()], options),
  );
  expect(theirs.stdout.length).toBeGreaterThan(0);
  expect(ours.stdout, ours.stderr).toBe(theirs.stdout.toString());
  expect(ours.stderr).not.toContain('warning');
  expect(ours.status).toBe(theirs.signal ? 128 + constants.signals[theirs.signal] : theirs.status);
  return ours.status;
}

test.each([
  ['apple-m4', '-static'],
  ['max', '-static-pie -fPIE'],
])('the C library on %s with %s', (cpu, flags) => {
  const run = { cpu, args: () => ['two words', '', '--svl'], input: '0.1 -2.5e-310 1e22 3 inf 700.25' };
  expect(compare(build('libc.c', `${flags} -lm`), run)).toBe(42);
});

test('files, pipes and mappings', () => {
  expect(compare(build('files.c'), { args: () => [mkdtempSync(file('work'))], input: 'standard input' })).toBe(0);
});

// With SME but no SVE, QEMU 11.1 cannot return from any handler. test/exec/linux.test.ts covers that CPU.
test.each(['max-fa64', 'max'])('signals on %s', (cpu) => {
  expect(compare(build('signals.c', '-static -march=armv8-a+sme -w'), { cpu })).toBe(134);
});

test.each(['apple-m4', 'max'])('capabilities and vector lengths on %s', (cpu) => {
  expect(
    compare(build('features.c', '-static -march=armv8-a+sme+sve -fno-vectorize -fno-slp-vectorize'), { cpu }),
  ).toBe(0);
});

test.each([
  ['sme', 'armv8-a+sme', [256]],
  ['apple-m4', 'armv8-a+sme2', [128, 512, 2048]],
  ['max', 'armv9-a+sme2', [128, 1024]],
])('intrinsics on %s, built for %s', (cpu, architecture, lengths) => {
  const program = build('intrinsics.c', `-static -march=${architecture}`, 'support.S');
  for (const svl of lengths) expect(compare(program, { cpu, svl })).toBe(0);
});

test.each([
  ['-lm', 'is dynamically linked'],
  ['-c', 'is an object file'],
  ['-shared -fPIC', 'is a shared library'],
])('what clang makes with %s is refused', (flags, message) => {
  expect(zatile(['exec', build('libc.c', flags)])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});
