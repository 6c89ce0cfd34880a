/** Every form against the recorded answers of LLVM and QEMU. For a failure, scripts/check-forms.ts gives details. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { printInstruction } from '../../isa/print.js';
import { decode } from '../../isa/table.js';
import { ourWord } from '../support/encodings.js';
import { groups, type ListedForm, promisedForms } from '../support/forms.js';
import { runOnEmulator, ways } from '../support/lockstep/emulator.js';
import type { Case } from '../support/lockstep/index.js';
import {
  casesOf,
  digestOf,
  encodingResult,
  executionResult,
  isSkippedIn,
  recordedFile,
  wordsOf,
} from '../support/recording.js';

const recorded = new Map(
  readFileSync(recordedFile('forms.tsv'), 'utf8')
    .split(/\r?\n/)
    .map((line) => line.split('\t'))
    .map(([name, llvm, qemu]) => [name, { llvm, qemu }]),
);

function matches<T>(items: T[], resultOf: (item: T, index: number) => string | Buffer, digest = '') {
  return (
    digestOf(items.map((item, index) => (isSkippedIn(digest, index) ? undefined : resultOf(item, index)))) === digest
  );
}

function ourEncoding(word: number) {
  const instruction = decode(word);
  const text = instruction && printInstruction(instruction);
  return encodingResult(text, text && ourWord(text));
}

describe.each(groups)('%s', (group) => {
  const failing = (passes: (form: ListedForm) => boolean) =>
    promisedForms.filter((form) => form.group === group && !passes(form)).map(({ name, text }) => `${name}: ${text}`);

  test('decodes, prints and parses as in LLVM', () => {
    expect(failing((form) => matches(wordsOf(form), ourEncoding, recorded.get(form.name)?.llvm))).toEqual([]);
  });

  test('traps and runs as under QEMU', () => {
    const resultOf = ({ before }: Case, index: number) => executionResult(runOnEmulator(before, ways.exact), index);
    expect(failing((form) => matches(casesOf(form), resultOf, recorded.get(form.name)?.qemu))).toEqual([]);
  });

  // Each case costs a compilation, so a form gets one, in the floating-point mode that fast paths serve best.
  test('runs the same when translated', () => {
    const passes = (form: ListedForm) =>
      casesOf(form)
        .slice(-1)
        .every(({ before }) => {
          before.set('fpcr', 0);
          return runOnEmulator(before, ways.translated).outcome.equals(runOnEmulator(before, ways.exact).outcome);
        });
    expect(failing(passes)).toEqual([]);
  });
});
