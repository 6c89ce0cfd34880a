/** The language reference and the editor grammar agree with the checker. */
import { expect, test } from 'vitest';
import { locate } from '../../dsl/diagnostics.js';
import { limits } from '../../dsl/limits.js';
import { elementTypes } from '../../dsl/types.js';
import { readProjectFile } from '../support/project.js';
import { diagnosticsOf } from './support.js';

const reference = readProjectFile('docs/language.md');
const blocks = [...reference.matchAll(/```za\n(kernel (\w+).*?)```/gs)].map(([, text, name]) => ({ name, text }));

test.each(blocks)('the example $name has just the errors that it shows', ({ text }) => {
  const shown = text.split('\n').flatMap((line, i) =>
    line
      .split('# error: ')
      .slice(1)
      .map((message) => [i + 1, message]),
  );
  expect(diagnosticsOf(text).map(({ span, message }) => [locate(span).line, message])).toEqual(shown);
});

test('the table of limits is the one in force', () => {
  const stated = [...reference.slice(reference.indexOf('## Limits')).matchAll(/\| +([\d,]+) +\|/g)];
  expect(stated.map(([, figure]) => Number(figure.replaceAll(',', '')))).toEqual(Object.values(limits));
});

test('the editor grammar gives each kind of token its scope', () => {
  const { patterns } = JSON.parse(readProjectFile('editors/za.tmLanguage.json')) as {
    patterns: { name?: string; match: string }[];
  };
  const scopeOf = (text: string) => patterns.find(({ match }) => new RegExp(match, 'y').test(text))?.name;
  expect(new Set(elementTypes.map(scopeOf))).toEqual(new Set(['storage.type.za']));
  expect(['// x', 'max[k](x)', 'max(a, b)', '1e-5', '.T', 'letter'].map(scopeOf)).toEqual([
    'comment.line.za',
    'support.function.reduction.za',
    'support.function.za',
    'constant.numeric.za',
    'keyword.operator.za',
    undefined,
  ]);
});
