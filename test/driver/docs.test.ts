/** The examples of docs/library.md, docs/emulator.md and docs/commands.md work as they are shown. */
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { formatBytes, limits } from '../../driver/limits.js';
import { writeTensorFile } from '../../driver/tensor-files/index.js';
import { allocateTensor } from '../../dsl/tensor.js';
import { scratchFolder, zatile } from '../support/cli.js';
import { wordsOf } from '../support/manual.js';
import { projectPath, readProjectFile } from '../support/project.js';

const file = scratchFolder();
const manual = readProjectFile('docs/commands.md');

const exampleIn = (page: string) => /```js\n(.*?)```/s.exec(readProjectFile(page))?.[1] ?? '';

/** Within the project, 'zatile' is the built package. */
const runModule = (input: string) =>
  spawnSync(process.execPath, ['--input-type=module'], { input, cwd: projectPath('.'), encoding: 'utf8' });

test('the built library gives the values in the comments of its example', () => {
  const checked = exampleIn('docs/library.md').replace(
    /^(.*); \/\/ (.*)$/gm,
    'deepStrictEqual($1, $2); console.log("checked");',
  );
  const outcome = runModule(`import { deepStrictEqual } from 'node:assert';\n${checked}`);
  expect(outcome).toMatchObject({ stdout: 'checked\n'.repeat(5), stderr: '' });
});

test("the emulator's example prints what its comment says", () => {
  const [example, stdout] = exampleIn('docs/emulator.md').split(' // ');
  expect(runModule(example)).toMatchObject({ stdout, stderr: '' });
});

for (const name of ['matmul.za', 'linear_f32.za']) file(name, readProjectFile(`examples/${name}`));
const [A, B, bias] = [[2, 3], [3, 4], [4]].map((shape) => allocateTensor('f32', shape));
const files = {
  'a.npy': { A },
  'b.npy': { B },
  'inputs.npz': { A, B },
  'model.safetensors': { 'fc.weight': B, 'fc.bias': bias },
};
for (const [name, tensors] of Object.entries(files))
  file(name, writeTensorFile(name, new Map(Object.entries(tensors))));

const lines = [...manual.matchAll(/^zatile ([^#\n]*)/gm)].map(([, line]) => line.trim());
test.each(lines)('zatile %s', (line) => {
  expect(zatile(wordsOf(line), { cwd: file('.') })).toMatchObject({ status: 0, stderr: '' });
});

test('the table of limits is the one in force', () => {
  const stated = [...manual.slice(manual.indexOf('## Limits')).matchAll(/\| (\d[^|]*) \|$/gm)].map(
    ([, figure]) => figure,
  );
  const inForce = Object.entries(limits).map(([name, limit]) =>
    name.endsWith('Bytes') ? formatBytes(limit) : `2<sup>${Math.log2(limit)}</sup>`,
  );
  expect(stated).toEqual(inForce);
});
