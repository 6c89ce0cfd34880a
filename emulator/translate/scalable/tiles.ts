/** Outer products, and sums over whole tiles. */
import { addToTile, outerProduct } from '../../../isa/forms/za/operations.js';
import { maximumVectorBytes, pOffset, zOffset } from '../../layout.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import { floatsOf } from '../emitters/exact-float.js';
import { integersOf } from '../emitters/lanes.js';
import type { Expression } from '../wasm/expression.js';
import { i32 } from '../wasm/scalar.js';
import { v128 } from '../wasm/vector.js';
import { areAllActive, isLaneActive, laneMask } from './masks.js';
import { isFloat, isSupported, type Multiplication, multiplierOf, productOf, withSign } from './multipliers.js';
import { isNaNIn, withDefaultNaNs } from './quiet-float.js';
import {
  eachSegment,
  type Place,
  plus,
  procedure,
  rareProcedure,
  read,
  readRepeated,
  repeat,
  times,
  work,
  write,
} from './routines.js';
import { rowStride, tilePlace } from './za-moves.js';

/** Each side has room in `work.factors` for a mask, and after it up to four parts. */
const maskPlace = (side: number): number => work.factors + 5 * side * maximumVectorBytes;
const partPlace = (side: number, part: number): number => maskPlace(side) + (1 + part) * maximumVectorBytes;

interface Shape extends Multiplication {
  readonly isMasked: boolean;
}

/** Splits both operands once, with inactive factors as zeros. Gives the number of parts. */
function prepare(e: Emitter, shape: Shape, vectors: readonly Place[], predicates: readonly Place[]): number {
  const { split } = multiplierOf(e, shape);
  let partCount = 0;
  eachSegment(e, (at) => {
    for (const [index, side] of (['left', 'right'] as const).entries()) {
      let factors = withSign(e, shape, read(e, vectors[index], at), side);
      if (shape.isMasked) {
        const mask = laneMask(e, shape.sourceSize, predicates[index], at);
        write(e, maskPlace(index), at, mask);
        factors = e.code.let(v128.and(factors, mask));
      }
      const parts = split(factors, side);
      for (const [part, value] of parts.entries()) write(e, partPlace(index, part), at, value);
      partCount = parts.length;
    }
  });
  return partCount;
}

/** Runs down the rows once for each band of columns, whose factors stay in the host's registers. */
function multiply(e: Emitter, shape: Shape, tile: Place, partCount: number, seen: (sums: Expression[]) => void): void {
  const { code } = e;
  const { size, isMasked } = shape;
  const bytes = e.mode.vectorBytes;
  const { accumulate } = multiplierOf(e, shape);
  const parts = Array.from({ length: partCount }, (_, part) => part);
  const isLight = !isMasked && shape.left !== 'bfloat' && partCount <= 2;
  const offsets = isLight ? [0, 16, 32, 48].filter((offset) => offset < bytes) : [0];
  repeat(e, bytes, 16 * offsets.length, (band) => {
    const columns = offsets.map((offset) => parts.map((part) => read(e, partPlace(1, part) + offset, band)));
    const columnMask = isMasked ? read(e, maskPlace(1), band) : v128.zero;
    const sums = code.let(i32.add(tile, band));
    const updateRow = (row: Place): void => {
      const left = parts.map((part) => readRepeated(e, size, partPlace(0, part), row));
      if (isMasked) {
        // Adding zero could change a float, so a sum without an active pair is left alone.
        const pairs = code.let(v128.and(columnMask, readRepeated(e, size, maskPlace(0), row)));
        code.if(v128.any_true(pairs), () => {
          const old = read(e, sums);
          const sum = accumulate(old, left, columns[0]);
          const result = isFloat(shape) ? withDefaultNaNs(size, sum) : sum;
          write(e, sums, 0, v128.bitselect(old, result, integersOf(size).eq(pairs, v128.zero)));
        });
      } else {
        const results = offsets.map((offset, index) => {
          const sum = accumulate(read(e, sums, offset), left, columns[index]);
          write(e, sums, offset, sum);
          return sum;
        });
        seen(results);
      }
      code.set(sums, i32.add(sums, rowStride(e, size)));
    };
    if (isMasked) code.if(v128.any_true(columnMask), () => repeat(e, bytes, size / 8, updateRow));
    else repeat(e, bytes, size / 8, updateRow);
  });
}

function eachRow(e: Emitter, size: number, tile: Place, body: (sums: Place, byte: Place) => void): void {
  const bytes = e.mode.vectorBytes;
  repeat(e, bytes, size / 8, (byte) => body(e.code.let(i32.add(tile, times(byte, bytes))), byte));
}

const settleNaNs = rareProcedure<number>('settle NaNs', (e, size, tile) =>
  eachRow(e, size, tile, (sums) =>
    eachSegment(e, (at) => write(e, sums, at, withDefaultNaNs(size, read(e, sums, at)))),
  ),
);

const multiplyMasked = rareProcedure<Multiplication>('masked outer product', (e, product, tile, zn, zm, pn, pm) => {
  const shape = { ...product, isMasked: true };
  multiply(e, shape, tile, prepare(e, shape, [zn, zm], [pn, pm]), () => {});
});

const multiplyTile = procedure<Multiplication>('outer product', (e, product, tile, zn, zm, pn, pm) => {
  const { code } = e;
  const { size, sourceSize } = product;
  const shape = { ...product, isMasked: false };
  const whole = (): void => {
    // The total of all results is a NaN if any is, and costs less to keep than a test of each.
    const total = code.let(v128.zero);
    const { add } = floatsOf(size);
    multiply(e, shape, tile, prepare(e, shape, [zn, zm], []), (sums) => {
      if (isFloat(shape))
        code.set(
          total,
          [...sums, total].reduce((a, b) => add(a, b)),
        );
    });
    if (isFloat(shape)) code.if(v128.any_true(isNaNIn(size, total)), () => settleNaNs(e, size, tile));
  };
  code.if(i32.and(areAllActive(e, sourceSize, pn), areAllActive(e, sourceSize, pm)), whole, () =>
    multiplyMasked(e, product, tile, zn, zm, pn, pm),
  );
});

const addVector = procedure<{ size: number; vertical: boolean }>('add to tile', (e, shape, tile, zn, pn, pm) => {
  const { size, vertical } = shape;
  eachSegment(e, (at) => {
    const mask = laneMask(e, size, pm, at);
    eachRow(e, size, plus(tile, at), (sums, byte) =>
      e.code.if(isLaneActive(pn, byte), () => {
        const addend = vertical ? readRepeated(e, size, zn, byte) : read(e, zn, at);
        write(e, sums, 0, integersOf(size).add(read(e, sums), v128.and(addend, mask)));
      }),
    );
  });
});

export const tiles: readonly Emission[] = [
  emit(outerProduct, (e, args) => {
    const product = productOf(args);
    const operands = [zOffset(args.zn), zOffset(args.zm), pOffset(args.pn), pOffset(args.pm)];
    return isSupported(e, product) && multiplyTile(e, product, tilePlace(e, args.tile), ...operands);
  }),

  emit(addToTile, (e, { size, vertical, tile, zn, pn, pm }) =>
    addVector(e, { size, vertical }, tilePlace(e, tile), zOffset(zn), pOffset(pn), pOffset(pm)),
  ),
];
