/** Checks operators and functions, given their checked operands. */
import type * as ast from '../ast.js';
import { didYouMean, fail, plural } from '../diagnostics.js';
import type { Expression, Operator, Subscript } from '../program.js';
import type { Span } from '../source.js';
import { bitsOf, type ElementType, isFloat, widened } from '../types.js';
import type { StatementScope } from './scope.js';
import { broadcast, project, type Shape, showShape, swapLastTwo } from './shapes.js';
import { findType, suggestType } from './signature.js';
import {
  buildAs,
  commonType,
  conversionTerm,
  isOpen,
  quote,
  settled,
  suggestConversion,
  type Term,
  type TermType,
} from './terms.js';

const arities = new Map<string, number>([
  ...['abs', 'sqrt', 'relu', 'exp', 'tanh', 'sigmoid', 'silu', 'gelu'].map((name) => [name, 1] as const),
  ['min', 2],
  ['max', 2],
  ['clamp', 3],
  ['select', 3],
] satisfies (readonly [string, number])[]);
const comparisons = new Set<Operator>(['==', '!=', '<', '<=', '>', '>=']);
const onFloats = new Set<Operator>(['/', 'sqrt']);
const onF32 = new Set<Operator>(['exp', 'tanh', 'sigmoid', 'silu', 'gelu']);

export const isFunction = (name: string): boolean => arities.has(name) || findType(name) !== undefined;

export function callTerm(
  { callee, span }: ast.Call,
  checkOperands: () => Term[],
  count: number,
  scope: StatementScope,
): Term {
  const { text } = callee;
  const type = findType(text);
  const arity = type ? 1 : arities.get(text);
  if (text === 'sum' || (arity === 2 && count === 1)) {
    fail(callee.span, 'a reduction names the indices that it runs over', `write ${text}[k](…)`);
  }
  if (arity === undefined) {
    if (scope.kernel.tensors.has(text))
      fail(callee.span, `'${text}' is not a function`, `subscripts go in square brackets: ${text}[…]`);
    fail(callee.span, `unknown function '${text}'`, suggestType(text) ?? didYouMean(text, arities.keys()));
  }
  if (count !== arity) fail(span, `'${text}' takes ${plural(arity, 'argument')}, not ${count}`);
  if (type && bitsOf(type) < 8) fail(callee.span, `${type} is only for inputs, so nothing converts to it`);
  const operands = checkOperands();
  return type ? conversionTerm(type, operands[0], span) : applyTerm(text as Operator, operands, span, callee.span);
}

export function applyTerm(operator: Operator, operands: readonly Term[], span: Span, operatorSpan: Span): Term {
  const condition = operator === 'select' ? checkCondition(operands[0]) : undefined;
  const common = operandType(operator, condition ? operands.slice(1) : operands, operatorSpan);
  const shape = operands.reduce<Shape>(
    (joined, { shape }) => broadcast(joined, shape) ?? failBroadcast(joined, shape, operatorSpan),
    [],
  );
  const compares = comparisons.has(operator);
  const build = (subscripts: readonly Subscript[], type: ElementType): Expression => {
    const working = compares ? settled(common) : type;
    const built = operands.map((operand) =>
      buildAs(operand === condition ? 'i32' : working, operand, project(subscripts, shape, operand.shape)),
    );
    return { kind: 'apply', type, operator, operands: built, span };
  };
  return { type: compares ? 'i32' : common, shape, span, build };
}

function checkCondition(condition: Term): Term {
  const type = settled(condition.type);
  if (widened(type) !== 'i32') {
    fail(condition.span, `the condition of 'select' is ${type}, not i32`, `compare it: ${quote(condition.span)} != 0`);
  }
  return condition;
}

function operandType(operator: Operator, operands: readonly Term[], span: Span): TermType {
  const type = commonType(operands, operator, span);
  const typed = operands.find((operand) => !isOpen(operand.type)) ?? operands[0];
  if (onF32.has(operator)) {
    if (isOpen(type) || type === 'f32') return 'f32';
    fail(span, `'${operator}' is for f32, not ${typed.type}`, suggestConversion('f32', typed));
  }
  if (!onFloats.has(operator)) return type;
  if (isOpen(type)) return 'fractional';
  if (!isFloat(type)) fail(span, `'${operator}' is for floats, not ${typed.type}`, suggestConversion('f32', typed));
  return type;
}

function failBroadcast(a: Shape, b: Shape, span: Span): never {
  const hint = 'shapes line up at their last axes, and only an extent of 1 stretches; indices can say anything else';
  fail(span, `shapes ${showShape(a)} and ${showShape(b)} do not broadcast`, hint);
}

export function transposeTerm(operand: Term, span: Span): Term {
  if (operand.shape.length < 2) {
    fail(
      span,
      `'.T' swaps the last two axes, but ${quote(operand.span)} has ${plural(operand.shape.length, 'axis', 'axes')}`,
    );
  }
  const build: Term['build'] = (subscripts, type) => operand.build(swapLastTwo(subscripts), type);
  return { type: operand.type, shape: swapLastTwo(operand.shape), span, build };
}

/** NumPy's `@`: a vector has no row or column axis, and leading axes are a batch that broadcasts. */
export function productTerm(left: Term, right: Term, { span, operatorSpan }: ast.Binary, scope: StatementScope): Term {
  const scalar = [left, right].find((operand) => operand.shape.length === 0);
  if (scalar) fail(operatorSpan, `'@' takes whole tensors, but ${quote(scalar.span)} is a single value`, "write '*'");
  const common = commonType([left, right], '@', operatorSpan);
  const rows = left.shape.slice(-2, -1);
  const columns = right.shape.length > 1 ? right.shape.slice(-1) : [];
  const inner = left.shape[left.shape.length - 1];
  const rightInner = right.shape[right.shape.length - 1 - columns.length];
  if (inner.extent !== rightInner.extent) {
    const message = `'@' cannot multiply ${showShape(left.shape)} by ${showShape(right.shape)}: ${inner.extent} is not ${rightInner.extent}`;
    const flipped =
      columns[0]?.extent === inner.extent ? right : rows[0]?.extent === rightInner.extent ? left : undefined;
    fail(
      operatorSpan,
      message,
      flipped && `'.T' on the ${flipped === left ? 'left' : 'right'} operand would make them agree`,
    );
  }
  const [leftBatch, rightBatch] = [left.shape.slice(0, -2), right.shape.slice(0, -2)];
  const batch = broadcast(leftBatch, rightBatch) ?? failBroadcast(leftBatch, rightBatch, operatorSpan);
  const build = (subscripts: readonly Subscript[], type: ElementType): Expression => {
    const index = scope.generateIndex(inner.label ? inner : rightInner, 'k');
    const row = subscripts.slice(batch.length, batch.length + rows.length);
    const column = subscripts.slice(batch.length + rows.length);
    const operands = [
      buildAs(type, left, [...project(subscripts, batch, leftBatch), ...row, index.name]),
      buildAs(type, right, [...project(subscripts, batch, rightBatch), index.name, ...column]),
    ];
    const body: Expression = { kind: 'apply', type, operator: '*', operands, span };
    return { kind: 'reduce', type, reduction: 'sum', indices: [index], body, span };
  };
  return { type: common, shape: [...batch, ...rows, ...columns], span, build };
}
