/** The library's surface, and how it meets callers whom no type checker guards. */
import { expect, test } from 'vitest';
import * as library from '../../driver/node.js';
import { readProjectFile } from '../support/project.js';

const names = `AssemblyError ChipError CompileError ElfError InputError Machine TrapError appleM4 assemble bench compile
  disassemble exec execFile execSystem execSystemFile parseChip run tensorOf tune valuesOf verify`.split(/\s+/);

test('the exports are these, and the manual names each', () => {
  expect(Object.keys(library).sort()).toEqual(names);
  const manual = readProjectFile('docs/library.md');
  expect(names.filter((name) => !new RegExp(`\`${name}[\`(]`).test(manual))).toEqual([]);
});

const untyped = library as unknown as Record<string, (...args: unknown[]) => unknown>;

test.each<[keyof typeof library, string, unknown[]]>([
  ['compile', 'the source must be a string', [Buffer.from('kernel')]],
  ['assemble', 'the source must be a string', [Buffer.from('nop')]],
  ['disassemble', 'in a Uint8Array', ['d503201f']],
  ['exec', 'in a Uint8Array', ['./program']],
  ['execSystem', 'in a Uint8Array', ['./program']],
  ['run', 'needs a value for A', [readProjectFile('examples/matmul.za')]],
  ['tensorOf', "has no type 'float32'", ['float32', [1], [1]]],
  ['tensorOf', 'a shape is an array', ['f32', 1, [1]]],
  ['tensorOf', 'an axis cannot be -1', ['f32', [-1], []]],
  ['tensorOf', 'takes a flat array of 2 values, not 1', ['f32', [1, 2], [[1, 2]]]],
  ['tensorOf', 'position 0 of f32[1, 1] is not a number', ['f32', [1, 1], [[1]]]],
  ['tensorOf', 'over the limit', ['f32', [2 ** 20, 2 ** 20], () => 0]],
  ['valuesOf', 'must be a tensor', [undefined]],
])('%s throws an InputError: %s', (name, message, args) => {
  const call = () => untyped[name](...args);
  expect(call).toThrow(library.InputError);
  expect(call).toThrow(message);
});
