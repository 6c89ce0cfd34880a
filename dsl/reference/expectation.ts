/** What a correct kernel may store in one output, and the comparison of a real result with it. */
import { convertValue, type Value } from '../numbers.js';
import { elementCount, elementReader, indicesAt, type Tensor, tensorOf } from '../tensor.js';
import type { ElementType } from '../types.js';
import type { Grid } from './grid.js';
import { Range } from './range.js';

/** Every value from `low` to `high` is right. Where only NaN is right, both are NaN. */
export interface Bound {
  readonly low: Value;
  readonly high: Value;
  readonly mayBeNaN: boolean;
}

export interface Mismatch {
  readonly tensor: string;
  readonly indices: readonly number[];
  readonly actual: Value;
  readonly expected: Value;
  readonly bound: Bound;
}

export class Expectation {
  readonly type: ElementType;
  readonly shape: readonly number[];
  private readonly grid: Grid;
  private readonly range = new Range();

  constructor(type: ElementType, shape: readonly number[], grid: Grid) {
    this.type = type;
    this.shape = shape;
    this.grid = grid;
  }

  /** At a position in row-major order. */
  boundAt(position: number): Bound {
    const range = this.grid.load(position, this.range);
    if (this.type === 'i64') return { low: range.wideLow, high: range.wideHigh, mayBeNaN: false };
    return range.isOnlyNaN
      ? { low: NaN, high: NaN, mayBeNaN: true }
      : { low: range.low, high: range.high, mayBeNaN: range.mayBeNaN };
  }

  /** The middle of the bound, in the output's type. */
  valueAt(position: number): Value {
    const { low, high } = this.boundAt(position);
    if (low === high) return high;
    if (typeof low === 'bigint') return (low + BigInt(high)) / 2n;
    return convertValue(low === -Infinity && high === Infinity ? 0 : low / 2 + Number(high) / 2, this.type);
  }

  values(): Tensor {
    return tensorOf(this.type, this.shape, (position) => this.valueAt(position));
  }
}

/** The first element of any output that lies outside its bound. The sign of a zero is not compared. */
export function compare(
  expected: ReadonlyMap<string, Expectation>,
  actual: ReadonlyMap<string, Tensor>,
): Mismatch | undefined {
  for (const [name, expectation] of expected) {
    const { type, shape } = expectation;
    const read = elementReader(requireTensor(actual, name, type, shape));
    for (let position = 0, count = elementCount(shape); position < count; position++) {
      const value = read(position);
      const bound = expectation.boundAt(position);
      if (Number.isNaN(value) ? bound.mayBeNaN : bound.low <= value && value <= bound.high) continue;
      return {
        tensor: name,
        indices: indicesAt(shape, position),
        actual: value,
        expected: expectation.valueAt(position),
        bound,
      };
    }
  }
  return undefined;
}

export function requireTensor(
  tensors: ReadonlyMap<string, Tensor>,
  name: string,
  type: ElementType,
  shape: readonly number[],
): Tensor {
  const tensor = tensors.get(name);
  const wanted = `${type}[${shape.join(', ')}]`;
  const given = tensor ? `${tensor.type}[${tensor.shape.join(', ')}]` : 'missing';
  if (!tensor || given !== wanted) throw new TypeError(`'${name}' should be ${wanted}, but is ${given}`);
  return tensor;
}
