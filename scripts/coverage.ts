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

const missing = values.missing ? promisedForms.filter((form) => gaps.get(form)) : [];
const lines = missing.map((form) => [form.group, form.name, form.text, gaps.get(form)].join('\t'));
lines.push('| Group | Forms | Covered |', '|---|--:|--:|');
for (const group of new Set([...groups, ...listedForms.map((form) => form.group)])) {
  const forms = listedForms.filter((form) => form.group === group);
  lines.push(`| \`${group}\` | ${forms.length} | ${forms.filter((form) => !gaps.get(form)).length} |`);
}
console.log(lines.join('\n'));
