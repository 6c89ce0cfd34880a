/** Turns what Ohm expected at a failure into a short message, with the fix for the usual slips. */
import type { FailedMatchResult } from 'ohm-js';
import { didYouMean, fail, listed } from '../diagnostics.js';
import type { Source } from '../source.js';

interface Slip {
  /** Matched against the line up to the error, and against the text from the error on. */
  readonly before?: RegExp;
  readonly after?: RegExp;
  /** Something that must have been expected. */
  readonly expected?: string;
  readonly hint: string;
}

const slips: readonly Slip[] = [
  { after: /^\0/, hint: 'the file is not text, or was read in the wrong encoding' },
  { after: /^[-+*/]=/, expected: "'='", hint: "a tensor is assigned once: write 'C = C + …' and declare C 'inout'" },
  { before: /\*$/, after: /^\*/, hint: 'there is no power operator: multiply instead' },
  { after: /^\^/, hint: 'there is no power operator: multiply instead' },
  { before: /\/$/, after: /^\*/, hint: "comments start with '#' or '//'" },
  { after: /^\/\*/, hint: "comments start with '#' or '//'" },
  { after: /^\?/, hint: "write 'select(condition, a, b)'" },
  { after: /^[&|]/, hint: "a comparison gives 0 or 1: join conditions with '*' or 'max'" },
  { before: /[<>]|[=!]=/, after: /^([<>]|[=!]=)/, hint: "comparisons do not chain: write '(a < b) * (b < c)'" },
  { after: /^;/, hint: "a statement ends with its line, without ';'" },
  {
    after: /^\d+[a-z_]/i,
    expected: 'an expression',
    hint: "a number is decimal and has no suffix; a product needs '*'",
  },
  { after: /^[\d.]+f\b/, hint: 'a number has no suffix: it takes the type of its partner' },
  {
    after: /^([\r\n#]|\/\/)/,
    expected: 'an expression',
    hint: 'a statement continues on the next line only inside brackets',
  },
  {
    before: /^\s*$/,
    after: /^[-+*/@]/,
    expected: 'a statement',
    hint: 'a statement continues on the next line only inside brackets',
  },
  { before: /^\s*return\s+$/, hint: "there is no 'return': assign to an output" },
  { before: /^\s*for\s+$/, expected: "'='", hint: "there are no loops: write 'Y[m, n] = sum[k](…)'" },
  { after: /^\w+(\[[^\]]*\])?\s*=[^=]/, expected: 'an operator', hint: 'write one statement per line' },
  { expected: "'->'", hint: "outputs follow the inputs: 'kernel f(X: f32[N]) -> (Y: f32[N])'" },
  { before: /->\s*$/, expected: "'('", hint: "outputs are named, in brackets: '-> (Y: f32[N])'" },
  { expected: "':'", hint: "a parameter is written 'name: type[dimensions]'" },
];

/** `offset` is where the text that Ohm was given starts in the source. */
export function failSyntax(source: Source, offset: number, match: FailedMatchResult): never {
  const start = offset + match.getRightmostFailurePosition();
  const after = source.text.slice(start);
  const before = source.text.slice(source.text.slice(0, start).lastIndexOf('\n') + 1, start);
  const [token] = /^(?:\d[\w.]*|\w+|[-+*/=!<>]=|->|[^\r\n]|)/u.exec(after) ?? [''];
  const expected = summarise(match.getExpectedText(), start === offset && offset > 0);
  const slip = slips.find(
    (slip) =>
      (slip.expected === undefined || expected.includes(slip.expected)) &&
      (slip.before?.test(before) ?? true) &&
      (slip.after?.test(after) ?? true),
  );
  const keywords = expected.flatMap((item) => /^'(\w+)'$/.exec(item)?.[1] ?? []);
  const message = `expected ${listed(expected, 'or')}, found ${describe(token, after)}`;
  fail({ source, start, end: start + token.length }, message, slip?.hint ?? didYouMean(token, keywords));
}

/** Names a construct instead of listing the tokens that may start it. */
function summarise(expectedText: string, startsStatement: boolean): string[] {
  if (startsStatement) return ['a statement'];
  const items = new Set(expectedText.split(/, or |, | or /).map((item) => item.replace(/^"(.*)"$/, "'$1'")));
  if (items.has('an expression')) return ['an expression'];
  if (items.has("'kernel'")) return ["'kernel'", "'schedule'"];
  if (items.has('a word') || items.has('not keyword<"for">')) return ['a word', "';'", 'the end of the line'];
  if (items.has('the end of the line')) return ['an operator', 'the end of the line'];
  if (items.has("')'") || items.has("']'")) items.add(items.has('a name') ? 'a name' : "','");
  return [...items].filter((item) => !/^(white space|a marker|not )/.test(item)).sort();
}

function describe(token: string, after: string): string {
  if (after === '') return 'the end of the file';
  if (/^([\r\n#]|\/\/)/.test(after)) return 'the end of the line';
  if (/^[!-~]/.test(token)) return `'${token}'`;
  return `the character U+${token.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
}
