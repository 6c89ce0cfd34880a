/** Plans a product with its fused epilogue: the roles of its indices, and which strategy serves how many rows. */
import { bitsOf, isFloat } from '../../dsl/types.js';
import { hasDot, instructionWith } from '../matrix-instructions.js';
import { max, min, type Scalar, type ScalarLike, scalar, surelyAtMost, surelyLess } from '../scalar.js';
import { hasSme2, lanesOf, vectorBytes } from '../target.js';
import { axisBytes, isContiguous } from '../tensor/access.js';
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
import type { Element, Expr, Index, Operand, Product, ProductStage, Reduce } from '../tensor/ir.js';
import { gainsFromZa, readsTotal, slowStepsOf } from '../tensor/weight.js';
import { type Goal, planReduce, prepare } from './assign.js';
import { Choices } from './choices.js';
import { inPlaceElement, isPackedAhead, type OperandRequest, planOperand } from './operands.js';
import type { Planner } from './planner.js';
import { chooseDepth, misplacement } from './roles.js';
import { findScales } from './scales.js';

/** Up to this many rows of tiles, reading an operand again for each costs less than packing it first. */
const mostTilesInPlace = 4;
/** A matrix that spans few bytes cannot crowd its own rows out of the cache, and stays the cheaper way for longer. */
const compact = { bytes: 2 ** 20, mostTiles: 32 };

/** Positive where the operand is better read in place. */
function gainsInPlace({ buffer, subscripts }: Element, depth: Index, rows: Scalar, lanes: Scalar): Scalar {
  const within = (limit: ScalarLike, value: Scalar): Scalar => scalar(limit).plus(1).minus(value);
  const hasFewRows = within(lanes.times(mostTilesInPlace), rows);
  // The size of the workspace follows from this choice, and is asked for without a view's strides.
  if (buffer.strides) return hasFewRows;
  const span = depth.extent.times(axisBytes(buffer, Math.max(0, subscripts.indexOf(depth))));
  const isCompact = min(within(lanes.times(compact.mostTiles), rows), within(compact.bytes, span));
  return max(hasFewRows, isCompact);
}

/** Scaling inside ZA keeps the other two tiles for its results. */
const scaledTiles = { rows: 1, columns: 2 };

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
  const site = { indices: goal.indices, lane: column };
  const inBlocks = { ...site, indices: [...(around?.indices ?? []), ...goal.indices] };
  const { value, start } = around ? { value: goal.value, start: undefined } : splitStart(goal.value, row);

  function rightForOuter(): Operand {
    if (!rightInPlace) return planOperand(planner, right);
    const test = rightPacking === 'never' ? scalar(1) : gainsInPlace(rightInPlace, depth, row.extent, lanes);
    if (surelyLess(0, test)) return { kind: 'inPlace', element: rightInPlace };
    return planOperand(planner, right, surelyAtMost(test, 0) ? {} : { unless: { test, element: rightInPlace } });
  }

  function add(
    strategy: 'outer' | 'dot',
    operands: Pick<ProductStage, 'left' | 'right' | 'start' | 'value' | 'scales'>,
  ): void {
    const overlaps = strategy === 'outer' && schedule.overlaps && slowStepsOf(operands.value) > 0;
    const copies = strategy === 'outer' && !operands.scales && gainsFromZa(target, operands.value);
    const zaBytes = vectorBytes(target).times(vectorBytes(target));
    const reduce = operands.scales ? undefined : around;
    planner.add({
      ...{ ...goal, ...operands, kind: 'product', instruction, batch, row, column, depth },
      outerDepth: product.indices.filter((index) => index !== depth),
      around: reduce && {
        ...reduce,
        operands: [prepare(planner, replace(reduce.operands[0], product, totalOf(product)), inBlocks)],
      },
      scratch: reduce || overlaps || copies ? planner.createBuffer('sums', 'u8', [zaBytes]) : undefined,
      schedule: { ...schedule, strategy, overlaps, tiles: operands.scales ? scaledTiles : schedule.tiles },
    });
  }

  function addOuter(): void {
    const leftInPlace = leftPacking === 'never' ? inPlaceElement(planner, left) : undefined;
    const scales =
      around && hasSme2(target) && choices.allowsTiles(scaledTiles)
        ? findScales(around, product, row, column)
        : undefined;
    add('outer', {
      scales: scales && {
        ...scales,
        row: prepare(planner, scales.row, { ...inBlocks, lane: row }),
        column: prepare(planner, scales.column, inBlocks),
      },
      left: leftInPlace
        ? { kind: 'inPlace', element: leftInPlace }
        : planOperand(planner, left, { lanes: min(schedule.rowBlock, row.extent) }),
      right: rightForOuter(),
      start: start && prepare(planner, start, site),
      value: prepare(planner, value, site),
    });
  }

  function addDots(): void {
    const { value: own } = left;
    const isReadable =
      own.kind === 'element' && isContiguous(own, depth) && !planner.canMoveAhead(own) && leftPacking !== 'always';
    add('dot', {
      left: isReadable ? { kind: 'inPlace', element: own } : planOperand(planner, left, { lanes: 'none' }),
      right: rightInPlace ? { kind: 'inPlace', element: rightInPlace } : planOperand(planner, right),
      start: start && prepare(planner, start, site),
      value: prepare(planner, value, site),
    });
  }

  // A live matrix that is contiguous along the depth is cheaper to reduce across lanes than to transpose.
  const reducesAcross =
    !around &&
    rightPacking === undefined &&
    !isPackedAhead(planner, right) &&
    !storedCodeOf(target, right.value, product.type) &&
    misplacement(planner, right.value, depth) < misplacement(planner, right.value, column);
  const addFewRows = (): void => (reducesAcross ? planReduce(planner, goal, product) : addDots());

  if (strategy === 'dot') addFewRows();
  else if (strategy === 'outer' || !hasDot(target, instruction)) addOuter();
  // Dots would need a second copy of constant rows, with any codes expanded, and weights are seldom so few.
  else if (isPackedAhead(planner, left) && row.extent.constant === undefined) addOuter();
  else planner.choose(row.extent, scalar(choices.mostRowsForDots), addFewRows, addOuter);
}
