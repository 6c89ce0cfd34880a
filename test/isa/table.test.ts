/** The instruction table is sound and complete. */
import { expect, test } from 'vitest';
import { promisedForms } from '../support/forms.js';
import { gapIn, tableProblems } from '../support/table.js';

test('rows lie in their spaces, do not overlap, show every field and are implemented', () => {
  expect(tableProblems()).toEqual([]);
});

test('every form of the seven groups is covered', () => {
  expect(promisedForms).toHaveLength(5957);
  expect(promisedForms.flatMap((form) => (gapIn(form) ? [`${form.name} ${gapIn(form)}`] : []))).toEqual([]);
});
