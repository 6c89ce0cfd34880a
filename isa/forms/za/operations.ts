/** What the instructions on ZA and ZT0 do. */
import { operation } from '../../operation.js';
import type { Size } from '../shapes.js';

/** How a product's operand is read. */
export type Factor = 'float' | 'bfloat' | 'signed' | 'unsigned' | 'bits';

export interface Product {
  /** Of the sums, and of the operands. Their ratio is how many products join each sum. */
  readonly size: Size;
  readonly sourceSize: Size;
  readonly left: Factor;
  readonly right: Factor;
  readonly subtract: boolean;
}

export const outerProduct = operation<Product, 'tile' | 'pn' | 'pm' | 'zn' | 'zm'>('outerProduct');
