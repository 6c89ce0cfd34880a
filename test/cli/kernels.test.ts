/** `compile`, `run` and `verify` as a user runs them. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fileOf } from '../../driver/tensor-files/file.js';
import { readTensorFile, writeTensorFile } from '../../driver/tensor-files/index.js';
import { type Tensor, tensorOf } from '../../dsl/tensor.js';
import { cliPath, scratchFolder, zatile } from '../support/cli.js';
import { readProjectFile } from '../support/project.js';
import { npyWithHeader } from '../support/tensor-files.js';

const file = scratchFolder();
const inFolder = (line: string, input?: string | Uint8Array) => zatile(line.split(' '), { cwd: file('.'), input });
const text = (name: string) => readFileSync(file(name), 'utf8');
const save = (name: string, tensors: Record<string, Tensor>) =>
  file(name, writeTensorFile(name, new Map(Object.entries(tensors))));
const load = (name: string) => readTensorFile(fileOf(name, readFileSync(file(name))));

const matmul = readProjectFile('examples/matmul.za');
const axpy = 'kernel axpy(a: f32, X: f32[N]) -> (inout Y: f32[N], S: f32) {\n Y = a * X + Y\n S = sum[n](X[n]) }\n';
file('matmul.za', matmul);
file('two.za', `${matmul}\n${axpy}`);
const A = tensorOf('f32', [2, 3], [1, 2, 3, 4, 5, 6]);
const B = tensorOf('f32', [3, 2], [1, 0, 0, 1, 1, 1]);
const C = tensorOf('f32', [2, 2], [4, 5, 10, 11]);
save('a.npy', { A });
save('b.npy', { B });

describe('compile', () => {
  test("names its outputs after the file, and replaces its own but not a user's", () => {
    for (let turn = 0; turn < 2; turn++)
      expect(inFolder('compile matmul.za').stdout).toBe('wrote matmul.S and matmul.h\n');
    expect(text('matmul.S')).toContain('fmopa');
    file('matmul.h', '/* mine */');
    expect(inFolder('compile matmul.za')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('did not write it'),
    });
    expect(text('matmul.h')).toBe('/* mine */');
  });

  test('writes an object, with the header beside it', () => {
    mkdirSync(file('out'));
    expect(inFolder('compile matmul.za -D K=4 -o out/k.v2.o')).toMatchObject({ status: 0, stdout: '' });
    expect(text('out/k.v2.o').slice(1, 4)).toBe('ELF');
    expect(text('out/k.v2.h')).toMatch(/void matmul\(\n.*\/\/ M\n.*\/\/ N\n/);
  });

  test('takes every kernel of a file, or the one that is picked', () => {
    inFolder('compile two.za -o both.S');
    expect(text('both.h')).toMatch(/matmul_supported.*axpy_supported/s);
    const { stdout } = inFolder('compile - --kernel axpy --inst -o -', text('two.za'));
    expect([/axpy/.test(stdout), /matmul/.test(stdout), /\.inst +0x/.test(stdout)]).toEqual([true, false, true]);
  });

  test('--explain and --emit print, and write no file', () => {
    file('quiet.za', matmul);
    const explained = zatile(['compile', 'quiet.za', '--explain', '--schedule', 'tiles 1x4'], { cwd: file('.') });
    expect(explained.stdout).toContain('1x4');
    expect(inFolder('compile quiet.za --emit machine').stdout).toContain('fmopa');
    expect(existsSync(file('quiet.S'))).toBe(false);
  });
});

describe('run', () => {
  test('reads and writes .npy files', () => {
    expect(inFolder('run matmul.za --in A=a.npy --in B=b.npy --out C=c.npy').stdout).toBe('C: f32[2, 2] -> c.npy\n');
    expect(load('c.npy')).toEqual({ tensor: C });
  });

  test('picks tensors from archives, and shows outputs that have no file', () => {
    save('inputs.npz', { A, B: A, other: C });
    save('model.safetensors', { 'fc:1.weight': tensorOf('bf16', [3, 2], [1, 0, 0, 1, 1, 1]), other: C });
    const { stdout } = inFolder('run matmul.za --in inputs.npz --in B=model.safetensors:fc:1.weight --svl 128');
    expect(stdout).toBe('C: f32[2, 2]\n   4   5\n  10  11\n');
  });

  test('works in a pipe', () => {
    const { bytes } = inFolder('run matmul.za --in A=- --in B=b.npy --out C=-', readFileSync(file('a.npy')));
    expect(readTensorFile(fileOf('pipe', bytes))).toEqual({ tensor: C });
  });

  test('updates an inout in its own file, and prints JSON', () => {
    save('x.npy', { X: tensorOf('f32', [2], [1, Infinity]) });
    save('y.npy', { Y: tensorOf('f32', [2], [10, 20]) });
    const { stdout } = inFolder('run two.za --kernel axpy --in a=-.5 --in X=x.npy --in Y=y.npy --out Y=y.npy --json');
    expect(JSON.parse(stdout)).toEqual({
      outputs: { Y: { type: 'f32', shape: [2], file: 'y.npy' }, S: { type: 'f32', shape: [], values: ['Infinity'] } },
      shape: { N: 2 },
      instructions: expect.any(Number),
    });
    expect(load('y.npy')).toEqual({ tensor: tensorOf('f32', [2], [9.5, -Infinity]) });
  });
});

test('verify takes every kernel of a file, and both builds for one length', () => {
  expect(JSON.parse(inFolder('verify two.za --shape M=3,N=5,K=2 --svl 128 --seed 4 --json').stdout)).toEqual({
    passed: true,
    seed: 4,
    kernels: [
      { kernel: 'matmul', calls: 10 },
      { kernel: 'axpy', calls: 10 },
    ],
  });
});

describe('a mistake gets a message, and earlier files stay whole', () => {
  file('wrong.za', matmul.replace('A @ B', 'A @ b'));
  file('cut.npy', readFileSync(file('a.npy')).subarray(0, -1));
  save('doubles.npy', { A: tensorOf('f64', [1, 3], [0.1, 0, 0]) });
  save('unnamed.npz', { arr_0: A, arr_1: B });
  const product = 'run matmul.za --out C=old.npy --in B=b.npy --in A=';

  test.each([
    [1, 'wrong.za:2:11: error:', 'compile wrong.za -o old.S'],
    [1, '--schedule:1:1: error:', 'compile matmul.za -o old.S --schedule tils'],
    [1, 'would overwrite the input matmul.za', 'compile matmul.za -o matmul.za'],
    [1, 'cannot write a .npy file', 'compile matmul.za -o old.npy'],
    [1, 'unnamed.npz has arr_0 and arr_1, which --in A=unnamed.npz:NAME picks', 'run matmul.za --in unnamed.npz'],
    [1, 'its own option, as in --in B=FILE', 'run matmul.za --in A=a.npy,B=b.npy'],
    [2, 'Sizes are written as M=8,N=9', 'verify matmul.za --shape 8x9'],
    [1, 'pick matmul or axpy with --kernel', 'run two.za'],
    [1, "K is 2 in 'A' (f32[M, K] as [3, 2]), but 3 in 'B'", `${product}b.npy`],
    [1, 'cut.npy is cut short', `${product}cut.npy`],
    [1, 'declared f32 but given as f64', `${product}doubles.npy`],
    [1, 'would overwrite the input old.npy', `${product}old.npy`],
    [1, 'the most that --limit allows', `${product}a.npy --limit 20`],
    [1, 'c.csv names a text file', `${product}a.npy --out C=c.csv`],
    [2, 'Its file or value is missing', product],
    [1, "'Y' and 'S' would both go to old.npy", 'run two.za --kernel axpy --out old.npy'],
  ])('status %i: %s', (status, message, line) => {
    const kept = ['old.S', 'old.h', 'old.npy'].map((name) => file(name, 'earlier'));
    const outcome = inFolder(line);
    expect(outcome).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
    expect(outcome.stderr).not.toMatch(/\n\s+at /);
    expect(kept.map((path) => readFileSync(path, 'utf8'))).toEqual(['earlier', 'earlier', 'earlier']);
    expect(text('matmul.za')).toBe(matmul);
  });
});

describe.runIf(process.platform === 'linux')(
  'under a cap of 600 MB of memory, 60 s of processor time and tiny files',
  () => {
    const capped = (line: string) => {
      const script = 'ulimit -d 600000; ulimit -t 60; ulimit -f 8; exec "$@"';
      const args = ['-c', script, 'sh', process.execPath, cliPath, ...line.split(' ')];
      return spawnSync('sh', args, { cwd: file('.'), encoding: 'utf8' });
    };
    const empty = (shape: string) => npyWithHeader(`{'descr': '<f4', 'fortran_order': False, 'shape': (${shape})}`);
    file('terabyte.npy', empty('524288, 524288'));
    file('gigabyte.npy', empty('16384, 16384'));
    file('nested.za', matmul.replace('A @ B', `${'('.repeat(20_000)}A${')'.repeat(20_000)} @ B`));
    file('tall.npy', empty('1000000, 0'));
    file('wide.npy', empty('0, 1000000'));

    test.each([
      ['takes 1 TiB, over the limit', 'run matmul.za --in A=terabyte.npy --in B=b.npy'],
      ['is cut short', 'run matmul.za --in A=gigabyte.npy --in B=b.npy'],
      ["'C', as f32[1000000, 1000000], takes 3.638 TiB", 'run matmul.za --in A=tall.npy --in B=wide.npy'],
      ['operations, over the limit', 'verify matmul.za --shape M=8192,N=8192,K=8192'],
      ['elements, over the limit', 'verify matmul.za -D M=16384,N=16384'],
      ['brackets nest more than 64 deep', 'compile nested.za'],
    ])('%s', (message, line) => {
      expect(capped(line)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
    });

    test('a write that fails halfway leaves the earlier files, and no other', () => {
      mkdirSync(file('full'));
      for (const name of ['full/k.S', 'full/k.h']) file(name, 'earlier');
      expect(capped('compile matmul.za -o full/k.S')).toMatchObject({
        status: 1,
        stderr: 'zatile: error: cannot write full/k.S: file too large\n',
      });
      expect(readdirSync(file('full')).map((name) => text(`full/${name}`))).toEqual(['earlier', 'earlier']);
    });
  },
);
