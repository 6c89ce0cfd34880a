/** Neon's floating-point encodings. Most serve vectors and scalars alike, and an opcode is written `U a rest`. */
import type { Behaviour } from '../../operation.js';
import type { Row } from '../../row.js';
import { type Arrangement, arrangements, type Element, scalar, v } from '../shapes.js';
import { kinds } from './common.js';
import type { FloatShape } from './operations.js';

/** An arrangement, where one lane means a scalar. */
export const scalarsOf = (elements: readonly Element[]): Arrangement[] =>
  elements.map((element) => ({ ...element, lanes: 1, name: element.suffix, q: '1' }));

export const vectorsAndScalars = (elements: readonly Element[]): Arrangement[] => [
  ...arrangements(elements),
  ...scalarsOf(elements),
];

export const registers = (a: Arrangement, ...fields: string[]): string =>
  fields.map((field) => (a.lanes === 1 ? scalar(field, a) : v(field, a))).join(', ');

export const shapeOf = (
  { size, lanes }: Arrangement,
  sources: FloatShape['sources'],
  upperFrom?: FloatShape['upperFrom'],
): FloatShape => ({ size, lanes, sources, upperFrom: lanes === 1 ? upperFrom : undefined });

export const neonRow = (bits: string, asm: string, does: Behaviour): Row => ({
  bits,
  asm,
  kinds,
  feature: 'base',
  mode: 'neon',
  does,
});

/** Bits 31 to 25. */
export const head = (a: Arrangement, u: string): string => `0 ${a.q} ${u} ${a.lanes === 1 ? 1 : 0} 111`;

export function threeSame(a: Arrangement, opcode: string): string {
  const [u, high, rest] = opcode.split(' ');
  const middle = a.size === 16 ? '10 zm:5 00' : `${a.code[1]} 1 zm:5 11`;
  return `${head(a, u)} 0 ${high} ${middle} ${rest} 1 zn:5 zd:5`;
}

export function twoRegister(a: Arrangement, opcode: string): string {
  const [u, high, rest] = opcode.split(' ');
  return `${head(a, u)} 0 ${high} ${a.size === 16 ? '1 11100' : `${a.code[1]} 10000`} ${rest} 10 zn:5 zd:5`;
}

/** Bits 21 to 0 of a multiplication by one element of this size. */
export function byElement(size: number, opcode: string): string {
  const [register, high] =
    size === 16
      ? ['index[1:0] zm:4', 'index[2]']
      : size === 32
        ? ['index[0] zm:5', 'index[1]']
        : ['0 zm:5', 'index[0]'];
  return `${register} ${opcode} ${high} 0 zn:5 zd:5`;
}
