/** Parses source text into the AST. One Ohm operation builds it; nothing after this file sees Ohm. */
import type { Node } from 'ohm-js';
import type * as ast from '../ast.js';
import { ErrorLog } from '../diagnostics.js';
import grammar, { type ZatileActionDict } from '../grammar.ohm-bundle.js';
import type { Source, Span } from '../source.js';
import { screen } from './screen.js';
import { failSyntax } from './syntax-errors.js';

export const parseDefinitions = (source: Source): ast.Definition[] => parse(source, 'program');
export const parseScheduleEntries = (source: Source): ast.ScheduleEntry[] => parse(source, 'entries');

function parse<T>(source: Source, rule: string): T {
  screen(source);
  const match = grammar.match(source.text, rule);
  if (match.failed()) failSyntax(source, 0, match);
  const log = new ErrorLog();
  const tree: T = grammar.createSemantics().addOperation('ast', actions(source, log))(match).ast();
  log.throwIfAny();
  return tree;
}

// Ohm types a child's result as `any`; these name the type that its rule gives.
const one = <T = ast.Expression>(node: Node): T => node.ast();
const each = <T>(iteration: Node): T[] => iteration.children.map(one<T>);
const optional = <T>(iteration: Node): T | undefined => each<T>(iteration)[0];

function actions(source: Source, log: ErrorLog): ZatileActionDict<unknown> {
  const spanOf = (first: Node, last: Node = first): Span => ({
    source,
    start: first.source.startIdx,
    end: last.source.endIdx,
  });
  const word = (node: Node): ast.Word => ({ text: node.sourceString, span: spanOf(node) });

  /** Operators of one precedence group to the left. */
  const chain = (first: Node, _skip: Node, operators: Node, _skipAgain: Node, operands: Node): ast.Expression =>
    operands.children.reduce<ast.Expression>(
      (left, right, i) => ({
        kind: 'binary',
        operator: operators.child(i).sourceString as ast.BinaryOperator,
        operatorSpan: spanOf(operators.child(i)),
        left,
        right: one(right),
        span: spanOf(first, right),
      }),
      one(first),
    );
  const enclosed = (_open: Node, items: Node, _close: Node): unknown[] => one(items);

  return {
    program: (_, definitions, _gaps): ast.Definition[] => each(definitions),

    kernel: (keyword, _1, name, _2, inputs, _3, _arrow, _4, outputs, _5, _open, _6, lines, _7, close): ast.Kernel => ({
      kind: 'kernel',
      name: word(name),
      inputs: one(inputs),
      outputs: one(outputs),
      statements: each(lines),
      span: spanOf(keyword, close),
    }),
    parameters: enclosed,
    parameter: (leading, _1, name, _2, _colon, _3, trailing, _4, type, _5, shape): ast.Parameter => ({
      name: word(name),
      markers: [...leading.children, ...trailing.children].map(word),
      type: word(type),
      shape: optional(shape),
      span: spanOf(name, shape.children[0] ?? type),
    }),
    shape: enclosed,

    malformed(_text): void {
      const { start } = spanOf(this);
      const match = grammar.match(this.sourceString, 'statement');
      if (match.failed()) log.attempt(() => failSyntax(source, start, match));
    },
    statement: (keyword, _1, target, _2, indices, _3, _equals, _4, value, _5, _end): ast.Statement => ({
      isLet: keyword.numChildren > 0,
      target: word(target),
      indices: optional(indices),
      value: one(value),
      span: spanOf(keyword.children[0] ?? target, value),
    }),
    indices: enclosed,

    expression: chain,
    terms: chain,
    factors: chain,
    factor(minuses, _1, primary, _2, transposers): ast.Expression {
      const transposed = transposers.children.reduce<ast.Expression>(
        (operand, transposer) => ({ kind: 'transpose', operand, span: spanOf(primary, transposer) }),
        one(primary),
      );
      return minuses.children.reduceRight<ast.Expression>(
        (operand, minus) => ({ kind: 'negate', operand, span: spanOf(minus, this) }),
        transposed,
      );
    },
    primary_subscripted(name, _1, _open, items, _close, _2, argumentList): ast.Subscripted | ast.Reduce {
      const operands = optional<ast.Expression[]>(argumentList);
      const span = spanOf(this);
      if (operands === undefined) return { kind: 'subscripted', tensor: word(name), subscripts: one(items), span };
      return { kind: 'reduce', callee: word(name), indices: one(items), operands, span };
    },
    primary_call: (name, _, operands): ast.Call => ({
      kind: 'call',
      callee: word(name),
      operands: one(operands),
      span: spanOf(name, operands),
    }),
    primary_parenthesised: (_open, _1, inner, _2, _close): ast.Expression => one(inner),
    arguments: enclosed,

    schedule: (keyword, _1, name, _2, _open, entries, close): ast.Schedule => ({
      kind: 'schedule',
      name: word(name),
      entries: one(entries),
      span: spanOf(keyword, close),
    }),
    entries: (_, entries, _separators): ast.ScheduleEntry[] => each(entries),
    group: (keyword, _1, target, _2, _open, _3, directives, _4, close): ast.Group => ({
      kind: 'group',
      target: word(target),
      directives: each(directives),
      span: spanOf(keyword, close),
    }),
    directive: (name, _1, words, _2, _end): ast.Directive => ({
      kind: 'directive',
      name: word(name),
      words: words.children.map(word),
      span: spanOf(name, words.children.at(-1)),
    }),

    items: (_1, first, _2, _commas, _3, rest, _4, _lastComma, _5): unknown[] => [
      ...each(first),
      ...rest.children.flatMap(each),
    ],
    name(_characters): ast.Name {
      return { kind: 'name', ...word(this) };
    },
    number(_numeral): ast.Numeral {
      return { kind: 'number', ...word(this) };
    },
  };
}
