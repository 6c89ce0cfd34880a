/** A cursor over one instruction's text. Case and spacing do not matter, except in symbols. */
import { readExpression } from './expression.js';

/** What operands can refer to. */
export interface Scope {
  /** Of the instruction. */
  readonly address: number;
  symbol(name: string): Value | undefined;
}

/** An address is a place in the program; as a branch's target, any other number is a distance. */
export interface Value {
  readonly number: bigint;
  readonly isAddress: boolean;
}

export const emptyScope: Scope = { address: 0, symbol: () => undefined };

/** An operand that is written well but has a value which its instruction cannot take. */
export class OperandError extends Error {}

// By character code, as each instruction is tried against every spelling of its mnemonic.
const punctuation = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(',[]{}#!/: '.includes(String.fromCharCode(code))),
);
const lowerCase = (code: number): number => (code >= 65 && code <= 90 ? code + 32 : code);

export class Scanner {
  position = 0;

  constructor(
    readonly text: string,
    readonly scope: Scope,
  ) {}

  skipSpace(): void {
    while (this.text[this.position] === ' ' || this.text[this.position] === '\t') this.position++;
  }

  /** Takes what a sticky pattern matches here. */
  take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.position = pattern.lastIndex;
    return match;
  }

  /** Takes lower-case text as a syntax writes it. A `#` may be left out, and a number written in any way. */
  literal(expected: string): boolean {
    for (let i = 0; i < expected.length; i++) {
      const character = expected[i];
      const code = expected.charCodeAt(i);
      if (code >= 48 && code <= 57 && punctuation[expected.charCodeAt(i - 1)] === 1) {
        const [number] = /^[\d.]+/.exec(expected.slice(i)) as RegExpExecArray;
        if (!this.number(number)) return false;
        i += number.length - 1;
        continue;
      }
      const isPunctuation = punctuation[code] === 1;
      if (isPunctuation) this.skipSpace();
      if (lowerCase(this.text.charCodeAt(this.position)) === code) this.position++;
      else if (character === ' ') {
        if (/^[a-z\d][a-z_]$/i.test(this.text.slice(this.position - 1, this.position + 1))) return false;
      } else if (character !== '#') return false;
      if (isPunctuation) this.skipSpace();
    }
    return true;
  }

  /** Takes any way to write this number. */
  private number(expected: string): boolean {
    const start = this.position;
    if (Object.is(expected.includes('.') ? this.float() : this.integer(), Number(expected))) return true;
    this.position = start;
    return false;
  }

  float(): number | undefined {
    const match = this.take(/[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?!\w)/iy);
    return match && Number(match[0]);
  }

  /** A name such as `mul3` or `pldl1keep`, in lower case. */
  word(): string | undefined {
    return this.take(/[a-z_]\w*/iy)?.[0].toLowerCase();
  }

  /** The number in a register's name. */
  digits(): number | undefined {
    const match = this.take(/0(?!\d)|[1-9]\d*/y);
    return match && Number(match[0]);
  }

  /** A constant expression, after an optional `#`. */
  value(): Value | undefined {
    this.literal('#');
    return readExpression(this);
  }

  integer(): number | undefined {
    const value = this.value();
    return value && Number(BigInt.asIntN(64, value.number));
  }
}
