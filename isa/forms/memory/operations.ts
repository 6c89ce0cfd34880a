/** What vector loads, stores and prefetches do. */
import { operation } from '../../operation.js';
import type { Size } from '../shapes.js';

export type Direction = 'load' | 'store';

export interface Transfer {
  readonly direction: Direction;
  /** Of an element in its register, and in memory. Loads extend, and stores truncate. */
  readonly size: Size;
  readonly memorySize: Size;
  readonly signed?: boolean;
  /** Which active elements of a load may trap, if not all. The others report in FFR instead. */
  readonly traps?: 'first' | 'none';
  /** A hint, which changes no result. */
  readonly nonTemporal?: boolean;
}

export interface RegisterList {
  /** From `zt` on, `stride` apart (1 unless given). */
  readonly count: number;
  readonly stride?: number;
  /** Memory holds structures of one element from each register, rather than one register after another. */
  readonly interleaved?: boolean;
}

/**
 * Elements that lie side by side, from `xm` elements and `offset` whole transfers past `xn`. Rows fix the one that they
 * lack, as `xm: 31` or `offset: 0`. `pg` is a counter over all the registers where several are not interleaved.
 */
export const transferVectors = operation<Transfer & RegisterList, 'zt' | 'pg' | 'xn' | 'xm' | 'offset'>(
  'transferVectors',
);

export interface VectorAddress {
  /** Each address is `zbase + xm + offset`, or `xn + (zoffset << shift)`. */
  readonly vector: 'zbase' | 'zoffset';
  /** How many bits of each of that vector's lanes count. */
  readonly offsetSize: 32 | 64;
  readonly signedOffsets?: boolean;
  readonly shift?: number;
}

/** Gathers and scatters. */
export const transferScattered = operation<
  Transfer & VectorAddress,
  'zt' | 'pg' | 'xn' | 'zoffset' | 'zbase' | 'xm' | 'offset'
>('transferScattered');

/** Repeats what lies `xm` elements and `offset` bytes past `xn`: one element in the active lanes, or 128 bits in all. */
export const loadRepeated = operation<Transfer & { unit: 'element' | 'segment' }, 'zt' | 'pg' | 'xn' | 'xm' | 'offset'>(
  'loadRepeated',
);

/** One slice of a tile, at `xm` elements past `xn`. */
export const transferSlice = operation<Transfer & { vertical: boolean }, 'tile' | 'wv' | 'offset' | 'pg' | 'xn' | 'xm'>(
  'transferSlice',
);

/** All of `zt`, `pt`, ZT0 or array vector `wv + offset`, at `offset` times its own length past `xn`. */
export const transferRegister = operation<
  { direction: Direction; register: 'z' | 'p' | 'za' | 'zt0' },
  'zt' | 'pt' | 'wv' | 'xn' | 'offset'
>('transferRegister');

export interface NeonAccess {
  /** In each register: `lanes` elements, the one numbered `index`, or one repeated in `lanes`. */
  readonly part: 'whole' | 'lane' | 'repeated';
  readonly lanes: number;
  /** Afterwards `xn` grows by `xm`, or if that is 31 by the bytes transferred. */
  readonly postIndexed: boolean;
}

export const transferNeon = operation<Transfer & RegisterList & NeonAccess, 'zt' | 'index' | 'xn' | 'xm'>(
  'transferNeon',
);

/** It has no effect, and never faults. */
export const prefetchVector = operation<{ size: Size } & Partial<VectorAddress>>('prefetchVector');
