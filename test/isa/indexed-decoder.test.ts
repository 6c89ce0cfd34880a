/** The decoder that `exec` is built with must be the table's own in all but speed. */
import { expect, test } from 'vitest';
import { type DecodeIndex, indexedDecoder, indexOf } from '../../isa/indexed-decoder.js';
import { allForms, decode, spaces } from '../../isa/table.js';
import { Random } from '../support/random.js';

test('it picks the same form and fields for words of every form, and for random words', () => {
  const indexed = indexedDecoder(Object.fromEntries(spaces.map((space) => [space, indexOf(space)])) as DecodeIndex);
  const random = new Random('indexed decoder');
  const words = allForms().flatMap(({ mask, value }) => [
    value,
    value | ~mask,
    value | (random.word() & ~mask),
    random.word(),
  ]);
  const summary = (found) =>
    found && JSON.stringify([found.form.row.bits, found.form.row.asm, found.fields, found.word]);
  expect(words.filter((word) => summary(indexed(word)) !== summary(decode(word)))).toEqual([]);
});
