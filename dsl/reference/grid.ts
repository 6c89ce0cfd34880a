/** Grids hold a range for each element of a tensor; views and loops walk them by index. */
import { elementCount, elementReader, type Tensor } from '../tensor.js';
import { bitsOf, type ElementType, isFloat } from '../types.js';
import { Range, type Step } from './range.js';

const noNumbers = new Float64Array(0);
const noWideNumbers = new BigInt64Array(0);

export class Grid {
  /** NaN where an element is certainly NaN. */
  readonly low: Float64Array;
  readonly wideLow: BigInt64Array;
  /** The upper bounds share the lower bounds' memory for as long as every element is exact. */
  high: Float64Array;
  wideHigh: BigInt64Array;
  /** Absent until an element may be either a number or NaN. */
  mayBeNaN: Uint8Array | undefined;
  private readonly mass: Float64Array | undefined;
  private readonly isWide: boolean;

  constructor(type: ElementType, size: number, keepsMass: boolean) {
    this.isWide = type === 'i64';
    this.low = this.high = this.isWide ? noNumbers : new Float64Array(size);
    this.wideLow = this.wideHigh = this.isWide ? new BigInt64Array(size) : noWideNumbers;
    this.mass = keepsMass ? new Float64Array(size) : undefined;
  }

  static of(tensor: Tensor): Grid {
    const { type, shape, data } = tensor;
    const grid = new Grid(type, elementCount(shape), false);
    const isEncoded = bitsOf(type) < (isFloat(type) ? 32 : 8);
    if (data instanceof BigInt64Array) grid.wideLow.set(data);
    else if (!isEncoded) grid.low.set(data);
    else {
      const read = elementReader(tensor);
      for (let i = 0; i < grid.low.length; i++) grid.low[i] = Number(read(i));
    }
    return grid;
  }

  get isExact(): boolean {
    return this.high === this.low && this.wideHigh === this.wideLow;
  }

  /** Of its largest bound, or NaN if an element is NaN. */
  get magnitude(): number {
    return this.low.reduce((largest, low, i) => Math.max(largest, -low, this.high[i]), 0);
  }

  load(position: number, out: Range): Range {
    if (this.isWide) return out.setWide(this.wideLow[position], this.wideHigh[position]);
    if (this.mass) out.mass = this.mass[position];
    const low = this.low[position];
    return Number.isNaN(low) ? out.setExactly(NaN) : out.set(low, this.high[position], this.mayBeNaN?.[position] === 1);
  }

  store(position: number, range: Range): void {
    if (this.isWide) {
      if (range.wideLow !== range.wideHigh && this.isExact) this.wideHigh = this.wideLow.slice();
      this.wideLow[position] = range.wideLow;
      this.wideHigh[position] = range.wideHigh;
      return;
    }
    if (this.mass) this.mass[position] = range.mass;
    if (range.isOnlyNaN) {
      this.low[position] = this.high[position] = NaN;
      return;
    }
    if (this.high === this.low && !Object.is(range.low, range.high)) this.high = this.low.slice();
    this.low[position] = range.low;
    this.high[position] = range.high;
    if (range.mayBeNaN) {
      this.mayBeNaN ??= new Uint8Array(this.low.length);
      this.mayBeNaN[position] = 1;
    }
  }
}

/** An index and its current value. */
export interface Counter {
  readonly name: string;
  readonly extent: number;
  value: number;
}

export const spaceOf = (counters: readonly Counter[]): number => elementCount(counters.map(({ extent }) => extent));

/** A function that runs `body` at every value of the counters, the last one fastest. */
export function looping(counters: readonly Counter[], body: () => void): () => void {
  return counters.reduceRight(
    (inner, counter) => () => {
      for (counter.value = 0; counter.value < counter.extent; counter.value++) inner();
    },
    body,
  );
}

/** A grid in row-major order, with a counter on each axis. */
export class View {
  readonly grid: Grid;
  private readonly counters: readonly Counter[];
  private readonly strides: readonly number[];

  constructor(grid: Grid, counters: readonly Counter[]) {
    this.grid = grid;
    this.counters = counters;
    this.strides = counters.map((_, axis) => spaceOf(counters.slice(axis + 1)));
  }

  /** Fills a new grid with a step's result at every value of the counters. */
  static tabulate(step: Step, counters: readonly Counter[], type: ElementType, keepsMass: boolean): View {
    const grid = new Grid(type, spaceOf(counters), keepsMass);
    let position = 0;
    if (spaceOf(counters) > 0) looping(counters, () => grid.store(position++, step()))();
    return new View(grid, counters);
  }

  position(): number {
    const { counters, strides } = this;
    let position = 0;
    for (let axis = 0; axis < counters.length; axis++) position += counters[axis].value * strides[axis];
    return position;
  }

  strideAlong(counter: Counter): number {
    return this.strides.reduce((total, stride, axis) => (this.counters[axis] === counter ? total + stride : total), 0);
  }

  reader(): Step {
    const out = new Range();
    return () => this.grid.load(this.position(), out);
  }
}
