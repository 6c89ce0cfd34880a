/** Decoding through the index and its buckets must agree with a plain search of every form. */
import { expect, test } from 'vitest';
import { allForms, decode } from '../../isa/table.js';
import { Random } from '../support/random.js';

test('it picks the most specific form that fits, for words of every form and for random words', () => {
  const fixedBits = ({ mask }) => mask.toString(2).replaceAll('0', '').length;
  const forms = allForms().sort((a, b) => fixedBits(b) - fixedBits(a));
  const random = new Random('decoder');
  const words = forms.flatMap(({ mask, value }) => [value | (random.word() & ~mask), value | ~mask, random.word()]);
  const search = (word) => forms.find((form) => (word & form.mask) === (form.value | 0) && form.decode(word));
  expect(words.filter((word) => decode(word)?.form !== search(word))).toEqual([]);
});
