/** Neon's classes of encoding, for vectors and scalars alike. Every opcode here ends with the U bit. */
import type { Row } from '../../row.js';
import { type Arrangement, arrangements, type Element, H, scalar, v } from '../shapes.js';
import { type Direction, shiftBits } from './family.js';

/** A scalar is an arrangement without a name. */
export const scalarOf = (element: Element): Arrangement => ({ ...element, lanes: 1, name: '', q: '1' });
export const isScalar = ({ name }: Arrangement): boolean => name === '';

export const shapes = (vectors: readonly Element[], scalars: readonly Element[] = []): Arrangement[] => [
  ...arrangements(vectors),
  ...scalars.map(scalarOf),
];

/** The syntax of registers with one arrangement. */
export const registers = (shape: Arrangement, ...fields: string[]): string =>
  fields.map((field) => (isScalar(shape) ? scalar(field, shape) : v(field, shape))).join(', ');

export const indexedElement = ({ suffix }: Element): string => `v<zm>.${suffix}[<index>]`;

/** `before` runs from bit 24 to the opcode, and `after` from there to bit 10. */
function encoding(shape: Arrangement, before: string, opcode: string, after: string): Row['bits'] {
  const top = `0 ${shape.q} ${opcode.at(-1)} ${isScalar(shape) ? 1 : 0} 111`;
  return `${top} ${before} ${opcode.slice(0, -1)} ${after} zn:5 zd:5`;
}

export type Encoding = (shape: Arrangement, opcode: string) => string;

export const threeSame: Encoding = (shape, opcode) => encoding(shape, `0 ${shape.code} 1 zm:5`, opcode, '1');
export const threeExtra: Encoding = (shape, opcode) => encoding(shape, `0 ${shape.code} 0 zm:5 1`, opcode, '1');
export const threeDifferent: Encoding = (shape, opcode) => encoding(shape, `0 ${shape.code} 1 zm:5`, opcode, '00');
export const twoRegisters: Encoding = (shape, opcode) => encoding(shape, `0 ${shape.code} 10000`, opcode, '10');
export const acrossLanes: Encoding = (shape, opcode) => encoding(shape, `0 ${shape.code} 11000`, opcode, '10');

export const byElement: Encoding = (shape, opcode) =>
  shape.size === H.size
    ? encoding(shape, `1 ${shape.code} index[1:0] zm:4`, opcode, 'index[2] 0')
    : encoding(shape, `1 ${shape.code} index[0] zm:5`, opcode, 'index[1] 0');

export const byImmediate = (shape: Arrangement, opcode: string, direction: Direction): string =>
  encoding(shape, `10 ${shiftBits(shape, direction).join(' ')}`, opcode, '1');
