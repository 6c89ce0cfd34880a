/** Tensor expressions as vector code. Maps, packing and epilogues all go through here. */
import { integerRange } from '../../dsl/numbers.js';
import type { Comparison, MathFunction, Operator } from '../../dsl/program.js';
import { bitsOf, type ElementType, isFloat } from '../../dsl/types.js';
import { multipliesInZa } from '../matrix-instructions.js';
import { lanesOf } from '../target.js';
import { comparisons, element, isApplied, keyOf } from '../tensor/expression.js';
import type { Buffer, Expr, Reduce, Reduction } from '../tensor/ir.js';
import type { Builder } from '../tile/builder.js';
import type { LaneOperator } from '../tile/ir.js';
import { lowerConversion } from './convert.js';
import { lowerMath } from './math.js';
import { type Context, foldPositions, type Line, loadElements, positionOf } from './memory.js';
import { fillsGroups, mulAddInZa } from './spare.js';
import { compare, compute, constant, integerConstant, iota, select, sequence, splat, type Vectors } from './vectors.js';

/** The vectors that are evaluated together: `count` of them on each line, line after line. */
export interface Patch {
  readonly lines: readonly Line[];
  readonly count: number;
  readonly laneBits: number;
  readonly total?: Vectors;
  /** What has just been stored in these buffers, at the patch's own positions. */
  readonly stored?: ReadonlyMap<Buffer, Vectors>;
}

const plainOperators = { '+': 'add', '-': 'sub', '*': 'mul', '/': 'div', relu: 'max', sum: 'add' } as const;
const mathFunctions: readonly Operator[] = ['exp', 'tanh', 'sigmoid', 'silu', 'gelu'];

/** The operands of a multiply-add with the same result. Only -0 leaves every product as it is. */
const asMulAdd: Partial<Record<Operator, (x: Vectors, y: Vectors, number: (value: number) => Vectors) => Vectors[]>> = {
  '*': (x, y, number) => [number(-0), x, y],
  '+': (x, y, number) => [y, x, number(1)],
  '-': (x, y, number) => [x, y, number(-1)],
};

function laneOperator(name: Operator | Reduction | 'mulAdd', type: ElementType): LaneOperator {
  const plain = name in plainOperators ? plainOperators[name as keyof typeof plainOperators] : name;
  return `${isFloat(type) ? 'float' : 'integer'}.${plain}` as LaneOperator;
}

export function identityOf(b: Builder, reduction: Reduction, type: ElementType): Vectors {
  if (reduction === 'sum' || reduction === 'umax') return constant(b, type, 0);
  if (reduction === 'umin') return constant(b, type, -1);
  const [least, greatest] = isFloat(type) ? [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY] : integerRange(type);
  return constant(b, type, reduction === 'max' ? least : greatest);
}

export const combine = (b: Builder, reduction: Reduction, type: ElementType, x: Vectors, y: Vectors): Vectors =>
  compute(b, laneOperator(reduction, type), bitsOf(type), x, y);

export class Evaluator {
  private readonly known = new Map<string, Vectors>();
  private readonly b: Builder;
  private groupsUsed = 0;

  constructor(
    private readonly context: Context,
    private readonly patch: Patch,
  ) {
    this.b = context.b;
  }

  evaluate(expr: Expr): Vectors {
    const vectors = this.known.get(keyOf(expr)) ?? this.lower(expr);
    this.known.set(keyOf(expr), vectors);
    return vectors.length === 1 ? Array(this.patch.lines.length * this.patch.count).fill(vectors[0]) : vectors;
  }

  /** Joins one more term to a reduction's partial results, which come last so as to hold registers the least. */
  accumulate(reduction: Reduction, partial: () => Vectors, term: Expr): Vectors {
    const isFused = reduction === 'sum' && isApplied(term, '*');
    const values = (isFused ? term.operands : [term]).map((operand) => this.evaluate(operand));
    const operands = [partial(), ...values];
    if (!isFused) return combine(this.b, reduction, term.type, operands[0], operands[1]);
    return (
      this.inZa(term.type, ...operands) ??
      compute(this.b, laneOperator('mulAdd', term.type), bitsOf(term.type), ...operands)
    );
  }

  /** `addend + x * y`, if ZA has room and an instruction for it. */
  private inZa(type: ElementType, ...operands: Vectors[]): Vectors | undefined {
    const { spare = [] } = this.context;
    if (spare.length === 0 || !multipliesInZa(this.b.target, type) || !fillsGroups(...operands)) return undefined;
    return mulAddInZa(this.b, type, () => spare[this.groupsUsed++ % spare.length], operands);
  }

  private lower(expr: Expr): Vectors {
    const { b, context } = this;
    const { lines, count, laneBits, total, stored } = this.patch;
    switch (expr.kind) {
      case 'literal':
        return constant(b, expr.type, expr.value);
      case 'size':
        return splat(b, bitsOf(expr.type), expr.value);
      case 'position':
        return lines.flatMap(({ positions }) =>
          sequence(count).map((i) =>
            iota(b, laneBits, positionOf(positions, expr.index).plus(lanesOf(b.target, laneBits).times(i))),
          ),
        );
      case 'element':
        return stored?.get(expr.buffer) ?? lines.flatMap((line) => loadElements(context, expr, line, laneBits, count));
      case 'lookup':
        return this.lookUp(expr);
      case 'convert':
        return lowerConversion(b, expr.operands[0], expr.type, this.evaluate(expr.operands[0]));
      case 'bits':
        return this.evaluate(expr.operands[0]);
      case 'apply':
        return this.apply(expr.operator, expr);
      case 'reduce':
        return this.reduce(expr);
      case 'total':
        return total as Vectors;
      case 'product':
        throw new Error('a product has its own stage');
    }
  }

  private apply(operator: Operator, expr: Expr): Vectors {
    const { b } = this;
    const { type, operands } = expr as Expr & { kind: 'apply' };
    const bits = bitsOf(type);
    if (comparisons.includes(operator))
      return select(b, bits, this.test(expr), integerConstant(b, bits, 1), integerConstant(b, bits, 0));
    if (operator === 'select')
      return select(b, bits, this.test(operands[0]), this.evaluate(operands[1]), this.evaluate(operands[2]));
    const product = operator === '+' ? operands.findLastIndex((operand) => isApplied(operand, '*')) : -1;
    if (product >= 0) return this.accumulate('sum', () => this.evaluate(operands[1 - product]), operands[product]);
    const values = operands.map((operand) => this.evaluate(operand));
    if (mathFunctions.includes(operator)) return lowerMath(b, operator as MathFunction, values[0]);
    const fused = asMulAdd[operator]?.(values[0], values[1], (value) => constant(b, type, value));
    return (
      (fused && this.inZa(type, ...fused)) ??
      compute(b, laneOperator(operator, type), bits, ...values, ...(operator === 'relu' ? [constant(b, type, 0)] : []))
    );
  }

  /** Predicates for where an `i32` is not 0. */
  private test(expr: Expr): Vectors {
    if (expr.kind !== 'apply' || !comparisons.includes(expr.operator)) {
      return compare(this.b, '!=', false, 32, this.evaluate(expr), integerConstant(this.b, 32, 0));
    }
    const [x, y] = expr.operands;
    return compare(
      this.b,
      expr.operator as Comparison,
      isFloat(x.type),
      bitsOf(x.type),
      this.evaluate(x),
      this.evaluate(y),
    );
  }

  /** A table may be longer than a vector, so each vector of it takes a turn. */
  private lookUp({ table, operands }: Expr & { kind: 'lookup' }): Vectors {
    const { b, context } = this;
    const { laneBits } = this.patch;
    const entries = table.shape[0];
    const codes = compute(b, 'and', laneBits, this.evaluate(operands[0]), integerConstant(b, laneBits, 15));
    const entry = { id: -1, name: 'entry', extent: entries };
    const none = Array(codes.length).fill(integerConstant(b, laneBits, 0)[0]);
    return b.fold({ name: entry.name, end: entries, step: lanesOf(b.target, laneBits) }, none, (first, found) => {
      const part = loadElements(
        context,
        element(table, [entry]),
        { lane: entry, positions: new Map([[entry, first]]) },
        laneBits,
        1,
      );
      return compute(
        b,
        'pickInto',
        laneBits,
        found,
        part,
        compute(b, 'integer.sub', laneBits, codes, splat(b, laneBits, first)),
      );
    });
  }

  /** Each lane does its own reduction. */
  private reduce({ reduction, type, indices, operands }: Reduce): Vectors {
    const { lines, count } = this.patch;
    const initial = Array(lines.length * count).fill(identityOf(this.b, reduction, type)[0]);
    return foldPositions(this.b, indices, initial, (inner, partial) => {
      const inside = lines.map((line) => ({ ...line, positions: new Map([...line.positions, ...inner]) }));
      return new Evaluator({ ...this.context, spare: [] }, { ...this.patch, lines: inside }).accumulate(
        reduction,
        () => partial,
        operands[0],
      );
    });
  }
}
