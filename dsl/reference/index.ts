/**
 * The reference evaluator: what a kernel means, computed straight from the checked program. It carries a range
 * through every operation, so that each output element gets exactly the freedom that the language's numerics allow.
 */
import type { Extent, Kernel } from '../program.js';
import type { Tensor } from '../tensor.js';
import { Evaluator, type Stored } from './evaluator.js';
import { Expectation, requireTensor } from './expectation.js';
import { Grid } from './grid.js';

export { type Bound, compare, type Expectation, type Mismatch } from './expectation.js';

/** `inputs` holds every input, dense, with scalars as tensors of rank 0, and the old value of every `inout`. */
export function evaluate(
  kernel: Kernel,
  sizes: Readonly<Record<string, number>>,
  inputs: ReadonlyMap<string, Tensor>,
): Map<string, Expectation> {
  const sizeOf = (extent: Extent): number => {
    if (typeof extent === 'number') return extent;
    if (!Object.hasOwn(sizes, extent)) throw new TypeError(`dimension '${extent}' has no size`);
    return sizes[extent];
  };
  const declarations = [...kernel.tensors.values()];
  const given = new Map<string, Stored>();
  for (const { name, type, shape: extents } of declarations.filter(
    ({ role, isInout }) => role === 'input' || isInout,
  )) {
    const shape = extents.map(sizeOf);
    given.set(name, { grid: Grid.of(requireTensor(inputs, name, type, shape)), shape });
  }
  const evaluator = new Evaluator(given, sizeOf);
  for (const statement of kernel.statements) evaluator.run(statement);
  const expectations = new Map<string, Expectation>();
  for (const { name, type } of declarations.filter(({ role }) => role === 'output')) {
    const { shape, grid } = evaluator.stored(name);
    expectations.set(name, new Expectation(type, shape, grid));
  }
  return expectations;
}
