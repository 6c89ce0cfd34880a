/** One quick pass ahead of the parser, which recurses: it refuses oversized sources and unbalanced brackets. */
import { fail, locate } from '../diagnostics.js';
import { limits } from '../limits.js';
import { type Source, type Span, textOf } from '../source.js';

const closers = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

export function screen(source: Source): void {
  const { text } = source;
  if (text.length > limits.sourceCharacters) {
    const message = `the source has ${text.length} characters, and the limit is ${limits.sourceCharacters}`;
    fail({ source, start: 0, end: 0 }, message, 'put its kernels in several files');
  }
  const open: Span[] = [];
  let tokens = 0;
  for (const { 0: token, index: start } of text.matchAll(/(?:#|\/\/)[^\r\n]*|\w+|[^ \t]/g)) {
    const span = { source, start, end: start + token.length };
    const innermost = open.at(-1);
    if (closers.has(token)) {
      if (open.push(span) > limits.bracketDepth) {
        fail(span, `brackets nest more than ${limits.bracketDepth} deep`, "name a part with 'let'");
      }
    } else if (')]}'.includes(token)) {
      checkPair(open.pop(), span);
    } else if ('\r\n'.includes(token)) {
      if (innermost === undefined || textOf(innermost) === '{') tokens = 0;
    } else if (/^\w/.test(token) && token.length > limits.wordCharacters) {
      fail(span, `a name or number may have at most ${limits.wordCharacters} characters`);
    } else if (!/^(#|\/\/|,)/.test(token) && ++tokens > limits.statementTokens) {
      const message = `the statement has more than ${limits.statementTokens} names, numbers and operators`;
      fail(span, message, "name parts of it with 'let'");
    }
  }
  const unclosed = open.pop();
  if (unclosed !== undefined) failUnclosed(unclosed);
}

function checkPair(opener: Span | undefined, closer: Span): void {
  if (opener === undefined) fail(closer, `this '${textOf(closer)}' closes nothing`);
  const wanted = closers.get(textOf(opener));
  if (wanted === textOf(closer)) return;
  if (wanted === '}') fail(closer, `this '${textOf(closer)}' closes nothing`);
  if (textOf(closer) === '}') failUnclosed(opener);
  const { line, column } = locate(opener);
  fail(
    closer,
    `expected '${wanted}', found '${textOf(closer)}'`,
    `the '${textOf(opener)}' at ${line}:${column} is still open`,
  );
}

function failUnclosed(opener: Span): never {
  fail(opener, `this '${textOf(opener)}' is never closed`, `add the missing '${closers.get(textOf(opener))}'`);
}
