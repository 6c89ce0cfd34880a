/** The state that planning shares: where stages go, which temporaries exist, and what is known ahead of the calls. */
import type { Statement } from '../../dsl/program.js';
import type { ElementType } from '../../dsl/types.js';
import { type Scalar, surelyAtMost, surelyLess } from '../scalar.js';
import type { Schedule, Setting } from '../schedule.js';
import type { Target } from '../target.js';
import { isReduction, isSliced, nodesOf } from '../tensor/expression.js';
import type { IndexSource } from '../tensor/import.js';
import type { Buffer, Expr, Index, Stage, Work } from '../tensor/ir.js';

import { canJoin } from './join.js';

export class Planner {
  readonly plan: { pack: Stage[]; call: Stage[] } = { pack: [], call: [] };
  /** The settings that have found something to apply to. */
  readonly honoured = new Set<Setting>();
  /** Whether stages are going to the pack function. */
  isAhead = false;
  private statement?: Statement;
  private stages = this.plan.call;
  private remembered = new Map<string, unknown>();
  private readonly rememberedAhead = new Map<string, unknown>();
  private bufferCount = 0;

  constructor(
    readonly target: Target,
    readonly schedule: Schedule,
    readonly indices: IndexSource,
    private readonly constDimensions: ReadonlySet<string>,
  ) {}

  begin(statement: Statement): void {
    this.statement = statement;
    this.remembered = new Map();
  }

  /** The statements whose settings apply to a reduction that was written in `owner`. */
  ownersWith(owner: string): string[] {
    return [owner, (this.statement as Statement).target];
  }

  add(work: Work): void {
    this.stages.push({ ...work, statement: this.statement as Statement, isJoined: canJoin(this.stages, work) });
  }

  /** The pack function has no workspace, so its temporaries lie in the packed data. */
  createBuffer(purpose: string, type: ElementType, shape: readonly Scalar[]): Buffer {
    const name = `${purpose}.${++this.bufferCount}`;
    return { name, type, shape, home: this.isAhead ? 'packed' : 'workspace', isConst: this.isAhead };
  }

  /** Plans something only once on any path through the function. */
  once<Result>(key: string, plan: () => Result): Result {
    const known = this.isAhead ? this.rememberedAhead : this.remembered;
    if (!known.has(key)) known.set(key, plan());
    return known.get(key) as Result;
  }

  /** Plans work for the pack function. */
  ahead<Result>(plan: () => Result): Result {
    if (this.isAhead) return plan();
    const { stages } = this;
    [this.stages, this.isAhead] = [this.plan.pack, true];
    const result = plan();
    [this.stages, this.isAhead] = [stages, false];
    return result;
  }

  /** Plans both sides of a choice on `extent <= limit`, or only the one that can happen. */
  choose(extent: Scalar, limit: Scalar, upToLimit: () => void, pastLimit: () => void): void {
    if (surelyAtMost(extent, limit)) upToLimit();
    // The pack function runs once, so one general way is enough for it.
    else if (this.isAhead || surelyLess(limit, extent)) pastLimit();
    else
      this.add({ kind: 'choice', extent, limit, upToLimit: this.branch(upToLimit), pastLimit: this.branch(pastLimit) });
  }

  /** Plans the body of a loop around stages. */
  repeat<Result>(index: Index, plan: () => Result): Result {
    const { stages } = this;
    const body: Stage[] = [];
    this.stages = body;
    const result = plan();
    this.stages = stages;
    this.add({ kind: 'repeat', index, body });
    return result;
  }

  isKnownAhead(size: Scalar): boolean {
    return size.variables.every((name) => this.constDimensions.has(name));
  }

  /** Whether the expression reads constants and nothing else, and so belongs in the pack function instead of here. */
  canMoveAhead(expr: Expr): boolean {
    if (this.isAhead) return false;
    const nodes = nodesOf(expr);
    const buffers = nodes.flatMap((node) =>
      node.kind === 'element' ? node.buffer : node.kind === 'lookup' ? node.table : [],
    );
    const sizes = nodes.flatMap((node) =>
      isReduction(node) ? node.indices.map(({ extent }) => extent) : node.kind === 'size' ? node.value : [],
    );
    return (
      buffers.length > 0 &&
      buffers.every(({ isConst }) => isConst) &&
      sizes.every((size) => this.isKnownAhead(size)) &&
      nodes.every((node) => node.kind !== 'total' && !(node.kind === 'element' && isSliced(node)))
    );
  }

  private branch(plan: () => void): Stage[] {
    const { stages, remembered } = this;
    const own: Stage[] = [];
    [this.stages, this.remembered] = [own, new Map(remembered)];
    plan();
    [this.stages, this.remembered] = [stages, remembered];
    return own;
  }
}
