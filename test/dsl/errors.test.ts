/** What invalid programs report. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readProjectFile } from '../support/project.js';
import { check, diagnosticsOf, examples } from './support.js';

const [header, ...cases] = readProjectFile('test/dsl/errors.txt').trimEnd().split('\n\n');
const signature = header.slice(header.lastIndexOf('kernel'));
const inKernel = (body: string) => `${signature} {\n${body}\n}`;
const messagesOf = (text: string, define?: Record<string, number>) =>
  diagnosticsOf(text, define).map(({ message }) => message);

test.each(cases.map((entry) => entry.split('\n> ')).map(([source, message, hint]) => ({ source, message, hint })))(
  '$message',
  ({ source, message, hint }) => {
    const marked = source.startsWith('kernel') ? source : inKernel(source);
    const found = diagnosticsOf(marked.replace(/[‹›]/g, ''));
    expect(found.map(({ span, ...words }) => ({ ...words, start: span.start, end: span.end }))).toEqual([
      { message, hint, start: marked.indexOf('‹'), end: marked.indexOf('›') - 1 },
    ]);
  },
);

test('a message shows each error in order, with its place, line and underline', () => {
  const text = '\uFEFFkernel f(X: fp32[N], gain: f32) -> (Y: f32[N]) {\r\n\tY = gian\r\n}';
  expect(() => check(text)).toThrow(
    [
      "test.za:1:13: error: unknown type 'fp32'",
      ' 1 | kernel f(X: fp32[N], gain: f32) -> (Y: f32[N]) {',
      '   |             ^~~~',
      "   = hint: did you mean 'f32'?",
      "test.za:2:6: error: unknown name 'gian'",
      ' 2 | \tY = gian',
      '   | \t    ^~~~',
      "   = hint: did you mean 'gain'?",
    ].join('\n'),
  );
});

test('every malformed line is reported', () => {
  expect(messagesOf(inKernel('let T = * 2\nlet V = 1\nC = T;'))).toEqual([
    "expected an expression, found '*'",
    "expected an operator or the end of the line, found ';'",
  ]);
});

test('a definition needs a known dimension and a whole number', () => {
  expect(messagesOf(inKernel('C = 0'), { P: 4 })).toEqual(["cannot define 'P': no dimension has that name"]);
  expect(messagesOf(inKernel('C = 0'), { M: -1 })).toEqual([
    "cannot define 'M' as -1: a dimension is a whole number from 0 to 2147483647",
  ]);
});

describe('limits', () => {
  test.each([
    ['brackets nest more than 64 deep', `C = ${'('.repeat(20_000)}1${')'.repeat(20_000)}`],
    ['the statement has more than 10000 names, numbers and operators', `C = 1${'+1'.repeat(100_000)}`],
    ['the expression is more than 400 operations deep', `C = 1${'+1'.repeat(400)}`],
    ['the expression is more than 400 operations deep', `C = ${'-'.repeat(9_000)}1`],
    ['a name or number may have at most 200 characters', `C = ${'x'.repeat(201)}`],
    ['and the limit is 500000', ' '.repeat(500_000)],
    [
      'the kernel has 501 reductions, and the limit is 500',
      `${Array.from({ length: 167 }, (_, i) => `let T${i} = sum[m, n](f32(i8(max[k](A[m, k]))) * min[k](A[n, k]))\n`).join('')}C = 0`,
    ],
    ['this tensor has 9 axes', 'let T[a,b,c,d,e,f,g,h,i] = A[a,b] * A[c,d] * A[e,f] * A[g,h] * bias[i]\nC = 0'],
  ])('%s', (message, body) => expect(messagesOf(inKernel(body))).toEqual([expect.stringContaining(message)]));

  test('a program at the limits passes', () => {
    expect(messagesOf(inKernel(`C = bias${'+bias'.repeat(399)}`))).toEqual([]);
    expect(messagesOf(inKernel(`C = ${'max(1, '.repeat(63)}bias${')'.repeat(63)}`))).toEqual([]);
  });

  test('a flood of errors and a long line give a short message', () => {
    expect(() => check(inKernel('C = 0\n'.repeat(500)))).toThrow(
      /^[\s\S]{1,5000}\nonly the first 20 errors are shown$/,
    );
    expect(() => check(inKernel(`C = ${'1 + '.repeat(300)}oops${' + 1'.repeat(50)}`))).toThrow(/^[\s\S]{1,500}$/);
  });
});

test('a mutated source passes or gives located errors, and nothing else', () => {
  const pieces = fc.constantFrom(
    ...'( ) [ ] { } , ; : = @ .T - * / < # -> 0 1.5 1e999 inf m k X Y K let sum max i8 f64 u4 const inout constructor \n \0 😀'.split(
      ' ',
    ),
  );
  const edit = fc.record({ at: fc.nat(), drop: fc.nat(2), insert: fc.oneof(pieces, fc.nat()) });
  const property = fc.property(
    fc.constantFrom(...examples),
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    ({ text }, edits) => {
      const tokens = text.replace(/#.*/g, '').split(/\b/);
      for (const { at, drop, insert } of edits) {
        tokens.splice(at % tokens.length, drop, typeof insert === 'string' ? insert : tokens[insert % tokens.length]);
      }
      const mutated = tokens.join('');
      for (const { span, message } of diagnosticsOf(mutated)) {
        expect(span.start >= 0 && span.start <= span.end && span.end <= mutated.length).toBe(true);
        expect(message).not.toMatch(/undefined|expected ,/);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
