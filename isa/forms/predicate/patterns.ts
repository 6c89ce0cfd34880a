/** The constraints, such as `vl4` and `pow2`, that pick a number of lanes. */
import { namedOrNumbered, type OperandKind } from '../../operands.js';

const fixedCounts = [1, 2, 3, 4, 5, 6, 7, 8, 16, 32, 64, 128, 256];
const powerOfTwo = 0;
const multiples: Readonly<Record<number, number>> = { 29: 4, 30: 3, 31: 1 };

export const patternKinds = (): Record<string, OperandKind> => ({
  pattern: namedOrNumbered({
    ...['pow2', ...fixedCounts.map((count) => `vl${count}`)],
    ...{ 29: 'mul4', 30: 'mul3', 31: 'all' },
  }),
});

/** How many of a vector's lanes the pattern picks: none if it asks for too many, or has no name. */
export function patternCount(pattern: number, lanes: number): number {
  if (pattern === powerOfTwo) return 2 ** (31 - Math.clz32(lanes));
  if (pattern in multiples) return lanes - (lanes % multiples[pattern]);
  const count = fixedCounts[pattern - 1] ?? 0;
  return count <= lanes ? count : 0;
}
