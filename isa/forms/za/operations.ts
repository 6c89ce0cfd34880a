/** What the instructions on ZA and ZT0 do. */
import { operation } from '../../operation.js';
import type { Size } from '../shapes.js';

/** How a product's operand is read. */
export type Factor = 'float' | 'bfloat' | 'signed' | 'unsigned' | 'bits';

export interface Product {
  /** Of the sums, and of the operands. Their ratio is how many operands lie beside each sum. */
  readonly size: Size;
  readonly sourceSize: Size;
  readonly left: Factor;
  readonly right: Factor;
  readonly subtract: boolean;
}

export const outerProduct = operation<Product, 'tile' | 'pn' | 'pm' | 'zn' | 'zm'>('outerProduct');

/** Adds `zn` to every horizontal, or every vertical, slice. `pn` governs rows and `pm` columns. */
export const addToTile = operation<{ size: Size; vertical: boolean }, 'tile' | 'pn' | 'pm' | 'zn'>('addToTile');

/** What `zm` is: a group as long as `zn`'s, one register, or one element of each 128-bit segment. */
export type SecondOperand = 'group' | 'single' | 'indexed';

export interface ArrayProduct extends Product {
  /** Registers in `zn`'s group. Each has its own equal part of the array, in which `wv + offset` picks a vector. */
  readonly count: number;
  /**
   * Where the operands that lie beside one sum go. `dot`: all into that sum. `long`: each into its own of as many
   * adjacent array vectors. `vertical`: each into its own part of the array, so that dots run across the group.
   */
  readonly pairing: 'dot' | 'long' | 'vertical';
  readonly second: SecondOperand;
}

export const multiplyIntoArray = operation<ArrayProduct, 'wv' | 'offset' | 'zn' | 'zm' | 'index'>('multiplyIntoArray');

export interface ArraySum {
  readonly size: Size;
  readonly count: number;
  readonly type: 'integer' | 'float';
  readonly subtract: boolean;
  /** With one, ZA becomes `zn ± zm`. Without, it becomes `ZA ± zn`. */
  readonly second?: Exclude<SecondOperand, 'indexed'>;
}

export const addIntoArray = operation<ArraySum, 'wv' | 'offset' | 'zn' | 'zm'>('addIntoArray');

/** Between ZA and `count` registers from `zt` on. */
export interface Move {
  readonly to: 'za' | 'z';
  readonly count: number;
}

/** A move of one slice merges under `pg`. The others have no predicate. */
export const moveSlices = operation<Move & { size: Size; vertical: boolean }, 'tile' | 'wv' | 'offset' | 'zt' | 'pg'>(
  'moveSlices',
);
export const moveArrayVectors = operation<Move, 'wv' | 'offset' | 'zt'>('moveArrayVectors');

/** `mask` has a bit for each 64-bit tile. */
export const zeroTiles = operation<object, 'mask'>('zeroTiles');
export const zeroTable = operation('zeroTable');

/** 64 bits, `offset` bytes into ZT0. */
export const moveTableWord = operation<{ to: 'zt0' | 'x' }, 'xt' | 'offset'>('moveTableWord');

/** `index` picks the part of `zn` whose packed numbers, of `indexSize` bits, choose entries of ZT0. */
export const lookUpTable = operation<{ size: Size; indexSize: 2 | 4; count: number }, 'zd' | 'zn' | 'index'>(
  'lookUpTable',
);
