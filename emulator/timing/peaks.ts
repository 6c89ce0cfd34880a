/** The most that a chip can do, for shares of peak and rooflines. */
import { type Chip, valuesOf } from './chip.js';

/** By the type of an outer product's operands: its class, the size of its sums, and the products in each. */
const products = {
  f64: ['outer.f64', 64, 1],
  f32: ['outer.f32', 32, 1],
  f16: ['outer.f16', 32, 2],
  bf16: ['outer.f16', 32, 2],
  i16: ['outer.i32', 32, 2],
  i8: ['outer.i32', 32, 4],
  bit: ['outer.bits', 32, 32],
} as const;

export interface Peaks {
  /** In 10^9 a second, with a multiply-add counting as two. */
  readonly operations: Readonly<Record<keyof typeof products, number>>;
  /** For loads, in 10^9 bytes a second. */
  readonly bandwidth: Readonly<Record<'l2' | 'memory', number>>;
}

export function peaksOf(chip: Chip): Peaks {
  const values = valuesOf(chip);
  const gigahertz = values['unit.gigahertz'];
  const rates = Object.entries(products).map(([type, [name, size, depth]]) => [
    type,
    (2 * depth * (values['unit.vectorBits'] / size) ** 2 * gigahertz) / values[`${name}.issue`],
  ]);
  return {
    operations: Object.fromEntries(rates),
    bandwidth: { l2: values['l2.readBytesPerCycle'] * gigahertz, memory: values['memory.gigabytesPerSecond'] },
  };
}
