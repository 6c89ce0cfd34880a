/** Errors in a user's program, and how they are shown. */
import type { Source, Span } from './source.js';

export interface Diagnostic {
  readonly message: string;
  readonly span: Span;
  /** The fix, where it is clear. */
  readonly hint?: string | undefined;
}

const mostShown = 20;
const mostGathered = 100;
/** How much of a long line is shown on either side of an error's start. */
const excerptReach = 120;

/** One or more mistakes in a source. The message shows each with its place and its line. */
export class CompileError extends Error {
  override readonly name = 'CompileError';
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    const parts = diagnostics.slice(0, mostShown).map(render);
    if (diagnostics.length > mostShown) parts.push(`only the first ${mostShown} errors are shown`);
    super(parts.join('\n'));
    this.diagnostics = diagnostics;
  }
}

/** Throws a CompileError with one diagnostic. */
export function fail(span: Span, message: string, hint?: string): never {
  throw new CompileError([{ message, span, hint }]);
}

/** Gives up on something whose cause is already reported, so that one mistake makes one message. */
export function abandon(): never {
  throw new CompileError([]);
}

/** Gathers the errors of independent steps, so that one run shows them all. */
export class ErrorLog {
  private readonly diagnostics: Diagnostic[] = [];

  report(span: Span, message: string, hint?: string): void {
    this.add([{ message, span, hint }]);
  }

  /** Gives the step's result, or nothing if it failed. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      this.add(error.diagnostics);
      return undefined;
    }
  }

  throwIfAny(): void {
    if (this.diagnostics.length > 0)
      throw new CompileError(this.diagnostics.toSorted((a, b) => a.span.start - b.span.start));
  }

  private add(diagnostics: readonly Diagnostic[]): void {
    this.diagnostics.push(...diagnostics);
    if (this.diagnostics.length >= mostGathered) this.throwIfAny();
  }
}

const knownLineStarts = new WeakMap<Source, readonly number[]>();

function lineStartsOf(source: Source): readonly number[] {
  const starts = knownLineStarts.get(source) ?? [
    source.text.startsWith('\uFEFF') ? 1 : 0,
    ...Array.from(source.text.matchAll(/\r\n|\r|\n/g), (ending) => ending.index + ending[0].length),
  ];
  knownLineStarts.set(source, starts);
  return starts;
}

/** Where a span starts. Both count from 1, and a byte-order mark takes no column. */
export function locate({ source, start }: Span): { line: number; column: number } {
  const starts = lineStartsOf(source);
  let [first, last] = [0, starts.length - 1];
  while (first < last) {
    const middle = (first + last + 1) >> 1;
    if (starts[middle] <= start) first = middle;
    else last = middle - 1;
  }
  return { line: first + 1, column: Math.max(start - starts[first], 0) + 1 };
}

function render({ message, span, hint }: Diagnostic): string {
  const { line, column } = locate(span);
  const { name, text } = span.source;
  const reach = Math.min(column - 1, excerptReach);
  const before = (reach < column - 1 ? '...' : '') + text.slice(span.start - reach, span.start);
  const [rest] = text.slice(span.start, span.start + excerptReach + 1).split(/[\r\n]/);
  const after = rest.slice(0, excerptReach);
  const excerpt = before + after + (rest === after ? '' : '...');
  const underline = '^'.padEnd(Math.min(span.end - span.start, after.length), '~');
  const gutter = ' '.repeat(String(line).length);
  return [
    `${name}:${line}:${column}: error: ${message}`,
    ` ${line} | ${excerpt.replace(/[^\t\P{Cc}]/gu, '?')}`.trimEnd(),
    ` ${gutter} | ${before.replace(/[^\t]/g, ' ')}${underline}`,
    ...(hint === undefined ? [] : [` ${gutter} = hint: ${hint}`]),
  ].join('\n');
}

export const plural = (count: number, one: string, many: string = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

/** "a, b or c". */
export const listed = (items: readonly string[], conjunction: 'and' | 'or'): string =>
  items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;

/** A hint that names the candidate nearest to a mistyped word, if one is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.floor(word.length / 3) + 1;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best === undefined ? undefined : `did you mean '${best}'?`;
}

/** Counts insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
