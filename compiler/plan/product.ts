/** Plans a product with its fused epilogue: the roles of its indices, and which strategy serves how many rows. */
import { bitsOf, isFloat } from '../../dsl/types.js';
import { hasDot, instructionWith, tileCount } from '../matrix-instructions.js';
import { min, type Scalar, scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import { storedCodeOf } from '../tensor/codes.js';
import {
  dependsOn,
  isApplied,
  literal,
  nodesOf,
  partition,
  replace,
  sumOf,
  termsOf,
  totalOf,
} from '../tensor/expression.js';
import type { Expr, Index, Operand, Product, ProductStage, Reduce } from '../tensor/ir.js';
import { type Goal, planReduce, prepare } from './assign.js';
import { Choices } from './choices.js';
import { inPlaceElement, isPackedAhead, type OperandRequest, planOperand } from './operands.js';
import type { Planner } from './planner.js';
import { chooseDepth, misplacement } from './roles.js';

const readsTotal = (expr: Expr): boolean => nodesOf(expr).some(({ kind }) => kind === 'total');

/** Takes what is added to the total, and is the same for every row, out of the epilogue to be the sums' first value. */
function splitStart(epilogue: Expr, row: Index): { value: Expr; start?: Expr } {
  for (const node of nodesOf(epilogue)) {
    if (!isApplied(node, '+', '-')) continue;
    // Integers may be regrouped freely. With floats, only the sum's own neighbour may join it.
    const terms = isFloat(node.type)
      ? node.operands.map((expr, i) => ({ expr, isNegated: i === 1 && isApplied(node, '-') }))
      : termsOf(node);
    const [early, late] = partition(terms, ({ expr }) => !readsTotal(expr) && !dependsOn(expr, row));
    const totals = late.filter(({ expr }) => readsTotal(expr));
    const isPlain = totals.length === 1 && totals[0].expr.kind === 'total' && !totals[0].isNegated;
    if (early.length > 0 && isPlain && !readsTotal(replace(epilogue, node, literal(node.type, 0)))) {
      return { value: replace(epilogue, node, sumOf(late)), start: sumOf(early) };
    }
  }
  return { value: epilogue };
}

function requestsFor(
  planner: Planner,
  { indices }: Goal,
  product: Product,
  around?: Reduce,
): [OperandRequest, OperandRequest] {
  const column = indices[indices.length - 1];
  const [left, right] = dependsOn(product.operands[0], column) ? product.operands.toReversed() : product.operands;
  const rows = indices.filter((index) => dependsOn(left, index) && !dependsOn(right, index));
  const length = ({ extent }: Index): number => extent.constant ?? Number.POSITIVE_INFINITY;
  const row = rows.reduce(
    (best, index) => (length(index) >= length(best) ? index : best),
    planner.indices.create('row', scalar(1)),
  );
  const depth = chooseDepth(product);
  const shared = {
    instruction: instructionWith(left.type, right.type, product.type),
    // The right operand is packed outside the loops that do not change it.
    batch: partition(
      indices.filter((index) => index !== row && index !== column),
      (index) => dependsOn(right, index),
    ).flat(),
    groups: [...(around?.indices ?? []), ...product.indices.filter((index) => index !== depth)],
    depth,
  };
  const isRightCodes = storedCodeOf(planner.target, right, product.type) !== undefined;
  return [
    { ...shared, side: 'left', value: left, lane: row, mayBeCodes: !isRightCodes },
    { ...shared, side: 'right', value: right, lane: column, mayBeCodes: true },
  ];
}

/** `goal.value` reads the product, or the reduction around it, as `total`. */
export function planProduct(planner: Planner, goal: Goal, product: Product, around?: Reduce): void {
  const { target } = planner;
  const [left, right] = requestsFor(planner, goal, product, around);
  const { instruction, batch, depth } = left;
  const [row, column] = [left.lane, right.lane];
  const choices = new Choices(planner, planner.ownersWith(product.owner), left, right);
  const [strategy, schedule] = [choices.strategy(), choices.schedule()];
  const [leftPacking, rightPacking] = [choices.packing(left), choices.packing(right)];
  const lanes = lanesOf(target, bitsOf(product.type));
  const rightInPlace = rightPacking === 'always' ? undefined : inPlaceElement(planner, right);

  function planAround(reduce: Reduce): ProductStage['around'] {
    const site = { indices: [...reduce.indices, ...goal.indices], lane: column };
    const body = prepare(planner, replace(reduce.operands[0], product, totalOf(product)), site);
    const scratch = planner.createBuffer('partial', 'u8', [
      lanes.times(lanes).times(tileCount(product.type) * (bitsOf(product.type) / 8)),
    ]);
    return { reduce: { ...reduce, operands: [body] }, scratch };
  }

  function add(kind: 'outer' | 'dot', readsRightInPlace: boolean, rowBlock: Scalar): void {
    const { value, start } =
      kind === 'outer' && !around ? splitStart(goal.value, row) : { value: goal.value, start: undefined };
    const site = { indices: goal.indices, lane: column };
    const leftInPlace = kind === 'outer' && leftPacking === 'never' ? inPlaceElement(planner, left) : undefined;
    const operand = (request: OperandRequest, element: typeof rightInPlace, held?: Scalar | 'none'): Operand =>
      element ? { kind: 'inPlace', element } : planOperand(planner, request, held);
    planner.add({
      ...{ ...goal, kind: 'product', instruction, batch, row, column, depth },
      outerDepth: product.indices.filter((index) => index !== depth),
      left: operand(left, leftInPlace, kind === 'dot' ? 'none' : rowBlock),
      right: operand(right, readsRightInPlace ? rightInPlace : undefined),
      value: prepare(planner, value, site),
      start: start && prepare(planner, start, site),
      around: around && planAround(around),
      schedule: { ...schedule, strategy: kind, rowBlock },
    });
  }

  function addOuter(): void {
    if (!rightInPlace || rightPacking === 'never') add('outer', rightInPlace !== undefined, schedule.rowBlock);
    // One row of tiles reads each element once, so packing it first would gain nothing.
    else
      planner.choose(
        row.extent,
        lanes,
        () => add('outer', true, min(row.extent, lanes)),
        () => add('outer', false, schedule.rowBlock),
      );
  }

  // A live matrix that is contiguous along the depth is cheaper to reduce across lanes than to transpose.
  const reducesAcross =
    !around &&
    rightPacking === undefined &&
    !isPackedAhead(planner, right) &&
    !storedCodeOf(target, right.value, product.type) &&
    misplacement(planner, right.value, depth) < misplacement(planner, right.value, column);
  const addFewRows = (): void => (reducesAcross ? planReduce(planner, goal, product) : add('dot', true, row.extent));

  if (strategy === 'dot') addFewRows();
  else if (strategy === 'outer' || !hasDot(target, instruction)) addOuter();
  else planner.choose(row.extent, scalar(choices.mostRowsForDots), addFewRows, addOuter);
}
