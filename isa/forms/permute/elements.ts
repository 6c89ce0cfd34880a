/** Operand shapes and syntax for moves of a single element. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { D, type Element } from '../shapes.js';

/** The general register that holds an element. */
export const general = (field: string, { size }: Element, last: 'zr' | 'sp' = 'zr'): string =>
  `<${field}:${size === D.size ? 'x' : 'w'}${last === 'sp' ? 'sp' : ''}>`;

/** The bits below an index that give its element's size: a 1, then a 0 for each doubling. */
export const sizeMark = ({ log2 }: Element): string => binary(2 ** log2);

/** An element's index within 128 bits, and its size, in five bits. */
export const indexAndSize = (field: string, element: Element): string =>
  `${element.log2 < 4 ? `${field}:${4 - element.log2}` : ''} ${sizeMark(element)}`;

/** The syntax of an instruction that is always printed as `mov`. */
export const asMove = (name: string, operands: string): Pick<Row, 'asm' | 'aliases'> => ({
  asm: `${name} ${operands}`,
  aliases: [{ asm: `mov ${operands}` }],
});
