/** Settles a product's schedule: the user's settings where there are some, checked against its limits, or the defaults. */
import { fail } from '../../dsl/diagnostics.js';
import { bitsOf } from '../../dsl/types.js';
import { elementsPerWord, hasDot, type MatrixInstruction, tileCount } from '../matrix-instructions.js';
import { div, productOf, roundUp, type Scalar, surelyAtMost } from '../scalar.js';
import type { Arrangement, Setting, Strategy } from '../schedule.js';
import { hasSme2, lanesOf } from '../target.js';
import { elementsOf, partsOf } from '../tensor/expression.js';
import type { Index, ProductSchedule } from '../tensor/ir.js';
import { packedTogether } from '../tensor/layout.js';
import { inPlaceElement, type OperandRequest } from './operands.js';
import type { Planner } from './planner.js';

/** One row of four tiles: its sums leave ZA as whole rows, and it reads the layout that dots read. */
const defaultTiles: Arrangement = { rows: 1, columns: 4 };
/** By the elements in a word. Products of whole words issue twice as fast, so their loops' own instructions weigh more. */
const defaultUnroll = (elements: number): number => (elements === 1 ? 4 : 2);
/** A block of the left operand stays in the level 2 cache, with room to spare for the panels that pass through. */
const rowBlockBytes = 6 * 2 ** 20;
/** The most tiles in a row, which is also the most vectors in a panel. */
const widestRow = 4;

/** How far one step of the index with this name moves along an axis, if it is the axis or was merged into it. */
function stepOf(axis: Index, name: string): Scalar | undefined {
  const parts = partsOf(axis);
  const place = parts.findIndex((part) => part.name === name);
  return place < 0 ? undefined : productOf(parts.slice(place + 1).map(({ extent }) => extent));
}

export class Choices {
  private readonly instruction: MatrixInstruction;

  constructor(
    private readonly planner: Planner,
    private readonly owners: readonly string[],
    private readonly left: OperandRequest,
    private readonly right: OperandRequest,
  ) {
    this.instruction = left.instruction;
  }

  strategy(): Strategy {
    const setting = this.take('strategy');
    const { target } = this.planner;
    if (setting?.strategy === 'dot' && !hasDot(target, this.instruction)) {
      const { left, right } = this.instruction;
      const reason = hasSme2(target) ? `there is none for ${left} by ${right}` : `the CPU '${target.name}' has no SME2`;
      fail(setting.directive.span, `strategy dot needs a multi-vector dot instruction, and ${reason}`);
    }
    return setting?.strategy ?? 'auto';
  }

  /** Up to this many rows, a dot for each takes less time than outer products that are mostly empty. */
  get mostRowsForDots(): number {
    return elementsPerWord(this.instruction) === 1 ? 1 : 2;
  }

  packing(operand: OperandRequest): 'always' | 'never' | undefined {
    const reads = (tensor: string): boolean => elementsOf(operand.value).some(({ buffer }) => buffer.name === tensor);
    const setting = this.take('pack', ({ tensor }) => reads(tensor));
    if (setting?.when === 'never' && !inPlaceElement(this.planner, operand)) {
      fail(
        setting.directive.span,
        `'${setting.tensor}' must be packed`,
        `a product reads in place only a plain f32 or f64 tensor that is not const and has '${operand.lane.name}' as its last axis`,
      );
    }
    return setting?.when;
  }

  schedule(): Omit<ProductSchedule, 'strategy'> {
    const [row, column] = [this.left.lane, this.right.lane];
    const order = this.take('order', ({ indices }) =>
      [row, column].every((axis) => indices.some((name) => stepOf(axis, name))),
    );
    const tiles = this.tiles();
    const lanes = lanesOf(this.planner.target, bitsOf(this.instruction.sum));
    // Whole blocks have no ragged edges: they hold whole arrangements, and whole groups of the vectors packed together.
    const rowUnit = lanes.times(
      [1, 2, 4].map((count) => count * tiles.rows).find((rows) => rows % packedTogether === 0) as number,
    );
    const block = (axis: Index, unit: Scalar): Scalar | undefined => {
      const setting = this.take('block', ({ index }) => stepOf(axis, index) !== undefined);
      return setting && roundUp((stepOf(axis, setting.index) as Scalar).times(setting.size), unit);
    };
    const { groups, depth } = this.left;
    const unitBits = productOf([
      rowUnit,
      bitsOf(this.instruction.left),
      ...[...groups, depth].map(({ extent }) => extent),
    ]);
    const rowBlock =
      block(row, rowUnit) ??
      div(rowBlockBytes * 8, unitBits)
        .plus(1)
        .times(rowUnit);
    const outermost = order && stepOf(row, order.indices[0]) ? 'row' : 'column';
    return {
      ...{ tiles, outermost },
      unroll: this.take('unroll')?.steps ?? defaultUnroll(elementsPerWord(this.instruction)),
      rowBlock: surelyAtMost(row.extent, rowBlock) ? row.extent : rowBlock,
      columnBlock: block(column, lanes.times(widestRow)) ?? column.extent,
      overlaps:
        (this.take('overlap')?.isOn ?? true) && tiles.rows === 1 && outermost === 'column' && groups.length === 0,
    };
  }

  allowsTiles({ rows, columns }: Arrangement): boolean {
    const asked = this.take('tiles')?.tiles;
    return !asked || (asked.rows === rows && asked.columns === columns);
  }

  private tiles(): Arrangement {
    const setting = this.take('tiles');
    if (!setting) return defaultTiles;
    const { rows, columns } = setting.tiles;
    const { sum } = this.instruction;
    if (rows * columns > tileCount(sum)) {
      fail(
        setting.directive.span,
        `${rows}x${columns} is ${rows * columns} tiles, but ZA holds ${tileCount(sum)} of ${sum}`,
      );
    }
    if (widestRow % columns !== 0) fail(setting.directive.span, `a row of tiles has 1, 2 or 4 of them, not ${columns}`);
    return setting.tiles;
  }

  /** The strongest setting that applies. Those that it overrides count as honoured too. */
  private take<Name extends Setting['name']>(
    name: Name,
    applies: (setting: Setting & { name: Name }) => boolean = () => true,
  ): (Setting & { name: Name }) | undefined {
    const settings = this.planner.schedule.settingsFor(name, this.owners).filter(applies);
    for (const setting of settings) this.planner.honoured.add(setting);
    return settings[0];
  }
}
