/** The widening instructions that are more than `integerLanes` over elements of two sizes. */
import { operation } from '../../operation.js';
import type { Arithmetic } from '../integer/operations.js';
import type { LaneField, LaneShape } from '../lanes.js';
import type { Count, Size } from '../shapes.js';

/** A lane of each of the first two sources holds several factors. The third source holds the sums. */
export interface Factors extends LaneShape {
  readonly sourceSize: Size;
  readonly leftSigned: boolean;
  readonly rightSigned: boolean;
}

export const integerDot = operation<Factors, LaneField>('integerDot');

/** A lane is 128 bits: a 2×2 matrix of sums, or two rows of eight factors. */
export const integerMatrixMultiply = operation<Factors, LaneField>('integerMatrixMultiply');

/** A lane is a complex number, with its real half low. `rotation` turns the second source, in quarter turns. */
type ComplexField = LaneField | 'rotation';

export const integerComplexAdd = operation<LaneShape & { readonly saturate: boolean }, ComplexField>(
  'integerComplexAdd',
);

/** With `high`, it adds the rounded high half of each doubled product, and saturates. */
export const integerComplexMultiplyAdd = operation<LaneShape & { readonly high: boolean }, ComplexField>(
  'integerComplexMultiplyAdd',
);

/** Here a lane is one sum, or two complex factors. */
export const integerComplexDot = operation<LaneShape, ComplexField>('integerComplexDot');

export interface GroupNarrowing {
  /** Of the sources. The results are `count` times as narrow, and fill one vector. */
  readonly size: Size;
  readonly count: Count;
  /** Whether the sources' results alternate. Otherwise they follow one another. */
  readonly interleave: boolean;
}

export const narrowGroup = operation<Arithmetic & GroupNarrowing, 'zd' | 'zn' | 'imm'>('narrowGroup');
