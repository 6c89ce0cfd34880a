/**
 * Statements that hand results to each other batch by batch share one loop over the batch index. Their intermediates
 * then hold one slice, which stays in the cache: attention keeps the scores of one head, and not of all.
 *
 *   let S[h, s, t] = ...; O[h, s, d] = f(S[h, s, t])   =>   for each h { let S[0, s, t] = ...; O[h, s, d] = f(S[0, s, t]) }
 */
import { scalar } from '../scalar.js';
import { isContiguous } from './access.js';
import { factorsOf } from './contractions.js';
import { dependsOn, elementsOf, indicesOf, nodesOf, rewrite } from './expression.js';
import type { Definition, IndexSource } from './import.js';
import type { Buffer, Element, Expr, Index, Reduce } from './ir.js';

export interface Slices {
  readonly index: Index;
  readonly body: readonly Step[];
}

export type Step = Definition | Slices;

/** A statement of a run, with its own name for the run's index. */
interface Member {
  readonly definition: Definition;
  readonly index: Index;
}

const tablesOf = (expr: Expr): Buffer[] => nodesOf(expr).flatMap((node) => (node.kind === 'lookup' ? node.table : []));
const buffersIn = (expr: Expr): Buffer[] => [...elementsOf(expr).map(({ buffer }) => buffer), ...tablesOf(expr)];

const sumsAlong = ({ definition, index }: Member): Reduce[] =>
  nodesOf(definition.value).filter(
    (node): node is Reduce => node.kind === 'reduce' && node.reduction === 'sum' && dependsOn(node, index),
  );

const varyingFactors = (sum: Reduce): Expr[] =>
  factorsOf(sum.operands[0]).filter((factor) => dependsOn(factor, ...sum.indices));

/** Whether fixing the index takes no lanes from a loop, no rows from a product and no packing from the pack function. */
function losesNothing(member: Member, constants: ReadonlySet<Buffer>): boolean {
  const { definition, index } = member;
  const isLive = (sum: Reduce): boolean =>
    elementsOf(sum).every((read) => !dependsOn(read, index) || !constants.has(read.buffer));
  const needsLanes = (read: Element): boolean => isContiguous(read, index) && indicesOf(read).size > 1;
  return (
    definition.indices.includes(index) &&
    !elementsOf(definition.value).some(needsLanes) &&
    index !== definition.indices.at(-1) &&
    !constants.has(definition.target.buffer) &&
    sumsAlong(member).every((sum) => isLive(sum) && varyingFactors(sum).every((factor) => dependsOn(factor, index)))
  );
}

const axisOf = ({ definition, index }: Member): number => definition.target.subscripts.indexOf(index);

/** The index at which a statement reads all that it reads of the run's results, if there is one. */
function indexInto(
  run: ReadonlyMap<Buffer, Member>,
  leading: Index,
  { value, indices }: Definition,
): Index | undefined {
  const subscripts = elementsOf(value).flatMap((read) => {
    const member = run.get(read.buffer);
    return member ? [read.subscripts[axisOf(member)]] : [];
  });
  // One that reads none of them, such as the norms of attention's keys, may still feed the next.
  const unrelated = indices.find(({ name, extent }) => name === leading.name && extent.equals(leading.extent));
  const [first = unrelated] = subscripts;
  return typeof first === 'object' && subscripts.every((other) => other === first) ? first : undefined;
}

function runFrom(definitions: readonly Definition[], first: number, constants: ReadonlySet<Buffer>): Member[] {
  const [index] = definitions[first].indices;
  const run = new Map<Buffer, Member>();
  for (let next = first; index && next < definitions.length; next++) {
    const definition = definitions[next];
    const own = next === first ? index : indexInto(run, index, definition);
    if (!own || !losesNothing({ definition, index: own }, constants)) break;
    run.set(definition.target.buffer, { definition, index: own });
  }
  return [...run.values()];
}

/** `local` are the members whose results nothing after the run reads. */
function slice(run: readonly Member[], local: readonly Member[], fixed: Index): Definition[] {
  const shrunk = new Map(
    local.map((member) => {
      const [{ buffer }, axis] = [member.definition.target, axisOf(member)];
      return [buffer, { axis, buffer: { ...buffer, shape: buffer.shape.with(axis, scalar(1)) } }];
    }),
  );
  return run.map(({ definition, index }) => {
    const follow = (read: Element): Element => {
      const { buffer, axis } = shrunk.get(read.buffer) ?? { buffer: read.buffer };
      const subscripts = read.subscripts.map((own, place) => (place === axis ? 0 : own === index ? fixed : own));
      return { ...read, buffer, subscripts };
    };
    return {
      ...definition,
      target: follow(definition.target),
      indices: definition.indices.filter((other) => other !== index),
      value: rewrite(definition.value, (node) => (node.kind === 'element' ? follow(node) : undefined)),
    };
  });
}

/** The `const` parameters, and the intermediates that follow from them alone. */
function constantsOf(definitions: readonly Definition[]): Set<Buffer> {
  const constants = new Set(definitions.flatMap(({ value }) => buffersIn(value).filter(({ isConst }) => isConst)));
  for (const { target, value } of definitions) {
    if (buffersIn(value).every((buffer) => constants.has(buffer))) constants.add(target.buffer);
  }
  return constants;
}

export function sliceBatches(all: readonly Definition[], source: IndexSource): Step[] {
  const constants = constantsOf(all);

  /** `isReadLater` is about what runs after these, outside the loops that they are in. */
  function stepsOf(definitions: readonly Definition[], isReadLater: (buffer: Buffer) => boolean): Step[] {
    const lastReads = new Map(
      definitions.flatMap(({ value }, place) => buffersIn(value).map((buffer) => [buffer, place] as const)),
    );
    const steps: Step[] = [];
    for (let next = 0; next < definitions.length; ) {
      const run = runFrom(definitions, next, constants);
      const end = next + Math.max(run.length, 1);
      const isReadAfter = (buffer: Buffer): boolean => (lastReads.get(buffer) ?? 0) >= end || isReadLater(buffer);
      const local = run.filter(
        ({ definition: { target } }) => target.buffer.home === 'workspace' && !isReadAfter(target.buffer),
      );
      // Without a product, no intermediate outgrows the operands, and merged indices fill vectors better.
      const isWorthIt =
        local.some(({ definition }) => indicesOf(definition.target).size > 2) &&
        run.flatMap(sumsAlong).some((sum) => varyingFactors(sum).length > 1);
      if (isWorthIt) {
        const fixed: Index = { ...source.create(run[0].index.name, run[0].index.extent), isFixed: true };
        steps.push({ index: fixed, body: stepsOf(slice(run, local, fixed), isReadAfter) });
      } else steps.push(...definitions.slice(next, end));
      next = end;
    }
    return steps;
  }

  return stepsOf(all, () => false);
}
