/** Parses source text into the AST. One Ohm operation builds it; nothing after this file sees Ohm. */
import type { Node } from 'ohm-js';
import type * as ast from '../ast.js';
import { ErrorLog } from '../diagnostics.js';
import grammar, { type ZatileActionDict } from '../grammar.ohm-bundle.js';
import { type Source, type Span, textOf } from '../source.js';
import { screen } from './screen.js';
import { failSyntax } from './syntax-errors.js';

export const parseDefinitions = (source: Source): ast.Definition[] => parseSource(source, 'Program');
export const parseScheduleEntries = (source: Source): ast.ScheduleEntry[] => parseSource(source, 'Entries');

interface Context {
  /** The part of the source that was matched. */
  readonly part: Span;
  readonly log: ErrorLog;
}

function parseSource<T>(source: Source, rule: string): T {
  screen(source);
  const log = new ErrorLog();
  const tree = parsePart<T>({ part: { source, start: 0, end: source.text.length }, log }, rule);
  log.throwIfAny();
  return tree;
}

function parsePart<T>(context: Context, rule: string): T {
  const match = grammar.match(textOf(context.part), rule);
  if (match.failed()) failSyntax(context.part, rule, match);
  return semantics(match).ast(context);
}

// Ohm types a node's arguments and results as `any`; these helpers give them their types back.
const contextOf = (node: Node): Context => node.args.context;
const one = <T = ast.Expression>(parent: Node, child: Node): T => child.ast(contextOf(parent));
const each = <T>(parent: Node, iteration: Node): T[] => iteration.children.map((child) => one<T>(parent, child));
const optional = <T>(parent: Node, iteration: Node): T | undefined => each<T>(parent, iteration)[0];

function spanOf(parent: Node, first: Node = parent, last: Node = first): Span {
  const { source, start } = contextOf(parent).part;
  return { source, start: start + first.source.startIdx, end: start + last.source.endIdx };
}

const word = (parent: Node, node: Node = parent): ast.Word => ({ text: node.sourceString, span: spanOf(parent, node) });

/** Operators of one precedence group to the left. */
function chain(this: Node, first: Node, operators: Node, operands: Node): ast.Expression {
  return operands.children.reduce<ast.Expression>(
    (left, right, i) => ({
      kind: 'binary',
      operator: operators.child(i).sourceString as ast.BinaryOperator,
      operatorSpan: spanOf(this, operators.child(i)),
      left,
      right: one(this, right),
      span: spanOf(this, first, right),
    }),
    one(this, first),
  );
}

function enclosed(this: Node, _open: Node, inside: Node, _close: Node): unknown {
  return one(this, inside);
}

const actions: ZatileActionDict<unknown> = {
  Program(definitions): ast.Definition[] {
    return each(this, definitions);
  },

  Kernel(_keyword, name, inputs, _arrow, outputs, _open, lines, _close): ast.Kernel {
    // A line that ends in an operator is an error, and the next is its other half rather than a second one.
    const whole = lines.children.filter((_, i) => i === 0 || !/[-+*/@=]\s*$/.test(lines.child(i - 1).sourceString));
    return {
      kind: 'kernel',
      name: word(this, name),
      inputs: one(this, inputs),
      outputs: one(this, outputs),
      statements: whole.map((line) => one(this, line)),
      span: spanOf(this),
    };
  },
  Parameters: enclosed,
  Parameter(leading, name, _colon, trailing, type, shape): ast.Parameter {
    const markers = [...leading.children, ...trailing.children].map((marker) => word(this, marker));
    return {
      name: word(this, name),
      markers,
      type: word(this, type),
      shape: optional(this, shape),
      span: spanOf(this),
    };
  },
  Shape: enclosed,

  line(_text): ast.Statement | undefined {
    const { log } = contextOf(this);
    return log.attempt(() => parsePart<ast.Statement>({ part: spanOf(this), log }, 'Statement'));
  },
  Statement(keyword, target, indices, _equals, value): ast.Statement {
    return {
      isLet: keyword.numChildren > 0,
      target: word(this, target),
      indices: optional(this, indices),
      value: one(this, value),
      span: spanOf(this),
    };
  },
  Indices: enclosed,

  Expression: chain,
  Terms: chain,
  Factors: chain,
  Factor(minuses, primary, transposers): ast.Expression {
    const transposed = transposers.children.reduce<ast.Expression>(
      (operand, transposer) => ({ kind: 'transpose', operand, span: spanOf(this, primary, transposer) }),
      one(this, primary),
    );
    return minuses.children.reduceRight<ast.Expression>(
      (operand, minus) => ({ kind: 'negate', operand, span: spanOf(this, minus, this) }),
      transposed,
    );
  },
  Primary_subscripted(name, _open, items, _close, argumentList): ast.Subscripted | ast.Reduce {
    const [head, span] = [word(this, name), spanOf(this)];
    const operands = optional<ast.Expression[]>(this, argumentList);
    if (operands === undefined) return { kind: 'subscripted', tensor: head, subscripts: one(this, items), span };
    return { kind: 'reduce', callee: head, indices: one(this, items), operands, span };
  },
  Primary_call(name, operands): ast.Call {
    return { kind: 'call', callee: word(this, name), operands: one(this, operands), span: spanOf(this) };
  },
  Primary_parenthesised: enclosed,
  Arguments: enclosed,

  Schedule(_keyword, name, _open, entries, _close): ast.Schedule {
    return { kind: 'schedule', name: word(this, name), entries: one(this, entries), span: spanOf(this) };
  },
  Entries(_leading, entries, _separators): ast.ScheduleEntry[] {
    return each(this, entries);
  },
  Group(_keyword, target, _open, _leading, directives, _separators, _close): ast.Group {
    return { kind: 'group', target: word(this, target), directives: each(this, directives), span: spanOf(this) };
  },
  directive(name, _blanks, rest, _trailing, _end): ast.Directive {
    const words = rest.children.map((node) => word(this, node));
    return { kind: 'directive', name: word(this, name), words, span: spanOf(this, name, rest.children.at(-1)) };
  },

  Items(first, _commas, rest, _lastComma): unknown[] {
    return [first, ...rest.children].flatMap((iteration) => each(this, iteration));
  },
  name(_characters): ast.Name {
    return { kind: 'name', ...word(this) };
  },
  number(_numeral): ast.Numeral {
    return { kind: 'number', ...word(this) };
  },
};

const semantics = grammar.createSemantics().addOperation('ast(context)', actions);
