/** Shapes of the same proportions as one that was given, to show how speed changes with size. */
import type { Kernel } from '../../dsl/program.js';
import { formatSizes, type Sizes, workOf } from '../sizes.js';

const scales = [1 / 8, 3 / 16, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1, 3 / 2, 2, 3, 4, 6, 8];
const points = 7;
/** A smaller size, such as a batch of 1, is what sets the shape apart, so it stays. */
const leastScaled = 16;
/** In operations: only shapes that are quick to model go past the given one. */
const mostWork = 2 ** 26;

export function sweepAround(kernel: Kernel, shape: Sizes): Sizes[] {
  const least = Math.min(leastScaled, Math.max(...Object.values(shape)));
  const scaled = (scale: number): Sizes =>
    Object.fromEntries(
      Object.entries(shape).map(([name, size]) => [name, size < least ? size : Math.ceil(size * scale)]),
    );
  const shapes = scales.map(scaled).filter((each, index) => scales[index] <= 1 || workOf(kernel, each) <= mostWork);
  const distinct = new Map([...shapes, shape].map((each) => [formatSizes(each), each]));
  return [...distinct.values()].slice(-points);
}
