/** A program as it is written, before any name is resolved. */
import type { Comparison } from './program.js';
import type { Span } from './source.js';

export interface Word {
  readonly text: string;
  readonly span: Span;
}

export type BinaryOperator = '+' | '-' | '*' | '/' | '@' | Comparison;

type Node<Kind extends string, Fields> = Readonly<{ kind: Kind; span: Span } & Fields>;

export type Name = Node<'name', { text: string }>;
export type Numeral = Node<'number', { text: string }>;
export type Negation = Node<'negate', { operand: Expression }>;
export type Transposition = Node<'transpose', { operand: Expression }>;
export type Binary = Node<
  'binary',
  { operator: BinaryOperator; operatorSpan: Span; left: Expression; right: Expression }
>;
export type Call = Node<'call', { callee: Word; operands: readonly Expression[] }>;
/** An element or a lookup. */
export type Subscripted = Node<'subscripted', { tensor: Word; subscripts: readonly Expression[] }>;
export type Reduce = Node<'reduce', { callee: Word; indices: readonly Expression[]; operands: readonly Expression[] }>;

export type Expression = Name | Numeral | Negation | Transposition | Binary | Call | Subscripted | Reduce;

export interface Statement {
  readonly isLet: boolean;
  readonly target: Word;
  /** Absent where the statement works on whole tensors. */
  readonly indices: readonly Word[] | undefined;
  readonly value: Expression;
  readonly span: Span;
}

export interface Parameter {
  readonly name: Word;
  readonly markers: readonly Word[];
  readonly type: Word;
  /** Absent for a scalar. */
  readonly shape: readonly (Name | Numeral)[] | undefined;
  readonly span: Span;
}

export type Kernel = Node<
  'kernel',
  { name: Word; inputs: readonly Parameter[]; outputs: readonly Parameter[]; statements: readonly Statement[] }
>;

export type Directive = Node<'directive', { name: Word; words: readonly Word[] }>;
export type Group = Node<'group', { target: Word; directives: readonly Directive[] }>;
export type ScheduleEntry = Directive | Group;
export type Schedule = Node<'schedule', { name: Word; entries: readonly ScheduleEntry[] }>;

export type Definition = Kernel | Schedule;

export function childrenOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'name':
    case 'number':
      return [];
    case 'negate':
    case 'transpose':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'call':
      return node.operands;
    case 'subscripted':
      return node.subscripts;
    case 'reduce':
      return [...node.indices, ...node.operands];
  }
}

/** Every node with its depth, the root's being 1. It does not recurse, so it is safe on a tree of any depth. */
export function* walk(root: Expression): Generator<[node: Expression, depth: number]> {
  const pending: [Expression, number][] = [[root, 1]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    yield next;
    for (const child of childrenOf(next[0])) pending.push([child, next[1] + 1]);
  }
}
