/**
 * Operands of machine instructions. An operand's shape is how it would be written, with a placeholder for each
 * virtual register; the table's own syntax then says which row it fits. A plain number is a physical register.
 */
import type { Register, Slot } from './ir.js';

export type Reg = Register | number;

/** Stands in a shape before each placeholder. */
export const holeMark = '%';

export type RegisterHole = Omit<Slot, 'bank' | 'allowed' | 'field'>;

/** What a placeholder stands for: virtual registers, or a label. */
export type Hole = RegisterHole | string;

export interface Operand {
  readonly shape: string;
  /** In the order of their marks. */
  readonly holes: readonly Hole[];
}

export type OperandLike = Operand | string;

const noHoles: readonly Hole[] = [];

/** With commas between them. */
export function joined(parts: readonly OperandLike[]): Operand {
  let shape = '';
  let holes = noHoles;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    if (i > 0) shape += ', ';
    if (typeof part === 'string') shape += part;
    else {
      shape += part.shape;
      holes = holes === noHoles ? part.holes : holes.concat(part.holes);
    }
  }
  return { shape, holes };
}

const enclosed = (before: string, { shape, holes }: Operand, after: string): Operand => ({
  shape: before + shape + after,
  holes,
});

const withHoles = (shape: string, ...holes: Hole[]): Operand => ({ shape, holes });

const standingFor = (shape: string, registers: readonly Register[], stride = 1): Operand =>
  withHoles(holeMark + shape, { registers, stride, reads: true, writes: false });

const named = (prefix: string, register: Reg, suffix = '', placeholder = 0): Operand =>
  typeof register === 'number'
    ? withHoles(prefix + register + suffix)
    : standingFor(prefix + placeholder + suffix, [register]);

const withAccess = ({ shape, holes }: Operand, reads: boolean): Operand => ({
  shape,
  holes: holes.map((hole) =>
    typeof hole === 'string' ? hole : { registers: hole.registers, stride: hole.stride, reads, writes: true },
  ),
});

/** Operands are read unless they are marked with one of these. */
export const written = (operand: Operand): Operand => withAccess(operand, false);
export const updated = (operand: Operand): Operand => withAccess(operand, true);

const suffixes: Readonly<Record<number, string>> = { 8: 'b', 16: 'h', 32: 's', 64: 'd', 128: 'q' };
const suffixOf = (bits: number): string => suffixes[bits];

export const sp: Operand = withHoles('sp');
export const x = (register: Reg): Operand => named('x', register);
export const w = (register: Reg): Operand => named('w', register);
export const general = (register: Reg, bits: number): Operand => (bits === 64 ? x(register) : w(register));
export const floatRegister = (register: number, bits: number): Operand => named(suffixOf(bits), register);
export const z = (register: Reg, bits?: number): Operand => named('z', register, bits ? `.${suffixOf(bits)}` : '');
export const p = (register: Reg, bits?: number): Operand => named('p', register, bits ? `.${suffixOf(bits)}` : '');
export const pn = (register: Reg, bits?: number): Operand => named('pn', register, bits ? `.${suffixOf(bits)}` : '', 8);
export const merging = (predicate: Operand): Operand => enclosed('', predicate, '/m');
export const zeroing = (predicate: Operand): Operand => enclosed('', predicate, '/z');
export const indexed = (operand: Operand, index: number): Operand => enclosed('', operand, `[${index}]`);
export const immediate = (value: number | bigint): string => `#${value}`;
export const shifted = (amount: number): string[] => (amount === 0 ? [] : [`lsl #${amount}`]);
export const label = (name: string): Operand => withHoles(`${holeMark}#0`, name);

export const list = (registers: readonly Register[], bits: number, stride = 1): Operand =>
  standingFor(`{${registers.map((_, i) => `z${i * stride}.${suffixOf(bits)}`).join(', ')}}`, registers, stride);

/** A list, or a single register without braces. */
export const group = (registers: readonly Register[], bits: number): Operand =>
  registers.length === 1 ? z(registers[0], bits) : list(registers, bits);

export const memory = (...parts: OperandLike[]): Operand => enclosed('[', joined(parts), ']');
export const preIndexed = (base: Operand, offset: number): Operand =>
  enclosed('', memory(base, immediate(offset)), '!');
export const inVectors = (count: number): string[] => (count === 0 ? [] : [immediate(count), 'mul vl']);

export const tile = (number: number, bits: number): string => `za${number}.${suffixOf(bits)}`;

export interface Selector {
  readonly register: Reg;
  readonly offset: number;
}

export function slices(
  number: number,
  direction: 'h' | 'v',
  bits: number,
  { register, offset }: Selector,
  count: number,
): Operand {
  const range = count === 1 ? offset : `${offset}:${offset + count - 1}`;
  return enclosed(`za${number}${direction}.${suffixOf(bits)}[`, named('w', register, '', 12), `, ${range}]`);
}

export const vectorGroup = (bits: number, { register, offset }: Selector): Operand =>
  enclosed(`za.${suffixOf(bits)}[`, named('w', register, '', 8), `, ${offset}, vgx4]`);

export const arrayVector = ({ register, offset }: Selector): Operand =>
  enclosed('za[', named('w', register, '', 12), `, ${offset}]`);
