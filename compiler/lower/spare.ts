/**
 * Arithmetic in groups of ZA that hold nothing else. Multiplying into ZA is eight times as fast as on Z registers and
 * rounds alike, and with the moves in and out it still takes fewer instructions.
 */
import type { ElementType } from '../../dsl/types.js';
import { instructionWith } from '../matrix-instructions.js';
import { type Scalar, scalar } from '../scalar.js';
import type { Expr } from '../tensor/ir.js';
import { hidesZaLatency } from '../tensor/weight.js';
import type { Builder } from '../tile/builder.js';
import type { Context } from './memory.js';
import { inGroups, sequence, type Vectors } from './vectors.js';

const groupVectors = 4;
const tiles = 4;

/**
 * At every vector length, group `g` lies in the 32-bit tile `g % 4`, as 64-bit tile `g` does. One register reaches eight
 * groups. The shortest vectors have only four, so each use of a group ends before the next begins.
 */
export const groupsFromTile = (first: number): Scalar[] =>
  sequence(2 * tiles)
    .filter((group) => group % tiles >= first)
    .map(scalar);

export const allGroups = groupsFromTile(0);

/** Lets the work use groups that hold nothing, if it gains from them. */
export const lend = (context: Context, groups: readonly Scalar[], ...work: Expr[]): Context => ({
  ...context,
  spare: work.every(hidesZaLatency) ? groups : [],
});

const distinctIn = (vectors: Vectors): number => new Set(vectors).size;

/** Whether it is whole groups, with no work repeated. */
export const fillsGroups = (...operands: Vectors[]): boolean =>
  operands.some((vectors) => vectors.length % groupVectors === 0 && distinctIn(vectors) === vectors.length);

export const asGroup = (b: Builder, vectors: Vectors): Vectors =>
  distinctIn(vectors) === groupVectors
    ? vectors
    : b.add(
        { kind: 'repeat' },
        { inputs: [sequence(groupVectors).map((i) => vectors[i % vectors.length])] },
        groupVectors,
      );

/** `addend + x * y`. An operand with one vector serves every place. */
export function mulAddInZa(
  b: Builder,
  type: ElementType,
  nextGroup: () => Scalar,
  operands: readonly Vectors[],
): Vectors {
  const instruction = instructionWith(type, type, type);
  return inGroups(sequence(Math.max(...operands.map(({ length }) => length)))).flatMap((places) => {
    const [addend, ...factors] = operands.map((vectors) => places.map((place) => vectors[place % vectors.length]));
    const [x, y] = factors.sort((p, q) => distinctIn(q) - distinctIn(p));
    const inputs = [asGroup(b, x), distinctIn(y) === 1 ? [y[0]] : asGroup(b, y)];
    const scalars = [nextGroup()];
    b.add({ kind: 'writeGroup' }, { inputs: [asGroup(b, addend)], scalars });
    b.add({ kind: 'dot', instruction }, { inputs, scalars });
    return b.add({ kind: 'readGroup' }, { scalars }, groupVectors);
  });
}
