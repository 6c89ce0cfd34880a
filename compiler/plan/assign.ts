/**
 * Splits an assignment into stages. Each stage has at most one product or reduction across lanes, with the
 * elementwise work after it fused in; whatever else would not run well there is computed beforehand.
 */
import { bitsOf, isSigned } from '../../dsl/types.js';
import { hasDot, instructionWith } from '../matrix-instructions.js';
import { contiguousIndex, isMisplaced } from '../tensor/access.js';
import { blockProductIn } from '../tensor/contractions.js';
import {
  asSum,
  convert,
  dependsOnAll,
  element,
  elementsOf,
  indicesOf,
  isReduction,
  isSliced,
  keyOf,
  mapOperands,
  outermostReductions,
  replace,
  rewrite,
  totalOf,
} from '../tensor/expression.js';
import type { Buffer, Element, Expr, Index, Product, Reduce } from '../tensor/ir.js';
import { readsTotal } from '../tensor/weight.js';
import type { Planner } from './planner.js';
import { planProduct } from './product.js';
import {
  bestLane,
  isLanewise,
  isMatrixProduct,
  isOneSided,
  laneBitsOf,
  misplacement,
  reducesPerLane,
} from './roles.js';

export interface Goal {
  readonly target: Element;
  readonly indices: readonly Index[];
  readonly value: Expr;
}

/** Where an expression is going to be evaluated. */
export interface Site {
  /** The indices that vary there, outermost first. */
  readonly indices: readonly Index[];
  readonly lane?: Index;
  /** Whether a reduction may loop there, each lane on its own. */
  readonly allowsLoops?: boolean;
}

/** Computes an expression into a temporary, laid out for lanes along the site's index where it can be. */
function materialize(planner: Planner, expr: Expr, { indices: outer, lane }: Site): Element {
  const own = outer.filter((index) => indicesOf(expr).has(index));
  const product = expr.kind === 'reduce' ? blockProductIn(expr) : expr;
  const possible = product && isMatrixProduct(product) ? own.filter((index) => isOneSided(product, index)) : own;
  const last = lane && possible.includes(lane) ? lane : (possible.at(-1) ?? own.at(-1));
  const indices = last ? [...own.filter((index) => index !== last), last] : [];
  return planner.once(`${keyOf(expr)} by ${indices.map(({ id }) => id)}`, () => {
    const value = bitsOf(expr.type) >= 8 ? expr : convert(isSigned(expr.type) ? 'i8' : 'u8', expr);
    const name = isReduction(expr) ? expr.kind : (elementsOf(expr)[0]?.buffer.name.split('.')[0] ?? 'value');
    const target = element(
      planner.createBuffer(
        name,
        value.type,
        indices.map(({ extent }) => extent),
      ),
      indices,
    );
    assign(planner, { target, indices, value });
    return target;
  });
}

/** Whether storing the expression takes no more room than something that it reads. */
const isCompact = (expr: Expr): boolean =>
  isReduction(expr) ||
  indicesOf(expr).size === 0 ||
  elementsOf(expr).some((read) => dependsOnAll(read, indicesOf(expr)));

/** A copy of a whole constant in the packed data. */
function packedCopy(planner: Planner, constant: Buffer): Buffer {
  const indices = constant.shape.map((extent) => planner.indices.create('entry', extent));
  const copy = (): Buffer => materialize(planner, element(constant, indices), { indices }).buffer;
  return planner.ahead(() => planner.once(`copy of ${constant.name}`, copy));
}

/** Rewrites an expression so that vector code can evaluate it at the site, adding the stages that this takes. */
export function prepare(planner: Planner, expr: Expr, site: Site): Expr {
  const { lane } = site;
  const isReadable = expr.kind === 'element' && expr.buffer.home === 'packed' && !(lane && isMisplaced(expr, lane));
  if (isReadable) return expr;
  if (expr.kind === 'element' && expr.buffer.isConst && expr.buffer.home === 'argument' && isSliced(expr)) {
    return prepare(planner, element(packedCopy(planner, expr.buffer), expr.subscripts), site);
  }
  if (planner.canMoveAhead(expr) && isCompact(expr)) {
    return planner.ahead(() => prepare(planner, materialize(planner, expr, site), site));
  }
  if (isReduction(expr)) {
    if (!site.allowsLoops || !dependsOnAll(expr, site.indices) || !reducesPerLane(planner, expr, lane)) {
      return prepare(planner, materialize(planner, expr, site), site);
    }
    const inside = { ...site, indices: [...expr.indices, ...site.indices] };
    return mapOperands(expr.kind === 'product' ? asSum(expr) : expr, (body) => prepare(planner, body, inside));
  }
  // An element that no index walks through in order, such as a diagonal's, is gathered lane by lane instead.
  if (expr.kind === 'element')
    return lane && isMisplaced(expr, lane) && contiguousIndex(expr) ? materialize(planner, expr, site) : expr;
  const node = mapOperands(expr, (operand) => prepare(planner, operand, site));
  if (node.kind !== 'lookup' || planner.isAhead || !node.table.isConst || node.table.home === 'packed') return node;
  const table = packedCopy(planner, node.table);
  return { ...node, table, type: table.type };
}

function planMap(planner: Planner, goal: Goal): void {
  const { indices, value } = goal;
  const last = indices.at(-1);
  const canTranspose = last && misplacement(planner, value, last) > 0 && outermostReductions(value).length === 0;
  const contiguous = canTranspose ? elementsOf(value).flatMap((read) => contiguousIndex(read) ?? []) : [];
  const lane = contiguous.find((index) => misplacement(planner, value, index) === 0) ?? last;
  planner.add({ ...goal, kind: 'map', lane, value: prepare(planner, value, { indices, lane, allowsLoops: true }) });
}

/** `goal.value` already reads the reduction as `total`. */
export function planReduce(planner: Planner, goal: Goal, node: Reduce | Product): void {
  const { indices } = goal;
  const value = prepare(planner, goal.value, { indices, lane: indices.at(-1) });
  const usesDots =
    node.kind === 'product' &&
    hasDot(planner.target, instructionWith(node.operands[0].type, node.operands[1].type, node.type)) &&
    laneBitsOf(value) <= bitsOf(node.type);
  for (const setting of usesDots ? planner.schedule.settingsFor('strategy', planner.ownersWith(node.owner)) : [])
    if (setting.strategy === 'dot') planner.honoured.add(setting);
  const reduction = node.kind === 'product' && !usesDots ? asSum(node) : node;
  const lane = bestLane(planner, node, node.indices);
  const site = { indices: [...indices, ...node.indices], lane, allowsLoops: !usesDots };
  const total = mapOperands(reduction, (operand) => {
    const prepared = prepare(planner, operand, site);
    return usesDots ? convert(operand.type, prepared) : prepared;
  }) as Reduce | Product;
  planner.add({ ...goal, kind: 'reduce', total, lane, value });
}

/** A total exists only in its own stage, where another reduction may not be able to run. */
const isTotalReduced = (expr: Expr): boolean => outermostReductions(expr).some(readsTotal);

/** The product that a stage can be built around, with the columns along the last index. */
function fusibleProduct(node: Reduce | Product, epilogue: Expr, column: Index | undefined): Product | undefined {
  const product = node.kind === 'reduce' ? blockProductIn(node) : node;
  if (!product || !column || !isOneSided(product, column)) return undefined;
  const fused = node.kind === 'reduce' ? [epilogue, replace(node.operands[0], product, totalOf(product))] : [epilogue];
  return laneBitsOf(...fused) <= bitsOf(product.type) && !fused.some(isTotalReduced) ? product : undefined;
}

export function assign(planner: Planner, goal: Goal): void {
  const { indices, value } = goal;
  const last = indices.at(-1);
  const candidates = outermostReductions(value).filter(
    (node) => dependsOnAll(node, indices) && !planner.canMoveAhead(node),
  );
  const around = (node: Expr): Goal => ({ ...goal, value: replace(value, node, totalOf(node)) });
  const shared = candidates.find((node) => isTotalReduced(around(node).value));
  if (shared) {
    assign(planner, { ...goal, value: replace(value, shared, materialize(planner, shared, { indices, lane: last })) });
    return;
  }
  for (const node of candidates.toReversed()) {
    const product = fusibleProduct(node, around(node).value, last);
    if (!product) continue;
    // Planned on each side of this product's choice of strategy, every other product would double the code.
    const earlier = product.operands
      .flatMap(outermostReductions)
      .find((inner) => isMatrixProduct(inner) && !planner.canMoveAhead(inner));
    if (earlier) {
      const site = { indices: [...new Set([...indices, ...node.indices, ...product.indices])], lane: last };
      assign(planner, { ...goal, value: replace(value, earlier, materialize(planner, earlier, site)) });
      return;
    }
    const epilogue = rewrite(around(node).value, (inner) =>
      isReduction(inner) && !planner.canMoveAhead(inner) ? prepare(planner, inner, { indices, lane: last }) : undefined,
    );
    planProduct(planner, { ...goal, value: epilogue }, product, node.kind === 'reduce' ? node : undefined);
    return;
  }
  const across = candidates.find((node) => !isMatrixProduct(node) && !reducesPerLane(planner, node, last));
  const unfused = candidates.find(isMatrixProduct);
  if (across) planReduce(planner, around(across), across);
  else if (unfused) {
    // With its results in hand, the rest can transpose them on its way.
    const results = isLanewise(planner, unfused, last)
      ? asSum(unfused)
      : materialize(planner, unfused, { indices, lane: last });
    assign(planner, { ...goal, value: replace(value, unfused, results) });
  } else planMap(planner, goal);
}
