/** Decoding, printing and parsing agree with llvm-mc. */
import { expect, test } from 'vitest';
import { formsIn, spaces } from '../../isa/table.js';
import { compareListedForms, compareRows, compareStrayWords } from '../support/encodings.js';
import { reportsOf, seed } from '../support/findings.js';
import { promisedForms } from '../support/forms.js';

test.each(spaces)('drawn operands of the rows in the space %s, in every spelling', (space) => {
  expect(reportsOf((findings) => compareRows(formsIn(space), { draws: 12, seed }, findings))).toEqual([]);
});

test("words under the masks of LLVM's forms", () => {
  expect(reportsOf((findings) => compareListedForms(promisedForms, { draws: 12, seed }, findings))).toEqual([]);
});

test('words with one bit flipped, and random words', () => {
  expect(reportsOf((findings) => compareStrayWords(promisedForms, { draws: 8, seed }, findings))).toEqual([]);
});
