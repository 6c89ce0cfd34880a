/**
 * Bit patterns: where a form's fixed bits and fields lie, written from bit 31 down.
 *
 *   0110        fixed bits                    (111)        bits that decoding ignores and encoding writes
 *   zn:5        a field                       imm:9s       a signed one
 *   zn[4:1]     some bits of a field's value; bits that no piece names are 0, which scales, splits and strides it
 *   wv-8:2      the bits hold wv - 8          16-shift:4   the bits hold 16 - shift
 */

export type Fields = Readonly<Record<string, number>>;

interface Piece {
  readonly width: number;
  /** Of its lowest bit in the word. */
  readonly position: number;
  /** What that bit counts for in the stored value. */
  readonly scale: number;
}

/** One operand's place in a word. It converts both ways between the word and the operand's value. */
export class Field {
  readonly pieces: Piece[] = [];
  isSigned = false;
  /** The value is `origin + direction * stored`. */
  origin = 0;
  direction = 1;

  /** How many bits of the word it takes. */
  get width(): number {
    return this.pieces.reduce((sum, piece) => sum + piece.width, 0);
  }

  decode(word: number): number {
    let stored = 0;
    let range = 0;
    for (let i = 0; i < this.pieces.length; i++) {
      const { width, position, scale } = this.pieces[i];
      stored += ((word >>> position) & ((1 << width) - 1)) * scale;
      range = Math.max(range, scale * (1 << width));
    }
    if (this.isSigned && stored >= range / 2) stored -= range;
    return this.origin + this.direction * stored;
  }

  /** The value's bits in their places, or undefined if the field cannot hold it. */
  encode(value: number): number | undefined {
    const stored = (value - this.origin) * this.direction;
    let word = 0;
    for (let i = 0; i < this.pieces.length; i++) {
      const { width, position, scale } = this.pieces[i];
      word |= (Math.floor(stored / scale) & ((1 << width) - 1)) << position;
    }
    return this.decode(word) === value ? word >>> 0 : undefined;
  }

  /** The `rank`th smallest of the `2 ** width` values that it holds. */
  valueAt(rank: number): number {
    const count = 2 ** this.width;
    let rest = ((this.direction < 0 ? count - 1 - rank : rank) + (this.isSigned ? count / 2 : 0)) % count;
    let word = 0;
    for (const { width, position } of this.pieces.toSorted((a, b) => a.scale - b.scale)) {
      word |= (rest % 2 ** width) << position;
      rest = Math.floor(rest / 2 ** width);
    }
    return this.decode(word);
  }
}

interface Token {
  readonly width: number;
  readonly mask: number;
  readonly value: number;
  readonly field?: { name: string; significance: number; isSigned: boolean; origin: number; direction: number };
}

const fieldSyntax = /^(?:(\d+)-)?([a-z]\w*)(?:-(\d+))?(?::(\d+)|\[(\d+)(?::(\d+))?\])(s?)$/i;

function readToken(text: string): Token {
  const fixed = /^(\(?)([01]+)\)?$/.exec(text);
  if (fixed) {
    const width = fixed[2].length;
    return { width, mask: fixed[1] ? 0 : 2 ** width - 1, value: Number.parseInt(fixed[2], 2) };
  }
  const match = fieldSyntax.exec(text);
  if (!match) throw new Error(`'${text}' is not a piece of a bit pattern`);
  const [, minuend, name, bias, width, high, low = high, signed] = match;
  const field = {
    name,
    significance: width ? 0 : Number(low),
    isSigned: signed !== '',
    origin: Number(minuend ?? bias ?? 0),
    direction: minuend ? -1 : 1,
  };
  return { width: width ? Number(width) : Number(high) - Number(low) + 1, mask: 0, value: 0, field };
}

// Thousands of rows share a few hundred tokens.
const knownTokens = new Map<string, Token>();

function forEachToken(pattern: string, visit: (token: Token, position: number) => void): void {
  let position = 32;
  for (const text of pattern.split(' ')) {
    if (text === '') continue;
    let token = knownTokens.get(text);
    if (!token) {
      token = readToken(text);
      knownTokens.set(text, token);
    }
    position -= token.width;
    visit(token, position);
  }
  if (position !== 0) throw new Error(`'${pattern}' has ${32 - position} bits, not 32`);
}

export interface FixedBits {
  /** A word belongs to the pattern if `word & mask` is `value`. */
  readonly mask: number;
  readonly value: number;
  /** `value`, with the ignored bits as they are written. */
  readonly blank: number;
}

export function fixedBitsOf(pattern: string): FixedBits {
  let mask = 0;
  let blank = 0;
  forEachToken(pattern, (token, position) => {
    mask |= token.mask << position;
    blank |= token.value << position;
  });
  return { mask: mask >>> 0, value: (blank & mask) >>> 0, blank: blank >>> 0 };
}

export function fieldsOf(pattern: string): ReadonlyMap<string, Field> {
  const fields = new Map<string, Field>();
  forEachToken(pattern, ({ width, field: piece }, position) => {
    if (!piece) return;
    const field = fields.get(piece.name) ?? new Field();
    field.pieces.push({ width, position, scale: 2 ** piece.significance });
    field.isSigned ||= piece.isSigned;
    field.origin ||= piece.origin;
    if (piece.direction < 0) field.direction = -1;
    fields.set(piece.name, field);
  });
  return fields;
}

/** A number as the fixed bits of a pattern. */
export const binary = (value: number | boolean, width = 1): string => Number(value).toString(2).padStart(width, '0');
