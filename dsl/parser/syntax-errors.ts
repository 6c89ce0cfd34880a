/** Turns what Ohm expected at a failure into a short message, with the fix for the usual slips. */
import type { FailedMatchResult } from 'ohm-js';
import { didYouMean, fail, listed } from '../diagnostics.js';
import type { Span } from '../source.js';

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
  {
    after: /^[-+*/]=/,
    expected: "'='",
    hint: "a tensor is assigned once: add terms up with 'sum[k](…)', or write 'C = C + …' and declare C 'inout'",
  },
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
  { before: /:\s*$/, expected: 'a name', hint: "a type follows the ':', such as f32 or f32[M, N]" },
  { expected: "':'", hint: "a parameter is written 'name: type[dimensions]'" },
];

/** What could have followed where a rule matched only the start of its text. */
const atEndOf: Readonly<Record<string, string[]>> = {
  Program: ["'kernel'", "'schedule'"],
  Statement: ['an operator', 'the end of the line'],
  Entries: ['a directive'],
};

/** `part` is the text that failed to match `rule`. */
export function failSyntax(part: Span, rule: string, match: FailedMatchResult): never {
  const { source } = part;
  const start = part.start + match.getRightmostFailurePosition();
  const after = source.text.slice(start);
  const before = source.text.slice(source.text.slice(0, start).lastIndexOf('\n') + 1, start);
  const [token] = /^(?:\d[\w.]*|\w+|[-+*/=!<>]=|->|[^\r\n]|)/u.exec(after) ?? [''];
  const expected = rule === 'Statement' && start === part.start ? ['a statement'] : summarise(match, rule);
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
function summarise(match: FailedMatchResult, rule: string): string[] {
  // Ohm's types leave this method out. Its typed counterpart drops whatever is optional, such as a list's next item.
  const failures = (match as FailedMatchResult & { getRightmostFailures(): object[] }).getRightmostFailures();
  const items = new Set(failures.map((failure) => String(failure).replace(/^"(.*)"$/, "'$1'")));
  const closers = ["','", "')'", "']'"].filter((closer) => items.has(closer));
  if (items.has('an expression')) return ['an expression'];
  if (items.has('end of input')) return atEndOf[rule];
  if (items.has('an operator')) return ['an operator', ...closers];
  if (items.has('a directive')) return ['a directive'];
  if (items.has('the end of the line')) return ['a word', "';'", 'the end of the line'];
  const others = [...items].filter((item) => !closers.includes(item) && !/^(white space|a marker|not )/.test(item));
  return [...others.sort(), ...closers];
}

function describe(token: string, after: string): string {
  if (after === '') return 'the end of the file';
  if (/^([\r\n#]|\/\/)/.test(after)) return 'the end of the line';
  if (/^[!-~]/.test(token)) return `'${token}'`;
  return `the character U+${token.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
}
