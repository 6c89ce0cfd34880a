/** Tensor files, against those that NumPy and safetensors wrote. */
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../driver/errors.js';
import { fileOf } from '../../driver/tensor-files/file.js';
import { readTensorFile, writeTensorFile } from '../../driver/tensor-files/index.js';
import { allocateTensor, byteLength, bytesOf, type Tensor, tensorOf } from '../../dsl/tensor.js';
import type { ElementType } from '../../dsl/types.js';
import recorded from '../recorded/tensor-files.json' with { type: 'json' };
import { npyWithHeader } from '../support/tensor-files.js';

const files = new Map(
  Object.entries(recorded).map(([name, text]) => [name, Uint8Array.from(Buffer.from(text, 'base64'))]),
);
const bytesFor = (name: string) => files.get(name) ?? expect.fail(`no fixture ${name}`);

function readAll(bytes: Uint8Array): Record<string, Tensor> {
  const file = readTensorFile(fileOf('file', bytes));
  return 'tensor' in file
    ? { '': file.tensor }
    : Object.fromEntries([...file.archive].map(([name, read]) => [name, read()]));
}
const block = (type: ElementType) => tensorOf(type, [2, 3, 4], (position) => position);
const pair = { a: block('f32'), 'layer.0/b': tensorOf('i8', [2], [-1, 2]) };

const bothWays: [string, Tensor][] = [
  ['f8', block('f64')],
  ['f4', block('f32')],
  ['f2', block('f16')],
  ['i8', block('i64')],
  ['i4', block('i32')],
  ['i2', block('i16')],
  ['i1', block('i8')],
  ['u2', block('u16')],
  ['u1', block('u8')],
  ['scalar', tensorOf('f32', [], [2.5])],
  ['empty', tensorOf('f32', [3, 0], [])],
  ['vector', pair['layer.0/b']],
];

describe('reading', () => {
  test.each<[string, Tensor]>([
    ...bothWays,
    ['u8', block('i64')],
    ['u4', block('i64')],
    ['big-f8', block('f64')],
    ['big-f4', block('f32')],
    ['big-f2', block('f16')],
    ['big-u4', block('i64')],
    ['fortran-f4', block('f32')],
    ['fortran-i8', block('i64')],
    ['fortran-u4', block('i64')],
    ['fortran-i1', block('i8')],
    ['version-2', block('f32')],
    ['version-3', block('f32')],
    ['bf16', block('bf16')],
    ['bool', tensorOf('i8', [3], [1, 0, 1])],
  ])('%s.npy', (name, tensor) => expect(readAll(bytesFor(`${name}.npy`))['']).toMatchObject(tensor));

  test.each(['stored.npz', 'deflated.npz', 'zip64.npz', 'pair.safetensors'])('%s', (name) => {
    expect(readAll(bytesFor(name))).toEqual(pair);
  });

  test('a header as Python 2 or another library spells it', () => {
    const bytes = npyWithHeader('{"shape":(1L, 2L),"descr":"i1" , "fortran_order" : False}', Uint8Array.of(7, 8));
    expect(readAll(bytes)['']).toEqual(tensorOf('i8', [1, 2], [7, 8]));
  });

  test("one tensor of a model is read without the others' bytes, whatever their types", () => {
    const whole = fileOf('model', bytesFor('model.safetensors'));
    const lengths: number[] = [];
    const file = readTensorFile({
      ...whole,
      read: (offset, length) => whole.read(offset, lengths[lengths.push(length) - 1]),
    });
    const archive = 'archive' in file ? file.archive : expect.fail();
    expect([...archive.keys()].sort()).toEqual(['bf16', 'f16', 'fp8']);
    lengths.length = 0;
    expect(archive.get('bf16')?.()).toEqual(block('bf16'));
    expect(lengths).toEqual([48]);
    expect(archive.get('fp8')).toThrow("'fp8' in model has the type 'F8_E5M2'");
  });

  const withShape = (shape: string) => npyWithHeader(`{'descr': '<f4', 'fortran_order': True, 'shape': (${shape})}`);
  const flipped = (name: string, offset: number) => bytesFor(name).map((byte, at) => (at === offset ? byte ^ 1 : byte));
  test.each<[string, Uint8Array]>([
    ['is empty', new Uint8Array()],
    ['is not a .npy, .npz or .safetensors file', Buffer.from('1.0, 2.0, 3.0\n')],
    ['is a Git LFS pointer', Buffer.from('version https://git-lfs.github.com/spec/v1\n')],
    ["holds the NumPy type '<c8'", bytesFor('complex.npy')],
    ["holds the NumPy type '|O'", bytesFor('objects.npy')],
    ['holds records', bytesFor('records.npy')],
    ['too large for i64', bytesFor('huge-u8.npy')],
    ['is cut short: a tensor of shape [2, 3, 4] takes 96 bytes, but 95 are left', bytesFor('f4.npy').slice(0, -1)],
    ['takes 1 TiB, over the limit of 1 GiB', withShape('524288, 524288')],
    ['has an axis over', withShape('0, 4294967296')],
    ['has 9 axes', withShape('1,'.repeat(9))],
    ['is damaged', withShape('-1, 2')],
    ['does not match its checksum', flipped('stored.npz', 200)],
    ['its zip directory is missing', bytesFor('stored.npz').slice(0, 300)],
    ['without .npy files', zipSync({ 'archive/data.pkl': new Uint8Array(1) })],
  ])('refuses what %s', (message, bytes) => {
    expect(() => readAll(bytes)).toThrow(InputError);
    expect(() => readAll(bytes)).toThrow(message);
  });
});

describe('writing', () => {
  const npyOf = (tensor: Tensor) => writeTensorFile('out.npy', new Map([['', tensor]]));

  test.each<[string, Tensor]>([...bothWays, ['f4', block('bf16')]])(
    "gives NumPy's own bytes for %s",
    (name, tensor) => {
      expect(npyOf(tensor)).toEqual(bytesFor(`${name}.npy`));
    },
  );

  test("an archive has NumPy's own members", () => {
    expect(unzipSync(writeTensorFile('out.npz', new Map(Object.entries(pair))))).toEqual(
      unzipSync(bytesFor('stored.npz')),
    );
  });

  test("gives the safetensors library's own bytes", () => {
    expect(writeTensorFile('out.safetensors', new Map(Object.entries(pair).reverse()))).toEqual(
      bytesFor('pair.safetensors'),
    );
  });
});

describe('properties', () => {
  const settings = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 2000) };
  const tensors = fc
    .tuple(
      fc.constantFrom<ElementType>('f64', 'f32', 'f16', 'i64', 'i32', 'i16', 'u16', 'i8', 'u8'),
      fc.array(fc.nat(3), { maxLength: 4 }),
    )
    .chain(([type, shape]) =>
      fc.uint8Array({ minLength: byteLength(type, shape), maxLength: byteLength(type, shape) }).map((bytes) => {
        const tensor = allocateTensor(type, shape);
        bytesOf(tensor).set(bytes);
        return tensor;
      }),
    );

  test('every tensor comes back bit for bit', () => {
    const paths = fc.constantFrom('x.npy', 'x.npz', 'x.safetensors');
    const property = fc.property(tensors, paths, (tensor, path) => {
      const [back] = Object.values(readAll(writeTensorFile(path, new Map([['é x', tensor]]))));
      expect([back.type, back.shape, bytesOf(back)]).toEqual([tensor.type, tensor.shape, bytesOf(tensor)]);
    });
    fc.assert(property, { ...settings, numRuns: settings.numRuns / 10 });
  });

  test('a file that is cut anywhere is refused', () => {
    for (const name of ['version-2.npy', 'deflated.npz', 'pair.safetensors']) {
      const bytes = bytesFor(name);
      for (let length = 0; length < bytes.length; length++)
        expect(() => readAll(bytes.slice(0, length))).toThrow(InputError);
    }
  });

  test('a damaged file is read or cleanly refused', () => {
    const names = fc.constantFrom(
      'fortran-u4.npy',
      'version-3.npy',
      ...[...files.keys()].filter((name) => !name.endsWith('.npy')),
    );
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, ...Buffer.from('09-.,"[]()')));
    const edits = fc.array(fc.tuple(fc.nat(), byte, fc.integer({ min: 1, max: 4 })), { minLength: 1, maxLength: 4 });
    const property = fc.property(names, edits, (name, changes) => {
      const bytes = bytesFor(name).slice();
      for (const [at, value, count] of changes) bytes.fill(value, at % bytes.length, (at % bytes.length) + count);
      try {
        for (const { type, shape, data } of Object.values(readAll(bytes)))
          expect(data.byteLength).toBe(byteLength(type, shape));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    });
    fc.assert(property, settings);
  });
});
