/** Transposition through ZA: rows go in across neighbouring tiles, and come out as the tiles' columns. */
import { min, type Scalar } from '../scalar.js';
import { lanesOf } from '../target.js';
import { overrunTiles } from '../tensor/layout.js';
import type { Builder } from '../tile/builder.js';
import { sequence, type Vectors } from './vectors.js';

export const allTiles = 0xff;

/** At the shortest vector length a 64-bit tile has only two columns. */
export const columnsAtOnce = (bits: number): number => (bits === 64 ? 2 : 4);

/** Row `r` of tile `t` is this array vector. */
export const arrayVector = (bits: number, row: Scalar, tile: Scalar | number): Scalar => row.times(bits / 8).plus(tile);

export interface Transposition {
  readonly bits: number;
  /** At most one tile's worth. */
  readonly rows: Scalar;
  readonly rowsAtOnce: number;
  readonly tiles: number;
  /** How many are still wanted, which may be more than the tiles hold. */
  readonly columns: Scalar;
  /** Whether that is a multiple of the columns read at once, and those of up to `overrunTiles` more do no harm. */
  readonly isPadded: boolean;
  produce(rows: readonly Scalar[]): readonly Vectors[];
  consume(firstColumn: Scalar, columns: Vectors): void;
}

export function transpose(b: Builder, job: Transposition): void {
  const { bits, tiles, columns } = job;
  const lanes = lanesOf(b.target, bits);
  const step = columnsAtOnce(bits);
  b.unrolled({ name: 'row', end: job.rows }, job.rowsAtOnce, (rows) => {
    const produced = job.produce(rows);
    for (const [i, row] of rows.entries())
      b.add({ kind: 'writeArray' }, { inputs: [produced[i]], scalars: [arrayVector(bits, row, 0)] });
  });
  const drain = (tile: number, first: Scalar, count: number): void =>
    job.consume(lanes.times(tile).plus(first), b.add({ kind: 'readColumns', bits, tile }, { scalars: [first] }, count));
  const drainTiles = (count: number): void =>
    b.loop({ name: 'column', end: min(lanes, columns), step }, (first) => {
      for (const tile of sequence(count)) drain(tile, first, step);
    });
  if (job.isPadded)
    b.branch(
      tiles > overrunTiles ? lanes.times(overrunTiles) : 0,
      columns,
      () => drainTiles(tiles),
      () => drainTiles(Math.min(tiles, overrunTiles)),
    );
  else {
    for (const tile of sequence(tiles)) {
      const end = min(lanes, columns.minus(lanes.times(tile)));
      b.branch(0, end, () => b.unrolled({ name: 'column', end }, step, (group) => drain(tile, group[0], group.length)));
    }
  }
}
