/** Element types and addressing modes that the vector loads and stores share. */
import { binary, type Fields } from '../../bits.js';
import { BHSD, type Element } from '../shapes.js';
import type { Direction, Transfer } from './operations.js';

export const directions: readonly Direction[] = ['load', 'store'];

/** An element as memory holds it and as a register does. */
export interface DataType {
  readonly memory: Element;
  readonly element: Element;
  readonly signed?: boolean;
}

export const plain = (element: Element): DataType => ({ memory: element, element });

export const dataTypes = (direction: Direction): DataType[] =>
  BHSD.flatMap((memory) =>
    BHSD.slice(memory.log2).flatMap((element) =>
      direction === 'load' && element !== memory
        ? [false, true].map((signed) => ({ memory, element, signed }))
        : [{ memory, element }],
    ),
  );

/** Four bits: the two sizes, inverted for a signed type. */
export const typeCode = ({ memory, element, signed }: DataType): string =>
  binary((memory.log2 * 4 + element.log2) ^ (signed ? 15 : 0), 4);

/** How a mnemonic ends, as in `ld1sh`. */
export const typeLetters = ({ memory, signed }: DataType): string => (signed ? 's' : '') + 'bhwdq'[memory.log2];

export const verb = (direction: Direction): string => (direction === 'load' ? 'ld' : 'st');

export const transferOf = (direction: Direction, { memory, element, signed = false }: DataType): Transfer => ({
  direction,
  size: element.size,
  memorySize: memory.size,
  signed,
});

export const governor = (direction: Direction, prefix = 'p'): string =>
  `${prefix}<pg>${direction === 'load' ? '/z' : ''}`;

export const list = (count: number, { suffix }: Element, stride = 1): string =>
  `<zt:list z ${count} ${suffix} ${stride}>`;

export const scaledBy = (shift: number): string => (shift === 0 ? '(?, lsl #0)' : `, lsl #${shift}`);

export const plusIndex = ({ log2 }: Element): string => `[<xn:xsp>, <xm:x>${scaledBy(log2)}]`;
export const plusOptionalIndex = ({ log2 }: Element): string => `[<xn:xsp>(, <xm=31:x>${scaledBy(log2)})]`;
export const plusVectors = (count = 1): string =>
  `[<xn:xsp>(, #<offset${count > 1 ? `:times ${count}` : ''}>, mul vl)]`;

export const rejectZeroIndex = ({ xm }: Fields): string | undefined =>
  xm === 31 ? 'the index register cannot be xzr' : undefined;
