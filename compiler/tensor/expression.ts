/** Building, walking and comparing tensor expressions. */
import { convertValue } from '../../dsl/numbers.js';
import type { Operator } from '../../dsl/program.js';
import type { ElementType } from '../../dsl/types.js';
import type { Buffer, Element, Expr, Index, Product, Reduce } from './ir.js';

export const literal = (type: ElementType, value: number): Expr => ({
  kind: 'literal',
  type,
  value: convertValue(value, type),
  operands: [],
});

export const element = (buffer: Buffer, subscripts: Element['subscripts']): Element => ({
  kind: 'element',
  type: buffer.type,
  buffer,
  subscripts,
  operands: [],
});

export const convert = (type: ElementType, operand: Expr): Expr =>
  operand.type === type ? operand : { kind: 'convert', type, operands: [operand] };

export const comparisons: readonly Operator[] = ['==', '!=', '<', '<=', '>', '>='];

export function apply(operator: Operator, ...operands: Expr[]): Expr {
  const type = comparisons.includes(operator) ? 'i32' : operands[operands.length - 1].type;
  return { kind: 'apply', type, operator, operands };
}

export const totalOf = ({ type }: Expr): Expr => ({ kind: 'total', type, operands: [] });

export const isApplied = (expr: Expr, ...operators: Operator[]): boolean =>
  expr.kind === 'apply' && operators.includes(expr.operator);

export const isReduction = (expr: Expr): expr is Reduce | Product => expr.kind === 'reduce' || expr.kind === 'product';

export function mapOperands(expr: Expr, change: (operand: Expr) => Expr): Expr {
  const operands = (expr.operands as readonly Expr[]).map(change);
  return operands.every((operand, i) => operand === expr.operands[i]) ? expr : ({ ...expr, operands } as Expr);
}

/** Replaces, from the top down, each node for which `change` gives something. */
export const rewrite = (expr: Expr, change: (node: Expr) => Expr | undefined): Expr =>
  change(expr) ?? mapOperands(expr, (operand) => rewrite(operand, change));

export const replace = (expr: Expr, old: Expr, replacement: Expr): Expr =>
  rewrite(expr, (node) => (keyOf(node) === keyOf(old) ? replacement : undefined));

/** Every node from the top down, without looking inside those that `isOpaque`. */
export function nodesOf(expr: Expr, isOpaque: (node: Expr) => boolean = () => false, found: Expr[] = []): Expr[] {
  found.push(expr);
  if (!isOpaque(expr)) for (const operand of expr.operands) nodesOf(operand, isOpaque, found);
  return found;
}

export const elementsOf = (expr: Expr): Element[] => nodesOf(expr).filter((node) => node.kind === 'element');

/** The reductions that no other contains. */
export const outermostReductions = (expr: Expr): (Reduce | Product)[] => nodesOf(expr, isReduction).filter(isReduction);

export function cached<Result, Key extends object = Expr>(compute: (key: Key) => Result): (key: Key) => Result {
  const known = new WeakMap<Key, Result>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Result;
  };
}

const indicesIn = ({ subscripts }: Element): Index[] => subscripts.filter((subscript) => typeof subscript !== 'number');

/** Whether the element changes from one turn to the next of a loop around stages. */
export const isSliced = (read: Element): boolean => indicesIn(read).some(({ isFixed }) => isFixed);

export const partsOf = (index: Index): readonly Index[] => index.parts ?? [index];

/** As people read it: `b*s` for a merged index. */
export const labelOf = (index: Index): string =>
  partsOf(index)
    .map(({ name }) => name)
    .join('*');

/** The indices that an expression depends on. */
export const indicesOf: (expr: Expr) => ReadonlySet<Index> = cached((expr) => {
  if (expr.kind === 'element') return new Set(indicesIn(expr).filter(({ isFixed }) => !isFixed));
  if (expr.kind === 'position') return new Set([expr.index]);
  const inside = expr.operands.flatMap((operand) => [...indicesOf(operand)]);
  return new Set(isReduction(expr) ? inside.filter((index) => !expr.indices.includes(index)) : inside);
});

export const dependsOn = (expr: Expr, ...indices: readonly Index[]): boolean =>
  indices.some((index) => indicesOf(expr).has(index));

export const dependsOnAll = (expr: Expr, indices: Iterable<Index>): boolean =>
  [...indices].every((index) => indicesOf(expr).has(index));

const infix: readonly string[] = ['+', '-', '*', '/', ...comparisons];

/** One node as text, given its operands' text. */
function formatNode(expr: Expr, operands: readonly string[], nameOf: (index: Index) => string): string {
  const list = operands.join(', ');
  switch (expr.kind) {
    case 'literal':
    case 'size':
      return Object.is(expr.value, -0) ? '-0' : String(expr.value);
    case 'position':
      return nameOf(expr.index);
    case 'element': {
      const isMergedAway = (axis: number): boolean =>
        expr.subscripts.some(
          (later, place) => typeof later !== 'number' && place > axis && place - axis < partsOf(later).length,
        );
      const subscripts = expr.subscripts.flatMap((subscript, axis) =>
        typeof subscript !== 'number' ? nameOf(subscript) : subscript === 0 && isMergedAway(axis) ? [] : subscript,
      );
      return subscripts.length === 0 ? expr.buffer.name : `${expr.buffer.name}[${subscripts.join(', ')}]`;
    }
    case 'lookup':
      return `${expr.table.name}[${list}]`;
    case 'convert':
      return `${expr.type}(${list})`;
    case 'bits':
      return `bits(${list})`;
    case 'apply':
      return infix.includes(expr.operator) ? `(${operands.join(` ${expr.operator} `)})` : `${expr.operator}(${list})`;
    case 'reduce':
      return `${expr.reduction}[${expr.indices.map(nameOf).join(', ')}](${list})`;
    case 'product':
      return `product[${expr.indices.map(nameOf).join(', ')}](${list})`;
    case 'total':
      return 'total';
  }
}

/** Equal for expressions that are written alike. */
export const keyOf: (expr: Expr) => string = cached(
  (expr) => `${formatNode(expr, expr.operands.map(keyOf), ({ id }) => `#${id}`)}:${expr.type}`,
);

export const printExpr = (expr: Expr): string => formatNode(expr, expr.operands.map(printExpr), labelOf);

export interface SignedTerm {
  readonly expr: Expr;
  readonly isNegated: boolean;
}

/** The terms of a chain of additions and subtractions. */
export function termsOf(expr: Expr, isNegated = false): SignedTerm[] {
  if (expr.kind !== 'apply' || !isApplied(expr, '+', '-', 'neg')) return [{ expr, isNegated }];
  const last = expr.operands.length - 1;
  return expr.operands.flatMap((operand, i) => termsOf(operand, isNegated !== (i === last && expr.operator !== '+')));
}

/** Of at least one term. */
export function sumOf([first, ...rest]: readonly SignedTerm[]): Expr {
  const start = first.isNegated ? apply('neg', first.expr) : first.expr;
  return rest.reduce((sum, { expr, isNegated }) => apply(isNegated ? '-' : '+', sum, expr), start);
}

export const multiplied = (factors: readonly Expr[]): Expr =>
  factors.reduce((product, factor) => apply('*', product, factor));

/** A product as the plain sum that it stands for. */
export function asSum({ type, operands, indices, owner }: Product): Reduce {
  const body = apply(operands[0].type === 'bit' ? '==' : '*', ...operands.map((operand) => convert(type, operand)));
  return { kind: 'reduce', type, reduction: 'sum', indices, owner, operands: [body] };
}

export function partition<Item>(
  items: readonly Item[],
  test: (item: Item) => boolean,
): [passing: Item[], failing: Item[]] {
  return [items.filter(test), items.filter((item) => !test(item))];
}
