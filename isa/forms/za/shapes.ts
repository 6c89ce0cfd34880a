/** How instructions name slices and array vectors, and the operand types that products share. */
import { aligned, BHSD, type Element, Q } from '../shapes.js';

export const tileElements: readonly Element[] = [...BHSD, Q];

export const signMixes = [
  ['s', 'signed', 'signed'],
  ['su', 'signed', 'unsigned'],
  ['us', 'unsigned', 'signed'],
  ['u', 'unsigned', 'unsigned'],
] as const;

/** Five bits: a list's first register, then the zeros that its alignment frees. */
export const listBits = (field: string, count: number): string =>
  `${aligned(field, count)} ${'0'.repeat(Math.log2(count))}`;

/** Five bits for a tile and the offset of `count` slices in it. The more tiles there are, the fewer offsets. */
export function sliceBits({ log2 }: Element, count = 1): string {
  const low = Math.log2(count);
  const width = Math.max(4 - log2 - low, 0);
  const offset = width === 0 ? 'offset:0' : `offset[${low + width - 1}:${low}]`;
  return `${'0'.repeat(5 - log2 - width)} tile:${log2} ${offset}`;
}

const offsets = (span: number): string => (span === 1 ? '<offset>' : `<offset:span ${span}>`);

export const slices = ({ suffix }: Element, vertical: boolean, count = 1): string =>
  `za<tile>${vertical ? 'v' : 'h'}.${suffix}[w<wv>, ${offsets(count)}]`;

/** `span` adjacent vectors in each of `count` parts of the array. */
export const arrayVectors = ({ suffix }: Element, count: number, span = 1, gap = ' '): string =>
  `za.${suffix}[w<wv>, ${offsets(span)}${count === 1 ? '' : `(,${gap}vgx${count})`}]`;
