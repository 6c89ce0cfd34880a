/** Shapes while checking, and NumPy's rules for joining them. */
import { fail } from '../diagnostics.js';
import { limits } from '../limits.js';
import type { Extent, Subscript } from '../program.js';
import type { Span } from '../source.js';

export interface Axis {
  readonly extent: Extent;
  /** What a generated index along it is called. It outlives `-D`, so a schedule still finds its indices. */
  readonly label?: string | undefined;
}

export type Shape = readonly Axis[];

export const showShape = (shape: Shape): string => `[${shape.map((axis) => axis.extent).join(', ')}]`;

/** The shape that both stretch to, or nothing if they disagree. Only the number 1 stretches, never a name. */
export function broadcast(a: Shape, b: Shape): Shape | undefined {
  const axes: Axis[] = [];
  for (let fromEnd = Math.max(a.length, b.length); fromEnd > 0; fromEnd--) {
    const present = [a.at(-fromEnd), b.at(-fromEnd)].filter((axis) => axis !== undefined);
    const extent = present.find((axis) => axis.extent !== 1)?.extent ?? 1;
    if (present.some((axis) => axis.extent !== 1 && axis.extent !== extent)) return undefined;
    axes.push({ extent, label: present.find((axis) => axis.extent === extent && axis.label)?.label });
  }
  return axes;
}

/** The subscripts into an operand that was stretched to `whole`, given those into `whole`. */
export function project(subscripts: readonly Subscript[], whole: Shape, operand: Shape): Subscript[] {
  const skipped = whole.length - operand.length;
  return operand.map((axis, i) => (axis.extent === whole[skipped + i].extent ? subscripts[skipped + i] : 0));
}

export function swapLastTwo<T>(items: readonly T[]): T[] {
  return [...items.slice(0, -2), ...items.slice(-2).reverse()];
}

export function checkSize(shape: Shape, span: Span): void {
  if (shape.length > limits.rank) fail(span, `this tensor has ${shape.length} axes, and the limit is ${limits.rank}`);
  const fixed = shape.reduce(
    (count, { extent }) => (typeof extent === 'number' && extent > 0 ? count * extent : count),
    1,
  );
  if (fixed > limits.elements) fail(span, `this tensor has more than 2^${Math.log2(limits.elements)} elements`);
}
