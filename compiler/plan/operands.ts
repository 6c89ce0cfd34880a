/** How each operand reaches the matrix unit: in place, packed on each call, or packed ahead; as values or as codes. */
import { bitsOf } from '../../dsl/types.js';
import { countsMatches, type MatrixInstruction } from '../matrix-instructions.js';
import { pick, type Scalar, scalar } from '../scalar.js';
import { isContiguous } from '../tensor/access.js';
import { isSurelyFinite, storedCodeOf, tableEntries, tabulate, unsignedCode } from '../tensor/codes.js';
import { convert, dependsOn, element, keyOf } from '../tensor/expression.js';
import type { Element, Expr, Index, Layout, Operand, Packing, Shortcut, Table } from '../tensor/ir.js';
import { packedBytes } from '../tensor/layout.js';
import { assign, prepare } from './assign.js';
import type { Planner } from './planner.js';
import { misplacement } from './roles.js';

export interface OperandRequest {
  readonly side: 'left' | 'right';
  readonly value: Expr;
  readonly instruction: MatrixInstruction;
  readonly batch: readonly Index[];
  readonly lane: Index;
  readonly groups: readonly Index[];
  readonly depth: Index;
  /** ZT0 holds one table, so only one operand can be codes. */
  readonly mayBeCodes: boolean;
}

/** A panel of the columns is as wide as one multi-vector dot, so that dots and outer products share it. */
const panelWidths = { left: 1, right: 4 } as const;

/** Only live words of one element each are, as the caller has them, what an instruction reads. */
export function inPlaceElement(planner: Planner, { value, lane, instruction }: OperandRequest): Element | undefined {
  const isPlain = value.kind === 'element' && value.type === instruction.sum && !planner.canMoveAhead(value);
  return isPlain && isContiguous(value, lane) ? value : undefined;
}

/** Whether the pack function can do the operand. It is not told the extent of an index that only the other has. */
export const isPackedAhead = (planner: Planner, { value, groups, depth }: OperandRequest): boolean =>
  planner.canMoveAhead(value) && [...groups, depth].every(({ extent }) => planner.isKnownAhead(extent));

function planTable(planner: Planner, value: Expr, code: Element): Table {
  const entry = planner.indices.create('entry', scalar(2 ** bitsOf(code.type)));
  const entries: Expr = { kind: 'bits', type: 'i32', operands: [tabulate(value, code, entry)] };
  const plan = (): Table =>
    planner.once(`entries of ${keyOf(value)}`, () => {
      const buffer = planner.createBuffer('table', 'i32', [scalar(tableEntries)]);
      assign(planner, { target: element(buffer, [entry]), indices: [entry], value: entries });
      return { buffer, isFinite: isSurelyFinite(value) };
    });
  return planner.canMoveAhead(value) ? planner.ahead(plan) : plan();
}

interface Holding {
  /** The batch indices that the buffer holds all of. */
  readonly batch?: readonly Index[];
  /** How many lanes it holds at a time, if not all. `none` packs one row, without lanes. */
  readonly lanes?: Scalar | 'none';
  readonly unless?: Shortcut;
}

function planPacking(
  planner: Planner,
  request: OperandRequest,
  stored: Expr,
  { batch = [], lanes, unless }: Holding,
): Packing {
  const { side, instruction, lane, groups, depth } = request;
  const layout: Layout = {
    ...{ batch, groups, depth, width: panelWidths[side], lane: lanes === 'none' ? undefined : lane },
    ...{ wordBits: bitsOf(instruction.sum), elementBits: bitsOf(instruction.left), storedBits: bitsOf(stored.type) },
  };
  const canRunAlongLanes = layout.lane && dependsOn(stored, lane) && !countsMatches(instruction);
  const along =
    canRunAlongLanes && misplacement(planner, stored, lane) <= misplacement(planner, stored, depth) ? 'lane' : 'depth';
  const site = { indices: [...request.batch, lane, ...groups, depth], lane: along === 'lane' ? lane : depth };
  const value = convert(stored.type, prepare(planner, stored, site));
  const bytes = packedBytes(planner.target, layout, along, lanes === 'none' ? undefined : lanes);
  // BMOPA counts equal bits, so its two operands are padded with unequal ones.
  const padding = countsMatches(instruction) && side === 'right' ? 'ones' : 'zeros';
  return {
    buffer: planner.createBuffer(side, 'u8', [unless ? pick(unless.test, scalar(0), bytes) : bytes]),
    value,
    along,
    layout,
    padding,
  };
}

/** `live` says how the operand is held if it turns out to be packed on each call. */
export function planOperand(planner: Planner, request: OperandRequest, live: Holding = {}): Operand {
  const { lanes, unless } = live;
  const { value, instruction } = request;
  const code =
    request.mayBeCodes && lanes !== 'none' ? storedCodeOf(planner.target, value, instruction.sum) : undefined;
  const table = code && planTable(planner, value, code);
  const stored = code ? unsignedCode(code) : value;
  if (lanes === 'none' || !isPackedAhead(planner, { ...request, value: stored })) {
    return { kind: 'live', packing: planPacking(planner, request, stored, live), table, unless };
  }
  const plan = (): Packing => {
    const packing = planPacking(planner, request, stored, {
      batch: request.batch.filter((index) => dependsOn(stored, index)),
    });
    planner.add({ kind: 'pack', packing });
    return packing;
  };
  const key = `${request.side} ${keyOf(stored)} by ${request.lane.id}, ${request.depth.id} for ${instruction.left}`;
  return { kind: 'ahead', packing: planner.ahead(() => planner.once(key, plan)), table };
}
