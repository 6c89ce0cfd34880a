/** The arithmetic that outer products and multiply-adds into array vectors share. */
import type { Factor, Product } from '../../../isa/forms/za/operations.js';
import type { Cpu } from '../../cpu.js';
import { bf16, dotAdd, f16, formatOf, mulAdd, mulAddWide, zaContext } from '../../float/index.js';

const isFloat = (factor: Factor): boolean => factor === 'float' || factor === 'bfloat';

/** A register's elements, ready for `accumulator`: integers have their signs, and floats to subtract are negated. */
export function factorsOf(cpu: Cpu, product: Product, side: 'left' | 'right', register: number): bigint[] {
  const { sourceSize, subtract, [side]: factor } = product;
  const values = cpu.lanes(register, sourceSize);
  if (factor === 'signed') return values.map((value) => BigInt.asIntN(sourceSize, value));
  // No NaN's sign reaches ZA, so FPCR.AH has no say in this negation.
  const signBit = 1n << BigInt(sourceSize - 1);
  return subtract && side === 'left' && isFloat(factor) ? values.map((value) => value ^ signBit) : values;
}

/** A sum, with the products of some pairs of factors joined to it. */
export type Accumulator = (sum: bigint, left: readonly bigint[], right: readonly bigint[]) => bigint;

const equalBits = (a: bigint, b: bigint): bigint => BigInt(32 - (a ^ b).toString(2).replaceAll('0', '').length);

export function accumulator(cpu: Cpu, { size, sourceSize, left: factor, subtract }: Product): Accumulator {
  if (!isFloat(factor)) {
    return (sum, left, right) => {
      let total = 0n;
      for (let k = 0; k < left.length; k++)
        total += factor === 'bits' ? equalBits(left[k], right[k]) : left[k] * right[k];
      return subtract ? sum - total : sum + total;
    };
  }
  const context = zaContext(cpu);
  const format = factor === 'bfloat' ? bf16 : sourceSize === 16 ? f16 : formatOf(size === 64 ? 64 : 32);
  const fused = size === sourceSize ? mulAdd : mulAddWide;
  return (sum, left, right) =>
    left.length === 1
      ? fused(context, format, sum, left[0], right[0])
      : dotAdd(context, format, sum, [left[0], left[1]], [right[0], right[1]]);
}
