/** `zatile bench` and `zatile tune`, as built. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { encodeLike } from '../../cli/tuning/encoding.js';
import { cliPath, scratchFolder, zatile } from '../support/cli.js';
import { readProjectFile } from '../support/project.js';
import { fixed, matmul } from './support.js';

const file = scratchFolder();
const source = file('product.za', matmul);
const manual = readProjectFile('docs/tuning.md');

test('ranges and repeats give shapes, and the manual has every field of the JSON', () => {
  const shapes = ['--shape', 'M=3..8, N=K=4', '--shape', 'N=1,K=2,M=3'];
  const report = JSON.parse(zatile(['bench', source, ...shapes, '--try', '', '--json']).stdout);
  const sizes = report.results.map(({ shape }: { shape: object }) => Object.values(shape).join());
  expect(sizes).toEqual(['3,4,4', '6,4,4', '8,4,4', '3,2,1']);
  for (const field of [report, report.candidates[0], report.results[0]].flatMap(Object.keys)) {
    expect(manual).toContain(`\`${field}\``);
  }
});

test('the table says that it is modelled, and what it assumes', () => {
  const { stdout, stderr, status } = zatile(['bench', file('fixed.za', fixed), '--try', 'strategy dot']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/^fixed: 2 schedules, verified; modelled on apple-m4/);
  expect(stdout).toMatch(/modelled +GFLOP\/s +of peak +assumed +limited by\n +default .*\n +strategy dot /);
  expect(stdout).toMatch(/^assumed: .*unmeasured costs/m);
});

test.each([
  [['bench', source, '--shape', 'M=8,N=9'], 1, 'also needs K, as in M=8,K=512,N=9'],
  [['bench', source, '--shape', 'M=9..8'], 2, 'A range is written as'],
  [['bench', source, '--try', 'tiles 4x4'], 1, '--try:1:1'],
  [['bench', source, '--html', source], 1, 'would overwrite the input'],
  [['tune', source, '--budget', 'soon'], 2, 'It must be a time'],
  [['tune', '-', '--write'], 2, 'needs a file'],
])('%j is refused', (args, status, message) => {
  expect(zatile(args)).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(readFileSync(source, 'utf8')).toBe(matmul);
});

test('Ctrl-C ends the search, and the best so far is written in the encoding of the file', async () => {
  const saved = (schedule: string) =>
    Buffer.from(`\uFEFF# é\n${fixed}${schedule}\n`.replaceAll('\n', '\r\n'), 'utf16le');
  const path = file('slow.za', saved('schedule fixed { strategy dot }'));
  // The search pauses on a timer after each build, so the third pause comes once two schedules have been modelled.
  const hook = file(
    'pauses.mjs',
    `const { setTimeout } = globalThis;
     let pauses = 0;
     globalThis.setTimeout = (resume) => {
       if (++pauses !== 3) return setTimeout(resume);
       const alive = setInterval(() => {}, 1000);
       process.once('SIGINT', () => { clearInterval(alive); resume(); });
       process.stderr.write('paused');
     };`,
  );
  const args = ['--import', pathToFileURL(hook).href, cliPath, 'tune', path, '--write', '--json', '--budget', '5m'];
  const child = spawn(process.execPath, args);
  child.stderr.once('data', () => child.kill('SIGINT'));
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  const tuning = JSON.parse(output);
  expect({ status, ...tuning }).toMatchObject({ status: 0, stopped: 'interrupted', verified: true, tried: 2 });
  expect(readFileSync(path)).toEqual(saved('schedule fixed {\n}'));
  for (const field of [tuning, tuning.results[0]].flatMap(Object.keys)) expect(manual).toContain(`\`${field}\``);
});

test.each([
  ['UTF-8', '23c3a9', '23c3a921'],
  ['UTF-8 with a mark', 'efbbbf23c3a9', 'efbbbf23c3a921'],
  ['Latin-1', '23e9', '23e921'],
  ['big-endian UTF-16', 'feff002300e9', 'feff002300e90021'],
])('%s stays so, and a file that was edited meanwhile is left alone', (_, before, after) => {
  const bytes = Buffer.from(before, 'hex');
  expect(Buffer.from(encodeLike('f.za', bytes, '#é', '#é!')).toString('hex')).toBe(after);
  expect(() => encodeLike('f.za', bytes, '#e', '#e!')).toThrow('f.za has changed since it was read');
});
