/** Narrow values side by side, as memory and the matrix instructions hold them. */
import { bitsOf, type ElementType, isFloat } from '../../dsl/types.js';

import { laneBitsOf } from '../plan/roles.js';
import { ceilDiv, div } from '../scalar.js';
import { hasSme2, lanesOf, likelyLanes, type Target } from '../target.js';
import { isContiguous } from '../tensor/access.js';
import { convert, isApplied } from '../tensor/expression.js';
import type { Assignment, Buffer, Element, Expr, Index } from '../tensor/ir.js';
import { vectorsAtOnce } from '../tensor/weight.js';
import type { Builder } from '../tile/builder.js';
import type { Narrowing } from '../tile/ir.js';
import { Evaluator, type Patch } from './evaluate.js';
import {
  addressOf,
  advanceLine,
  type Context,
  isStable,
  type Line,
  loadRun,
  positionOf,
  storeElements,
  windowOf,
} from './memory.js';
import { loadSpread, spreadable } from './spread.js';
import {
  compute,
  fillPast,
  inGroups,
  integerConstant,
  iota,
  narrowGroup,
  sequence,
  truncate,
  type Vectors,
  type Window,
} from './vectors.js';

/** SME2 converts several vectors of 32-bit lanes into one, in a single instruction. */
const narrowings: Partial<Record<ElementType, Narrowing>> = {
  ...{ f16: 'float', bf16: 'bfloat', i16: 'saturate', i8: 'saturate' },
  ...{ u16: 'saturateUnsigned', u8: 'saturateUnsigned' },
};

/** Evaluates into elements of `bits`, line by line. What follows a line that does not fill its vector is arbitrary. */
function evaluateNarrow(context: Context, expr: Expr, bits: number, patch: Patch): Vectors[] {
  const { b } = context;
  const { lines, count, laneBits } = patch;
  const evaluate = (wide: Expr): Vectors => new Evaluator(context, patch).evaluate(wide);
  const fillsVectors = laneBits === 32 && bits === bitsOf(expr.type) && lines.length * count * bits >= 32;
  const how = hasSme2(b.target) && fillsVectors ? narrowings[expr.type] : undefined;
  if (!how || expr.kind !== 'convert' || (isFloat(expr.type) && expr.operands[0].type !== 'f32'))
    return inGroups(evaluate(expr), count).map((wide) => truncate(b, laneBits, bits, wide));
  const wide = evaluate(isFloat(expr.type) ? expr.operands[0] : convert('i32', expr.operands[0]));
  const narrow = inGroups(wide, 32 / bits).map((group) => narrowGroup(b, how, 32, group));
  if (narrow.length >= lines.length) return inGroups(narrow, narrow.length / lines.length);
  // Short lines have shared a vector, and each now moves to the start of its own.
  const starts = sequence(lines.length / narrow.length).map((line) => lanesOf(b.target, 32).times(count * line));
  return narrow.flatMap((shared) =>
    starts.map((start) => (start.equals(0) ? [shared] : compute(b, 'pick', bits, [shared], [iota(b, bits, start)]))),
  );
}

/** How many vectors to take at once: four, or fewer if the extent is known to be short. */
export function vectorsFor(target: Target, { extent }: Index, bits: number): number {
  const needed = (extent.constant ?? Number.POSITIVE_INFINITY) / likelyLanes(target, bits);
  return needed <= 1 ? 1 : needed <= 2 ? 2 : 4;
}

/** Only rows of bits take `ones`. */
export type Padding = 'zeros' | 'ones' | 'anything';

/** A row of bits, with those past its end set or cleared. */
function loadBits(context: Context, element: Element, line: Line, count: number, padding: Padding): Vectors {
  const { b } = context;
  const { first } = windowOf(line);
  const { extent } = line.lane as Index;
  const window = { first: div(first, 8), end: ceilDiv(extent, 8) };
  const bytes = loadRun(
    b,
    { address: addressOf(context, element, line.positions), window, laneBits: 8, isStable: true },
    count,
  );
  const left = sequence(count).map((i) => iota(b, 32, extent.minus(first).minus(lanesOf(b.target, 1).times(i)), -32));
  const past = compute(
    b,
    'shiftLeft',
    32,
    integerConstant(b, 32, -1),
    compute(b, 'integer.max', 32, left, integerConstant(b, 32, 0)),
  );
  return compute(b, padding === 'ones' ? 'or' : 'andNot', 32, bytes, past);
}

/** Whether the expression is already such elements in memory. */
const isRaw = (expr: Expr, lane: Index, bits: number): expr is Element =>
  expr.kind === 'element' && bitsOf(expr.type) === bits && isContiguous(expr, lane);

/** Whether making such elements takes little more than loading them. */
export const isLight = (expr: Expr, lane: Index, bits: number): boolean =>
  spreadable(expr, lane, bits) !== undefined || isRaw(expr, lane, bits);

/** Whether lanes past the index's end come out as 0, as they are loaded. */
export function isZeroPastEnd(expr: Expr, lane: Index): boolean {
  if (expr.kind === 'element') return bitsOf(expr.type) >= 8 && isContiguous(expr, lane);
  const keepsZero = expr.kind === 'convert' || expr.kind === 'bits' || isApplied(expr, 'abs', 'relu', '+', '-', '*');
  return keepsZero && expr.operands.every((operand) => isZeroPastEnd(operand, lane));
}

/** The wide vectors that narrow to `count` of `bits` each. Where half of a lone one is past the end, half as many. */
export function wideVectors(b: Builder, expr: Expr, { first, end }: Window, bits: number, count: number): number {
  const ratio = Math.max(1, laneBitsOf(expr) / bits);
  const isHalfEmpty = count === 1 && ratio >= 4 && end && b.knowsAtMost(end, first.plus(lanesOf(b.target, 2 * bits)));
  return isHalfEmpty ? ratio / 2 : count * ratio;
}

/**
 * For each line, `count` vectors of `bits`-wide elements along it, with `padding` past its end. The lines start at
 * the same place of the same index.
 */
export function denseVectors(
  context: Context,
  expr: Expr,
  lines: readonly Line[],
  bits: number,
  count: number,
  padding: Padding,
): Vectors[] {
  const { b } = context;
  const [window, lane] = [windowOf(lines[0]), lines[0].lane as Index];
  const padded = (vectors: Vectors): Vectors =>
    padding === 'anything' ? vectors : fillPast(b, window, bits, vectors, integerConstant(b, bits, 0));
  const narrow = spreadable(expr, lane, bits);
  if (narrow) return lines.map((line) => padded(loadSpread(context, narrow, line, bits, count)));
  if (isRaw(expr, lane, bits)) {
    return lines.map((line) => {
      if (bits === 1) return loadBits(context, expr, line, count, padding);
      return loadRun(
        b,
        {
          address: addressOf(context, expr, line.positions),
          window,
          laneBits: bits,
          isStable: isStable(context, expr),
        },
        count,
      );
    });
  }
  const laneBits = Math.max(bits, laneBitsOf(expr));
  const stopover = Math.max(bits, laneBits / 4);
  const wide = sequence(wideVectors(b, expr, window, bits, count));
  const parts = inGroups(wide, Math.max(4, vectorsAtOnce(expr) / lines.length)).map((group) => {
    const advanced = lines.map((line) => advanceLine(line, lanesOf(b.target, laneBits).times(group[0])));
    return evaluateNarrow(context, expr, stopover, { lines: advanced, count: group.length, laneBits });
  });
  const isWhole = wide.length * bits === count * laneBits;
  const isPadded = isWhole && isZeroPastEnd(expr, lane);
  return lines.map((_, line) => {
    const vectors = truncate(
      b,
      stopover,
      bits,
      parts.flatMap((part) => part[line]),
    );
    return isPadded ? vectors : padded(vectors);
  });
}

/** Evaluates a patch and stores it, narrowing first where a line fills whole vectors of the target's type. */
export function storePatch(context: Context, target: Element, value: Expr, patch: Patch): Vectors {
  const bits = bitsOf(target.type);
  const isDense = hasSme2(context.b.target) && patch.laneBits === 32 && patch.count * bits >= 32;
  const laneBits = isDense ? bits : patch.laneBits;
  const results = evaluateNarrow(context, value, laneBits, patch);
  for (const [i, line] of patch.lines.entries()) storeElements(context, target, line, laneBits, results[i]);
  return results.flat();
}

/** The same for stages that share their loops. The patch is in the first one's indices. */
export function storeAll(context: Context, assignments: readonly Assignment[], patch: Patch): void {
  const [{ indices: shared }] = assignments;
  const stored = new Map<Buffer, Vectors>();
  for (const { target, indices, value } of assignments) {
    const lines = patch.lines.map((line) => ({
      ...line,
      lane: indices.at(-1),
      positions: new Map(indices.map((index, axis) => [index, positionOf(line.positions, shared[axis])])),
    }));
    stored.set(target.buffer, storePatch(context, target, value, { ...patch, lines, stored }));
  }
}
