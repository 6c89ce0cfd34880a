/** Builds tile IR. A pure operation that is already in scope is not built twice, and control flow that is settled folds away. */
import { mod, type Scalar, type ScalarLike, scalar, surelyAtMost, variable } from '../scalar.js';
import type { Target } from '../target.js';
import { Facts } from './facts.js';
import { type Body, type Detail, isPure, keyOfOp, type Op, type Turns, type Value } from './ir.js';

interface Scope {
  readonly ops: Op[];
  readonly known: Map<string, readonly Value[]>;
  readonly facts: Facts;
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
  readonly turns?: Turns;
}

export class Builder {
  private readonly scopes: Scope[] = [{ ops: [], known: new Map(), facts: new Facts() }];
  private valueCount = 0;
  private loopCount = 0;

  constructor(readonly target: Target) {}

  private get scope(): Scope {
    return this.scopes[this.scopes.length - 1];
  }

  /** `positive` is known to be at least 1 inside. */
  collect(build: () => void, positive?: Scalar): Body {
    const { facts } = this.scope;
    this.scopes.push({ ops: [], known: new Map(), facts: positive ? facts.withPositive(positive) : facts });
    build();
    return (this.scopes.pop() as Scope).ops;
  }

  /** Whether `a < b` is sure to hold here. */
  knowsLess(a: ScalarLike, b: ScalarLike): boolean {
    return this.scope.facts.isPositive(scalar(b).minus(a));
  }

  knowsAtMost(a: ScalarLike, b: ScalarLike): boolean {
    return surelyAtMost(a, b) || this.knowsLess(a, scalar(b).plus(1));
  }

  add(
    detail: Detail,
    { inputs = [], scalars = [] }: Operands = {},
    count = 0,
    kind: Value['kind'] = 'vector',
  ): readonly Value[] {
    const results: Value[] = [];
    while (results.length < count) results.push({ id: this.valueCount++, kind });
    const op = Object.assign({ results, inputs, scalars: scalars.map(scalar) }, detail);
    if (isPure(op)) {
      const key = keyOfOp(op);
      const known = this.scopes.findLast((outer) => outer.known.has(key))?.known.get(key);
      if (known) return known;
      this.scope.known.set(key, results);
    }
    this.scope.ops.push(op);
    return results;
  }

  vector(detail: Detail, operands?: Operands): Value {
    return this.add(detail, operands, 1)[0];
  }

  section(title: string, build: () => void): void {
    this.add({ kind: 'section', title, body: this.collect(build) });
  }

  /** Spreads independent pieces of work evenly among each other, since a chip looks only so far ahead for some to do. */
  interleave(...builds: (() => void)[]): void {
    const spread = builds
      .map((build) => this.collect(build))
      .flatMap((ops) => ops.map((op, i) => ({ op, progress: i / ops.length })));
    for (const { op } of spread.sort((a, b) => a.progress - b.progress)) this.scope.ops.push(op);
  }

  /** Runs `build` if `a < b`. */
  branch(a: ScalarLike, b: ScalarLike, build: () => void, buildOtherwise?: () => void): void {
    if (this.knowsLess(a, b)) build();
    else if (this.knowsAtMost(b, a)) buildOtherwise?.();
    else {
      const body = this.collect(build, scalar(b).minus(a));
      const otherwise = buildOtherwise ? this.collect(buildOtherwise, scalar(a).minus(b).plus(1)) : [];
      this.add({ kind: 'branch', body, otherwise }, { scalars: [a, b] });
    }
  }

  loop(range: Range, build: (position: Scalar) => void): void {
    this.fold(range, [], (position) => {
      build(position);
      return [];
    });
  }

  /** A loop that carries vectors. */
  fold(
    range: Range,
    initial: readonly Value[],
    build: (position: Scalar, carried: readonly Value[]) => readonly Value[],
  ): readonly Value[] {
    const scalars = [range.start ?? 0, range.end, range.step ?? 1].map(scalar);
    const [start, end, step] = scalars;
    const isEntered = this.knowsLess(start, end);
    if (!isEntered && this.knowsAtMost(end, start)) return initial;
    const turns = this.knowsAtMost(end, start.plus(step)) ? 'one' : (range.turns ?? 'many');
    if (turns === 'one' && isEntered) return build(start, initial);
    const name = `${range.name}.${++this.loopCount}`;
    const position = turns === 'one' ? start : variable(name);
    const results = initial.map((): Value => ({ id: this.valueCount++, kind: 'vector' }));
    let next: readonly Value[] = [];
    const body = this.collect(() => {
      next = build(position, results);
    }, end.minus(position));
    this.scope.ops.push({
      results,
      inputs: [initial],
      scalars,
      kind: 'loop',
      variable: name,
      body,
      next,
      turns,
      isEntered,
    });
    return results;
  }

  /** Visits `start` to `end` in runs of `factor` positions, and then the rest one at a time. */
  unrolled({ name, start = 0, end }: Range, factor: number, build: (positions: Scalar[]) => void): void {
    const runOf = (first: Scalar): Scalar[] => Array.from({ length: factor }, (_, i) => first.plus(i));
    this.loop({ name, start, end: scalar(end).minus(factor - 1), step: factor }, (first) => build(runOf(first)));
    const rest = mod(scalar(end).minus(start), factor);
    this.loop({ name, end: rest, turns: 'few' }, (i) =>
      build([
        scalar(end)
          .minus(factor === 2 ? 1 : rest)
          .plus(i),
      ]),
    );
  }
}
