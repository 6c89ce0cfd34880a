/** What a schedule can say about each product of a plan, for those who search schedules. */
import type { Extent } from '../../dsl/program.js';
import { instructionWith, type MatrixInstruction } from '../matrix-instructions.js';
import { elementsOf, partsOf } from '../tensor/expression.js';
import type { Expr, Index, Operand, Stage } from '../tensor/ir.js';

export interface ProductAxis {
  readonly index: string;
  readonly extent: Extent;
}

export interface ProductFacts {
  /** What `for` calls its statement. */
  readonly target: string;
  readonly instruction: MatrixInstruction;
  /** The buffers that its operands read. */
  readonly operands: readonly string[];
  /** Rows, then columns. A product that is reduced across lanes has neither. */
  readonly axes: readonly ProductAxis[];
  /** Directives that spell out what was chosen for it. */
  readonly settled: readonly string[];
}

/** A merged index goes by its innermost part. */
function axisOf(index: Index): ProductAxis {
  const { name, extent } = partsOf(index).at(-1) as Index;
  return { index: name, extent: extent.constant ?? [...extent.variables][0] };
}

const expressionOf = (operand: Operand): Expr => (operand.kind === 'inPlace' ? operand.element : operand.packing.value);

const buffersIn = (operands: readonly Expr[]): string[] => [
  ...new Set(operands.flatMap(elementsOf).map(({ buffer }) => buffer.name)),
];

/** A product appears once for each way that may be chosen at run time. */
export function productsIn(stages: readonly Stage[]): ProductFacts[] {
  return stages.flatMap((stage): ProductFacts[] => {
    const { target } = stage.statement;
    if (stage.kind === 'choice') return productsIn([...stage.pastLimit, ...stage.upToLimit]);
    if (stage.kind === 'repeat') return productsIn(stage.body);
    if (stage.kind === 'product') {
      const { instruction, left, right, row, column, schedule } = stage;
      const operands = buffersIn([left, right].map(expressionOf));
      const settled = [`tiles ${schedule.tiles.rows}x${schedule.tiles.columns}`, `unroll ${schedule.unroll}`];
      return [{ target, instruction, operands, settled, axes: [row, column].map(axisOf) }];
    }
    if (stage.kind !== 'reduce' || stage.total.kind !== 'product') return [];
    const { operands, type } = stage.total;
    const instruction = instructionWith(operands[0].type, operands[1].type, type);
    return [{ target, instruction, operands: buffersIn(operands), axes: [], settled: [] }];
  });
}
