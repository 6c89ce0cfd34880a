/** Builds tile IR. A pure operation that is already in scope is not built twice, and control flow that is settled folds away. */
import { roundDown, type Scalar, type ScalarLike, scalar, surelyAtMost, surelyLess, variable } from '../scalar.js';
import type { Target } from '../target.js';
import { type Body, type Detail, isPure, keyOfOp, type Op, type Value } from './ir.js';

interface Scope {
  readonly ops: Op[];
  readonly known: Map<string, readonly Value[]>;
}

export interface Operands {
  readonly inputs?: readonly (readonly Value[])[];
  readonly scalars?: readonly ScalarLike[];
}

export interface Range {
  /** For the variable's name. */
  readonly name: string;
  readonly start?: ScalarLike;
  readonly end: ScalarLike;
  readonly step?: ScalarLike;
}

export class Builder {
  private readonly scopes: Scope[] = [];
  private valueCount = 0;
  private loopCount = 0;

  constructor(readonly target: Target) {}

  collect(build: () => void): Body {
    this.scopes.push({ ops: [], known: new Map() });
    build();
    return (this.scopes.pop() as Scope).ops;
  }

  add(
    detail: Detail,
    { inputs = [], scalars = [] }: Operands = {},
    count = 0,
    kind: Value['kind'] = 'vector',
  ): readonly Value[] {
    const results = Array.from({ length: count }, () => this.createValue(kind));
    const op = { ...detail, results, inputs, scalars: scalars.map(scalar) };
    const scope = this.scopes[this.scopes.length - 1];
    if (isPure(op)) {
      const key = keyOfOp(op);
      const known = this.scopes.findLast((outer) => outer.known.has(key))?.known.get(key);
      if (known) return known;
      scope.known.set(key, results);
    }
    scope.ops.push(op);
    return results;
  }

  vector(detail: Detail, operands?: Operands): Value {
    return this.add(detail, operands, 1)[0];
  }

  section(title: string, build: () => void): void {
    this.add({ kind: 'section', title, body: this.collect(build) });
  }

  /** Runs `build` if `a < b`. */
  branch(a: ScalarLike, b: ScalarLike, build: () => void, buildOtherwise: () => void = () => {}): void {
    if (surelyLess(a, b)) build();
    else if (surelyAtMost(b, a)) buildOtherwise();
    else
      this.add(
        { kind: 'branch', body: this.collect(build), otherwise: this.collect(buildOtherwise) },
        { scalars: [a, b] },
      );
  }

  loop(range: Range, build: (position: Scalar) => void): void {
    const { start = 0, end, step = 1 } = range;
    if (surelyAtMost(end, scalar(start).plus(step))) this.branch(start, end, () => build(scalar(start)));
    else {
      this.fold(range, [], (position) => {
        build(position);
        return [];
      });
    }
  }

  /** A loop that carries vectors. `runsOnce` promises that it makes one turn at most. */
  fold(
    { name, start = 0, end, step = 1 }: Range,
    initial: readonly Value[],
    build: (position: Scalar, carried: readonly Value[]) => readonly Value[],
    runsOnce = surelyAtMost(end, scalar(start).plus(step)),
  ): readonly Value[] {
    if (surelyAtMost(end, start)) return initial;
    if (runsOnce && surelyLess(start, end)) return build(scalar(start), initial);
    const own = `${name}.${++this.loopCount}`;
    const results = initial.map(() => this.createValue('vector'));
    let next: readonly Value[] = [];
    const body = this.collect(() => {
      next = build(runsOnce ? scalar(start) : variable(own), results);
    });
    const scalars = [start, end, step].map(scalar);
    this.scopes[this.scopes.length - 1].ops.push({
      kind: 'loop',
      variable: own,
      body,
      next,
      runsOnce,
      results,
      inputs: [initial],
      scalars,
    });
    return results;
  }

  /** Visits 0 to `end` in runs of `factor` positions, and then the rest one at a time. */
  unrolled(name: string, end: Scalar, factor: number, build: (positions: Scalar[]) => void): void {
    const whole = roundDown(end, factor);
    this.loop({ name, end: whole, step: factor }, (first) =>
      build(Array.from({ length: factor }, (_, i) => first.plus(i))),
    );
    if (factor === 2) this.branch(whole, end, () => build([whole]));
    else this.loop({ name, start: whole, end }, (position) => build([position]));
  }

  private createValue(kind: Value['kind']): Value {
    return { id: this.valueCount++, kind };
  }
}
