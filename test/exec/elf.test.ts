/** Files that are not what `exec` needs. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ElfError, exec } from '../../driver/index.js';
import { Elf } from '../../emulator/elf.js';
import { codeAddress, executable } from '../support/executables.js';

const good = executable('start: mov x0, #7\n finish: exit');
const text = (characters: string) => Buffer.from(characters, 'latin1');

function patched(...changes: [offset: number, bytes: number[]][]) {
  const bytes = good.slice();
  for (const [offset, values] of changes) bytes.set(values, offset);
  return bytes;
}

test.each([
  ['is empty', text('')],
  ['is a script', text('#!/bin/sh\n')],
  ['is a text file', text('int main() {}\n')],
  ['is a Mach-O file', text('\xcf\xfa\xed\xfe\x0c\0\0\x01')],
  ['is an ELF file for x86-64', patched([18, [62]])],
  ['is big-endian', patched([5, [2]], [18, [0, 183]])],
  ['is not a 64-bit', patched([4, [1]])],
  ['is an object file', patched([16, [1]])],
  ['is a core dump', patched([16, [4]])],
  ['is a shared library', patched([16, [3]], [24, [0, 0, 0]])],
  ['is dynamically linked', patched([64, [3]])],
  ['is truncated or damaged: it ends at byte 30, before the end of its ELF header', good.subarray(0, 30)],
  ['is truncated or damaged: it ends at byte 124, before the end of a segment', good.subarray(0, 124)],
  ['is damaged: it has nothing to load', patched([56, [0]])],
  ['needs more than the 3.5 GiB', patched([109, [1]])],
  ['lies outside', patched([87, [255]])],
])('a file that %s', (message, bytes) => {
  expect(() => exec(bytes, { name: 'a.out' })).toThrow(`a.out ${message}`);
});

test('a program runs although its section headers are lost', () => {
  expect(exec(good.subarray(0, 140)).status).toBe(7);
});

test('code sections come with their symbols', () => {
  const [section] = new Elf(good, 'good').codeSections();
  expect(section).toMatchObject({ name: '.text', address: codeAddress, bytes: { length: 12 } });
  expect(section.symbols.map(({ name, address }) => [name, address - codeAddress])).toEqual([
    ['start', 0],
    ['finish', 4],
  ]);
});

test('a damaged file runs to an end or is refused cleanly', () => {
  const change = fc.tuple(
    fc.oneof(fc.nat(119), fc.nat(good.length - 8)),
    fc.array(fc.constantFrom(0, 1, 3, 64, 128, 255), { maxLength: 8 }),
  );
  const outcomes = new Set<string>();
  const attempt = (use: () => unknown) => {
    try {
      use();
      outcomes.add('accepted');
    } catch (error) {
      expect(error).toBeInstanceOf(ElfError);
      outcomes.add('refused');
    }
  };
  fc.assert(
    fc.property(fc.array(change, { maxLength: 3 }), fc.option(fc.nat(good.length), { freq: 2 }), (changes, length) => {
      const bytes = patched(...changes).subarray(0, length ?? undefined);
      attempt(() => exec(bytes, { limit: 20, trace: () => {} }));
      attempt(() => new Elf(bytes, 'damaged').codeSections());
    }),
    { seed: 3, numRuns: 200 },
  );
  expect(outcomes.size).toBe(2);
});
