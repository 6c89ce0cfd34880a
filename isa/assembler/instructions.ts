/** Instructions in a program: register aliases, parts of addresses, literal pools, and the CPU's features. */
import type { Profile } from '../features.js';
import { InstructionError, parseInstruction, readingsOf } from '../parse.js';
import type { Scope, Value } from '../scanner.js';
import { integerBytes } from './data.js';
import { outermost, Problem } from './errors.js';
import type { Program } from './program.js';
import { addressOf, type Section } from './sections.js';
import { type Argument, partOf, problemAt, type Statement } from './source.js';
import { isRegister, type Moment } from './symbols.js';

/** Where an instruction was written; for one from a macro, where that was used. */
export interface SourceLine {
  readonly address: number;
  readonly file: string;
  readonly line: number;
}

/** A constant that `ldr x0, =value` loads. */
interface Literal {
  readonly statement: Statement;
  readonly value: Argument;
  readonly size: number;
  readonly use: Moment;
  place?: Moment;
}

/** Spells out what a linker would work out from `:lo12:name` and its like. */
function withoutRelocations(text: string): string {
  if (!/[:@]/.test(text)) return text;
  if (/:(got|tls|tprel|dtprel)\w*:|@GOT/i.test(text)) {
    throw new Problem('this needs a linker: take the address with adrp and :lo12:');
  }
  return text
    .replace(/:lo12:([^\]]*)/i, '(($1)&4095)')
    .replace(/([\w.$]+)@PAGEOFF/, '($1&4095)')
    .replace(/:pg_hi21:|@PAGE\b/i, '')
    .replace(
      /:abs_g([0-3])(?:_nc)?:(.*)/i,
      (_, part, value) => `(((${value})>>${16 * part})&65535), lsl #${16 * part}`,
    );
}

/** The names that the text uses as values, if it would have the syntax of an instruction were they all defined. */
function namesLackingIn(text: string, scope: Scope): ReadonlySet<string> {
  const lacking = new Set<string>();
  const symbol = (name: string): Value | undefined => {
    if (isRegister(name) || scope.symbol(name)) return scope.symbol(name);
    lacking.add(name);
    return { number: 1n, isAddress: false };
  };
  const fits = (tried: Scope): boolean => {
    try {
      return readingsOf(text, tried).length > 0;
    } catch (error) {
      if (error instanceof InstructionError) return false;
      throw error;
    }
  };
  return !fits(scope) && fits({ address: scope.address, symbol }) ? lacking : new Set();
}

export class Instructions {
  readonly lines: SourceLine[] = [];
  private readonly aliases = new Map<string, string>();
  private readonly pools = new Map<Section, Map<string | Statement, Literal>>();
  /** The words of texts that name no symbol. Unrolled kernels repeat theirs. */
  private readonly known = new Map<string, number>();

  constructor(
    private readonly program: Program,
    private readonly profile?: Profile,
  ) {}

  /** Without a register, removes the alias. */
  alias(name: string, register?: Argument): void {
    if (!register) {
      this.aliases.delete(name.toLowerCase());
      return;
    }
    const target = this.aliases.get(register.text.toLowerCase()) ?? register.text;
    if (!/^(([wxbhsdqvzp]|pn)\d\d?|za\d*[hv]?(\.[bhsdq])?|[wx]zr|w?sp|fp|lr)$/i.test(target)) {
      throw problemAt(register, 'expected a register');
    }
    this.aliases.set(name.toLowerCase(), target);
  }

  add(written: Statement): void {
    const statement = this.withRegisters(written);
    const load = /^ldr\s+([wxsd])\d+\s*,\s*=/i.exec(statement.text);
    if (load) this.addLiteralLoad(statement, load[0], load[1].toLowerCase());
    else this.addWord(statement, (moment) => this.encode(statement.text, moment));
  }

  /** `.inst` */
  addEncoded(statement: Statement, word: Argument): void {
    this.addWord(statement, (moment) => {
      const { number } = this.program.symbols.evaluate(word, moment);
      return new DataView(Uint8Array.from(integerBytes(number, 4, word)).buffer).getUint32(0, true);
    });
  }

  /** Lays down the current section's waiting literals. */
  flushPool(): void {
    const { program } = this;
    for (const literal of this.pools.get(program.sections.current)?.values() ?? []) {
      const { statement, value, size, use } = literal;
      program.reserve(statement, program.sections.gapTo(size));
      literal.place = program.now;
      program.reserve(statement, size, (image, offset) => {
        new Uint8Array(image.buffer).set(
          integerBytes(program.symbols.evaluate(value, use).number, size, value),
          offset,
        );
      });
    }
    this.pools.delete(program.sections.current);
  }

  /** Each section that still has literals waiting, with a statement that wants one. */
  waitingPools(): [Section, Statement][] {
    return [...this.pools].map(([section, [[, { statement }]]]) => [section, statement]);
  }

  private withRegisters(statement: Statement): Statement {
    if (this.aliases.size === 0) return statement;
    const text = statement.text.replace(
      /(?<=[^\w.$])[a-z_][\w$]*/gi,
      (name) => this.aliases.get(name.toLowerCase()) ?? name,
    );
    return { ...statement, text };
  }

  private addWord(statement: Statement, wordAt: (moment: Moment) => number): void {
    const isAligned = this.program.sections.gapTo(4) === 0;
    if (!isAligned) this.program.reserve(statement, this.program.sections.gapTo(4));
    this.program.reserve(statement, 4, (image, offset, moment) => {
      if (!isAligned) throw new Problem('this instruction is not at a multiple of 4 bytes: put .balign 4 before it');
      const { file, line } = outermost(statement);
      this.lines.push({ address: addressOf(moment), file: file.name, line });
      image.setUint32(offset, wordAt(moment), true);
    });
  }

  /** As in LLVM, a constant that one MOVZ can make needs no literal, and equal literals share a place. */
  private addLiteralLoad(statement: Statement, head: string, kind: string): void {
    const { program } = this;
    const value = partOf({ text: statement.text, start: 0 }, head.length);
    const size = 'xd'.includes(kind) ? 8 : 4;
    const use = program.now;
    const number = program.symbols.constantNow(value, use);
    const shift = [0n, 16n, 32n, 48n]
      .slice(0, size / 2)
      .find((by) => number !== undefined && (number & ~(0xffffn << by)) === 0n);
    if (number !== undefined && shift !== undefined && 'xw'.includes(kind)) {
      const text = `movz${head.slice(3, -1)} #${BigInt.asUintN(64, number) >> shift}, lsl #${shift}`;
      this.addWord(statement, (moment) => this.encode(text, moment));
      return;
    }
    const pool = this.pools.get(use.section) ?? new Map<string | Statement, Literal>();
    const isShared = number !== undefined || /^[a-z_.$][\w.$]+$/i.test(value.text);
    const key = isShared ? `${size} ${number ?? value.text}` : { ...statement };
    const literal = pool.get(key) ?? { statement, value, size, use };
    this.pools.set(use.section, pool.set(key, literal));
    this.addWord(statement, (moment) => {
      const distance = (literal.place ?? moment).offset - moment.offset;
      if (distance >= 2 ** 20) throw problemAt(value, 'its literal would lie over 1 MiB away: put a .ltorg nearer');
      return this.encode(`${head.slice(0, -1)} #${distance}`, moment);
    });
  }

  private encode(written: string, moment: Moment): number {
    const known = this.known.get(written);
    if (known !== undefined) return known;
    const { symbols } = this.program;
    const scope = symbols.scopeAt(moment);
    const text = withoutRelocations(written);
    try {
      const { form, word } = parseInstruction(text, scope);
      const missing = this.profile && form.missingFrom(this.profile);
      if (missing) {
        throw new Problem(`this needs ${missing.toUpperCase()}, which the CPU '${this.profile?.name}' does not have`);
      }
      if (scope.isPlain) this.known.set(written, word);
      return word;
    } catch (error) {
      if (!(error instanceof InstructionError)) throw error;
      const needed = namesLackingIn(text, scope);
      // Up to a relocation, the two texts are the same.
      const start = text === written ? error.start : Math.max(0, Math.min(error.start, written.search(/:|[\w.$]+@/)));
      throw (
        symbols.undefinedIn({ text: written, start: 0 }, moment, needed) ??
        new Problem(error.message, start, text === written ? error.end : written.length)
      );
    }
  }
}
