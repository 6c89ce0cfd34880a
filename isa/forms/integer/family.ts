/** What the integer and widening rows are built from: tables of opcodes, and the pieces that their encodings share. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { type Count, type Element, H, S } from '../shapes.js';

/** Each key is an opcode, and its mnemonics take that one and those after it. A `-` skips one. */
export type Opcodes = Readonly<Record<string, string>>;

/** A row for each mnemonic in each shape. */
export function family<Shape>(
  opcodes: Opcodes,
  shapes: readonly Shape[],
  build: (name: string, opcode: string, shape: Shape) => Row | Row[],
): Row[] {
  return Object.entries(opcodes).flatMap(([key, names]) => {
    const first = key.replaceAll(' ', '');
    return names.split(' ').flatMap((name, offset) => {
      const opcode = binary(Number.parseInt(first, 2) + offset, first.length);
      return name === '-' ? [] : shapes.flatMap((shape) => build(name, opcode, shape));
    });
  });
}

/** The syntax of Z registers with one element size. */
export const z = ({ suffix }: Element, ...fields: string[]): string =>
  fields.map((field) => `z<${field}>.${suffix}`).join(', ');

/** What fills a register's five bits after the first of a group, up to a last bit of opcode. */
export const padding = (count: Count): string => (count === 4 ? '0' : '');

export type Direction = 'left' | 'right';

/** The seven bits that hold an element size and a shift's amount, one piece each, since encodings split them. */
export function shiftBits({ size, log2 }: Element, direction: Direction): string[] {
  const field = direction === 'left' ? 'imm' : `${size}-imm`;
  return [6, 5, 4, 3, 2, 1, 0].map((bit) => (bit < log2 + 3 ? `${field}[${bit}]` : binary(bit === log2 + 3)));
}

/** Bits 23 to 16 of an SVE shift by an immediate, around a bit of opcode. */
export function sveShift(element: Element, direction: Direction, bit21: string): string {
  return shiftBits(element, direction).toSpliced(2, 0, bit21).join(' ');
}

/** Bits 23 to 16 of an SVE instruction that picks one element of this size from each segment of `zm`. */
export function sveIndex(element: Element): string {
  if (element === H) return '0 index[2] 1 index[1:0] zm:3';
  return element === S ? '10 1 index:2 zm:3' : '11 1 index:1 zm:4';
}
