/** `zatile exec --timing`. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder, zatile } from '../support/cli.js';
import { executable } from '../support/executables.js';
import { begin, end, loop, streaming } from './support.js';

const file = scratchFolder();
const region = (turns: number) => `${begin}\n${loop(9, turns, 'fmopa za0.s, p0/m, p0/m, z0.s, z1.s')}\n${end}`;
const program = file('program', executable(`${streaming(`${region(1000)}\n${region(2000)}`)}\nmov x0, #3\nexit`));
const regionsIn = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const read = (path: string) => readFileSync(path, 'utf8');

test("writes a line for each region in place of the file's contents, and keeps the exit status", () => {
  const output = file('regions.jsonl', 'old\n');
  expect(zatile(['exec', '--timing', output, program])).toMatchObject({ status: 3, stdout: '', stderr: '' });
  const regions = regionsIn(read(output));
  expect(regions).toMatchObject([1000, 2000].map((mopa) => ({ modelled: true, chip: 'apple-m4', mix: { mopa } })));
  expect(regions[1].ns / ((2000 * 4) / 3.915)).toBeCloseTo(1, 2);
});

test("takes a user's chip", () => {
  const entries = { 'unit.gigahertz': { value: 1, assumed: 'round' } };
  const chip = file('slow.json', JSON.stringify({ name: 'slow', base: 'apple-m4', entries }));
  const [first] = regionsIn(zatile(['exec', '--timing', '-', '--chip', chip, program]).stdout);
  expect(first.chip).toBe('slow');
  expect(first.ns / 4000).toBeCloseTo(1, 2);
});

test('keeps the regions before a fault', () => {
  const faulty = file('faulty', executable(`${streaming(region(10))}\n${begin}\nudf #0`));
  const { status, stdout } = zatile(['exec', '--timing', '-', faulty]);
  expect([status, regionsIn(stdout).length]).toEqual([132, 1]);
});

test('says so when there is no region', () => {
  const output = file('none.jsonl', 'old\n');
  expect(zatile(['exec', '--timing', output, file('plain', executable('exit'))]).stderr).toMatch(/nothing was timed/);
  expect(read(output)).toBe('');
});

test('refuses bad input, and loses nothing', () => {
  const output = file('kept.jsonl', 'old\n');
  const cases: [string[], number, RegExp][] = [
    [['--timing', output, '--chip', file('bad.json', '{}'), program], 1, /bad.json: the table must be/],
    [['--timing', output, file('text', 'not a program')], 1, /ELF/],
    [['--timing', program, program], 1, /would overwrite the input/],
    [['--timing', file('absent/out'), program], 1, /cannot write/],
    [['--chip', output, program], 2, /needs '--timing/],
    [['--system', '--timing', output, program], 2, /cannot be used with/],
  ];
  for (const [args, status, message] of cases) {
    expect(zatile(['exec', ...args])).toMatchObject({ status, stderr: expect.stringMatching(message) });
  }
  expect(read(output)).toBe('old\n');
});
