/** Any function of one 2- or 4-bit value is a table, which LUTI2 and LUTI4 look up. */
import { bitsOf, type ElementType, isFloat, isSigned } from '../../dsl/types.js';
import { hasSme2, type Target } from '../target.js';
import { apply, convert, elementsOf, indicesOf, isReduction, keyOf, literal, nodesOf, replace } from './expression.js';
import type { Element, Expr, Index } from './ir.js';

/** Entries of ZT0, each of 32 bits. */
export const tableEntries = 16;

/** The low-bit element that alone makes the expression vary, if there is one. */
export function codeOf(expr: Expr): Element | undefined {
  const [code, ...others] = elementsOf(expr).filter((element) => indicesOf(element).size > 0);
  const isCode = code && [2, 4].includes(bitsOf(code.type)) && others.every((other) => keyOf(other) === keyOf(code));
  return isCode && !nodesOf(expr).some(isReduction) ? code : undefined;
}

/** The code to keep in memory for an operand of a product into `sum`. LUTI fills no 64-bit words. */
export const storedCodeOf = (target: Target, operand: Expr, sum: ElementType): Element | undefined =>
  hasSme2(target) && bitsOf(sum) === 32 ? codeOf(operand) : undefined;

/** The same bits, read without a sign. */
export const unsignedCode = (code: Element): Element => ({ ...code, type: bitsOf(code.type) === 4 ? 'u4' : 'u2' });

/** The value of `expr` where the code's bits equal the index `entry`. */
export function tabulate(expr: Expr, code: Element, entry: Index): Expr {
  const count = 2 ** bitsOf(code.type);
  const bits: Expr = { kind: 'position', type: 'i32', index: entry, operands: [] };
  const isNegative = apply('>=', bits, literal('i32', count / 2));
  const value = isSigned(code.type) ? apply('select', isNegative, apply('-', bits, literal('i32', count)), bits) : bits;
  return replace(expr, code, convert('i8', value));
}

/** Whether no entry can be infinite or NaN. */
export function isSurelyFinite(expr: Expr): boolean {
  if (!isFloat(expr.type)) return true;
  if (expr.kind !== 'convert') return false;
  const [operand] = expr.operands;
  return isFloat(operand.type)
    ? bitsOf(operand.type) < bitsOf(expr.type) && isSurelyFinite(operand)
    : bitsOf(operand.type) < 16;
}
