/** The examples of docs/library.md and docs/commands.md work as they are shown. */
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { formatBytes, limits } from '../../driver/limits.js';
import { writeTensorFile } from '../../driver/tensor-files/index.js';
import { allocateTensor } from '../../dsl/tensor.js';
import { readProjectFile } from '../dsl/support.js';
import { scratchFolder, zatile } from '../support/cli.js';

const file = scratchFolder();
const manual = readProjectFile('docs/commands.md');

test('the built library gives the values in the comments of its example', () => {
  const [, example] = /```js\n(.*?)```/s.exec(readProjectFile('docs/library.md')) ?? [];
  const checked = example.replace(/^(.*); \/\/ (.*)$/gm, 'deepStrictEqual($1, $2); console.log("checked");');
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], {
    input: `import { deepStrictEqual } from 'node:assert';\n${checked}`,
    cwd: fileURLToPath(new URL('../..', import.meta.url)),
    encoding: 'utf8',
  });
  expect({ stdout, stderr }).toEqual({ stdout: 'checked\n'.repeat(5), stderr: '' });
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
  const args = [...line.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
  expect(zatile(args, { cwd: file('.') })).toMatchObject({ status: 0, stderr: '' });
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
