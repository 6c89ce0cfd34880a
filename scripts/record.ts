/**
 * Records what LLVM and QEMU say about every form, and what clang makes of the test programs, in test/recorded/.
 * Run it after a change to the draws, to a row's mode or to the list of QEMU's departures.
 *
 *   npx tsx scripts/record.ts
 */
import { writeFileSync } from 'node:fs';
import { printWord } from '../isa/print.js';
import { clangImage, hexLines, programNames, readProgram } from '../test/support/assembly-programs.js';
import { isNumberedSystemText, promisedNames } from '../test/support/encodings.js';
import { promisedForms } from '../test/support/forms.js';
import { llvmAssemble, llvmDisassemble } from '../test/support/llvm.js';
import { departureOf } from '../test/support/lockstep/exceptions.js';
import type { Case } from '../test/support/lockstep/index.js';
import { runUnderQemu } from '../test/support/lockstep/qemu.js';
import {
  casesOf,
  digestOf,
  encodingResult,
  executionResult,
  recordedFile,
  wordsOf,
} from '../test/support/recording.js';
import { batchesOf } from '../test/support/tools.js';

/** Asks a tool about all the groups at once, and parts its answers again. */
function inGroups<Question, Answer>(groups: readonly Question[][], ask: (all: Question[]) => Answer[]): Answer[][] {
  const answers = ask(groups.flat());
  return groups.map(({ length }) => answers.splice(0, length));
}

function llvmDigests(words: readonly number[][]): string[] {
  const listings = inGroups(words, llvmDisassemble);
  const texts = listings.map((listing) => listing.map((found) => found?.text ?? 'nop'));
  const assembled = inGroups(texts, llvmAssemble);
  return listings.map((listing, form) =>
    digestOf(
      listing.map((found, index) => {
        const isBeyondUs =
          found && (!promisedNames.has(found.form) || isNumberedSystemText(printWord(words[form][index])));
        return isBeyondUs ? undefined : encodingResult(found?.text, assembled[form][index]);
      }),
    ),
  );
}

function qemuDigests(cases: readonly Case[][]): string[] {
  return inGroups(cases, (all) => runUnderQemu(all.map(({ before }) => before))).map((states, form) =>
    digestOf(
      states.map((after, index) => {
        const { text, before } = cases[form][index];
        return departureOf(text, before, after) ? undefined : executionResult(after, index);
      }),
    ),
  );
}

const lines = [...batchesOf(promisedForms, 500)].flatMap((forms) => {
  const [llvm, qemu] = [llvmDigests(forms.map(wordsOf)), qemuDigests(forms.map(casesOf))];
  return forms.map(({ name }, index) => `${name}\t${llvm[index]}\t${qemu[index]}\n`);
});
writeFileSync(recordedFile('forms.tsv'), `form\tllvm\tqemu\n${lines.join('')}`);

const images = programNames.map((name) => [name, hexLines(clangImage(readProgram(name)))]);
writeFileSync(recordedFile('programs.json'), `${JSON.stringify(Object.fromEntries(images), undefined, 2)}\n`);
