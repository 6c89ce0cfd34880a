/** A plan in words: what each statement became, and why. */
import { locate } from '../../dsl/diagnostics.js';
import type { Kernel, Statement } from '../../dsl/program.js';
import { textOf } from '../../dsl/source.js';
import { bitsOf, isFloat } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import type { Schedule } from '../schedule.js';
import { hasSme2, type Target } from '../target.js';
import { contiguousIndex } from '../tensor/access.js';
import { codeOf } from '../tensor/codes.js';
import { elementsOf, indicesOf, isApplied, labelOf, nodesOf, printExpr } from '../tensor/expression.js';
import type { Expr, LeafStage, Operand, Packing, Plan, ProductStage, Reduce, Stage } from '../tensor/ir.js';
import { fits } from '../tensor/range.js';
import { expressionsOf } from '../tensor/stages.js';

const longestQuoted = 70;

function quote(expr: Expr): string {
  const text = printExpr(expr).replace(/^\((.*)\)$/, expr.kind === 'apply' ? '$1' : '$&');
  return text.length > longestQuoted ? `${text.slice(0, longestQuoted)}...` : text;
}

function describeWork(stage: LeafStage): string {
  switch (stage.kind) {
    case 'pack':
      return `pack ${quote(stage.packing.value)}`;
    case 'map': {
      if (stage.isJoined) return `${quote(stage.target)} in the same loops as the stage before`;
      const transposing = stage.lane === stage.indices.at(-1) ? '' : ', transposed through ZA';
      return `${quote(stage.target)} by ${stage.lane ? `vector loops along ${labelOf(stage.lane)}` : 'one vector lane'}${transposing}`;
    }
    case 'reduce': {
      const { total } = stage;
      const dot =
        total.kind === 'product' && instructionWith(total.operands[0].type, total.operands[1].type, total.type).dot;
      return `${quote(stage.target)} by ${dot ? `multi-vector dots (${dot.toUpperCase()})` : 'vector loops'} along ${labelOf(stage.lane)}, reduced across lanes`;
    }
    case 'product': {
      const { instruction, schedule } = stage;
      const how =
        schedule.strategy === 'dot' ? `multi-vector dots (${instruction.dot}` : `outer products (${instruction.outer}`;
      const tiles = schedule.strategy === 'dot' ? '' : `, ${schedule.tiles.rows}x${schedule.tiles.columns} tiles`;
      return `${quote(stage.target)} by ${how.replace(/\w+$/, (name) => name.toUpperCase())}, ${instruction.left} by ${instruction.right} into ${instruction.sum})${tiles}`;
    }
  }
}

/** One line that ties a stage's code to the source. */
export const describeStage = (stage: LeafStage): string =>
  `line ${locate(stage.statement.span).line}: ${describeWork(stage)}`;

function whyExpanded({ value, layout }: Packing, target: Target): string {
  if (!codeOf(value)) return 'it is not a function of one 2- or 4-bit value alone';
  if (!hasSme2(target)) return 'LUTI needs SME2';
  if (layout.wordBits === 64) return 'LUTI fills no 64-bit words';
  return layout.lane ? 'the other operand has the one table' : 'it is only one row';
}

function describeOperand(operand: Operand, target: Target): string {
  if (operand.kind === 'inPlace') return `${quote(operand.element)} is read in place`;
  const { value, along, layout }: Packing = operand.packing;
  const when =
    operand.kind === 'ahead'
      ? 'once, ahead of the calls'
      : `on each call${operand.unless ? ', unless it is small or serves few rows: then it is read in place' : ''}`;
  const transposing = along === 'depth' && layout.lane ? ', transposed through ZA' : '';
  const isLowBit = elementsOf(value).some(({ type }) => bitsOf(type) < 8) && bitsOf(value.type) >= 8;
  const expanded = isLowBit ? `, expanded to ${value.type} because ${whyExpanded(operand.packing, target)}` : '';
  const codes = operand.table
    ? `; it stays ${layout.storedBits}-bit, and LUTI${layout.storedBits} expands it through ZT0`
    : expanded;
  return `${quote(value)} is packed ${when}${transposing}${codes}`;
}

function detailsOfProduct(stage: ProductStage, target: Target): string[] {
  const roles = [
    ...(stage.row.extent.equals(1) ? [] : [`rows ${labelOf(stage.row)}`]),
    `columns ${labelOf(stage.column)}`,
    `depth ${[...stage.outerDepth, stage.depth].map(labelOf).join(', ')}`,
    ...(stage.batch.length > 0 ? [`batch ${stage.batch.map(labelOf).join(', ')}`] : []),
  ];
  return [
    roles.join('; '),
    ...[stage.left, stage.right].map((operand) => describeOperand(operand, target)),
    ...(stage.start ? [`the sums start from ${quote(stage.start)}`] : []),
    ...(stage.around ? [`around each block's product: ${quote(stage.around)}`] : []),
    ...(stage.scales
      ? [`each block's sums are scaled inside ZA, by ${quote(stage.scales.row)} and ${quote(stage.scales.column)}`]
      : []),
    ...(stage.value.kind === 'total'
      ? []
      : [`fused epilogue${stage.schedule.overlaps ? ', overlapped with the next block' : ''}: ${quote(stage.value)}`]),
  ];
}

function gathersIn(stage: LeafStage): string[] {
  const reads = expressionsOf(stage).flatMap(elementsOf);
  const scattered = reads.filter((read) => indicesOf(read).size > 0 && !contiguousIndex(read));
  return [...new Set(scattered.map(quote))].map(
    (text) => `${text} is read one element at a time: no index walks through it in order`,
  );
}

function whyNoProduct(
  { reduction, type, operands, owner }: Reduce,
  target: Target,
  schedule: Schedule,
  statement: Statement,
): string {
  if (reduction !== 'sum') return `${reduction} is not a sum`;
  if (schedule.strategyFor([owner, statement.target]) === 'vector') return 'the schedule asks for vector loops';
  if (!isApplied(operands[0], '*')) return 'its terms are not products';
  if (type === 'i32' && operands[0].operands.some((factor) => !fits(factor, 'i16') && !fits(factor, 'u16')))
    return 'its factors may need more than 16 bits';
  const feature = bitsOf(type) === 64 ? (isFloat(type) ? 'f64f64' : 'i16i64') : 'sme2';
  if (!target.features.has(feature) && type !== 'f32')
    return `the CPU '${target.name}' has no ${feature.toUpperCase()}, or its operands are too wide`;
  return type === 'i64'
    ? 'its factors do not form rows and columns of at most 16 bits'
    : 'its factors do not form rows and columns';
}

export function explain(kernel: Kernel, plan: Plan, target: Target, schedule: Schedule): string {
  function linesOf(stage: Stage, prefix: string): string[] {
    if (stage.kind === 'repeat') return stage.body.flatMap((inner) => linesOf(inner, prefix));
    const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
    if (stage.kind === 'choice') {
      const side = (stages: readonly Stage[]): string[] => indented(stages.flatMap((inner) => linesOf(inner, prefix)));

      return [
        `when ${stage.extent} is at most ${stage.limit}:`,
        ...side(stage.upToLimit),
        'otherwise:',
        ...side(stage.pastLimit),
      ];
    }
    if (stage.kind === 'product')
      return [prefix + describeWork(stage), ...indented([...detailsOfProduct(stage, target), ...gathersIn(stage)])];
    const reductions =
      stage.kind === 'pack'
        ? []
        : nodesOf(stage.kind === 'map' ? stage.value : stage.total).filter((node) => node.kind === 'reduce');
    const reasons = reductions.map(
      (node) => `no matrix instruction for ${quote(node)}: ${whyNoProduct(node, target, schedule, stage.statement)}`,
    );
    const isElementwise = stage.kind === 'map' && reductions.length === 0;
    return [
      prefix + describeWork(stage),
      ...indented(isElementwise ? [`elementwise: ${quote(stage.value)}`] : reasons),
      ...indented(gathersIn(stage)),
    ];
  }

  const byStatement = new Map<Statement, string[]>(kernel.statements.map((statement) => [statement, []]));
  const addLines = (stages: readonly Stage[], prefix: string): void => {
    for (const stage of stages) {
      if (stage.kind === 'repeat') addLines(stage.body, `${prefix}for each ${stage.index.name}: `);
      else byStatement.get(stage.statement)?.push(...linesOf(stage, prefix));
    }
  };
  addLines(plan.pack, 'ahead of the calls: ');
  addLines(plan.call, '');
  const paragraphs = [...byStatement].map(([{ span }, lines]) => {
    const shown = lines.length > 0 ? lines : ['no stage of its own: it is computed where it is used'];
    return [
      `line ${locate(span).line}: ${textOf(span).replace(/\s+/g, ' ')}`,
      ...shown.map((line) => `  ${line}`),
    ].join('\n');
  });
  return `kernel ${kernel.name}, for ${target.name}\n\n${paragraphs.join('\n\n')}\n`;
}
