/** Tensor IR as text: the statements after algebra, and the stages with their schedules. */
import { printExpr } from './expression.js';
import type { Definition } from './import.js';
import type { Buffer, Operand, Packing, Plan, ProductStage, Stage } from './ir.js';

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

export const printDefinitions = (definitions: readonly Definition[]): string =>
  definitions.map(({ target, value }) => `${printExpr(target)}: ${target.type} = ${printExpr(value)}\n`).join('');

const printBuffer = ({ name, home }: Buffer): string => `${name} in ${home}`;

function printPacking({ buffer, value, along, layout }: Packing): string {
  const shape = layout.lane ? `panels of ${layout.width} along ${layout.lane.name}` : 'one row';
  return `${printBuffer(buffer)} = ${printExpr(value)}, ${shape}, ${layout.storedBits}-bit, computed along ${along}`;
}

function printOperand(operand: Operand): string {
  if (operand.kind === 'inPlace') return `${printExpr(operand.element)} in place`;
  const through = operand.table ? `, through ${operand.table.buffer.name}` : '';
  return `${operand.kind} ${printPacking(operand.packing)}${through}${operand.unless ? `, or in place if ${operand.unless.test} > 0` : ''}`;
}

function printSchedule({ schedule, row, column }: ProductStage): string {
  const { strategy, tiles, unroll, rowBlock, columnBlock, outermost } = schedule;
  const order = outermost === 'row' ? [row, column] : [column, row];
  const tiling = [
    `tiles ${tiles.rows}x${tiles.columns}`,
    `block ${row.name} ${rowBlock}`,
    `block ${column.name} ${columnBlock}`,
    `order ${order.map(({ name }) => name).join(' ')}`,
    `overlap ${schedule.overlaps ? 'on' : 'off'}`,
  ];
  return [`strategy ${strategy}`, `unroll ${unroll}`, ...(strategy === 'outer' ? tiling : [])].join('; ');
}

function printStage(stage: Stage): string[] {
  if (stage.kind === 'pack') return [`pack ${printPacking(stage.packing)}`];
  if (stage.kind === 'repeat') return [`for each ${stage.index.name} {`, ...printStages(stage.body), '}'];
  if (stage.kind === 'choice') {
    return [
      `if ${stage.extent} <= ${stage.limit} {`,
      ...printStages(stage.upToLimit),
      '} else {',
      ...printStages(stage.pastLimit),
      '}',
    ];
  }
  const assignment = `${printExpr(stage.target)} = ${printExpr(stage.value)}`;
  if (stage.isJoined) return [`  then: ${assignment}`];
  if (stage.kind === 'map') return [`map${stage.lane ? ` along ${stage.lane.name}` : ''}: ${assignment}`];
  if (stage.kind === 'reduce')
    return [`reduce along ${stage.lane.name}: ${assignment}`, `  total: ${printExpr(stage.total)}`];
  return [
    `product over ${[...stage.outerDepth, stage.depth].map(({ name }) => name).join(', ')}: ${assignment}`,
    ...indented([
      `left: ${printOperand(stage.left)}`,
      `right: ${printOperand(stage.right)}`,
      ...(stage.start ? [`start: ${printExpr(stage.start)}`] : []),
      ...(stage.around ? [`around: ${printExpr(stage.around)}`] : []),
      ...(stage.scales ? [`scales: ${printExpr(stage.scales.row)}, ${printExpr(stage.scales.column)}`] : []),
      `schedule { ${printSchedule(stage)} }`,
    ]),
  ];
}

const printStages = (stages: readonly Stage[]): string[] => indented(stages.flatMap(printStage));

export const printPlan = ({ pack, call }: Plan): string =>
  [...(pack.length > 0 ? ['pack {', ...printStages(pack), '}'] : []), 'call {', ...printStages(call), '}', ''].join(
    '\n',
  );
