/**
 * Prints how many of LLVM's forms the table covers, by group. A form counts if it decodes, prints, parses back and
 * has an implementation.
 *
 *   npx tsx scripts/coverage.ts [--missing]
 */
import { parseArgs } from 'node:util';
import { groups, listedForms, promisedForms } from '../test/support/forms.js';
import { gapIn } from '../test/support/table.js';

const { values } = parseArgs({ options: { missing: { type: 'boolean' } } });
const gaps = new Map(listedForms.map((form) => [form, gapIn(form)]));

if (values.missing) {
  for (const form of promisedForms) {
    if (gaps.get(form)) console.log([form.group, form.name, form.text, gaps.get(form)].join('\t'));
  }
}
console.log('| Group | Forms | Covered |\n|---|--:|--:|');
for (const group of new Set([...groups, ...listedForms.map((form) => form.group)])) {
  const forms = listedForms.filter((form) => form.group === group);
  console.log(`| \`${group}\` | ${forms.length} | ${forms.filter((form) => !gaps.get(form)).length} |`);
}
