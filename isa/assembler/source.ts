/** Cuts a source into lines without comments, and lines into statements and their arguments. */
import { LimitReached, Problem, type ProblemLog } from './errors.js';
import { longestLine } from './limits.js';

export interface SourceFile {
  readonly name: string;
  readonly lines: readonly string[];
}

/** A label with its colon, a directive or an instruction; or, before it is split, a whole line. */
export interface Statement {
  readonly text: string;
  readonly file: SourceFile;
  /** From 1. */
  readonly line: number;
  /** From 0. */
  readonly column: number;
  /** The use of the macro whose body this is. */
  readonly caller?: Statement | undefined;
}

/** A string or a character, inside which nothing else counts. */
export const quoted = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^\\\n]|\\.)'`;
export const symbolName = String.raw`[A-Za-z_.$][\w.$]*`;

const comments = new RegExp(String.raw`${quoted}|//.*|/\*[^]*?(?:\*/|$)`, 'g');

/** Comments turn into spaces, so that columns stay true. A line that ends in a backslash takes in the next. */
export function linesOf(name: string, source: string, log: ProblemLog): Statement[] {
  const text = source.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const file = { name, lines: text.split('\n') };
  const checked = (line: string, number: number): Statement => {
    const whole = { text: line, file, line: number, column: 0 };
    if (line.length > longestLine) log.report(whole, new LimitReached(`this line has over ${longestLine} characters`));
    return whole;
  };
  for (const [index, line] of file.lines.entries()) checked(line, index + 1);
  const blanked = text.replace(comments, (found, offset: number) => {
    if (found.startsWith('/*') && !found.slice(2).endsWith('*/')) {
      const before = text.slice(0, offset).split('\n');
      const place = { text: '/*', file, line: before.length, column: before[before.length - 1].length };
      log.report(place, new Problem('this comment never ends'));
    }
    return found[0] === '/' ? found.replace(/[^\n]/g, ' ') : found;
  });
  const lines: Statement[] = [];
  let begun: string[] = [];
  for (const [index, line] of blanked.split('\n').entries()) {
    const isContinued = line.trimEnd().endsWith('\\') && index + 1 < file.lines.length;
    begun.push(isContinued ? line.trimEnd().slice(0, -1) : line);
    if (isContinued) continue;
    lines.push(checked(begun.join(''), index + 2 - begun.length));
    begun = [];
  }
  return lines;
}

const statementSyntax = new RegExp(String.raw`(?:${symbolName}|\d+)\s*:|(?:${quoted}|[^;])+`, 'y');

export function statementsOf(line: Statement): Statement[] {
  const { text } = line;
  const statements: Statement[] = [];
  for (let position = 0; position < text.length; ) {
    if (/[\s;]/.test(text[position])) {
      position++;
      continue;
    }
    if (text[position] === '#') break;
    statementSyntax.lastIndex = position;
    const [found] = statementSyntax.exec(text) as RegExpExecArray;
    statements.push({ ...line, text: found.trimEnd(), column: line.column + position });
    position += found.length;
  }
  return statements;
}

/** A part of a statement's text, with its offset there. */
export interface Argument {
  readonly text: string;
  readonly start: number;
}

export function partOf({ text, start }: Argument, from: number, to = text.length): Argument {
  const part = text.slice(from, to);
  return { text: part.trim(), start: start + from + part.length - part.trimStart().length };
}

export const problemAt = ({ text, start }: Argument, message: string): Problem =>
  new Problem(message, start, start + text.length);

/** A statement's first word, in lower case, and the rest. */
export function headOf({ text }: Statement): [name: string, rest: Argument] {
  const [name] = /^[\w.$]*/.exec(text) as RegExpExecArray;
  return [name.toLowerCase(), partOf({ text, start: 0 }, name.length)];
}

const commas = new RegExp(`${quoted}|[(),]`, 'g');
/** Spaces also part a macro's arguments, except beside an operator. */
const commasAndSpaces = new RegExp(String.raw`${quoted}|[()]|\s*,\s*|\s*[-+*/%|&^<>=!~]+\s*|\s+`, 'g');

/** Splits at commas that are outside parentheses and quotes. */
export function argumentsOf(list: Argument, separators: 'commas' | 'commas and spaces' = 'commas'): Argument[] {
  if (list.text === '') return [];
  const found: Argument[] = [];
  let [from, depth] = [0, 0];
  for (const { 0: token, index } of list.text.matchAll(separators === 'commas' ? commas : commasAndSpaces)) {
    if (token === '(' || token === ')') depth += token === '(' ? 1 : -1;
    else if (depth <= 0 && ['', ','].includes(token.trim())) {
      found.push(partOf(list, from, index));
      from = index + token.length;
    }
  }
  return [...found, partOf(list, from)];
}

export const unquoted = (text: string): string => (/^".*"$/.test(text) ? text.slice(1, -1) : text);
