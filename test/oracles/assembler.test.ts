/** Whole files assemble to the bytes that clang and lld make of them. */
import { expect, test } from 'vitest';
import { assemble, disassemble } from '../../isa/assembler/index.js';
import {
  clangImage,
  clangTarget,
  hexLines,
  programAddress,
  programNames,
  readProgram,
} from '../support/assembly-programs.js';
import { promisedForms } from '../support/forms.js';
import { llvmAssemble } from '../support/llvm.js';
import { runTool } from '../support/tools.js';

function expectClangsImage(source: string) {
  const ours = assemble(source, { address: programAddress }).bytes;
  // A flat file leaves out the zeros of a .bss at its end.
  const theirs = clangImage(source);
  expect(hexLines(ours)).toEqual(hexLines(Buffer.concat([theirs], Math.max(theirs.length, ours.length))));
}

test.each(programNames)('%s', (name) => expectClangsImage(readProgram(name)));

test.each(['-O1', '-O2 -g', '-O3 -ffunction-sections -mbranch-protection=bti'])(
  'the output of clang -S %s',
  (flags) => {
    const options = [
      ...clangTarget,
      ...flags.split(' '),
      '-ffreestanding',
      '-fno-pic',
      '-S',
      '-x',
      'c',
      '-',
      '-o',
      '-',
    ];
    expectClangsImage(runTool('clang-22', options, readProgram('intrinsics.c')).stdout.toString());
  },
);

test('a disassembly of every form assembles as it does in LLVM', () => {
  const listing = disassemble(new Uint8Array(Uint32Array.from(promisedForms, ({ word }) => word).buffer));
  const words = llvmAssemble(listing.map(({ text }) => text));
  const accepted = listing.filter((_, index) => typeof words[index] === 'number');
  expect(accepted.length).toBeGreaterThan(0.99 * promisedForms.length);
  const { bytes } = assemble(accepted.map(({ text }) => text).join('\n'));
  expect([...new Uint32Array(bytes.buffer)]).toEqual(words.filter((word) => typeof word === 'number'));
});
