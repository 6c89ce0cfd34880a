/** Turns times into rates: the useful operations of a call, and the most that a chip can do. */
import type { ProductFacts } from '../../compiler/plan/facts.js';
import type { Expression, Index, Kernel } from '../../dsl/program.js';
import type { ElementType } from '../../dsl/types.js';
import { type Chip, peaksOf, type TimingReport } from '../../emulator/timing/index.js';
import { type Sizes, sumOf } from '../sizes.js';

export interface Peak {
  /** Of the operands of the kernel's fastest matrix instruction. */
  readonly type: ElementType;
  readonly gflops: number;
}

export interface Modelled extends TimingReport {
  /** In 10^9 operations a second, integer ones too. */
  readonly gflops: number;
  readonly shareOfPeak: number | null;
}

function childrenOf(node: Expression): readonly Expression[] {
  if (node.kind === 'reduce') return [node.body];
  if (node.kind === 'convert') return [node.operand];
  if (node.kind === 'lookup') return [node.code];
  return node.kind === 'apply' ? node.operands : [];
}

const nodesOf = (node: Expression): Expression[] => [node, ...childrenOf(node).flatMap(nodesOf)];

/** An innermost sum whose terms combine several elements. */
function isProduct(node: Expression): boolean {
  if (node.kind !== 'reduce' || node.reduction !== 'sum') return false;
  const kinds = nodesOf(node.body).map(({ kind }) => kind);
  return !kinds.includes('reduce') && kinds.filter((kind) => kind === 'element').length > 1;
}

/**
 * Two for each term of a product, so 2MNK for a matrix product whatever its epilogue. A kernel without products counts
 * every operator, and every term of a reduction.
 */
export function operationsOf(kernel: Kernel, sizes: Sizes): number {
  const hasProducts = kernel.statements.some(({ value }) => nodesOf(value).some(isProduct));
  const turns = (indices: readonly Index[]): number =>
    indices.reduce((count, { extent }) => count * (typeof extent === 'number' ? extent : sizes[extent]), 1);
  const count = (node: Expression, outer: readonly Index[]): number => {
    const indices = node.kind === 'reduce' ? [...outer, ...node.indices] : outer;
    if (isProduct(node)) {
      const used = nodesOf(node).flatMap((inner) => (inner.kind === 'element' ? inner.subscripts : []));
      return 2 * turns(indices.filter(({ name }) => used.includes(name)));
    }
    const own = !hasProducts && (node.kind === 'apply' || node.kind === 'reduce') ? turns(indices) : 0;
    return own + sumOf(childrenOf(node).map((child) => count(child, indices)));
  };
  return sumOf(kernel.statements.map(({ value, indices }) => count(value, indices)));
}

/** The model keeps the chip's cost for an instruction at any vector length, and a tile grows with its square. */
export function peakOf(chip: Chip, svl: number, products: readonly ProductFacts[]): Peak | null {
  const { operations } = peaksOf(chip);
  const { entries } = chip;
  const peaks = products.map(({ instruction: { left: type, sum } }) => {
    const rate = operations[type.replace('u', 'i') as keyof typeof operations];
    // Sums of 64 bits take twice as many terms at once, in a quarter as many lanes.
    const wide = sum === 'i64' ? entries['outer.i32.issue'].value / entries['outer.i64.issue'].value / 2 : 1;
    return { type, gflops: rate * wide * (svl / entries['unit.vectorBits'].value) ** 2 };
  });
  return peaks.toSorted((a, b) => b.gflops - a.gflops)[0] ?? null;
}

export function withRates(report: TimingReport, operations: number, peak: Peak | null): Modelled {
  const gflops = operations / report.ns;
  return { ...report, gflops, shareOfPeak: peak && gflops / peak.gflops };
}
