/** Runs a kernel's statements in order, by turning each expression into a closure over its indices. */
import type { Application, Element, Expression, Extent, Index, Reduce, Statement } from '../program.js';
import { isFloat, widened } from '../types.js';
import type { Context, Scope } from './context.js';
import { conversion } from './conversions.js';
import { exactReductionStep } from './exact-reductions.js';
import { asProduct, FactFinder, isFloatSum } from './facts.js';
import { floatStep } from './float-steps.js';
import { floatSumStep } from './float-sums.js';
import { type Counter, type Grid, spaceOf, View } from './grid.js';
import { operationOf } from './operations.js';
import { applying, Range, type Step } from './range.js';

/** A larger subexpression is computed again at each use, to keep memory in step with the tensors. */
const mostTabulated = 2 ** 24;

export interface Stored {
  readonly grid: Grid;
  readonly shape: readonly number[];
}

export class Evaluator implements Context {
  readonly facts: FactFinder;
  private readonly tensors: Map<string, Stored>;
  private readonly sizeOf: (extent: Extent) => number;
  private readonly tabulated = new Map<Expression, View>();

  constructor(inputs: ReadonlyMap<string, Stored>, sizeOf: (extent: Extent) => number) {
    this.facts = new FactFinder(sizeOf);
    this.tensors = new Map(inputs);
    this.sizeOf = sizeOf;
  }

  /** The target gets new memory, so an `inout` has its old value until its statement ends. */
  run(statement: Statement): void {
    const { target, indices, value } = statement;
    this.facts.study(statement);
    const scope = this.countersFor(indices);
    const { grid } = this.tabulate(value, this.step(value, scope), scope);
    this.tensors.set(target, { grid, shape: scope.map(({ extent }) => extent) });
    this.tabulated.clear();
  }

  stored(name: string): Stored {
    const stored = this.tensors.get(name);
    if (!stored) throw new Error(`'${name}' has no value yet`);
    return stored;
  }

  step(node: Expression, scope: Scope): Step {
    return this.view(node, scope)?.reader() ?? this.compute(node, scope);
  }

  /** Tabulates whatever the loops around it would compute more than once, such as an operand of a product. */
  view(node: Expression, scope: Scope): View | undefined {
    const known = this.tabulated.get(node);
    if (known) return known;
    const { indices } = this.facts.of(node);
    const own = scope.filter(({ name }) => indices.has(name));
    const isWorthwhile = spaceOf(own) < spaceOf(scope) && spaceOf(own) <= mostTabulated;
    const element = elementWithin(node);
    const direct = element && this.elementView(element, scope);
    // A copy in the order of the loops spares the innermost one from striding through memory.
    if (!isWorthwhile || (direct && direct.strideAlong(scope[scope.length - 1]) <= 1)) return direct;
    const view = this.tabulate(node, direct?.reader() ?? this.compute(node, own), own);
    this.tabulated.set(node, view);
    return view;
  }

  private tabulate(node: Expression, step: Step, scope: Scope): View {
    return View.tabulate(step, scope, node.type, this.facts.of(node).terms > 0);
  }

  private countersFor(indices: readonly Index[]): Counter[] {
    return indices.map(({ name, extent }) => ({ name, extent: this.sizeOf(extent), value: 0 }));
  }

  private elementView({ tensor, subscripts }: Element, scope: Scope): View {
    const { grid, shape } = this.stored(tensor);
    const counters = subscripts.map(
      (subscript, axis) =>
        scope.find(({ name }) => name === subscript) ?? { name: '', extent: shape[axis], value: Number(subscript) },
    );
    return new View(grid, counters);
  }

  private compute(node: Expression, scope: Scope): Step {
    switch (node.kind) {
      case 'literal':
      case 'dimension': {
        const value = node.kind === 'literal' ? node.value : this.sizeOf(node.name);
        const range = typeof value === 'bigint' ? new Range().setWide(value, value) : new Range().setExactly(value);
        return () => range;
      }
      case 'element':
        return this.elementView(node, scope).reader();
      case 'lookup': {
        // A code comes from an input, and so is exact.
        const { grid } = this.stored(node.table);
        return applying((out, code) => grid.load(code.low, out), [this.step(node.code, scope)]);
      }
      case 'convert':
        return applying(conversion(node.operand.type, node.type), [this.step(node.operand, scope)]);
      case 'apply':
        return this.scaledSum(node, scope) ?? this.application(node, scope);
      case 'reduce':
        return this.scaledSum(node, scope) ?? exactReductionStep(node, scope, this.countersFor(node.indices), this);
    }
  }

  /** A float sum together with the factors around it, which the compiler may move in. */
  private scaledSum(node: Application | Reduce, scope: Scope): Step | undefined {
    const { sign, factors } = asProduct(node);
    const sum = factors.find(isFloatSum);
    // A sum that varies with fewer indices than its factors is tabulated on its own.
    if (!sum || this.facts.of(sum).indices.size < this.facts.of(node).indices.size) return undefined;
    const scale = { sign, factors: factors.filter((factor) => factor !== sum) };
    return floatSumStep(sum, scale, scope, this.countersFor(sum.indices), this);
  }

  private application(node: Application, scope: Scope): Step {
    const { operator, operands, type } = node;
    const operation = operationOf(operator, operands[operands.length - 1].type);
    const withFreedoms = isFloat(type) ? floatStep(node, operation, scope, this) : undefined;
    return (
      withFreedoms ??
      applying(
        operation,
        operands.map((operand) => this.step(operand, scope)),
      )
    );
  }
}

/** The element that an expression reads, if it does no more than widen one, which leaves its value as it is. */
function elementWithin(node: Expression): Element | undefined {
  const inner = node.kind === 'convert' && node.type === widened(node.operand.type) ? node.operand : node;
  return inner.kind === 'element' ? inner : undefined;
}
