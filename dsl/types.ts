/** Element types, and the facts about them that every stage needs. */

const facts = {
  f64: { bits: 64, kind: 'float' },
  f32: { bits: 32, kind: 'float' },
  f16: { bits: 16, kind: 'float' },
  bf16: { bits: 16, kind: 'float' },
  i64: { bits: 64, kind: 'signed' },
  i32: { bits: 32, kind: 'signed' },
  i16: { bits: 16, kind: 'signed' },
  u16: { bits: 16, kind: 'unsigned' },
  i8: { bits: 8, kind: 'signed' },
  u8: { bits: 8, kind: 'unsigned' },
  i4: { bits: 4, kind: 'signed' },
  u4: { bits: 4, kind: 'unsigned' },
  i2: { bits: 2, kind: 'signed' },
  u2: { bits: 2, kind: 'unsigned' },
  bit: { bits: 1, kind: 'unsigned' },
} as const;

export type ElementType = keyof typeof facts;

/** The types that arithmetic happens in. Every other type widens to one of these first. */
export type ArithmeticType = 'f64' | 'f32' | 'i64' | 'i32';

export const elementTypes = Object.keys(facts) as ElementType[];

export const bitsOf = (type: ElementType): number => facts[type].bits;
export const isFloat = (type: ElementType): boolean => facts[type].kind === 'float';
export const isSigned = (type: ElementType): boolean => facts[type].kind === 'signed';

export function widened(type: ElementType): ArithmeticType {
  if (isFloat(type)) return type === 'f64' ? 'f64' : 'f32';
  return type === 'i64' ? 'i64' : 'i32';
}
