/** Mistakes in assembly source, and how they are shown. */
import type { Statement } from './source.js';

export interface AssemblyDiagnostic {
  readonly file: string;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** One or more mistakes. The message shows each with its place and its line. */
export class AssemblyError extends Error {
  override readonly name = 'AssemblyError';

  constructor(
    message: string,
    readonly diagnostics: readonly AssemblyDiagnostic[],
  ) {
    super(message);
  }
}

/** A mistake in the statement at hand. `start` and `end` are offsets into its text. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly start = 0,
    readonly end = Number.POSITIVE_INFINITY,
  ) {
    super(message);
  }
}

/** A problem after which it is no use to go on. */
export class LimitReached extends Problem {}

const mostShown = 20;
/** How much of a long line is shown on either side of an error's start. */
const reach = 120;

/** Text from the source, made safe and short enough for a message. */
const tidy = (text: string, limit: number): string =>
  text.slice(0, limit).replace(/[^\t\P{Cc}]/gu, '?') + (text.length > limit ? '...' : '');

function excerpt(label: string, text: string, start: number, end: number): string[] {
  const before = (start > reach ? '...' : '') + tidy(text.slice(Math.max(0, start - reach), start), reach);
  const underline = '^'.padEnd(Math.min(end - start, text.length - start, reach), '~');
  return [
    ` ${label} | ${before}${tidy(text.slice(start), reach)}`.trimEnd(),
    ` ${' '.repeat(label.length)} | ${before.replace(/[^\t]/g, ' ')}${underline}`,
  ];
}

/** The line that the user wrote, where a statement comes from macros within macros. */
export const outermost = (statement: Statement): Statement =>
  statement.caller ? outermost(statement.caller) : statement;

interface Entry extends AssemblyDiagnostic {
  readonly shown: string;
}

function entryFor(statement: Statement, problem: Problem): Entry {
  const { file, line, text } = statement;
  const source = file.lines[line - 1];
  const message = tidy(problem.message, 400);
  const isVerbatim = source.startsWith(text, statement.column);
  const start = statement.column + (isVerbatim ? problem.start : 0);
  const end = isVerbatim ? statement.column + Math.min(problem.end, text.length) : start;
  const call = outermost(statement);
  const shown = [
    `${file.name}:${line}:${start + 1}: error: ${message}`,
    ...excerpt(String(line), source, start, end),
    ...(isVerbatim ? [] : excerpt('='.padStart(String(line).length), text, problem.start, problem.end)),
    ...(call === statement ? [] : [`${call.file.name}:${call.line}:${call.column + 1}: note: in the macro used here`]),
  ];
  return { file: file.name, line, column: start + 1, message, shown: shown.join('\n') };
}

/** Gathers the problems of independent statements, so that one run shows them all. */
export class ProblemLog {
  /** By how each is shown, as a repeated block repeats its mistakes. */
  private readonly entries = new Map<string, Entry>();
  private count = 0;

  report(statement: Statement, problem: Problem): void {
    const entry = entryFor(statement, problem);
    this.entries.set(entry.shown, entry);
    if (problem instanceof LimitReached || this.entries.size > mostShown || ++this.count > 1000) this.throwIfAny();
  }

  attempt(statement: Statement, step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      this.report(statement, error);
    }
  }

  throwIfAny(): void {
    if (this.entries.size === 0) return;
    const entries = [...this.entries.values()].sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
    const parts = entries.slice(0, mostShown).map(({ shown }) => shown);
    if (entries.length > mostShown) parts.push(`only ${mostShown} errors are shown`);
    throw new AssemblyError(
      parts.join('\n'),
      entries.map(({ shown, ...diagnostic }) => diagnostic),
    );
  }
}
