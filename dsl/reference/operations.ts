/** Finds the operation on ranges for an operator and the type of its operands. */
import type { Operator } from '../program.js';
import { type ArithmeticType, type ElementType, widened } from '../types.js';
import {
  comparison,
  f32Operations,
  f64Operations,
  i32Operations,
  isComparison,
  type OperationTable,
} from './arithmetic.js';
import { mathOperations } from './math-functions.js';
import type { Operation } from './range.js';
import { i64Operations } from './wide-arithmetic.js';

const tables: Record<ArithmeticType, OperationTable> = {
  f64: f64Operations,
  f32: { ...f32Operations, ...mathOperations },
  i64: i64Operations,
  i32: i32Operations,
};

export function operationOf(operator: Operator, type: ElementType): Operation {
  const operation = isComparison(operator) ? comparison(operator, type === 'i64') : tables[widened(type)][operator];
  if (!operation) throw new Error(`'${operator}' has no meaning for ${type}`);
  return operation;
}
