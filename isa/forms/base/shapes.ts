/** Register widths, operand kinds and the row builder that the base families share. */
import { decimal, named, type OperandKind } from '../../operands.js';
import type { Behaviour } from '../../operation.js';
import type { Alias, Row } from '../../row.js';
import { OperandError } from '../../scanner.js';

export interface Width {
  readonly size: 32 | 64;
  /** The bit that selects it. */
  readonly sf: string;
  /** The operand kind of its registers. */
  readonly r: 'w' | 'x';
  /** The pattern of a six-bit field that holds a bit's number. */
  readonly position: (field: string) => string;
}

export const W: Width = { size: 32, sf: '0', r: 'w', position: (field) => `0 ${field}:5` };
export const X: Width = { size: 64, sf: '1', r: 'x', position: (field) => `${field}:6` };
export const widths: readonly Width[] = [W, X];

/** A list of general registers of one width. */
export const registers = ({ r }: Width, ...fields: string[]): string =>
  fields.map((field) => `<${field}:${r}>`).join(', ');

export const shiftNames = ['lsl', 'lsr', 'asr', 'ror'];

/** A number, or `:lo12:symbol` for the low bits of an address. */
const low12: OperandKind = {
  print: String,
  parse(scanner, args) {
    if (!scanner.take(/:lo12:\s*/iy)) return decimal.parse(scanner, args);
    const address = scanner.value();
    return address && Number(address.number & 0xfffn);
  },
};

const kinds: Readonly<Record<string, OperandKind>> = {
  low12,
  shiftKind: named(shiftNames),
  extend: named(['uxtb', 'uxth', 'uxtw', 'uxtx', 'sxtb', 'sxth', 'sxtw', 'sxtx']),
};

export function row(bits: string, asm: string, does: Behaviour, more?: Partial<Row>): Row {
  return {
    bits,
    asm,
    does,
    feature: 'base',
    mode: 'any',
    ...more,
    kinds: more?.kinds ? { ...kinds, ...more.kinds } : kinds,
  };
}

/** The alias that leaves out a register which is the zero register. */
export const withZero = (field: string, asm: string): Alias => ({ asm, fixed: { [field]: 31 } });

export function within(value: number, least: number, most: number): number {
  if (value >= least && value <= most) return value;
  throw new OperandError(`operand out of range: expected ${least} to ${most}`);
}
