/** Terms: expressions that are checked but not yet built, and the rules for their types. */
import { fail } from '../diagnostics.js';
import { convertValue, integerRange, type Value } from '../numbers.js';
import type { Expression, Literal, Subscript } from '../program.js';
import { type Span, textOf } from '../source.js';
import { type ArithmeticType, bitsOf, type ElementType, isFloat, widened } from '../types.js';
import type { Shape } from './shapes.js';

/** The type of a literal, or of arithmetic on literals alone, until it meets a partner. */
export type OpenType = 'whole' | 'fractional';
export type TermType = ElementType | OpenType;

/**
 * Types and shapes flow up an expression, but a literal's type and a whole tensor's subscripts flow down it.
 * So checking gives a term, and the expression is built once its context is known.
 */
export interface Term {
  readonly type: TermType;
  /** Empty, except for a whole tensor. */
  readonly shape: Shape;
  readonly span: Span;
  /** Set for a plain literal: a bigint if it is written as an integer. */
  readonly literal?: Value;
  /** Builds one element. `type` settles an open type, and is otherwise the term's own. Called once. */
  readonly build: (subscripts: readonly Subscript[], type: ElementType) => Expression;
}

export const isOpen = (type: TermType): type is OpenType => type === 'whole' || type === 'fractional';

/** The type that a term has when nothing else decides. */
export function settled(type: TermType): ElementType {
  if (!isOpen(type)) return type;
  return type === 'whole' ? 'i32' : 'f32';
}

/** Source text, short enough for a message. */
export function quote(span: Span): string {
  const text = textOf(span);
  return text.length <= 40 && !/[\r\n]/.test(text) ? text : '…';
}

export const suggestConversion = (type: ElementType, term: Term): string => `write ${type}(${quote(term.span)})`;

export function literalTerm(value: Value, span: Span): Term {
  const type = typeof value === 'bigint' ? 'whole' : 'fractional';
  return { type, shape: [], span, literal: value, build: (_, settledType) => fitLiteral(value, settledType, span) };
}

function fitLiteral(written: Value, type: ElementType, span: Span): Literal {
  const value = convertValue(written, type);
  if (isFloat(type)) {
    const overflows = !Number.isFinite(value) && Number.isFinite(Number(written));
    if (overflows) fail(span, `${quote(span)} is too large for ${type}`, "write 'inf' for infinity");
  } else if (BigInt(value) !== written) {
    fail(span, `${quote(span)} does not fit ${type}`, `${type} holds ${integerRange(type).join(' to ')}`);
  }
  return { kind: 'literal', type, value, span };
}

/** Every conversion starts or ends in an arithmetic type: a narrow operand is widened first, which is exact. */
function convertTo(type: ElementType, operand: Expression, span: Span = operand.span): Expression {
  if (operand.type === type) return operand;
  const wide = widened(operand.type);
  return { kind: 'convert', type, operand: wide === type ? operand : convertTo(wide, operand), span };
}

/** Builds an element of a term as a type that the term is known to widen or settle to. */
export function buildAs(type: ElementType, term: Term, subscripts: readonly Subscript[]): Expression {
  return convertTo(type, term.build(subscripts, isOpen(term.type) ? type : term.type));
}

/** The type that an operation on these terms happens in. */
export function commonType(terms: readonly Term[], operation: string, span: Span): ArithmeticType | OpenType {
  const typed = terms.filter((term) => !isOpen(term.type));
  const fraction = terms.find((term) => term.type === 'fractional');
  if (typed.length === 0) return fraction ? 'fractional' : 'whole';
  const types = typed.map((term) => widened(settled(term.type)));
  const richest = (['f64', 'f32', 'i64'] as const).find((type) => types.includes(type)) ?? 'i32';
  const odd = typed.find((_, i) => types[i] !== richest);
  if (odd) {
    const written = new Set(typed.map((term) => term.type));
    fail(span, `'${operation}' mixes ${[...written].join(' and ')}`, suggestConversion(richest, odd));
  }
  if (fraction && !isFloat(richest)) {
    const message = `'${operation}' mixes ${typed[0].type} and the float ${quote(fraction.span)}`;
    fail(span, message, suggestConversion('f32', typed[0]));
  }
  return richest;
}

/** A written conversion, such as `f16(x)`. */
export function conversionTerm(type: ElementType, operand: Term, span: Span): Term {
  const build = (subscripts: readonly Subscript[]): Expression => {
    if (operand.literal !== undefined)
      return { kind: 'literal', type, value: convertValue(operand.literal, type), span };
    const natural = settled(operand.type);
    const takesTarget = isOpen(operand.type) && isFloat(natural) === isFloat(type);
    return convertTo(type, operand.build(subscripts, takesTarget ? widened(type) : natural), span);
  };
  return { type, shape: operand.shape, span, build };
}

/** Whether a tensor of this type takes the term without a written conversion. */
export function isStorable(term: Term, target: ElementType): boolean {
  const { type } = term;
  if (isOpen(type)) {
    return (type === 'whole' || isFloat(target)) && (term.literal !== undefined || widened(target) === target);
  }
  if (type === target || widened(type) === target) return true;
  if (isFloat(type) || isFloat(target) || bitsOf(target) > 32) return false;
  const [from, to] = [integerRange(type), integerRange(target)];
  return from[0] >= to[0] && from[1] <= to[1];
}
