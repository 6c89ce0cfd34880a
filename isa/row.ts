/** The shape of a row of the instruction table. Encoding, decoding, printing and parsing all derive from it. */
import type { Fields } from './bits.js';
import type { Feature } from './features.js';
import type { OperandKind } from './operands.js';
import type { Behaviour } from './operation.js';

/** The state in which an instruction is legal. */
export type Mode =
  | 'any'
  /** Uses the vector registers, in or out of streaming mode: scalar floating point and a little of Neon. */
  | 'fp'
  /** Illegal in streaming mode without FA64. */
  | 'neon'
  /** In streaming mode, and outside it on a CPU with SVE. */
  | 'sve'
  /** Needs SVE, and is illegal in streaming mode without FA64. */
  | 'sve-only'
  /** Needs SME, but neither streaming mode nor ZA. */
  | 'sme'
  | 'streaming'
  | 'za'
  | 'zt0'
  | 'streaming+za'
  | 'streaming+zt0';

/** Another way to write a form. The first alias that fits a word prints it; all of them parse. */
export interface Alias {
  readonly asm: string;
  /** Fields that the alias leaves out: each has a number, or equals the field that is named. */
  readonly fixed?: Readonly<Record<string, number | string>>;
  /** A further condition for printing it. `false` makes it a spelling that is only read. */
  readonly when?: false | ((fields: Fields) => boolean);
  /** For operands that are computed from fields. `write` may throw an `OperandError` that states a range. */
  readonly view?: {
    readonly read: (fields: Fields) => Fields;
    readonly write: (operands: Fields) => Fields;
  };
}

export interface Row {
  /** See bits.ts. */
  readonly bits: string;
  /** See syntax.ts. */
  readonly asm: string;
  readonly aliases?: readonly Alias[];
  /** Operand kinds for this row's syntax, beside those of operands.ts. */
  readonly kinds?: Readonly<Record<string, OperandKind>>;
  /** Says why these fields leave the word unallocated, or nothing if they are fine. */
  readonly reject?: (fields: Fields) => string | undefined;
  /** Says why assemblers refuse these fields though the word decodes, as when the result is unpredictable. */
  readonly unpredictable?: (fields: Fields) => string | undefined;
  /** All that it needs. `sve` and `sve2` count as present in streaming mode. */
  readonly feature: Feature | readonly Feature[];
  readonly mode: Mode;
  readonly does: Behaviour;
}

/** The ways to write a row: its aliases, then its own syntax. */
export const aliasesOf = ({ aliases = [], asm }: Row): readonly Alias[] => [...aliases, { asm }];

/** A conditional branch goes under `b`. */
export const mnemonicOf = (text: string): string => /^[a-z\d]*/i.exec(text)?.[0].toLowerCase() ?? '';

/** The top-level divisions of A64's encodings. */
export type Space = 'general' | 'memory' | 'simd' | 'sve' | 'sme';

export function spaceOf(word: number): Space {
  const group = (word >>> 25) & 0b1111;
  if (group === 0 && word >>> 31) return 'sme';
  if (group === 0b0010) return 'sve';
  if ((group & 0b0101) === 0b0100) return 'memory';
  return (group & 0b0111) === 0b0111 ? 'simd' : 'general';
}

/** The rows of one area of the table, by the space that they lie in. */
export type Area = Partial<Record<Space, readonly (() => readonly Row[])[]>>;
